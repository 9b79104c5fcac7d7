test_that("near copies share a fold, and so cannot flatter the emulator", {
  withr::local_seed(1)
  X <- unit_sample(60)[rep(1:60, 4), ] + rnorm(720, 0, 1e-6)
  y <- rep(rnorm(60), 4)
  fit <- suppressWarnings(gsa_emulator(X = X, y = y))
  expect_equal(fit$result$rows, 60)
  expect_gt(fit$result$unexplained, 0.8)
})

test_that("noise in many inputs is not tuned into a signal", {
  withr::local_seed(2)
  fit <- suppressWarnings(gsa_emulator(X = unit_sample(60, 20), y = rnorm(60)))
  expect_gt(fit$result$unexplained, 0.85)
})

test_that("runs that do not follow the stated laws are named", {
  withr::local_seed(3)
  X <- unit_sample(100)
  inputs <- list(x1 = c(0, 1), x2 = c(0, 2))
  expect_warning(
    gsa_emulator(two_way, X, inputs = inputs), "states for column.*x2"
  )
})

test_that("a variance that rests on one run is a caveat", {
  withr::local_seed(4)
  X <- unit_sample(100, 2)
  X$x1[1] <- 1e-4
  fit <- suppressWarnings(gsa_emulator(X = X, y = 1 / X$x1))
  expect_true("tails" %in% caveat_kinds(fit))
})
