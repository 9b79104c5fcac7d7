# An input for each of two periods, which last for 1 and for 3 units of time.
two_periods <- function(time) {
  function(x) cbind(time, y = x$a * (time < 5) + x$b * (time >= 5))
}

schedules <- list(0:40 / 2, c(0:49 / 10, 10:40 / 2), c(0:10 / 2, 6:20))

test_that("indices do not depend on the schedule of the times", {
  withr::local_seed(1)
  inputs <- list(a = c(0, 1), b = c(0, 1))
  for (time in schedules) {
    fit <- gsa(rowwise_model(two_periods(time)), inputs, 40)
    # A schedule places the change only to within half its step.
    expect_lt(abs(coef(fit)[["a"]] - 0.25), 0.25 / 20 + 0.01)
    predicted <- predict(fit, data.frame(a = 0.3, b = 0.6))
    expect_equal(c(predicted), ifelse(time < 5, 0.3, 0.6), tolerance = 0.01)
  }
})

test_that("a time weighs as much as the rows of an even grid in its span", {
  withr::local_seed(2)
  # These times stand for 1, 2, 2 and 1 steps of the even grid.
  uneven <- c(0, 1, 4, 5)
  even <- c(1, 2, 2, 3, 3, 4)
  X <- uniform_inputs(30)
  runs <- lapply(seq_len(30), function(i) {
    array(rnorm(48, unlist(X[i, ])), c(6, 4, 2), list(NULL, uneven, NULL))
  })
  spread <- lapply(runs, function(x) unname(x[, even, ]))
  first <- function(runs) aperm(sapply(runs, \(x) x[1, , ], simplify = "array"))
  same <- function(read, index) {
    fits <- lapply(list(runs, spread), function(runs) {
      gsa_rank(X = X, y = read(runs), index = index)
    })
    expect_equal(coef(fits[[1]]), coef(fits[[2]]))
    fits
  }
  same(function(runs) aperm(first(runs), c(1, 3, 2)), "sobol")
  same(dists_from_samples, "ball")
  fits <- same(dists_from_samples, "frechet")
  expect_equal(seed_share(fits[[1]]), seed_share(fits[[2]]))
  expect_null(time_spans(seq(0, 1, 0.1)))
})

test_that("a single output keeps its name from round to round", {
  withr::local_seed(3)
  models <- list(
    function(X) data.frame(cost = X$b), rowwise_model(\(x) c(cost = x$b)),
    rowwise_model(function(x) list(cost = x$b)),
    stochastic_model(function(x) c(cost = x$b + runif(1)), 8, "run"),
    stochastic_model(function(X) cbind(cost = X$b + runif(nrow(X))), 8)
  )
  inputs <- list(a = c(0, 1), b = c(0, 1))
  for (model in models) {
    fit <- add_runs(gsa(model, inputs, 30, estimator = "rank"), model, 10)
    expect_identical(unique(by_output(fit)$output), "cost")
    expect_equal(update(fit, output = ~cost)$S, fit$S)
  }
  fit <- gsa_rank(function(X) 2 * X["a"], uniform_inputs(30))
  expect_equal(fit_outputs(update(fit, output = ~ y - a))$values, fit$X$a)
})
