limits_of <- function(X, y, inputs, conf = 0.95, learner = NULL) {
  coordinates <- as_coordinates(read_outputs(y, nrow(X)))
  emulator <- train_emulator(
    read_design(X), seq_len(nrow(X)), coordinates$values, learner
  )
  smooth_limits(emulator, coordinates, inputs, conf)
}

# Uniform on (0, 1) to mean 0 and variance 1.
unit_score <- function(x) sqrt(12) * (x - 0.5)

# Each limit is where the normal theory of a regression on `functions` terms
# puts it, if the emulator misses the share `missed` at so many `runs`. The
# statistic may be anywhere in its central 99.9%, and the runs' estimate of a
# variance may be off by three standard errors.
expect_limits <- function(limits, truth, missed, runs, functions = 10) {
  unit <- missed / runs
  slack <- 1 + 3 * sqrt(2 / runs)
  limit_at <- function(truth, p) {
    size <- max(functions, qchisq(p, functions, truth / unit))
    above <- function(ncp) pchisq(size, functions, ncp) - 0.025
    unit * uniroot(above, c(0, 2 * size + 20))$root
  }
  for (k in seq_along(truth)) {
    expect_gt(limits[[k]], limit_at(truth[k], 0.0005) / slack)
    expect_lt(limits[[k]], limit_at(truth[k], 0.9995) * slack)
  }
}

test_that("the noncentral limit is that of the exact law", {
  for (df in c(2, 10, 60)) {
    for (ncp in c(60, 400)) {
      size <- qchisq(0.025, df, ncp)
      expect_equal(
        noncentral_limit(size / 100, df / 100, 1 / 100, 0.025), ncp / 100,
        tolerance = 0.01
      )
    }
  }
  lucky <- noncentral_limit(0.1, 10, 1, 0.025)
  expect_equal(pchisq(10, 10, lucky), 0.025, tolerance = 0.1)
  expect_equal(noncentral_limit(1, 1e-15, 1e-16, 0.025), 1, tolerance = 1e-6)
  expect_identical(noncentral_limit(0, 0, NaN, 0.025), 0)
})

test_that("limits cover at their level, with unequal variances and copies", {
  withr::local_seed(1)
  repeats <- 200
  covered <- replicate(repeats, {
    cluster <- rep(1:200, 2)
    X <- unit_sample(200, 2)[cluster, ]
    z <- lapply(X, unit_score)
    y <- sqrt(0.02) * z$x1 * z$x2 + 0.3 * z$x1 * rnorm(200)[cluster]
    shapes <- lapply(X - 0.5, input_shapes, list())
    modifiers <- list(values = shapes$x1$plain, column = 1)
    runs <- list(errors = cbind(y), cluster = cluster, signal = rep(1, 400))
    basis <- effect_basis(shapes, modifiers, 2, cluster)
    effect_limit(basis, 0 * runs$errors, runs, 0.2) > 0.02
  })
  expect_lt(abs(mean(covered) - 0.8), 3.5 * sqrt(0.8 * 0.2 / repeats))
})

test_that("weak effects are bounded closely, in any form", {
  withr::local_seed(2)
  X <- unit_sample(300, 5)
  z <- lapply(X, unit_score)
  X$kind <- sample(c("a", "b", "c"), 300, TRUE)
  y <- sqrt(0.939) * z$x1 + sqrt(0.02) * z$x1 * z$x2 +
    sqrt(0.01 * 5 / 4) * (z$x3^2 - 1) + sqrt(0.03 * 9 / 2) * (X$kind == "b") +
    sqrt(0.001) * rnorm(300)
  inputs <- list(joint = 2, curved = 3, kind = 6, group = 2:4, idle = 5)
  before <- .Random.seed
  limits <- limits_of(X, y, inputs)
  expect_identical(.Random.seed, before)
  expect_named(limits, names(inputs))
  # Each estimate has a relative standard error of about 0.1.
  ratios <- limits[1:4] / c(0.02, 0.01, 0.03, 0.03)
  expect_gt(min(ratios), 0.85)
  expect_lt(max(ratios), 1.65)
  expect_lt(limits[["idle"]], 0.001)
  rows <- sample(300)
  expect_equal(limits_of(X[rows, ], 1e6 - 50 * y[rows], inputs), limits)
})

test_that("an idle input's limit is what the unexplained part can hide", {
  withr::local_seed(3)
  X <- unit_sample(300, 4)
  y <- sqrt(0.9) * unit_score(X$x1) + sqrt(0.1) * rnorm(300)
  limits <- limits_of(X, y, list(x2 = 2, x3 = 3, x4 = 4))
  expect_limits(limits, double(3), 0.1, 300, functions = 6)
})

test_that("a limit is a share of the variance without replicate noise", {
  withr::local_seed(4)
  X <- unit_sample(300)
  centre <- sqrt(0.7) * unit_score(X$x1) + sqrt(0.3) * unit_score(X$x2)
  draws <- centre + matrix(rnorm(300 * 10, sd = 1.5), 300)
  coordinates <- as_coordinates(read_outputs(dists_from_samples(draws), 300))
  emulator <- train_emulator(read_design(X), 1:300, coordinates$values)
  limit <- function(coordinates, conf = 0.95) {
    smooth_limits(emulator, coordinates, list(x2 = 2), conf)[[1]]
  }
  # The estimate has a standard error of about 0.04.
  expect_gt(limit(coordinates, 0.999), 0.3)
  expect_lt(limit(coordinates, 0.01), 0.3 + 3.5 * 0.04)
  noise <- mean(coordinates$noise) * coordinates$noise_unit^2
  expect_equal(
    limit(coordinates["values"], 0.01) / limit(coordinates, 0.01),
    1 - noise / emulator$basis$unit^2,
    tolerance = 0.01
  )
  coordinates$noise <- 100 * coordinates$noise
  expect_identical(limit(coordinates), NA_real_)
})

test_that("an effect is not lost to an input that it depends on", {
  withr::local_seed(5)
  X <- unit_sample(300, 2)
  X$x2 <- 0.8 * X$x1 + 0.2 * X$x2
  y <- unit_score(X$x1) + 0.15 * unit_score(X$x2) + 0.3 * rnorm(300)
  own <- var(0.15 * unit_score(X$x2)) / var(y)
  expect_gt(limits_of(X, y, list(x2 = 2), conf = 0.999), own)
})

test_that("a limit that cannot be had is NA", {
  withr::local_seed(6)
  X <- unit_sample(60, 2)
  X <- cbind(X, fixed = 1, copy = 2 * X$x2, label = paste0("a", 1:20))
  inputs <- list(fixed = 3, copy = 4, label = 5)
  unknown <- c(fixed = NA_real_, copy = NA, label = NA)
  expect_identical(limits_of(X, X$x1, inputs), unknown)
  line <- function(X, y) function(X) X$x1
  expect_identical(
    limits_of(X[1:2], X$x1, list(x2 = 2), learner = line), c(x2 = NA_real_)
  )
})

test_that("an emulator stored in format 2 has limits", {
  path <- test_path("fixtures", "format-2", "objects.rds")
  fit <- check_fit(readRDS(path)$emulated)
  coordinates <- as_coordinates(read_outputs(fit$y, length(fit$y)))
  limits <- smooth_limits(
    fit$result$emulator, coordinates, list(a = 1, kind = 2), 0.95
  )
  expect_true(all(limits > fit$T$original & limits <= 1))
})
