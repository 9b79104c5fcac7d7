normal_inputs <- list(a = qnorm, b = qnorm, c = qnorm)
observed_model <- function(X) cbind(y = X$a + X$b + X$c / 2, z = X$a - X$b / 2)

unit_inputs <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))
narrowed_model <- function(X) cbind(y = X$a + X$b, z = exp(X$a))

# Where `a` is below 1 / 2, it has a quarter of the variance of `b`.
narrowed_truth <- c(0.2, 0.8, 0)

narrowed_fit <- function(runs = 80) {
  withr::local_seed(1)
  gsa(narrowed_model, unit_inputs, runs = runs, estimator = "emulator")
}

# The intervals of a `table` at the level 0.999 hold the `truth`.
expect_covered <- function(table, truth, width) {
  expect_true(all(table[[1]] - 1e-4 <= truth & truth <= table[[2]] + 1e-4))
  expect_lt(max(table[[2]] - table[[1]]), width)
}

expect_indices <- function(fit, closed, total = closed, width = 0.2) {
  ends <- tidy(fit, conf.level = 0.999)[c("conf.low", "conf.high")]
  expect_covered(ends, c(closed, total), width)
}

test_that("a condition is one more law, and NULL removes it", {
  fit <- update(narrowed_fit(), output = ~ y)
  limit <- exp(0.5)
  given <- update(fit, given = ~ z < limit)
  expect_indices(given, narrowed_truth)
  expect_equal(weights(given) > 0, given$X$a < 0.5)
  expect_output(print(given), "Given:  z < limit, as for 50% of the inputs")
  limit <- 0
  expect_equal(coef(update(given, conf = 0.9)), coef(given))
  expect_equal(tidy(update(given, given = NULL)), tidy(fit))
  expect_warning(class = "wassersens_warning_dropped", dropped <- update(
    fit, output = ~ if (z < exp(0.5)) y else NA, on_failure = "drop"
  ))
  expect_indices(dropped, narrowed_truth)
  expect_refusal(confirm_inputs(given, narrowed_model, 10), "under a condition")
})

test_that("aimed runs reach a sharp posterior, whose indices are known", {
  withr::local_seed(1)
  pilot <- gsa(observed_model, normal_inputs, runs = 40)
  expect_warning(class = "wassersens_warning_condition", fit <- update(
    pilot, output = ~ y, log_likelihood = ~ dnorm(1.5, z, 0.1, log = TRUE)
  ))
  expect_true(all(is.na(coef(fit))))
  expect_refusal(informed_inputs(fit), "worth only")
  expect_refusal(sample_inputs(fit, 5), "worth only")
  fit <- add_runs(fit, NULL, runs = 50)
  tell(fit, observed_model(fit$X[fit$pending, ]))
  seen <- c(1, -0.5, 0)
  precision <- diag(3) + outer(seen, seen) / 0.1^2
  covariance <- solve(precision)
  slopes <- c(1, 1, 0.5)
  variance <- drop(slopes %*% covariance %*% slopes)
  expect_indices(
    fit, drop(covariance %*% slopes)^2 / diag(covariance) / variance,
    slopes^2 / diag(precision) / variance
  )
  means <- drop(covariance %*% seen) * 1.5 / 0.1^2
  sds <- sqrt(diag(covariance))
  fit$question$conf <- 0.999
  informed <- informed_inputs(fit)
  expect_covered(informed[3:4], (means^2 + (1 - sds)^2) / 2, 0.1)
  expect_equal(informed$posterior.sd, sds, tolerance = 4 / sqrt(2 * 2000))
  rows <- sample_inputs(fit, 400)
  expect_lt(max(abs(colMeans(rows) - means) / sds), 4 / sqrt(400))
  expect_equal(sd(rows$a - rows$b / 2), 0.1, tolerance = 4 / sqrt(800))
})

test_that("a condition that nothing meets gives no number", {
  expect_warning(
    fit <- update(narrowed_fit(40), given = ~ z > 3), "None of the 40 runs"
  )
  expect_true(all(is.na(tidy(fit)$estimate)))
  expect_output(print(summary(fit)), "perhaps no input")
  expect_refusal(value_of_information(fit), "None of the 40 runs")
  expect_warning(add_runs(fit, narrowed_model, 10), "None of the")
})

test_that("a condition on joint draws keeps the draws that meet it", {
  withr::local_seed(1)
  draws <- sample_inputs(unit_inputs[1:2], 400, "random")
  fit <- gsa(narrowed_model, input_law(draws), runs = 40)
  expect_no_warning(fit <- update(fit, output = ~ y, given = ~ a < 0.5))
  expect_equal(
    informed_inputs(fit)$posterior.sd,
    sqrt(unname(diag(cov.wt(draws[draws$a < 0.5, ], method = "ML")$cov))),
    tolerance = 0.01
  )
})

test_that("runs that fail where they would fit are left out of the law", {
  skip_unless_full()
  withr::local_seed(1)
  model <- function(X) narrowed_model(X) * ifelse(X$b > 0.8, NA, 1)
  fit <- suppressWarnings(update(
    gsa(model, unit_inputs[1:2], 150, on_failure = "drop"),
    output = ~ y, given = ~ z < exp(0.5)
  ))
  expect_indices(fit, prop.table(c(0.5, 0.8)^2), width = 0.6)
})

test_that("aimed runs that a checkpoint holds are not made again", {
  skip_unless_full()
  made <- 0
  model <- rowwise_model(checkpoint = withr::local_tempfile(), function(X) {
    made <<- made + 1
    c(y = X$a + X$b, z = X$a)
  })
  withr::local_seed(1)
  pilot <- suppressWarnings(update(
    gsa(model, unit_inputs, runs = 30), output = ~ y, given = ~ z < 0.01
  ))
  fit <- add_runs(pilot, model, runs = 40)
  expect_gt(sum(fit$X$a < 0.01), 15)
  expect_equal(add_runs(pilot, model, runs = 40)$X, fit$X)
  expect_equal(made, 70)
})

test_that("a table's law is read off the runs that fit", {
  withr::local_seed(1)
  data <- sample_inputs(unit_inputs, 300, "random")
  data <- cbind(data, narrowed_model(data))
  for (estimator in c("emulator", "rank")) {
    fit <- suppressMessages(
      gsa(cbind(y, z) ~ ., data, estimator = estimator, total = FALSE)
    )
    given <- update(fit, output = ~ y, given = ~ a < 0.5, conf = 0.999)
    expect_covered(given$S[3:4], narrowed_truth, 0.7)
  }
  # The uniform law on half the range is a distance of 1 / 12 from the whole.
  expect_covered(informed_inputs(given)[3:4], c(0.5, 0, 0), 0.7)
  expect_true(all(sample_inputs(given, 20)$a < 0.5))
})

test_that("a random model weighs inputs by their chance of fitting", {
  skip_unless_full()
  withr::local_seed(1)
  simulate <- function(X) {
    cbind(y = X$a + X$b + rnorm(nrow(X), 0, 0.1), u = runif(nrow(X)) - X$a)
  }
  fit <- gsa(stochastic_model(simulate, n = 20), unit_inputs[1:2], runs = 80)
  fit <- update(fit, output = ~ y, given = ~ u < 0, conf = 0.999)
  # The density of `a` becomes 2 a, whose variance is 1 / 18.
  expect_indices(fit, c(0.4, 0.6), width = 0.4)
  expect_covered(informed_inputs(fit)[3:4], c(0.2, 0), 0.4)
})

test_that("a category is informed by its total variation", {
  withr::local_seed(1)
  inputs <- list(kind = c("p", "q", "r", "s"), a = c(0, 1))
  fit <- gsa(function(X) X$a + (X$kind == "p"), inputs, runs = 60)
  informed <- informed_inputs(update(fit, given = ~ kind != "s", conf = 0.999))
  expect_covered(informed[3:4], c(0.25, 0), 0.1)
  expect_equal(informed$prior.sd, c(NA, sqrt(1 / 12)), tolerance = 1e-3)
  expect_equal(nrow(ggplot2::layer_data(autoplot(informed))), 2 * (4 + 30))
  expect_refusal(informed_inputs(fit), "no observations")
})

test_that("the runs' departures from an emulated condition are an error", {
  rows <- list(a = midpoints(1000))
  misfit <- list(columns = list(a = c(0.1, 0.9)), share = c(-0.05, 0.05))
  error <- misfit_error(misfit, rows, cbind(rows$a, abs(rows$a - 0.5)))
  # The mean of `a` moves by 0.04. The other moves cancel, and leave noise.
  expect_equal(error$variance, c(0.04^2, 2 * (0.05 * 0.15)^2), tolerance = 0.01)
  expect_null(misfit_error(NULL, rows, rows$a))
})

test_that("faulty conditions are refused", {
  fit <- narrowed_fit(20)
  expect_refusal(update(fit, given = TRUE), "a formula")
  expect_refusal(update(fit, given = ~ z), "one TRUE or FALSE")
  expect_refusal(update(fit, given = ~ nse > 1), "uses no")
  expect_refusal(update(fit, log_likelihood = ~ z > 2), "one number")
  expect_refusal(update(fit, log_likelihood = ~ z * NA), "NA or Inf in runs")
})

test_that("a random model's chance of fitting is learnt on a thin ridge", {
  skip_unless_full()
  withr::local_seed(2)
  simulate <- function(X) {
    cbind(y = X$a, z = X$a + X$b^2 + rnorm(nrow(X), 0, 0.04))
  }
  fit <- gsa(stochastic_model(simulate, n = 40), unit_inputs[1:2], runs = 150)
  fit <- update(fit, output = ~ y, given = ~ z > 0.75 & z < 0.85)
  rows <- list(a = runif(2000), b = runif(2000))
  mean <- rows$a + rows$b^2
  truth <- pnorm(0.85, mean, 0.04) - pnorm(0.75, mean, 0.04)
  learnt <- exp(emulated_logs(fit$runs$design$condition$factors, rows))
  # A run's own share of 40 replicates has this mean squared error.
  expect_lt(mean((learnt - truth)^2), mean(truth * (1 - truth)) / 40)
})
