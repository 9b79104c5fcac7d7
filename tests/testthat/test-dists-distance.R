random_samples <- function(count) {
  lapply(sample(12, count, TRUE), function(n) round(rnorm(n, rnorm(1)), 1))
}

test_that("distances are exact for unequal sizes", {
  withr::local_seed(1)
  samples <- random_samples(20)
  x <- dists_from_samples(samples)
  for (q in c(1, 1.5, 2, 7, Inf)) {
    plain <- plain_distances(samples, q)
    expect_equal(
      unname(as.matrix(wasserstein(x, q = q))), plain, tolerance = 1e-12
    )
    expect_equal(wasserstein(x[3], x, q), plain[3, ], tolerance = 1e-12)
  }
})

test_that("distances agree with the transport package", {
  skip_if_not_installed("transport")
  withr::local_seed(2)
  for (q in c(1, 2, 3.5)) {
    values <- list(rnorm(13), rexp(30))
    weights <- lapply(lengths(values), runif)
    x <- dists_from_samples(values, weights)
    theirs <- transport::wasserstein1d(
      values[[1]], values[[2]], q, weights[[1]], weights[[2]]
    )
    expect_equal(wasserstein(x[1], x[2], q), theirs)
  }
})

test_that("the metric axioms hold", {
  withr::local_seed(3)
  samples <- random_samples(25)
  x <- dists_from_samples(samples, lapply(lengths(samples), runif))
  smaller <- 0
  for (q in c(1, 2, 3, 400, Inf)) {
    d <- sapply(seq_along(x), function(i) wasserstein(x, x[i], q))
    expect_identical(diag(d), double(25))
    expect_equal(d, t(d))
    expect_equal(unname(as.matrix(wasserstein(x, q = q))), d)
    detours <- sapply(1:25, function(k) min(outer(d[, k], d[k, ], `+`) - d))
    expect_gte(min(detours, d - smaller), -1e-12)
    smaller <- d
  }
})

test_that("distances keep their digits at any offset and scale", {
  x <- c(1, 2, 4)
  expect_identical(wasserstein(x + 1e8, x + 1e8 + 0.5), 0.5)
  for (unit in c(1e-200, 1e200)) {
    expect_equal(wasserstein(x * unit, 0) / unit, sqrt(7))
  }
})

test_that("lengths must match, and missing runs give NA", {
  x <- dists_from_samples(list(1, NULL, 4))
  expect_identical(wasserstein(x, 0), c(1, NA, 4))
  expect_identical(wasserstein(x[0], 0), double())
  expect_refusal(wasserstein(x, x[1:2]), "3 distributions.*2")
  expect_refusal(wasserstein(x), "distribution 2")
  expect_refusal(wasserstein(x, x, q = 0.5), "at least 1")
})

test_that("costs integrate the contrast over equal quantiles", {
  withr::local_seed(4)
  x <- dists_from_samples(random_samples(6))
  expect_no_warning(
    cost <- wasserstein_cost(x, x[1], function(x, y) abs(x - y)^3)
  )
  expect_equal(cost, wasserstein(x, x[1], 3)^3)
  expect_equal(
    wasserstein_cost(c(0, 10), 4, pinball(0.9)), (0.1 * 4 + 0.9 * 6) / 2
  )
  expect_warning(
    wasserstein_cost(x, x, function(x, y) sqrt(abs(x - y))), "measure property",
    class = "wassersens_warning_contrast"
  )
  expect_refusal(wasserstein_cost(x, x, function(x, y) max(x - y)), "Vectorize")
  expect_refusal(pinball(1), "alpha")
})
