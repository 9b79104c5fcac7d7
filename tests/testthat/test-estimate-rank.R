test_that("totals of the Ishigami function are within 0.03", {
  withr::local_seed(1)
  expect_no_warning(
    fit <- gsa_rank(ishigami, uniform_inputs(20000), total = TRUE)
  )
  parts <- ishigami_parts
  expect_lt(max(abs(fit$T$original - c(parts[1] + parts[3], parts[2:3]))), 0.03)
  expect_near(fit$S, c(parts[1:2], 0))
})

test_that("groups count as one input for every estimator", {
  withr::local_seed(2)
  X1 <- uniform_inputs(3000)
  X2 <- uniform_inputs(3000)
  for (estimator in estimators) {
    fit <- estimator(
      linear_model, X1, X2, groups = list(g = c("c", "a")), total = TRUE
    )
    expect_identical(rownames(fit$S), c("g", "b"))
    expect_near(fit$S, c(0.8, 0.2))
    expect_near(fit$T, c(0.8, 0.2))
    pair <- estimator(linear_model, X1, X2, order = list(c("a", "c")))
    expect_equal(pair$S$original, fit$S$original[1])
  }
})

test_that("factors match exactly among several inputs", {
  withr::local_seed(3)
  X <- data.frame(kind = sample(letters[1:12], 600, TRUE), x = runif(600))
  y <- match(X$kind, letters)^2
  expect_identical(
    coef(gsa_rank(X = X, y = y, order = list(1:2))), c(`kind,x` = 1)
  )
})

test_that("every run finds a partner in awkward designs", {
  skip_unless_full()
  withr::local_seed(4)
  for (repeats in 1:60) {
    rows <- sample(c(6, 12, 60), 1)
    X <- data.frame(
      kind = sample(letters[1:4], rows, TRUE, c(20, 10, 1, 1)),
      flag = runif(rows) < 0.1, count = rpois(rows, 3),
      clipped = pmax(rnorm(rows), 0)
    )
    fit <- ignoring_bias(
      gsa_rank(X = X, y = rnorm(rows), order = 4, total = TRUE, index = "ball")
    )
    expect_true(all(is.finite(as.matrix(tidy(fit)[-(1:2)]))))
  }
})

test_that("distant neighbours get a warning", {
  withr::local_seed(5)
  X <- uniform_inputs(500, letters[1:6])
  biased <- "wassersens_warning_dimension"
  expect_warning(
    gsa_rank(linear_model, X, total = TRUE), "total", class = biased
  )
  expect_no_warning(gsa_rank(linear_model, X, order = list(c("b", "c"))))
  # Indicators feel the distance even in two dimensions, if little else varies.
  expect_warning(
    gsa_rank(linear_model, X, order = list(1:2), index = "ball"), "a,b",
    class = biased
  )
})

test_that("with dependent inputs, closed indices overlap and totals do not", {
  withr::local_seed(6)
  a <- rnorm(5000)
  X <- data.frame(a = a, b = 0.6 * a + 0.8 * rnorm(5000))
  fit <- gsa_rank(X = X, y = a, total = TRUE)
  # The neighbours' own distance adds about 0.002 in the tails.
  expect_near(fit$S, c(1, 0.36), extra = 0.005)
  expect_near(fit$T, c(0.64, 0), extra = 0.005)
})
