test_that("tell() updates the caller's design and returns it invisibly", {
  withr::local_seed(1)
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  for (estimator in estimators) {
    fit <- estimator(NULL, X1, X2, total = TRUE)
    expect_null(fit$S)
    expect_output(print(fit), "tell")
    ignoring_bias(expect_invisible(tell(fit, normal_model(fit$X))))
    direct <- estimator(normal_model, X1, X2, total = TRUE)
    # Only a fit that ran its model can remember it.
    direct$runs["model"] <- list(NULL)
    expect_identical(fit, direct)
  }
  held <- list(fit = gsa_rank(NULL, X1))
  held$fit$y <- linear_model(X1)
  tell(held$fit)
  expect_identical(held$fit$S, gsa_rank(linear_model, X1)$S)
})

test_that("pick-freeze with totals takes N (p + 2) runs", {
  withr::local_seed(2)
  X1 <- uniform_inputs(10)
  X2 <- uniform_inputs(10)
  design <- gsa_pickfreeze(NULL, X1, X2, total = TRUE)$X
  expect_identical(design$b, c(X1$b, X2$b, X1$b, X2$b, X2$b))
})

test_that("update() never calls the model", {
  withr::local_seed(3)
  calls <- 0
  counted <- function(X) {
    calls <<- calls + 1
    normal_model(X)
  }
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  fit <- gsa_pickfreeze(counted, X1, X2, order = 2)
  again <- update(fit, index = "ball", estimator = "ustat", order = list("b"))
  expect_identical(calls, 1)
  direct <- gsa_ustat(normal_model, X1, X2, index = "ball", order = list("b"))
  expect_identical(again$S, direct$S)
  expect_refusal(update(fit, total = TRUE), "no runs for total")
  expect_refusal(update(fit, order = 3), "a,b,c")
  expect_refusal(update(fit, neighbours = 2), "neighbours")
})

test_that("a failed tell() leaves the outputs in the design", {
  withr::local_seed(4)
  fit <- gsa_rank(NULL, uniform_inputs(30), index = "frechet")
  expect_refusal(coef(fit), "no outputs")
  expect_refusal(tell(fit, linear_model(fit$X)), "does not take numbers")
  expect_identical(fit$y, linear_model(fit$X))
  expect_refusal(coef(fit), "update")
  expect_length(coef(update(fit, index = "cvm")), 3)
})

test_that("either package's tell() works on either package's objects", {
  skip_if_not_installed("sensitivity")
  withr::local_seed(5)
  X1 <- uniform_inputs(50)
  X2 <- uniform_inputs(50)
  expected <- gsa_pickfreeze(linear_model, X1, X2)$S
  for (either in list(tell, sensitivity::tell)) {
    ours <- gsa_pickfreeze(NULL, X1, X2)
    either(ours, linear_model(ours$X))
    expect_identical(ours$S, expected)
    theirs <- sensitivity::sobolEff(NULL, X1, X2)
    either(theirs, 2 * theirs$X[, 1] + theirs$X[, 2])
    # The same estimator, which sensitivity rounds to six places.
    expect_equal(theirs$S$original, round(expected$original, 6))
  }
})

test_that("tell() refuses other objects", {
  expect_refusal(tell(1:3, 1:3), "design")
})

test_that("a corrected round replaces that round, and nothing else", {
  withr::local_seed(6)
  first <- gsa(linear_model, unit_inputs(), 50, estimator = "pickfreeze")
  waiting <- fit <- add_runs(first, NULL, 20)
  y <- linear_model(fit$X[fit$pending, ])
  error <- expect_refusal(tell(fit, replace(y, 2, NA)), "run 52")
  expect_identical(fit, waiting)
  expect_identical(error$fit$y, c(first$y, replace(y, 2, NA)))
  mended <- error$fit
  tell(mended, y)
  tell(fit, y + 1)
  tell(fit, y)
  expect_identical(fit$y, linear_model(fit$X))
  expect_identical(mended[c("y", "S", "T")], fit[c("y", "S", "T")])
  error <- expect_refusal(tell(first, y), "50 runs")
  expect_identical(error$new, y)
  expect_identical(error$fit$y, first$y)
})

# One step of a random study. Each takes a fit and gives the next, or fails.
study_steps <- function(model) {
  due <- function(fit) model(fit$X[fit$pending %||% TRUE, ])
  told <- function(spoil) {
    function(fit) {
      before <- fit
      y <- spoil(due(fit))
      withCallingHandlers(tell(fit, y), error = function(condition) {
        # An empty design may take outputs that fit it, as ?tell says.
        if (!is.null(before$y)) expect_identical(fit, before)
        kept <- list(condition$new, utils::tail(condition$fit$y, length(y)))
        expect_true(list(y) %in% kept)
      })
    }
  }
  list(
    tell = told(identity), short = told(function(y) y[-1]),
    missing = told(function(y) replace(y, 1, NA)),
    text = told(function(y) format(y, decimal.mark = ",")),
    plan = function(fit) add_runs(fit, NULL, 10),
    run = function(fit) add_runs(fit, model, 10),
    other = function(fit) add_runs(fit, model, 10, power = 2),
    cvm = function(fit) update(fit, index = "cvm"),
    wrong = function(fit) update(fit, index = "frechet"),
    reopen = function(fit) unserialize(serialize(fit, NULL))
  )
}

test_that("no sequence of calls loses or changes a finished run", {
  skip_unless_full()
  withr::local_seed(7)
  model <- function(X, power = 1) X$a^power + 2 * X$b
  steps <- study_steps(model)
  failures <- 0
  for (estimator in c("emulator", rep(c("rank", "pickfreeze"), 3))) {
    fit <- ignoring_bias(gsa(model, unit_inputs(), 25, estimator = estimator))
    for (step in sample(steps, 14, replace = TRUE)) {
      before <- fit
      after <- tryCatch(suppressWarnings(step(fit)), error = identity)
      if (inherits(after, "error")) {
        expect_s3_class(after, "wassersens_error")
        failures <- failures + 1
      } else {
        fit <- after
      }
      # The fit in a refused round's error has all the earlier rounds too.
      for (held in list(fit, if (!is.null(before$pending)) after$fit)) {
        expect_identical((held %||% fit)$y[seq_along(before$y)], before$y)
      }
      expect_identical(fit$y, model(fit$X)[seq_along(fit$y)])
      expect_length(c(fit$y, fit$pending), nrow(fit$X))
    }
  }
  expect_gt(failures, 20)
})
