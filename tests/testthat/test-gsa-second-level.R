uniform_bounds <- function(low = 0.1, high = 0.9) {
  uncertain_law(qunif,
    min = function(N) runif(N, 0, low), max = function(N) runif(N, high, 1)
  )
}

paper_laws <- list(
  X1 = uniform_bounds(), X2 = uniform_bounds(), X3 = uniform_bounds()
)

test_that("common points land on the noise-free indices", {
  withr::local_seed(1)
  fit <- gsa_second_level(
    gremaud_model, paper_laws, N = 1500, n = 200, order = 2
  )
  expect_identical(
    rownames(fit$S), c("X1", "X2", "X3", "X1,X2", "X1,X3", "X2,X3")
  )
  # The reference values are themselves good to about 0.005.
  expect_near(fit$S, c(0.132, 0.079, 0.143, 0.265, 0.400, 0.293), extra = 0.005)
})

test_that("fresh points are the paper's procedure, noise included", {
  withr::local_seed(2)
  fit <- gsa_second_level(
    gremaud_model, paper_laws,
    N = 1000, n = 500, order = list(c(1, 3)), common = FALSE
  )
  expect_near(fit$S, 0.236, extra = 0.005)
  expect_gt(noise_share(fit), 0.1)
})

test_that("every estimator finds the exact indices of a choice of laws", {
  withr::local_seed(3)
  laws <- list(
    a = uncertain_law(qnorm, mean = function(N) rnorm(N), sd = 2),
    b = uncertain_choice(
      uncertain_law(qunif, min = 0, max = 0),
      uncertain_law(qnorm, mean = function(N) rnorm(N, 2), sd = 0),
      prob = c(0.5, 0.5)
    ),
    c = uncertain_law(qexp, rate = 3)
  )
  sizes <- integer()
  model <- function(X, scale) {
    sizes <<- union(sizes, nrow(X))
    scale * (X$a + X$b + X$c)
  }
  for (estimator in names(estimators)) {
    fit <- gsa_second_level(
      model, laws, 1000, 8,
      scale = 3, index = "frechet", estimator = estimator
    )
    # The laws only shift the output, with variances 1 and 1.5.
    expect_near(fit$S, c(0.4, 0.6, 0))
  }
  expect_identical(sizes, 8L)
  expect_output(
    print(laws$b), "qunif\\(min = 0, max = 0\\) with probability 0.5"
  )
})

test_that("the lattice covers each margin and spreads each pair", {
  for (count in c(1, 2, 7, 64, 500)) {
    points <- lattice_points(count, 5)
    for (k in 1:5) expect_equal(sort(points[, k]), midpoints(count))
  }
  expect_lt(max(abs(cor(points) - diag(5))), 1 / sqrt(500))
})

test_that("faulty laws and models are named", {
  withr::local_seed(4)
  analyse <- function(laws, model = gremaud_model) {
    gsa_second_level(model, laws, 10, 5)
  }
  expect_refusal(uncertain_law(qnorm, 1), "name")
  expect_refusal(uncertain_law(qnorm, sigma = 1), "sigma")
  expect_refusal(uncertain_choice(qnorm), "uncertain_law")
  expect_refusal(uncertain_choice(uniform_bounds(), prob = -1), "prob")
  expect_refusal(analyse(unname(paper_laws)), "names")
  expect_refusal(analyse(list(a = uncertain_law(qnorm))), "uncertain")
  expect_refusal(
    analyse(list(a = uncertain_law(qnorm, sd = function(N) 1))), "`sd`"
  )
  expect_refusal(analyse(paper_laws, function(X) 1), "one number per row")
})

test_that("a second-level analysis resumes from its checkpoint", {
  directory <- withr::local_tempdir()
  calls <- 0
  model <- function(X) {
    calls <<- calls + 1
    gremaud_model(X)
  }
  analyse <- function() {
    withr::local_seed(5)
    gsa_second_level(
      model, paper_laws, 10, 5, common = FALSE, checkpoint = directory
    )
  }
  expect_identical(analyse(), analyse())
  expect_identical(calls, 40)
})
