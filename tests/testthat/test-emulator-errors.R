# Two inputs and noise, each with a third of the variance.
noisy_plane <- function(rows) {
  X <- unit_sample(rows)
  y <- sqrt(12) * (X$x1 + X$x2) + rnorm(rows)
  emulate_units(X, y, learner = plane_in("x1", "x2", "x3"))
}

test_that("the standard error of a closed index is the delta method's", {
  withr::local_seed(1)
  # With f1, f2 and e of variance 1, a run adds (2 e f1 - (2 e (f1 + f2) + e^2)
  # / 3) / 3 to the first index. That has a variance of 22 / 81.
  fit <- noisy_plane(2000)
  ratio <- fit$S$`std. error`[1:2] / sqrt(22 / 81 / 2000)
  # A standard error from 2000 runs is itself good to about 4%. The cheap rows
  # and the neighbours add a little to it.
  expect_gt(min(ratio), 0.88)
  expect_lt(max(ratio), 1.3)
  expect_estimates(fit$S, c(1, 1, 0) / 3, 0.02)
})

test_that("closed indices err by as much as their standard errors say", {
  skip_unless_full()
  withr::local_seed(2)
  scores <- replicate(60, {
    table <- noisy_plane(200)$S[1, ]
    (table$original - 1 / 3) / table$`std. error`
  })
  expect_lt(abs(mean(scores)), 3.3 / sqrt(60))
  expect_gt(sum(scores^2), qchisq(0.001, 60))
  expect_lt(sum(scores^2), qchisq(0.999, 60))
})

test_that("freeing the ball index of noise does not shrink its error", {
  skip_unless_full()
  withr::local_seed(4)
  X <- unit_sample(1000, 2)
  y <- dists_from_samples(X$x1 + X$x2 + matrix(rnorm(4000, 0, 0.3), 1000))
  error <- function(debias) {
    fit <- emulate_units(
      X, y, index = index_ball(debias = debias), learner = plane_in("x1", "x2")
    )
    mean(fit$T$`std. error`)
  }
  expect_gt(error(TRUE), error(FALSE))
})

test_that("only a heavy tail has an allowance, in proportion to each index", {
  withr::local_seed(5)
  reach <- function(draw, error = 1, apart = (draw(1e4) - draw(1e4))^2) {
    one <- rep(1, 500)
    view <- list(weight = one, spread = one, error = error^2 * one)
    tail_allowance(c(0, 0.1, 0.5), apart, view)
  }
  expect_identical(reach(rnorm), c(0, 0, 0))
  heavy <- reach(rlnorm)
  expect_equal(heavy / heavy[3], c(0, 0.36, 1))
  # An emulator that foretells the extreme runs needs less of it.
  apart <- rlnorm(1e4)^2
  expect_equal(reach(NULL, 0.1, apart), reach(NULL, 1, apart) * 0.4)
  expect_equal(reach(NULL, 0.015, apart), reach(NULL, 1, apart) / 40)
})

test_that("a product of unbounded inputs is covered beyond the runs", {
  skip_unless_full()
  inputs <- list(
    stock = function(p) qgamma(p, 0.7), delay = qexp, rate = c(0.5, 2)
  )
  # Each factor's mean square, over its squared mean.
  times <- c(1 + 1 / 0.7, 1.25, (1.5 / log(4))^2)
  truth <- c(times - 1, (1 - 1 / times) * prod(times)) / (prod(times) - 1)
  covered <- vapply(3:5, function(seed) {
    withr::local_seed(seed)
    U <- matrix(runif(1500), 500)
    X <- data.frame(
      stock = qgamma(U[, 1], 0.7), delay = qexp(U[, 2]),
      rate = 0.5 + 1.5 * U[, 3]
    )
    y <- X$stock * (1 + X$delay) / X$rate
    fit <- suppressWarnings(gsa_emulator(X = X, y = y, inputs = inputs))
    mean(covers(fit, truth))
  }, 1)
  expect_gt(mean(covered), 0.95 - 3 * sqrt(0.05 * 0.95 / 18))
})

test_that("a peak beyond the runs needs the allowance for tails", {
  withr::local_seed(3)
  # The ripple keeps the emulator from learning the peak by its logarithm.
  model <- function(X) {
    (1 + drop(as.matrix(X) %*% c(1.5, 1, 0.5, 0.25)))^-6 *
      (1 + sin(40 * X$x3 + 60 * X$x4) / 2)
  }
  # By pick-freeze on 2^18 Sobol' rows.
  truth <- c(0.229, 0.120, 0.034, 0.009, 0.741, 0.568, 0.375, 0.215)
  covered <- rowSums(replicate(6, {
    X <- unit_sample(150, 4)
    fit <- emulate_units(X, model(X))
    c(sum(covers(fit, truth)), sum(covers(without_parts(fit, "tail"), truth)))
  }))
  expect_gte(covered[1], qbinom(0.01, 48, 0.95))
  expect_lt(covered[2], covered[1])
})
