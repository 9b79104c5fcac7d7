# Release 0.2.0 added gsa() and the emulator. test-released.R has release 0.1.0.
directory <- test_path("fixtures", "released-0.2.0")
script <- file.path(directory, "script.R")
released <- readRDS(file.path(directory, "results.rds"))
user <- run_released(directory)

test_that("the script calls every export that the release added", {
  earlier <- readRDS(test_path("fixtures", "released", "results.rds"))$exports
  called <- c(earlier, all.names(parse(script)))
  expect_identical(setdiff(released$exports, called), character())
})

test_that("the same seed gives the same points", {
  expect_identical(user$points, released$points, tolerance = last_bits)
})

test_that("the paper's estimators give the same estimates", {
  for (name in names(user$fixed)) {
    old <- released$tables[[paste0("fixed.", name)]]
    expect_identical(
      user$fixed[[name]]$X, released$fixed[[name]]$X, tolerance = last_bits
    )
    expect_equal(tidy(user$fixed[[name]])[1:3], old[1:3], tolerance = 1e-7)
  }
})

test_that("chosen methods stay within the released intervals", {
  for (name in names(user$chosen)) {
    old <- released$tables[[paste0("chosen.", name)]]
    new <- tidy(user$chosen[[name]])
    # This fit turned to pick-freeze, so the two have few runs in common. Their
    # difference then has the errors of both.
    reach <- (name == "switched") * (new$conf.high - new$conf.low) / 2
    old$conf.low <- old$conf.low - reach
    old$conf.high <- old$conf.high + reach
    new <- new$estimate
    expect_equal(pmin(pmax(new, old$conf.low), old$conf.high), new, info = name)
  }
})

test_that("stored fits keep their runs, estimates and intervals", {
  withr::local_pdf(NULL)
  stored <- c(fixed = released$fixed, chosen = released$chosen)
  for (name in names(stored)) {
    old <- stored[[name]]
    expect_identical(old$format, 2L)
    expect_equal(tidy(old), released$tables[[name]], info = name)
    expect_equal(tidy(old, conf.level = 0.95), released$tables[[name]])
    expect_output(print(old), "indices by")
    new <- unwarned(update(old))
    expect_identical(new[c("X", "y")], old[c("X", "y")])
    expect_identical(new$format, format_version)
  }
  expect_no_error(plot(stored$chosen.laws, "emulator"))
  expect_output(print(stored$chosen.switched), "pick-freeze")
  expect_equal(
    user$reports(released$fixed, released$chosen), released$reports,
    tolerance = 1e-7
  )
})

test_that("stored rounds can be told, and stored fits can grow", {
  for (fit in released$waiting) {
    y <- user$number(fit$X[fit$pending %||% TRUE, ])
    unwarned(tell(fit, y))
    expect_identical(fit$y, user$number(fit$X))
    expect_null(fit$pending)
  }
  grown <- unwarned(add_runs(released$fixed$ustat, user$number, 70))
  whole <- user$seeded(gsa(user$number, user$inputs, 210, estimator = "ustat"))
  expect_equal(coef(grown), coef(whole))
})

test_that("a stored checkpoint resumes, and no run is made again", {
  skip_if(!is.null(last_bits), "its keys are those of points on x86-64")
  expect_identical(user$chosen$resumed$X, released$chosen$resumed$X)
  expect_equal(
    wasserstein(user$chosen$resumed$y, released$chosen$resumed$y), double(48)
  )
  logs <- read_logs(user$checkpoint)
  expect_identical(nrow(stored_table(logs)), 48L)
})
