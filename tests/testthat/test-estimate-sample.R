dropping <- function(model, ...) {
  suppressWarnings(
    gsa(model, unit_inputs(c("a", "b", "c")), ..., on_failure = "drop"),
    classes = "wassersens_warning_dropped"
  )
}

test_that("dropped runs mean the same by every estimator", {
  withr::local_seed(1)
  model <- function(X) ifelse(X$a > 0.6, NA, 2 * X$a + X$b)
  truth <- c(0.12, 1 / 12, 0) / (0.12 + 1 / 12)
  expect_holds(tidy(dropping(model, 200)), rep(truth, 2), 0.2)
  ranked <- dropping(model, 2000, estimator = "rank", total = FALSE)
  expect_holds(tidy(ranked), truth, 0.2)
})

test_that("failures that tie inputs together give them a joint law", {
  skip_unless_full()
  withr::local_seed(2)
  fit <- dropping(function(X) ifelse(X$a + X$b > 1, NA, 2 * X$a + X$b), 300)
  # In the triangle, a and b have a correlation of -1/2.
  expect_holds(tidy(fit), c(0.75, 0, 0, 1, 0.25, 0), 0.3)
  expect_identical(caveat_kinds(fit), "dropped")
})

test_that("a few failures with no known cause widen the intervals", {
  withr::local_seed(3)
  model <- function(X) ifelse(X$a > 0.985, NA, 2 * X$a + X$b)
  fit <- dropping(model, 128, estimator = "emulator")
  share <- 4 * 0.985^2 / (4 * 0.985^2 + 1)
  expect_true(all(covers(fit, c(share, 1 - share, NA, share, 1 - share, NA))))
})

test_that("the error of joint draws is in the interval of every question", {
  skip_unless_full()
  withr::local_seed(4)
  z <- rnorm(400)
  rows <- data.frame(a = z, b = 0.8 * rnorm(400) - 0.6 * z, idle = rnorm(400))
  fit <- gsa(function(X) 2 * X$a + X$b, input_law(rows), 60)
  # `a` explains 1.4^2 of a variance of 2.6.
  event <- update(fit, output = ~ y > 0)
  expect_holds(tidy(event)[1, ], 2 * asin(1.96 / 2.6) / pi, 0.3)
  expect_gt(event$S$`std. error`[1], 0.02)
  value <- value_of_information(update(fit, output = ~ c(act = y, wait = 0)))
  reach <- (value$conf.high - value$conf.low)[c(1, 3)]
  expect_true(all(abs(value$estimate[c(1, 3)] - c(1.4 * dnorm(0), 0)) < reach))
  expect_gt(reach[1], 0.1)
})
