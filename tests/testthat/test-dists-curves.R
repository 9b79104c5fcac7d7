test_that("curves of one law agree with its quantiles", {
  grid <- seq(-8, 12, by = 0.01)
  probs <- (1:1000 - 0.5) / 1000
  exact <- dists_from_quantiles(rbind(qnorm(probs), qnorm(probs, 2, 1.5)))
  cdfs <- dists_from_cdf(rbind(pnorm(grid), pnorm(grid, 2, 1.5)), grid)
  densities <- dists_from_density(
    rbind(7 * dnorm(grid), dnorm(grid, 2, 1.5)), grid
  )
  # Linear interpolation errs by about the square of the step.
  expect_lt(
    max(wasserstein(cdfs, exact), wasserstein(densities, exact)), 0.01^2
  )
})

test_that("each quantile stands for the probabilities nearest to it", {
  x <- dists_from_quantiles(c(1, 2, 6), probs = c(0.1, 0.3, 0.9))
  expect_equal(wasserstein(x, dists_from_samples(c(1, 2, 2, 6, 6))), 0)
})

test_that("discrete laws are exact", {
  exact <- dists_from_samples(c(0, 1, 1, 3))
  expect_equal(
    wasserstein(dists_from_density(c(1, 2, 0, 1), 0:3, discrete = TRUE), exact),
    0
  )
  expect_equal(
    wasserstein(dists_from_cdf(c(1, 3, 3, 4) / 4, 0:3, discrete = TRUE), exact),
    0
  )
})

test_that("rounding is repaired, and real faults are named", {
  expect_identical(
    dists_from_quantiles(c(1, 2, 2 - 1e-14, 3))$values, c(1, 2, 2, 3)
  )
  expect_equal(
    dists_from_cdf(c(0, 0.5, 0.5 - 1e-12, 1 + 1e-12), 1:4),
    dists_from_cdf(c(0, 0.5, 0.5, 1), 1:4)
  )
  expect_refusal(
    dists_from_quantiles(rbind(1:3, c(1, 3, 2))), "decrease in run 2"
  )
  expect_refusal(
    dists_from_quantiles(qnorm(0:4 / 4), 0:4 / 4), "infinite.*run 1"
  )
  expect_refusal(dists_from_quantiles(c(1, NA, 3)), "missing")
  expect_refusal(dists_from_quantiles(matrix(1:6, 3), 1:3 / 4), "t\\(x\\)")
  expect_refusal(dists_from_cdf(c(0, 0.6, 0.4, 1), 1:4), "decrease")
  expect_refusal(dists_from_cdf(c(0, 0.3, 0.6), 1:3), "short of 1")
  expect_refusal(dists_from_cdf(c(0, 50, 100), 1:3), "between 0 and 1")
  expect_refusal(dists_from_cdf(c(0, 0.5, 1), 3:1), "increasing")
  expect_refusal(dists_from_density(c(1, -1, 1), 1:3), "negative")
})

test_that("a row of NA is a missing run", {
  table <- rbind(NA, c(0, 0.5, 1))
  expect_identical(is.na(dists_from_quantiles(table)), c(TRUE, FALSE))
  for (make in list(dists_from_cdf, dists_from_density)) {
    expect_identical(make(table, 1:3)[2], make(table[2, ], 1:3))
    expect_true(is.na(make(table[1, ], 1:3)))
    expect_true(is.na(make(table[1, ], 1:3, discrete = TRUE)))
  }
})
