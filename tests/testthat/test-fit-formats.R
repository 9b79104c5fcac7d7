stored_formats <- list.files(
  test_path("fixtures"), "^format-", full.names = TRUE
)

test_that("the current format has a fixture", {
  expect_true(paste0("format-", format_version) %in% basename(stored_formats))
})

test_that("objects of every format open whole", {
  withr::local_pdf(NULL)
  for (directory in stored_formats) {
    stored <- readRDS(file.path(directory, "objects.rds"))
    fresh <- dists_from_samples(stored$samples, stored$weights)
    expect_equal(wasserstein(stored$dists, fresh), double(12))

    fit <- stored$fit
    expect_equal(coef(update(fit)), coef(fit))
    expect_identical(confint(fit)[, 1], setNames(fit$S[[3]], c("a", "kind")))
    expect_output(print(summary(fit)), "Ball indices by ranks")
    expect_no_error(plot(fit))

    design <- stored$design
    tell(design, design$X$a)
    expect_equal(design$T["kind", "original"], 0)
  }
})

test_that("fits from gsa() and of several outputs go on from where they were", {
  number <- function(X) X$a + (X$kind == "x")
  for (directory in stored_formats[-1]) {
    stored <- readRDS(file.path(directory, "objects.rds"))
    for (fit in stored[c("emulated", "joint")]) {
      expect_equal(coef(update(fit)), coef(fit), tolerance = 1e-3)
    }
    fit <- stored$emulated
    expect_equal(predict(fit, fit$X), fit$y, tolerance = 0.01)
    expect_identical(add_runs(fit, number, 4)$X[1:20, ], fit$X)
    waiting <- stored$waiting
    tell(waiting, number(waiting$X[waiting$pending, ]))
    expect_identical(waiting$y, number(waiting$X))
  }
})

test_that("stored confirming runs can be told", {
  for (directory in stored_formats[-(1:2)]) {
    fit <- readRDS(file.path(directory, "objects.rds"))$confirmed
    expect_identical(fit$X$a[fit$pending], fit$X$a[fit$partner])
    suppressWarnings(tell(fit, fit$y[fit$partner]))
    expect_lt(tidy(fit, parts = TRUE)$confirming[6], 0)
  }
})

test_that("stored parts, random models and studies go on", {
  number <- function(X) X$a + (X$kind == "x")
  ripple <- function(X) number(X) + sin(500 * X$a) / 10
  quietly <- function(code) suppressMessages(suppressWarnings(code))
  for (directory in stored_formats[-(1:3)]) {
    stored <- readRDS(file.path(directory, "objects.rds"))
    fit <- stored$partial
    expect_identical(fit$pending, c(1L, 3L, 4L))
    tell(fit, number(fit$X[fit$pending, ]))
    expect_identical(fit$y, number(fit$X))
    expect_output(print(quietly(update(stored$random))), "Model: +Random")

    copy <- withr::local_tempdir()
    file.copy(dir(file.path(directory, "study"), full.names = TRUE), copy)
    model <- rowwise_model(ripple, checkpoint = copy)
    fit <- quietly(gsa(model, list(a = c(0, 1), kind = c("x", "y")), 40))
    expect_identical(fit[c("X", "y")], stored$study[c("X", "y")])
    expect_identical(read_checkpoint(copy)[c("X", "y")], fit[c("X", "y")])
  }
})

test_that("checkpoints of every format resume", {
  for (directory in stored_formats) {
    fit <- readRDS(file.path(directory, "objects.rds"))$fit
    copy <- withr::local_tempdir()
    file.copy(dir(file.path(directory, "checkpoint"), full.names = TRUE), copy)
    counter <- local_counter()
    simulate <- at_prompt(note = counter$note, function(x, n) {
      note(1)
      rnorm(n, x$a)
    })
    model <- stochastic_model(simulate, 3, "sample", checkpoint = copy)
    expect_equal(wasserstein(suppressMessages(model(fit$X)), fit$y), double(12))
    # Those that are replayed, as the code has changed.
    expect_length(counter$calls(), 3)
  }
})

test_that("a format from the future is refused", {
  stored <- readRDS(file.path(stored_formats[1], "objects.rds"))
  stored$fit$format <- stored$dists$format <- format_version + 1L
  refused <- "wassersens_error_format"
  expect_refusal(update(stored$fit), "Update the package", refused)
  expect_refusal(wasserstein(stored$dists), "Update the package", refused)
  directory <- withr::local_tempdir()
  write_log(directory, list(format = 99L))
  model <- rowwise_model(identity, checkpoint = directory)
  expect_refusal(model(data.frame(a = 1)), "Update the package", refused)
})

test_that("a saved design works in a new process", {
  withr::local_seed(1)
  file <- withr::local_tempfile()
  design <- gsa_ustat(NULL, toy_inputs(30), toy_inputs(30))
  saveRDS(design, file)
  there <- in_new_process(file = file, function(file) {
    fit <- readRDS(file)
    wassersens::tell(fit, wassersens::toy_model(fit$X))
    grDevices::pdf(NULL)
    plot(fit)
    update(fit, index = "ball")$S
  })
  expect_identical(there, tell(design, toy_model(design$X), index = "ball")$S)
})

# Release 0.3.0 stored this fit of a random model with dependent inputs, beside
# its own predicted medians and Shapley effects.
test_that("an emulator of distributions of format 3 answers as it did", {
  stored <- readRDS(test_path("fixtures", "format-3", "distributions.rds"))
  fit <- stored$fit
  expect_equal(quantile(predict(fit, fit$X[1:3, ]), 0.5), stored$predicted)
  expect_equal(shapley(fit)$estimate, stored$shapley$estimate)
  pair <- interactions(fit)
  expect_true(all(pair$conf.low < pair$conf.high))
  expect_match(describe_methods(fit), "emulator")
})
