test_that("features of a location-scale family are the paper's", {
  withr::local_seed(1)
  z <- qnorm((1:40 - 0.5) / 40)
  location <- rnorm(21)
  scale <- rexp(21)
  table <- location + outer(scale, z)
  x <- dists_from_quantiles(table)
  expect_equal(frechet_mean(x)$values, mean(location) + mean(scale) * z)
  expect_identical(mean(x), frechet_mean(x))
  expect_equal(median(x)$values, apply(table, 2, median))
  expect_equal(
    frechet_quantile(x, 0.8)$values,
    apply(table, 2, quantile, 0.8, type = 2, names = FALSE)
  )
  centred <- function(v) mean((v - mean(v))^2)
  expect_equal(frechet_var(x), centred(location) + centred(scale) * mean(z^2))
})

test_that("any contrast is minimised", {
  withr::local_seed(2)
  table <- t(apply(matrix(rexp(55), 11), 1, sort))
  x <- dists_from_quantiles(table)
  same <- function(contrast, expected) {
    expect_equal(
      frechet_feature(x, contrast)$values, expected, tolerance = 1e-6
    )
  }
  same(function(x, y) (x - y)^2, colMeans(table))
  same(function(x, y) abs(x - y), apply(table, 2, median))
  same(function(x, y) exp(x - y) - (x - y), log(colMeans(exp(table))))
  same(function(x, y) (x - y + 100)^2, colMeans(table) + 100)
  same(pinball(0.3), frechet_quantile(x, 0.3)$values)
  expect_refusal(frechet_feature(x, function(x, y) x - y), "no minimum")
})

test_that("means are exact for unequal sizes and weights", {
  x <- dists_from_samples(list(c(0, 6), c(0, 3, 9)))
  expected <- c(0, 0, 1.5, 4.5, 7.5, 7.5)
  expect_equal(wasserstein(frechet_mean(x), expected, Inf), 0)
  expect_equal(frechet_var(x), wasserstein(x[1], x[2])^2 / 4)
  expect_equal(
    wasserstein(frechet_mean(x, c(2, 1)), mean(x[c(1, 1, 2)]), Inf), 0
  )
  expect_refusal(frechet_mean(x, c(0, 0)), "weights")
  gappy <- c(x, dists_from_samples(NA))
  expect_refusal(mean(gappy), "distribution 3")
  expect_identical(mean(gappy, na.rm = TRUE), mean(x))
})
