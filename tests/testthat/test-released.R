script <- test_path("fixtures", "released", "script.R")
released <- readRDS(test_path("fixtures", "released", "results.rds"))
user <- new.env(parent = globalenv())
withr::with_preserve_seed(suppressWarnings(
  sys.source(script, user), classes = "wassersens_warning"
))

# The script's reports on some `fits`. interactions() has since gained a class
# for plot(), and is compared as the data frame that it still is.
reports_of <- function(fits) {
  reports <- unwarned(user$reports(fits))
  stopifnot(vapply(reports$interactions, is.data.frame, NA))
  reports$interactions <- lapply(reports$interactions, as.data.frame)
  reports
}

test_that("the script calls every released export", {
  called <- unique(all.names(parse(script)))
  expect_identical(setdiff(released$exports, called), character())
})

# That release left the bias of distant neighbours and of noise out of its
# intervals. Those parts are a correction, and all else must be as it was.
test_that("a released script gives the same results for the same seed", {
  results <- user$results
  as_released <- lapply(user$fits, without_parts, c(bias_parts, random_parts))
  results$reports <- reports_of(as_released)
  expect_equal(results, released$results, tolerance = 1e-7)

  fields <- user$results$reports$fields
  corrected <- c("rank", "pickfreeze", "ustat", "second")
  same <- setdiff(names(fields), corrected)
  expect_equal(
    fields[same], released$results$reports$fields[same], tolerance = 1e-7
  )
  for (name in corrected) {
    new <- fields[[name]]$tidy
    old <- released$results$reports$fields[[name]]$tidy
    expect_equal(new[1:4], old[1:4], tolerance = 1e-7)
    expect_lt(max(new$conf.low - old$conf.low, old$conf.high - new$conf.high),
      1e-7
    )
  }
})

test_that("stored fits give the reports that they gave", {
  expect_true(all(vapply(released$fits, `[[`, 1L, "format") == 1L))
  expect_equal(
    reports_of(released$fits), released$results$reports, tolerance = 1e-7
  )
})

test_that("stored fits can be estimated again from their runs", {
  # Its anchors are drawn anew.
  for (old in released$fits[names(released$fits) != "drawn"]) {
    new <- unwarned(update(old))
    expect_identical(new$format, format_version)
    expect_identical(new[c("X", "y")], old[c("X", "y")])
    expect_identical(design_inputs(fit_runs(new)$design), old$X)
    new <- without_parts(new, bias_parts)
    expect_equal(new[c("S", "T", "dropped")], old[c("S", "T", "dropped")])
    expect_output(print(old), "indices by")
  }
  expect_refusal(
    update(released$fits$dropped, on_failure = "stop"), "Run [0-9]+: too small"
  )
})

test_that("stored distributions open whole", {
  expect_equal(
    lapply(released$dists, quantile, user$probs), released$results$dists
  )
  expect_identical(lapply(released$dists, names), lapply(user$dists, names))
})
