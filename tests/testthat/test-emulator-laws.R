interval_laws <- function(low, high) {
  law <- uncertain_law(qunif,
    min = function(N) runif(N, 0, low), max = function(N) runif(N, high, 1)
  )
  list(X1 = law, X2 = law, X3 = law)
}

test_that("an emulator of 200 runs stands in at the second level", {
  skip_unless_full()
  withr::local_seed(1)
  X <- stats::setNames(unit_sample(200), c("X1", "X2", "X3"))
  fit <- gsa_emulator(gremaud_model, X)
  second <- function(model) {
    withr::local_seed(2)
    gsa_second_level(model, interval_laws(0.1, 0.9), N = 100, n = 100)
  }
  expect_no_warning(emulated <- second(fit))
  expect_lt(max(abs(coef(emulated) - coef(second(gremaud_model)))), 0.005)
})

test_that("laws beyond the runs, and a poor emulator, are caveats of the fit", {
  withr::local_seed(3)
  X <- stats::setNames(unit_sample(100), c("X1", "X2", "X3"))
  X$X2 <- 0.7 * X$X2
  y <- gremaud_model(X) + rnorm(100, 0, 0.07)
  fit <- suppressWarnings(gsa_emulator(X = X, y = y))
  laws <- interval_laws(0.1, 0.9)
  second <- suppressWarnings(gsa_second_level(fit, laws, N = 20, n = 20))
  expect_equal(caveat_kinds(second), c("extrapolation", "unexplained"))
  expect_match(second$caveats[[1]]$message[1], "input .X2. reach")
  expect_refusal(gsa_second_level(fit, laws[1:2], N = 20, n = 20), "lacks.*X3")
  two <- gsa_emulator(X = X, y = cbind(X$X1, X$X3))
  expect_refusal(gsa_second_level(two, laws, N = 20, n = 20), "one number")
})
