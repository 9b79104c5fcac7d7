test_that("each output and time gets its own indices from one emulator", {
  skip_unless_full()
  withr::local_seed(1)
  X <- unit_sample(80)
  times <- 0:7
  y <- array(
    c(outer(X$x1, times^0) + outer(X$x2, times), outer(X$x3, times)),
    c(80, 8, 2)
  )
  y[, , 2] <- 1e6 * y[, , 2]
  table <- by_output(
    gsa_emulator(X = X, y = y, inputs = unit_laws(X), total = FALSE)
  )
  truth <- c(
    rbind(1 / (1 + times^2), times^2 / (1 + times^2), 0), rep(c(0, 0, 1), 8)
  )
  constant <- 25:27
  expect_true(all(is.na(table$estimate[constant])))
  expect_holds(table[-constant, ], truth[-constant], 0.02)
})

test_that("the quantile profile of normal laws is its closed form", {
  withr::local_seed(2)
  X <- unit_sample(60, 2)
  y <- dists_from_quantiles(X$x1 + outer(X$x2, qnorm(midpoints(10))))
  fit <- gsa_emulator(X = X, y = y, inputs = unit_laws(X), total = FALSE)
  z <- qnorm(midpoints(10))
  profile <- quantile_profile(fit, midpoints(10))
  expect_holds(profile, c(rbind(1, z^2) / rep(1 + z^2, each = 2)), 0.02)
})

test_that("the intervals count the error of the outputs' scales", {
  withr::local_seed(3)
  X <- unit_sample(200, 2)
  y <- array(c(X$x1, 50 * X$x2), c(200, 1, 2))
  fit <- gsa_emulator(X = X, y = y, inputs = unit_laws(X))
  # Each estimated variance has a relative variance of 0.8 / N.
  expect_equal(
    4 * fit$S$`std. error` / sqrt(1.6 / 200), c(1, 1), tolerance = 0.2
  )
})

test_that("fifty inputs have Shapley effects", {
  skip_unless_full()
  withr::local_seed(4)
  X <- unit_sample(200, 50)
  line <- 1 / 1:50
  y <- drop(as.matrix(X) %*% line) + 2 * (X$x1 - 0.5) * (X$x2 - 0.5)
  fit <- gsa_emulator(X = X, y = y, inputs = unit_laws(X))
  parts <- prop.table(line^2 + c(1, 1, double(48)) / 6)
  expect_holds(shapley(fit), parts, 0.15)
  # Its subsets come in two chunks.
  whole <- sum(line^2) + 1 / 3
  expect_holds(
    tidy(fit), c(line^2, line^2 + c(1, 1, double(48)) / 3) / whole, 0.15
  )
})

test_that("many runs take the low-rank form", {
  skip_unless_full()
  withr::local_seed(5)
  X <- unit_sample(3500)
  # Without a little noise, a polynomial would be exact and need no kernel.
  y <- two_way(X) + rnorm(3500, 0, 0.005)
  fit <- gsa_emulator(X = X, y = y, inputs = unit_laws(X))
  expect_equal(nrow(fit$result$emulator$whole$centres), low_rank_centres)
  expect_equal(predict(fit, X[1:50, ]), two_way(X[1:50, ]), tolerance = 1e-3)
  expect_holds(tidy(fit), two_way_indices, 0.02)
})
