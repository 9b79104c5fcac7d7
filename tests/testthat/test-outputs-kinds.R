# The closed indices of line_model(): the mean over its two outputs that vary.
line_indices <- c(a = 5 / 35, b = 30 / 35, c = 1) / 2

test_that("every form of a trajectory gives its exact indices", {
  withr::local_seed(1)
  X <- uniform_inputs(300)
  fit <- gsa_rank(rowwise_model(line_model), X)
  expect_near(fit$S, line_indices, extra = 0.005)
  runs <- over_rows(X, line_model)
  cube <- aperm(simplify2array(runs)[, -1, ], c(3, 1, 2))
  fits <- list(
    gsa_rank(X = X, y = cube), tell(gsa_rank(NULL, X), runs),
    gsa_rank(X = X, y = lapply(runs, as.data.frame))
  )
  for (other in fits) expect_equal(other$S, fit$S)
  expect_refusal(gsa_rank(X = X, y = aperm(cube, 3:1)), "aperm")
  expect_refusal(update(fit, index = "cvm"), "For trajectories")
})

test_that("every form of simulator gives the same joint draws", {
  X <- uniform_inputs(4)
  one <- function(x) c(u = runif(1) + x$a, v = x$b)
  all <- function(x, n) cbind(u = runif(n) + x$a, v = x$b)
  models <- list(
    stochastic_model(one, 5, "run"),
    stochastic_model(function(x) as.list(one(x)), 5, "run"),
    stochastic_model(function(x) data.frame(t(one(x))), 5, "run"),
    stochastic_model(all, 5, "sample"),
    stochastic_model(function(x, n) replicate(n, one(x)), 5, "sample"),
    stochastic_model(function(X) as.data.frame(all(X, nrow(X))), 5)
  )
  y <- lapply(models, function(model) withr::with_seed(1, model(X)))
  expect_identical(dim(y[[1]][[1]]), c(5L, 1L, 2L))
  for (other in y[-1]) expect_identical(other, y[[1]])
})

test_that("replicated trajectories fail and resume as one output does", {
  withr::local_seed(1)
  X <- uniform_inputs(30)
  state <- new.env()
  state$broken <- TRUE
  noisy <- function(x) {
    if (x$a == X$a[3] && state$broken) stop("no")
    noisy_lines(x)
  }
  folder <- withr::local_tempdir()
  model <- stochastic_model(noisy, 3, "run", checkpoint = folder)
  error <- expect_error(
    withr::with_seed(2, gsa_rank(model, X)), "run 3",
    class = "wassersens_error_failed"
  )
  expect_warning(fit <- update(error$fit, on_failure = "drop"), "Dropped 1")
  expect_false(anyNA(subset(by_output(fit), output == "up")$estimate))
  state$broken <- FALSE
  expect_identical(
    suppressMessages(model(X)),
    withr::with_seed(2, stochastic_model(noisy, 3, "run")(X))
  )
})

test_that("runs that end early are aligned, and named", {
  withr::local_seed(1)
  X <- uniform_inputs(50)
  runs <- over_rows(X, line_model)
  runs[c(4, 9)] <- lapply(runs[c(4, 9)], head, 3)
  expect_warning(
    fit <- gsa_rank(X = X, y = runs), "runs 4 and 9",
    class = "wassersens_warning_aligned"
  )
  expect_identical(fit$y, runs)
  colnames(runs[[5]])[2] <- "down"
  error <- expect_refusal(gsa_rank(X = X, y = runs), "run 5")
  expect_identical(error$fit$y, runs)
})

test_that("named columns are scaled by gsa(), and remarked on elsewhere", {
  withr::local_seed(1)
  model <- function(X) cbind(size = 1000 * X$a, day = X$b)
  X <- uniform_inputs(300)
  expect_warning(
    pooled <- gsa_rank(model, X), "column \"size\"",
    class = "wassersens_warning_units"
  )
  expect_gt(coef(pooled)[["a"]], 0.99)
  scaled <- gsa(
    model, list(a = c(0, 1), b = c(0, 1)), 600, estimator = "pickfreeze"
  )
  expect_near(scaled$S, c(0.5, 0.5))
  expect_no_warning(gsa_rank(X = X, y = cbind(X$a, 2 * X$b)))
})

test_that("classes give the indices of their probabilities", {
  withr::local_seed(1)
  X <- uniform_inputs(600)
  # Of Gini's impurity 5/8, a explains 3/8 and b 1/8.
  class <- ifelse(X$a < 0.5, "extinct", ifelse(X$b < 0.5, "low", "high"))
  fit <- gsa_rank(X = X, y = class)
  expect_near(fit$S, c(0.6, 0.2, 0), extra = 0.01)
  for (y in list(factor(class), as.list(class), data.frame(class))) {
    expect_equal(gsa_rank(X = X, y = y)$S, fit$S)
  }
  expect_identical(unique(by_output(fit)$output), c("extinct", "high", "low"))
  expect_refusal(gsa_rank(X = X, y = replace(class, 2, NA)), "run 2")
  expect_refusal(gsa_rank(X = X, y = paste0("f", 1:600)), "too many")
  expect_refusal(gsa_rank(X = X, y = format(round(X$a))), "is text")

  coin <- function(x) if (runif(1) < (2 * x$a + x$b) / 3) "out" else "in"
  fit <- gsa_rank(
    stochastic_model(coin, 10, "run"), X, index = index_frechet(debias = TRUE)
  )
  expect_near(fit$S, linear_indices)
  expect_near(seed_share(fit), 1 - 4 * 5 / 108)
  expect_equal(by_output(fit)$estimate, rep(unname(coef(fit)), 2))
})

test_that("Inf is kept on request, for an index of the order alone", {
  withr::local_seed(1)
  X <- uniform_inputs(200)
  wait <- function(x) if (x$a > 0.8) Inf else x$a + x$b
  expect_refusal(gsa_rank(rowwise_model(wait), X), "\"keep\".*horizon")
  fit <- gsa_rank(rowwise_model(wait), X, on_failure = "keep")
  expect_identical(is.infinite(fit$y), X$a > 0.8)
  expect_equal(fit$S, gsa_rank(X = X, y = pmin(fit$y, 5), index = "cvm")$S)
  expect_refusal(update(fit, index = "sobol"), "more than their order")
  expect_refusal(tell(fit, replace(fit$y, 3, NA)), "run 3")
  random <- stochastic_model(function(x) wait(x) + runif(1), 2, "run")
  expect_refusal(gsa_rank(random, X), "horizon")
})

each_kind <- function(X) {
  joint <- function(x) replicate(4, noisy_lines(x), simplify = FALSE)
  list(
    X$a, cbind(u = X$a, v = X$b), over_rows(X, line_model),
    ifelse(X$a < 0.5, "low", "high"), normal_model(X),
    over_rows(X, function(x) ifelse(runif(6) < x$a, "yes", "no")),
    dists_from_samples(over_rows(X, two_outputs, 8)),
    dists_from_samples(over_rows(X, joint))
  )
}

test_that("every kind can grow, with missing runs too", {
  withr::local_seed(1)
  for (y in each_kind(uniform_inputs(20))) {
    outputs <- read_outputs(y, 20)
    grown <- read_outputs(bind_told(list(y, c(NA, NA), y), c(20, 2, 20)), 42)
    expect_identical(which(failed_runs(grown)), 21:22)
    expect_equal(order_keys(take_runs(grown, 23:42)), order_keys(outputs))
  }
})

test_that("every kind's coordinates hold its delta, and lead back to it", {
  withr::local_seed(1)
  for (y in each_kind(uniform_inputs(20))) {
    outputs <- read_outputs(y, 20, scale = TRUE)
    points <- as_coordinates(outputs)
    delta <- compare_runs(
      index_for(NULL, outputs), outputs, list(pair_all(1:20)), list()
    )$mean
    expect_equal(mean(dist(points$values)^2), delta)
    restored <- points$restore(points$values)
    back <- read_outputs(restored, 20, scale = isTRUE(outputs$scaled))
    gaps <- as_coordinates(back)$values - points$values
    expect_lt(mean(rowSums(gaps^2)), delta / 50)
  }
})

test_that("replicates are halved and thinned, whatever their kind", {
  withr::local_seed(1)
  for (y in each_kind(uniform_inputs(20))[6:8]) {
    outputs <- read_outputs(y, 20)
    means <- lapply(halve_replicates(outputs, 1), function(half) {
      run_moments(half)$means
    })
    expect_equal((means[[1]] + means[[2]]) / 2, run_moments(outputs)$means)
    expect_false(identical(means[[1]], means[[2]]))
    expect_equal(draw_counts(thin_replicates(outputs, 3)), rep(3, 20))
  }
})
