uniform_bounds <- function(low = 0.1, high = 0.9) {
  uncertain_law(qunif,
    min = function(N) runif(N, 0, low), max = function(N) runif(N, high, 1)
  )
}

paper_laws <- list(
  X1 = uniform_bounds(), X2 = uniform_bounds(), X3 = uniform_bounds()
)

test_that("common points land on the noise-free indices", {
  skip_unless_full()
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
  skip_unless_full()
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

test_that("one of several outputs can be picked, as if it had been alone", {
  laws <- list(
    a = uncertain_law(qnorm, mean = function(N) runif(N)),
    b = uncertain_law(qunif, max = function(N) runif(N, 1, 2))
  )
  analyse <- function(model) {
    withr::with_seed(1, gsa_second_level(model, laws, N = 40, n = 32))
  }
  both <- analyse(function(X) data.frame(time = X$a + X$b, cost = X$b^2))
  alone <- analyse(function(X) X$b^2)
  expect_gt(min(tidy(both, parts = TRUE)$inner_points), 0)
  for (asked in list(c(~cost, ~y), c(~ cost > 0.5, ~ y > 0.5))) {
    expect_equal(
      tidy(update(both, output = asked[[1]]), parts = TRUE),
      tidy(update(alone, output = asked[[2]]), parts = TRUE)
    )
  }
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

like_rates <- function() {
  law <- uncertain_law(qexp, rate = function(N) runif(N, 0.8, 1.25))
  list(a = law, b = law)
}

sum_model <- function(X) X$a + X$b

test_that("the shared points' error is in the interval of a high quantile", {
  withr::local_seed(1)
  fit <- gsa_second_level(sum_model, like_rates(), 600, 200, index = "frechet")
  profile <- quantile_profile(fit, 0.99)
  # The two are alike and nearly additive, so each index is just under a half.
  expect_gt(min(abs(profile$estimate - 0.495) / profile$std.error), 4)
  expect_true(all(profile$conf.low < 0.49 & profile$conf.high > 0.5))
  whole <- tidy(fit, parts = TRUE)
  expect_true(all(whole$inner_points > 0 & whole$inner_points < 0.15))
  expect_true(all(covers(fit, c(0.495, 0.495))))
  path <- convergence(fit, sizes = 600)
  expect_equal(path$conf.low, whole$conf.low)

  expect_warning(
    far <- quantile_profile(fit, c(0.9, 0.999, 0.9999)),
    "0.999 and 0.9999", class = "wassersens_warning_unresolved"
  )
  expect_identical(far$conf.high - far$conf.low == 1, far$prob > 0.9)
  expect_output(print(fit), "1,800 used.*360,000 rows")
})

test_that("points that cannot err add nothing to an interval", {
  withr::local_seed(2)
  shift <- uncertain_law(qnorm, mean = function(N) rnorm(N))
  fit <- gsa_second_level(
    sum_model, list(a = shift, b = shift), 100, 50, index = "frechet"
  )
  expect_lt(max(tidy(fit, parts = TRUE)$inner_points), 1e-10)
})

test_that("halves of the inner points are far more even than random ones", {
  points <- lattice_points(512, 3)
  halves <- balanced_halves(points)
  gaps <- crossprod(points - 0.5, halves) / 256
  expect_lt(max(abs(gaps)), sqrt(1 / 12 / 512))
  expect_lt(max(abs(cor(halves) - diag(half_count))), 0.3)
})

test_that("an event has the indices and the spread of its probability", {
  withr::local_seed(3)
  laws <- list(
    a = uncertain_law(qunif, min = 0, max = function(N) runif(N, 1, 2)),
    b = uncertain_law(qnorm, mean = function(N) rnorm(N)), c = c(0, 1)
  )
  fit <- gsa_second_level(function(X) X$a, laws, 300, 200, index = "frechet")
  event <- update(fit, output = ~ y > 0.5)
  expect_true(all(covers(event, c(1, 0, 0))))
  expect_true("inner_points" %in% names(tidy(event, parts = TRUE)))
  # The probability is 1 - 0.5 / max, whose 5% and 95% points are 0.52 and 0.74.
  expect_output(print(event), "Chance: 0.6[56].*0.5[23]\\s+to\\s+0.7[45]")
})

test_that("known inputs and joint draws are taken as they are", {
  withr::local_seed(4)
  posterior <- data.frame(min = 1:20, max = 1:20 + 0.5, .draw = 1:20)
  laws <- list(
    a = uncertain_law(qunif, posterior), b = c(7, 9), kind = c("x", "y")
  )
  model <- function(X) X$a + X$b * (X$kind == "y")
  fit <- gsa_second_level(model, laws, 50, 10)
  expect_identical(fit$X$a.max, fit$X$a.min + 0.5)
  expect_equal(coef(fit), c(a = 1, b = 0, kind = 0))
  expect_output(print(laws$a), "min = <random>, max = <random>")
  expect_refusal(uncertain_law(qunif, posterior, min = 0), "name of its own")
  expect_refusal(uncertain_law(qunif, data.frame(min = NA)), "column .min.")
  expect_refusal(uncertain_law(qunif, data.frame(top = 1)), "top")
})

test_that("an error in the laws names the element, before any run", {
  withr::local_seed(5)
  refuse <- function(law, regexp) {
    laws <- list(a = uniform_bounds(), flow = law)
    expect_refusal(gsa_second_level(stop, laws, 10, 5), regexp)
    expect_refusal(gsa(stop, laws, 20), regexp)
  }
  refuse(list(1), "flow")
  refuse(c(3, 1), "flow")
  refuse(uncertain_law(qnorm, sd = function(N) stop("no")), "sd.*flow")
  refuse(uncertain_law(qnorm, sd = function(N) -runif(N)), "flow. at sd = -")
  refuse(uncertain_law(function(p) stop("oops")), "flow.*oops")
  refuse(uncertain_law(qnorm, mean = 1:4), "flow.*several values")
  unnamed <- list(a = uniform_bounds(), 1:3)
  expect_refusal(gsa_second_level(stop, unnamed, 10, 5), "element 2")
})

test_that("a parameter of a law that was not chosen is left out of its bins", {
  withr::local_seed(6)
  laws <- list(b = uniform_bounds(), c = c(0, 1), a = uncertain_choice(
    uncertain_law(qexp, rate = function(N) runif(N, 1, 2)), uncertain_law(qnorm)
  ))
  fit <- gsa_second_level(sum_model, laws, 200, 10, estimator = "rank")
  means <- conditional_means(fit, probs = 0.5)
  rate <- means[means$input == "a.1.rate", ]
  expect_gte(min(as.double(rate$value)), 1)
  expect_identical(sum(rate$runs), sum(fit$X$a.choice == 1))
  expect_setequal(means$input, c("b.min", "b.max", "a.choice", "a.1.rate"))
})

test_that("sets of laws are a random sample, whatever they look like", {
  withr::local_seed(11)
  # A set differs from the commonest in one parameter at most.
  laws <- list(b = uncertain_law(qunif), a = uncertain_choice(
    uncertain_law(qnorm), uncertain_law(qexp, rate = function(N) runif(N, 1, 2))
  ))
  fit <- suppressWarnings(
    gsa_second_level(function(X) X$a + X$b, laws, 200, 50, estimator = "rank"),
    classes = "wassersens_warning_dimension"
  )
  expect_gt(coef(fit)[["a"]], 0.9)
})
