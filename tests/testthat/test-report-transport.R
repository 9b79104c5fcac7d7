# Each index is within its interval's width, or about four standard errors, of
# the `truth`, and no interval is wider than `widest`.
expect_transport <- function(table, truth, widest) {
  width <- table$conf.high - table$conf.low
  testthat::expect_true(all(abs(table$estimate - truth) <= width))
  testthat::expect_lt(max(width), widest)
}

test_that("a linear normal model has its exact transport indices", {
  withr::local_seed(1)
  inputs <- list(a = qnorm, b = qnorm, idle = qnorm)
  fit <- gsa(function(X) 3 * X$a + X$b, inputs, 40, estimator = "emulator")
  table <- transport_indices(fit)
  expect_named(
    table, c("term", "estimate", "conf.low", "conf.high", "location")
  )
  expect_transport(table, 1 - sqrt(1 - c(0.9, 0.1, 0)), 0.03)
  expect_lt(max(abs(table$location - c(0.45, 0.05, 0))), 0.005)
  expect_output(print(table), "Transport indices, with 95% intervals")
  expect_identical(nrow(autoplot(table, top = 2)$data), 4L)
  expect_error(
    transport_indices(update(fit, output = ~ y > 0)), "not an event"
  )
})

test_that("an input that moves only the spread has a transport index", {
  withr::local_seed(1)
  X <- data.frame(wide = rep(c(FALSE, TRUE), 40), idle = runif(80))
  model <- function(X) (1 + 3 * X$wide) * rnorm(nrow(X))
  table <- transport_indices(gsa_rank(stochastic_model(model, 100), X))
  # The mean of the two laws' quantile functions is 2.5 times the normal one.
  levels <- midpoints(1e5)
  mixture <- colMeans(matrix(sort(outer(qnorm(levels), c(1, 4))), 2))
  truth <- 1 - mean(mixture * 2.5 * qnorm(levels)) / 8.5
  expect_transport(table, c(truth, 0), 0.1)
  expect_gt(table$conf.low[1], 0.1)
  expect_lt(max(table$location), 0.005)
})

test_that("a table of dependent inputs has transport indices", {
  skip_unless_full()
  withr::local_seed(1)
  runs <- data.frame(a = rnorm(400), b = rnorm(400), idle = rnorm(400))
  runs$b <- 0.6 * runs$a + 0.8 * runs$b
  runs$y <- runs$a + rnorm(400, sd = 0.5)
  fit <- suppressMessages(suppressWarnings(gsa(y ~ ., runs)))
  expect_transport(
    transport_indices(fit), 1 - sqrt(1 - c(1, 0.36, 0) / 1.25), 0.15
  )
})

test_that("pinball losses are summed by group and by value", {
  levels <- c(0.2, 0.9)
  guesses <- cbind(c(0, 1), c(-1, 3))
  y <- c(0.5, 4, -2)
  cell <- c(1L, 2L, 2L)
  gaps <- t(y - t(guesses[, cell]))
  losses <- levels * gaps + pmax(-gaps, 0)
  expect_equal(
    cpp_weigh_pinball(levels, guesses, y, cell, c(2, 3)), c(c(2, 3) %*% losses)
  )
  expect_equal(
    cpp_sum_pinball(levels, guesses, y, cell, c(1, 2, 3), c(2L, 1L, 2L), 2L),
    losses %*% cbind(c(0, 2, 0), c(1, 0, 3))
  )
  expect_error(cpp_weigh_pinball(levels, guesses, y, 1:3, levels), "cells")
})
