test_that("a checkpoint gives the inputs, outputs and failures of its runs", {
  withr::local_seed(1)
  directory <- withr::local_tempdir()
  X <- data.frame(
    a = 1:6 / 7, kind = factor(c("x", "007")), day = as.Date("2020-01-01") + 1:6
  )
  licence <- withr::local_tempdir()
  model <- rowwise_model(checkpoint = directory, function(x) {
    if (length(dir(licence)) == 0) {
      if (x$a == 2 / 7) stop("No licence.")
      if (x$a == 5 / 7) rlang::interrupt()
    }
    c(double = 2 * x$a, half = x$a / 2)
  })
  error <- expect_error(model(X), class = "wassersens_error_interrupted")
  expect_identical(read_checkpoint(directory), list(
    X = X[1:4, ], y = error$y[1:4, ], failures = new_failures(2, "No licence.")
  ))
  file.create(file.path(licence, "free"))
  y <- model(X)
  expect_identical(
    read_checkpoint(directory), list(X = X, y = y, failures = new_failures())
  )
})

test_that("each run of a study is read once, with all its replicates", {
  withr::local_seed(2)
  directory <- withr::local_tempdir()
  study <- function(n) {
    model <- stochastic_model(noisy_simulator, n, checkpoint = directory)
    suppressWarnings(gsa(model, unit_inputs(), 40, estimator = "pickfreeze"))
  }
  study(3)
  fit <- study(5)
  expect_identical(read_checkpoint(directory)[c("X", "y")], fit[c("X", "y")])
})

test_that("earlier formats have no inputs until they are resumed", {
  for (format in 1:3) {
    stored <- test_path("fixtures", paste0("format-", format))
    fit <- readRDS(file.path(stored, "objects.rds"))$fit
    copy <- withr::local_tempdir()
    file.copy(dir(file.path(stored, "checkpoint"), full.names = TRUE), copy)
    runs <- read_checkpoint(copy)
    expect_named(runs, c("X", "y", "failures"))
    expect_null(runs$X)
    y <- if (format == 1) dists_from_samples(runs$y) else runs$y
    expect_equal(wasserstein(y, fit$y), double(12))
    simulate <- function(x, n) rnorm(n, x$a)
    model <- stochastic_model(simulate, 3, "sample", checkpoint = copy)
    y <- suppressMessages(model(fit$X))
    expect_identical(read_checkpoint(copy)[1:2], list(X = fit$X, y = y))
  }
})

test_that("a directory that is no checkpoint is refused", {
  expect_refusal(read_checkpoint(withr::local_tempdir()), "no checkpoint")
  expect_refusal(read_checkpoint(tempfile()), "no checkpoint")
  expect_refusal(read_checkpoint(NULL), "path of a directory")
})
