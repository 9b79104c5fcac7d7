# No emulator learns it.
checkerboard <- function(X) {
  (floor(6 * X$a) + floor(6 * X$b) + floor(6 * X$c)) %% 2 + X$d
}
checkerboard_indices <- c(0, 0, 0, 1, 3, 3, 3, 1) / 4

test_that("pairs narrow the totals that the emulator leaves wide", {
  withr::local_seed(1)
  fit <- suppressWarnings(gsa(checkerboard, unit_ranges(4), 600, conf = 0.999))
  expect_identical(glance(fit)$estimator, "emulator")
  expect_true(all(covers(fit, checkerboard_indices)))
  totals <- subset(tidy(fit, conf.level = 0.95), type == "total")
  widths <- totals$conf.high - totals$conf.low
  expect_lt(max(widths), 0.8 * fit$result$unexplained)
})

test_that("pairs reach a precision in about the runs that they should need", {
  skip_unless_full()
  withr::local_seed(2)
  spent <- replicate(3, nrow(suppressWarnings(
    gsa(checkerboard, unit_ranges(4), 2e4, precision = 0.12)
  )$X))
  # Each total needs (pair_width / 0.12)^2 pairs, which makes 1800 runs in all.
  # A round may double the runs, and starts its trials anew.
  expect_lt(max(spent), 4 * 1800)
})
