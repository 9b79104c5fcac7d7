never_run <- function(X, ...) stop("ran")

many_inputs <- function(count) {
  stats::setNames(rep(list(c(0, 1)), count), paste0("x", seq_len(count)))
}

test_that("an argument that R would take for another is refused", {
  scaled <- function(X, r = 1, m = 0) X$a + r * X$b + m
  expect_refusal(gsa(scaled, unit_inputs(), 60, r = 20), "`r` for `runs`")
  expect_refusal(gsa(never_run, unit_inputs(), 60, r = 20), "`r` for `runs`")
  expect_refusal(gsa_rank(scaled, uniform_inputs(9), m = 2), "`m` for `model`")
  forward <- function(...) gsa(scaled, unit_inputs(), ..., estimator = "rank")
  expect_refusal(forward(60, r = 20), "`r` for `runs`")
  withr::local_seed(1)
  fit <- forward(runs = 60, r = 20, total = FALSE)
  expect_identical(fit$y, scaled(fit$X, 20))
  expect_refusal(add_runs(fit, scaled, 10, r = 20), "`r` for `runs`")
  expect_identical(nrow(forward(run = 30, total = FALSE)$X), 30L)
})

test_that("another model is noticed before any run", {
  withr::local_seed(2)
  scaled <- function(X, r = 1) X$a + r * X$b
  fit <- gsa(scaled, unit_inputs(), runs = 50, r = 3, estimator = "pickfreeze")
  expect_refusal(add_runs(fit, scaled, 50), "`r` was given before")
  expect_refusal(confirm_inputs(fit, scaled, runs = 50, r = 4), "another value")
  expect_length(add_runs(fit, scaled, runs = 50, r = 3)$y, 100)
})

test_that("work that cannot fit in memory is refused at once", {
  withr::local_seed(3)
  huge <- stochastic_model(never_run, n = 1e8)
  expect_refusal(gsa(huge, unit_inputs(), 1000, precision = 0.1), "GB")
  fit <- gsa(linear_model, unit_inputs(), 50, estimator = "pickfreeze")
  expect_refusal(add_runs(fit, linear_model, 2^31 - 1), "GB")
  expect_refusal(gsa(never_run, many_inputs(5000), 100), "limit is 4096")
  withr::local_options(wassersens.memory = 1e6)
  expect_refusal(gsa(never_run, many_inputs(50), 20000), "GB")
})

test_that("too small a budget is told its true minimum", {
  expect_refusal(gsa(never_run, unit_inputs(), 1), "at least 16")
  expect_refusal(
    gsa(never_run, unit_inputs(), 1, estimator = "ustat"), "at least 15"
  )
})

test_that("a few discrete points are each run once, for exact indices", {
  withr::local_seed(4)
  inputs <- list(a = 0:1, b = c("u", "v"), c = 1:3)
  model <- function(X) X$a + 2 * (X$b == "u") + X$c
  truth <- c(a = 3, b = 12, c = 8) / 23
  fit <- gsa(model, inputs, 600)
  expect_identical(nrow(fit$X), 12L)
  expect_equal(coef(fit), truth)
  expect_equal(coef(fit, "total"), truth)
  expect_refusal(add_runs(fit, model, 50), "Every point")
  expect_identical(nrow(gsa(rowwise_model(model), inputs, 12)$X), 12L)
  design <- gsa(NULL, inputs, 100)
  expect_equal(coef(tell(design, model(design$X))), truth)
  expect_refusal(gsa(never_run, inputs, 600, estimator = "emulator"), "has 12")

  noisy <- function(X) rnorm(length(X$a), model(X))
  fit <- gsa(stochastic_model(noisy, 5), inputs, 600)
  expect_identical(nrow(fit$X), 600L)
  expect_near(fit$S, truth)
  for (random in list(noisy, rowwise_model(noisy))) {
    expect_near(gsa(random, inputs, 600)$S, truth * 23 / 35)
  }
})

test_that("levels in no declared encoding work, in any locale", {
  withr::local_seed(5)
  season <- c("\u00e9t\u00e9", "hiver")
  Encoding(season) <- "unknown"
  model <- function(X) X$a + (X$s == season[1])
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::local_locale(c(LC_CTYPE = locale))
    fit <- gsa(model, list(a = c(0, 1), s = season), 30)
    expect_equal(coef(fit), c(a = 0.25, s = 0.75), tolerance = 0.02)
  }
})

test_that("an output is called constant only once the budget is spent", {
  withr::local_seed(6)
  calls <- 0
  late <- function(X) if ((calls <<- calls + 1) == 1) 0 * X$a else X$a
  expect_gt(nrow(suppressWarnings(gsa(late, unit_inputs(), 200))$X), 195)
  error <- expect_refusal(
    gsa(function(X) 0 * X$a, unit_inputs(), 200), "does not vary"
  )
  expect_length(error$fit$y, 200)
})

test_that("our own points are never read for their layout, and others once", {
  skip_unless_full()
  withr::local_seed(7)
  count <- 0
  home <- asNamespace("wassersens")
  note <- function() count <<- count + 1
  suppressMessages(
    trace("layout_of", as.call(list(note)), where = home, print = FALSE)
  )
  withr::defer(suppressMessages(untrace("layout_of", where = home)))
  expect_no_warning(gsa(function(X) X$x34 + X$x3, many_inputs(50), 100))
  expect_identical(count, 0)
  table <- transform(uniform_inputs(40), y = a + b)
  update(suppressMessages(gsa(y ~ ., table)), index = "cvm")
  expect_identical(count, 1)
})

test_that("an infinite input is named, with its row", {
  withr::local_seed(8)
  table <- transform(uniform_inputs(40), y = a)
  table$b[3] <- Inf
  where <- "column \"b\" is infinite in row 3"
  expect_refusal(suppressMessages(gsa(y ~ ., table)), where)
  expect_refusal(gsa_emulator(never_run, table[1:3]), where)
  expect_warning(gsa_rank(NULL, table[1:3]), where)
})

test_that("a fit keeps only what its quantile functions need", {
  withr::local_seed(9)
  make <- function(rate) {
    ballast <- runif(1e5)
    function(p) qexp(p, rate)
  }
  environment(make) <- globalenv()
  design <- gsa(NULL, list(a = make(2), b = c(0, 1)), 40)
  expect_lt(length(serialize(design, NULL)), 1e5)
})
