test_that("joint Fréchet indices are the exact ones, by every estimator", {
  withr::local_seed(1)
  model <- stochastic_model(two_outputs, 16, "sample")
  for (estimator in estimators) {
    fit <- estimator(
      model, uniform_inputs(400), uniform_inputs(400),
      index = index_frechet(debias = TRUE)
    )
    expect_near(fit$S, two_output_indices)
  }
})

test_that("joint indices are those of the literal sliced distance", {
  withr::local_seed(1)
  X1 <- uniform_inputs(12)
  fit <- gsa_pickfreeze(
    stochastic_model(two_outputs, 5, "sample"), X1, uniform_inputs(12)
  )
  z <- lapply(fit$y, function(run) run[, 1, ])
  sds <- apply(do.call(rbind, z), 2, sd)
  z <- lapply(z, function(run) run / rep(sds, each = 5))
  squares <- function(i, j) literal_sliced(z[[i]], z[[j]])^2
  all <- outer(1:24, 1:24, Vectorize(squares))
  expect_equal(coef(fit)[[1]], 1 - mean(all[cbind(1:12, 13:24)]) / mean(all))
  by_metric <- tell(
    fit, z, index = index_ball(metric = function(a, b) literal_sliced(a, b, 1))
  )
  tell(fit, dists_from_samples(z), index = index_ball(q = 1))
  expect_equal(coef(fit), coef(by_metric))
})

test_that("an input that sets only a correlation has only a joint index", {
  withr::local_seed(1)
  tied <- function(x, n) {
    u <- rnorm(n)
    rho <- 1.8 * x$a - 0.9
    cbind(u = u + x$b / 2, v = rho * u + sqrt(1 - rho^2) * rnorm(n) + x$b / 2)
  }
  fit <- gsa_rank(
    stochastic_model(tied, 100, "sample"), uniform_inputs(300),
    index = index_frechet(debias = TRUE)
  )
  expect_gt(fit$S["a", "min. c.i."], 0.4)
  expect_gt(update(fit, index = "ball")$S["a", "min. c.i."], 0.1)
  alone <- subset(by_output(fit), term == "a")
  expect_true(all(abs(alone$estimate) < 4.5 * alone$std.error))
})

test_that("units, offsets, row order and threads change nothing", {
  withr::local_seed(1)
  X <- uniform_inputs(80)
  z <- over_rows(X, two_outputs, 6)
  moved <- lapply(z, function(run) {
    cbind(size = 1e-200 * run[, 1], flat = 3, day = 1e5 + run[, 2])
  })
  rows <- sample(80)
  for (index in list(index_frechet(debias = TRUE), index_ball())) {
    fit <- gsa_rank(X = X, y = dists_from_samples(z), index = index)
    withr::local_options(wassersens.threads = 2)
    other <- gsa_rank(
      X = data.frame(X[rows, ], row.names = NULL),
      y = dists_from_samples(moved[rows]), index = index
    )
    expect_equal(other$S, fit$S, tolerance = 1e-6)
  }
})

test_that("the slopes in the scales are those of finite differences", {
  withr::local_seed(1)
  X <- uniform_inputs(40)
  pairings <- list(new_pairing(1:40, "matched"), pair_all(1:40))
  joint <- dists_from_samples(over_rows(X, two_outputs, 9))
  cases <- list(
    list(index_sobol(), over_rows(X, line_model), 1e-6),
    list(index_frechet(), joint, 0.02)
  )
  for (case in cases) {
    outputs <- read_outputs(case[[2]], 40)
    measure <- function(nudge) {
      outputs$nudge <- replace(rep(1, length(scale_weights(outputs))), 1, nudge)
      compare_runs(case[[1]], outputs, pairings, list())
    }
    differences <- (measure(exp(-5e-4))$mean - measure(exp(5e-4))$mean) / 2e-3
    expect_equal(
      unname(measure(1)$scaling$slopes[1, ]), differences, tolerance = case[[3]]
    )
  }
})

test_that("scaling leaves no error where each output has its own input", {
  withr::local_seed(1)
  model <- function(X) array(c(X$a, X$b), c(nrow(X), 1, 2))
  for (estimator in estimators[c("rank", "pickfreeze")]) {
    found <- replicate(60, {
      fit <- estimator(model, uniform_inputs(200), uniform_inputs(200))
      unlist(fit$S[1, 1:2])
    })
    # The logarithm of a standard deviation of 60 has a standard error of 0.092.
    expect_lt(abs(log(mean(found[2, ]) / sd(found[1, ]))), 3.5 * 0.092)
  }
})
