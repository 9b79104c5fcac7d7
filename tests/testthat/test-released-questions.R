# Release 0.3.0 added dependent inputs, confirming runs and further questions.
directory <- test_path("fixtures", "released-0.3.0")
script <- file.path(directory, "script.R")
released <- readRDS(file.path(directory, "results.rds"))
user <- run_released(directory)

# Two estimates of one quantity differ by less than twice the half-widths of
# their intervals together, which is at least four standard errors. Intervals
# that are exact but for the cheap rows get a hundredth more.
expect_agreement <- function(new, old, info = NULL) {
  expect_identical(new$term, old$term, info = info)
  reach <- new$conf.high - new$conf.low + old$conf.high - old$conf.low + 0.01
  expect_lt(max(abs(new$estimate - old$estimate) - reach), 0, label = info)
}

test_that("the script calls every export that the release added", {
  earlier <- readRDS(test_path("fixtures", "released-0.2.0", "results.rds"))
  called <- c(earlier$exports, all.names(parse(script)))
  expect_identical(setdiff(released$exports, called), character())
})

test_that("the same seed gives the same points", {
  expect_identical(user$points, released$points, tolerance = last_bits)
})

test_that("the paper's estimators give the same estimates", {
  for (name in names(user$fixed)) {
    old <- released$tables[[paste0("fixed.", name)]]
    expect_equal(
      tidy(user$fixed[[name]])[1:3], old[1:3], tolerance = 1e-7, info = name
    )
  }
  for (name in names(released$fixed)) {
    expect_identical(
      user$fixed[[name]]$X, released$fixed[[name]]$X, tolerance = last_bits
    )
  }
})

test_that("chosen methods agree with the released estimates", {
  for (name in names(user$chosen)) {
    old <- released$tables[[paste0("chosen.", name)]]
    expect_agreement(tidy(user$chosen[[name]]), old, name)
  }
})

test_that("new and stored fits answer the released questions", {
  old <- released$reports
  for (fits in list(user, released)) {
    new <- user$reports(fits$fixed, fits$chosen)
    expect_identical(new[c("failures", "moment")], old[c("failures", "moment")])
    expect_agreement(new$value, old$value, "value")
    expect_agreement(new$quantiles, old$quantiles, "quantiles")
    expect_true(all(names(old$regions) %in% names(new$regions)))
    expect_match(new$regions$rule[1], "a >")
    # Each mean is of 20 draws, whose standard deviation is at most 0.6.
    gaps <- rowMeans(new$draws) - rowMeans(old$draws)
    expect_lt(max(abs(gaps)), 4.5 * 0.6 * sqrt(2 / 20))
  }
})

test_that("stored fits keep their runs, estimates and intervals", {
  withr::local_pdf(NULL)
  stored <- c(fixed = released$fixed, chosen = released$chosen)
  for (name in names(stored)) {
    old <- stored[[name]]
    expect_identical(old$format, 3L)
    expect_equal(tidy(old), released$tables[[name]], info = name)
    expect_output(print(old), "indices by")
    new <- unwarned(update(old))
    expect_identical(new[c("X", "y")], old[c("X", "y")])
    expect_identical(new$format, format_version)
    expect_agreement(tidy(new), tidy(old), name)
  }
  expect_no_error(plot(stored$chosen.laws, "emulator"))
  fit <- stored$chosen.correlated
  expect_equal(predict(fit, fit$X), fit$y, tolerance = 0.01)
})

test_that("stored rounds can be told, and stored fits can grow", {
  for (fit in released$waiting) {
    y <- user$line(fit$X[fit$pending %||% TRUE, ])
    unwarned(tell(fit, y))
    expect_identical(fit$y, user$line(fit$X))
    expect_null(fit$pending)
  }
  old <- released$chosen$bounded
  grown <- unwarned(add_runs(old, user$line, 10))
  expect_identical(grown$X[seq_along(old$y), ], old$X)
  expect_lt(max(grown$X$a + grown$X$b), 1.5)
})

test_that("with its seed, a stored checkpoint repeats none of its main runs", {
  old <- released$chosen$resumed
  main <- main_ids(all_runs(check_fit(old))$design)
  expect_lt(length(main), nrow(old$X))
  expect_true(all(vctrs::vec_in(old$X[main, ], user$chosen$resumed$X)))
  # Only a run that looks for noise may have the inputs of one of those.
  new <- all_runs(user$chosen$resumed)$design
  again <- run_keys(new, new$confirming$repeats$run)
  keys <- run_keys(sample_design(old$X), main)
  stored <- stored_table(read_logs(user$checkpoint))
  expect_equal(sum(stored$key %in% keys), length(main) + sum(again %in% keys))
})
