linear_truth <- rep(linear_indices, 2)

# Half of its variance is an oscillation that no emulator learns from few runs.
rough_model <- function(X) {
  sqrt(6) * X$a + sqrt(2) * sin(60 * pi * X$b) * sin(46 * pi * X$c)
}

rough_truth <- c(0.5, 0, 0, 0.5, 0.5, 0.5)

counting <- function(model) {
  seen <- NULL
  function(X, ...) {
    seen <<- rbind(seen, X)
    model(X, ...)
  }
}

seen_by <- function(model) `row.names<-`(environment(model)$seen, NULL)

test_that("every estimator keeps to the budget, and runs each point once", {
  skip_unless_full()
  withr::local_seed(1)
  for (estimator in c("auto", "emulator", "pickfreeze", "rank", "ustat")) {
    model <- counting(linear_model)
    fit <- ignoring_bias(gsa(model, unit_inputs(), 403, estimator = estimator))
    expect_identical(seen_by(model), fit$X)
    expect_true(nrow(fit$X) %in% c(400, 403))
    expect_identical(fit$y, linear_model(fit$X))
    expect_identical(
      glance(fit)$estimator, sub("auto", "emulator", estimator)
    )
    expect_near(fit$S, linear_indices, extra = 0.002)
    expect_identical(rownames(fit$T), c("a", "b", "c"))
  }
})

test_that("auto narrows the totals of a rough model by pairs", {
  withr::local_seed(2)
  model <- counting(rough_model)
  fit <- suppressWarnings(gsa(model, unit_inputs(), 900))
  expect_identical(glance(fit)$estimator, "emulator")
  expect_identical(seen_by(model), fit$X)
  expect_equal(sum(weights(fit) == 0), 0.4 * 900 + repeated_runs)
  expect_holds(tidy(fit), rough_truth, 0.3)
  expect_gt(glance(fit)$unexplained, 0.4)
})

test_that("precision stops the work early", {
  skip_unless_full()
  withr::local_seed(3)
  for (estimator in c("auto", "pickfreeze", "ustat")) {
    for (model in list(linear_model, rough_model)) {
      expect_no_warning(fit <- gsa(
        model, unit_inputs(), 1e6, precision = 0.1, estimator = estimator
      ))
      table <- tidy(fit)
      expect_lt(max(table$conf.high - table$conf.low) / 2, 0.1)
      expect_lt(nrow(fit$X), 10000)
    }
  }
})

test_that("a budget that runs out says how many runs it would take", {
  withr::local_seed(4)
  warning <- expect_warning(
    fit <- gsa(
      rough_model, unit_inputs(), 4000, precision = 0.03, estimator = "ustat"
    ),
    "budget ran out.*about [0-9,]+ runs",
    class = "wassersens_warning_precision"
  )
  expect_identical(nrow(fit$X), 4000L)
  expect_output(print(fit), "budget ran out")
  expect_no_warning(fit <- add_runs(fit, rough_model, 1e6, precision = 0.03))
  expect_lt(abs(log(nrow(fit$X) / warning$needed)), log(2))
  expect_identical(add_runs(fit, rough_model, 100, precision = 0.03)$X, fit$X)
})

test_that("replicate noise is taken out, for every estimator", {
  skip_unless_full()
  withr::local_seed(5)
  model <- stochastic_model(function(X) rnorm(nrow(X), linear_model(X)), 10)
  for (estimator in c("auto", "pickfreeze")) {
    fit <- gsa(model, unit_inputs(), 600, estimator = estimator)
    expect_near(fit$T, linear_indices, extra = 0.01)
  }
  noisy <- update(fit, index = index_frechet())
  expect_gt(without_parts(noisy, bias_parts)$T["c", "min. c.i."], 0.2)
})

test_that("arguments reach the model, and wrong ones stop before any run", {
  withr::local_seed(6)
  model <- function(X, formula, n) n * X$a + length(formula)
  fit <- gsa(model, unit_inputs(), 40, formula = y ~ x, n = 2)
  expect_identical(fit$y, 2 * fit$X$a + 3)
  refuse <- function(regexp, ...) {
    expect_refusal(gsa(function(X) stop("ran"), unit_inputs(), ...), regexp)
  }
  refuse("budget of `runs`")
  refuse("`runs` must be a whole", runs = 0.5)
  refuse("at least 15", runs = 14, estimator = "pickfreeze")
  refuse("`estimator`", runs = 50, estimator = "morris")
  refuse("`precision`", runs = 50, precision = 5)
  refuse("needs `conf`", runs = 50, precision = 0.1, conf = NULL)
  refuse("`order`", runs = 50, order = 4)
  refuse("totl", runs = 50, totl = TRUE)
  expect_refusal(gsa(linear_model, uniform_inputs(9), 9), "gsa_rank")
})

test_that("a failure in a later round keeps every finished run", {
  withr::local_seed(7)
  calls <- 0
  model <- function(X) {
    if ((calls <<- calls + 1) == 1) X$a else stop("no licence")
  }
  error <- expect_refusal(gsa(model, unit_inputs(), 300), "no licence")
  expect_s3_class(error, "wassersens_error_model")
  fit <- error$fit
  expect_identical(fit$y, fit$X$a[-fit$pending])
  expect_warning(
    fit <- add_runs(fit, function(X) X$a, 300 - length(fit$y)), "has changed"
  )
  expect_identical(fit$y, fit$X$a)
  expect_length(fit$y, 300)
  expect_equal(coef(fit), c(a = 1, b = 0, c = 0), tolerance = 0.01)
})
