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

test_that("checkpoints of every format resume", {
  for (directory in stored_formats) {
    fit <- readRDS(file.path(directory, "objects.rds"))$fit
    copy <- withr::local_tempdir()
    file.copy(dir(file.path(directory, "checkpoint"), full.names = TRUE), copy)
    model <- stochastic_model(
      function(x, n) stop("ran"), 3, "sample", checkpoint = copy
    )
    expect_equal(wasserstein(suppressMessages(model(fit$X)), fit$y), double(12))
  }
})

test_that("a format from the future is refused", {
  stored <- readRDS(file.path(stored_formats[1], "objects.rds"))
  stored$fit$format <- stored$dists$format <- format_version + 1L
  refused <- "wassersens_error_format"
  expect_refusal(update(stored$fit), "Update the package", refused)
  expect_refusal(wasserstein(stored$dists), "Update the package", refused)
  directory <- withr::local_tempdir()
  open_log(list(directory = directory, header = list(format = 99L)))$close()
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
