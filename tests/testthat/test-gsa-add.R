test_that("two rounds give what one of their sum gives", {
  skip_unless_full()
  model <- stochastic_model(function(X) rnorm(nrow(X), 9 * X$a + X$b), 5)
  for (estimator in c("emulator", "rank")) {
    run <- function(runs) {
      gsa(model, unit_inputs(), runs, estimator = estimator, total = FALSE)
    }
    whole <- withr::with_seed(1, run(90))
    parts <- add_runs(withr::with_seed(1, run(60)), model, 30)
    expect_identical(parts[c("X", "S")], whole[c("X", "S")])
    expect_identical(quantile(parts$y), quantile(whole$y))
  }
  for (estimator in c("pickfreeze", "ustat")) {
    run <- function(runs) {
      withr::with_seed(
        1, gsa(linear_model, unit_inputs(), runs, estimator = estimator)
      )
    }
    parts <- add_runs(run(100), linear_model, 60)
    expect_equal(tidy(parts), tidy(run(160)))
    expect_identical(parts$X[1:100, ], run(100)$X)
  }
})

test_that("rounds can be told, each in a process of its own", {
  skip_unless_full()
  skip_on_cran()
  inputs <- list(a = c(0, 1), b = qnorm, c = c("x", "y"))
  file <- withr::local_tempfile()
  withr::with_seed(
    2, saveRDS(gsa(NULL, inputs, 50, estimator = "emulator"), file)
  )
  for (round in 1:2) {
    in_new_process(file = file, function(file) {
      fit <- readRDS(file)
      X <- if (is.null(fit$pending)) fit$X else fit$X[fit$pending, ]
      wassersens::tell(fit, 2 * X$a + X$b)
      set.seed(2)
      saveRDS(wassersens::add_runs(fit, NULL, 20), file)
    })
  }
  fit <- readRDS(file)
  expect_identical(fit$pending, 71:90)
  tell(fit, linear_model(fit$X[71:90, ]))
  whole <- withr::with_seed(
    2, gsa(linear_model, inputs, 90, estimator = "emulator")
  )
  expect_identical(fit[c("X", "y", "S", "T")], whole[c("X", "y", "S", "T")])
})

test_that("a fit that waits says so, and takes its outputs in several forms", {
  withr::local_seed(3)
  first <- gsa(normal_model, unit_inputs(), 100, estimator = "pickfreeze")
  waiting <- add_runs(first, NULL, 50)
  new <- waiting$X[waiting$pending, ]
  expect_refusal(coef(waiting), "waits for the outputs of 50 new runs")
  expect_refusal(add_runs(waiting, NULL, 50), "waits")
  expected <- add_runs(first, normal_model, 50)$S
  told <- function(y) tell(identity(waiting), y)$S
  expect_identical(told(normal_model(new)), expected)
  expect_identical(told(normal_model(waiting$X)), expected)
  values <- quantile(normal_model(new), midpoints(10))
  long <- dists_from_samples(rev(values), by = rev(rep(rownames(new), 10)))
  expect_equal(told(long), expected)

  error <- expect_refusal(told(normal_model(new[-1, ])), "50 new runs")
  expect_length(error$new, 49)
  expect_refusal(told(new$a), "do not fit")
  expect_identical(error$fit$pending, waiting$pending)
})

test_that("failures in a new round keep their ids and their reasons", {
  withr::local_seed(4)
  calls <- 0
  model <- rowwise_model(function(x) {
    if ((calls <<- calls + 1) == 103) stop("no licence") else x$a + x$b
  })
  fit <- gsa(model, unit_inputs(), 100, estimator = "rank", total = FALSE)
  error <- expect_refusal(add_runs(fit, model, 10), "Run 103: no licence")
  expect_warning(fit <- update(error$fit, on_failure = "drop"), "1 failed")
  expect_warning(fit <- add_runs(fit, model, 10), "1 failed")
  expect_identical(fit_runs(fit)$failures, new_failures(103, "no licence"))
})

test_that("only a fit that knows its inputs' laws can grow", {
  withr::local_seed(5)
  X <- uniform_inputs(40)
  expect_refusal(
    add_runs(gsa_rank(linear_model, X), linear_model, 10), "Start with `gsa"
  )
  fit <- gsa_emulator(linear_model, X, inputs = unit_inputs())
  expect_identical(add_runs(fit, linear_model, 10)$X[1:40, ], X)
  paired <- gsa(linear_model, unit_inputs(), 50, estimator = "pickfreeze")
  expect_refusal(add_runs(paired, linear_model, 4), "too few")
})

test_that("with a checkpoint, a larger budget runs only the new points", {
  skip_unless_full()
  counter <- local_counter()
  simulator <- function(x, n) {
    counter$note(1)
    rnorm(n, x$a + 2 * x$b, 0.1)
  }
  inputs <- list(a = c(0, 1), b = c(0, 1))
  for (estimator in c("emulator", "pickfreeze")) {
    directory <- withr::local_tempdir()
    study <- function(runs, checkpoint = directory) {
      model <- stochastic_model(simulator, 5, "sample", checkpoint = checkpoint)
      withr::with_seed(1, gsa(model, inputs, runs, estimator = estimator))
    }
    first <- study(40)
    expect_length(counter$calls(), 40)
    expect_identical(study(40)$S, first$S)
    expect_length(counter$calls(), 0)
    larger <- study(80)
    expect_length(counter$calls(), 40)
    expect_identical(nrow(larger$X), 80L)
  }
})

test_that("totals that are not known are not narrowed", {
  withr::local_seed(12)
  fit <- gsa(linear_model, unit_inputs(), 16)
  fit$T[] <- NA_real_
  expect_identical(narrowed_sets(fit), list())
})
