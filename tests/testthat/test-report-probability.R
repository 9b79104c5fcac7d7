normals <- list(a = qnorm, b = qnorm, idle = qnorm)
diagonal <- function(X) (X$a + X$b) / sqrt(2)

# The `truth` is within twice the reach of the interval, which is about four
# standard errors; and that reach is under the `share` of it.
expect_probability <- function(table, truth, share) {
  expect_gte(truth, 2 * table$conf.low - table$estimate)
  expect_lte(truth, 2 * table$conf.high - table$estimate)
  expect_lt(table$conf.high - table$conf.low, 2 * share * truth)
}

test_that("a fit about an event gives one probability everywhere", {
  set.seed(1)
  fit <- gsa(diagonal, normals, 60, estimator = "emulator")
  asked <- update(fit, output = ~ y > 1)
  table <- event_probability(asked)
  expect_named(table, c("estimate", "conf.low", "conf.high"))
  expect_probability(table, pnorm(-1), 0.05)
  expect_equal(unlist(event_probability(fit, ~ y > 1)), unlist(table))
  columns <- paste0("probability", c("", ".low", ".high"))
  expect_equal(unname(unlist(glance(asked)[columns])), unname(unlist(table)))
  expect_output(print(asked), "Chance: 0.15[0-9]* \\(95% interval 0.1")
  expect_output(print(table), "Probability of y > 1: 0.15")
  expect_probability(event_probability(fit, ~ y <= 1), pnorm(1), 0.05)
  expect_s3_class(ggplot2::ggplot_build(autoplot(table)), "ggplot_built")
  expect_error(event_probability(fit), class = "wassersens_error_argument")
  expect_error(event_probability(fit, ~ y + 1), "TRUE or FALSE")
})

test_that("other estimators give the frequency, with its exact interval", {
  set.seed(2)
  X <- data.frame(a = runif(200), b = runif(200))
  fit <- gsa_rank(NULL, X, y = X$a + X$b)
  table <- event_probability(fit, ~ y > 1.3)
  exact <- binom.test(sum(fit$y > 1.3), 200)
  expect_equal(table$estimate, exact$estimate, ignore_attr = TRUE)
  expect_equal(c(table$conf.low, table$conf.high), c(exact$conf.int))
  expect_warning(
    none <- event_probability(fit, ~ y > 2), "add_runs",
    class = "wassersens_warning_event"
  )
  expect_equal(unlist(none), c(0, 0, 1 - 0.025^(1 / 200)), ignore_attr = TRUE)
})

test_that("the runs correct a poor emulator", {
  set.seed(3)
  X <- sample_inputs(normals, 400, "random")
  half_blind <- function(X, y) {
    line <- lm(y ~ a, X)
    function(X) predict(line, X)
  }
  fit <- suppressWarnings(
    gsa_emulator(diagonal, X, inputs = normals, learner = half_blind)
  )
  table <- event_probability(fit, ~ y > 1)
  expect_probability(table, pnorm(-1), 0.3)
  expect_gt(table$conf.high - table$conf.low, 0.04)
})

test_that("a sharp edge is placed no closer than the runs are spaced", {
  set.seed(9)
  unit <- list(a = c(0, 1), b = c(0, 1))
  X <- sample_inputs(unit, 100, "random")
  step <- function(X, y) function(new) as.numeric(new$a > 0.705) * 2 - 0.6
  fit <- suppressWarnings(gsa_emulator(
    NULL, X, y = as.numeric(X$a > 0.7), inputs = unit, learner = step
  ))
  table <- event_probability(fit, ~ y == 1)
  expect_probability(table, 0.3, 0.3)
  expect_gt(table$conf.high - table$conf.low, 3.9 / 100)
})

test_that("a pilot with no failure leads to one chance in a million", {
  set.seed(4)
  level <- -qnorm(1e-6)
  pilot <- gsa(diagonal, normals, 20)
  expect_warning(
    asked <- update(pilot, output = ~ y > level), "add_runs",
    class = "wassersens_warning_event"
  )
  expect_gt(glance(asked)$probability.high, 0.05)
  fit <- expect_no_warning(add_runs(asked, diagonal, 31))
  expect_probability(event_probability(fit), 1e-6, 0.1)
  expect_gt(min(vapply(fit$X, function(x) min(abs(range(x))), 1)), 5)
  expect_lt(fit$T["idle", "max. c.i."], 0.01)
})

test_that("runs that cannot bound an event say so, until they search", {
  skip_unless_full()
  set.seed(8)
  inputs <- list(R = function(p) qnorm(p, 5.9), S = function(p) qnorm(p, 2))
  inputs[c("B", "idle")] <- list(qnorm)
  series <- function(X) pmin(X$R - X$S, 15 * (X$B + 2.9))
  first <- pnorm(-3.9 / sqrt(2))
  second <- pnorm(-2.9)
  truth <- first + second - first * second
  total <- second * (1 - second) * (1 - first) / (truth * (1 - truth))
  plain <- gsa(series, inputs, 200, estimator = "emulator")
  expect_warning(
    asked <- update(plain, output = ~ y < 0), class = "wassersens_warning_event"
  )
  expect_gt(glance(asked)$probability.high, truth)
  expect_false(isTRUE(asked$T["B", "max. c.i."] < total))
  pilot <- suppressWarnings(update(gsa(series, inputs, 30), output = ~ y < 0))
  fit <- suppressWarnings(add_runs(pilot, series, 70))
  expect_probability(event_probability(fit), truth, 0.5)
  expect_lt(abs(fit$T["B", 1] - total), 0.04)
})

test_that("precision is relative to the probability", {
  skip_unless_full()
  set.seed(5)
  pilot <- gsa(diagonal, normals, 20)
  asked <- suppressWarnings(update(pilot, output = ~ y > 3.7))
  fit <- add_runs(asked, diagonal, 500, precision = 0.1)
  expect_probability(event_probability(fit), pnorm(-3.7), 0.11)
  expect_lt(nrow(fit$X), 200)
  expect_warning(
    add_runs(fit, diagonal, 8, precision = 1e-4), "relative half-width",
    class = "wassersens_warning_precision"
  )
})

test_that("runs that are told are searched and aimed too", {
  skip_unless_full()
  set.seed(6)
  law <- input_law(normals, cor = matrix(
    c(1, 0.6, 0.6, 1), 2, dimnames = rep(list(c("a", "b")), 2)
  ))
  fit <- suppressWarnings(update(gsa(diagonal, law, 20), output = ~ y > 5))
  fit <- add_runs(fit, NULL, 40)
  tell(fit, diagonal(fit$X[fit$pending, ]))
  expect_probability(event_probability(fit), pnorm(-5 / sqrt(1.6)), 0.1)
})

test_that("random models, tables, and other and uncertain laws are served", {
  skip_unless_full()
  set.seed(7)
  noisy <- function(X) diagonal(X) + rnorm(nrow(X))
  truth <- pnorm(-1.5 / sqrt(2))
  fit <- gsa(stochastic_model(noisy, 20), normals, 100)
  expect_probability(event_probability(fit, ~ y > 1.5), truth, 0.2)
  rows <- sample_inputs(normals, 600, "random")
  rows$y <- noisy(rows)
  fit <- suppressMessages(suppressWarnings(gsa(y ~ ., rows)))
  expect_probability(event_probability(fit, ~ y > 1.5), truth, 0.3)
  fit <- gsa(diagonal, normals, 100)
  narrow <- list(a = function(p) qnorm(p, 0, 0.5))
  expect_probability(
    event_probability(update(fit, inputs = narrow), ~ y > 1),
    pnorm(-1 / sqrt(0.625)), 0.05
  )
  vague <- uncertain_law(qnorm, mean = function(n) rnorm(n, 0, 0.5), sd = 0.5)
  fit <- suppressWarnings(update(fit, inputs = list(a = vague)))
  expect_probability(
    event_probability(fit, ~ y > 1), pnorm(-1 / sqrt(0.75)), 0.05
  )
})

test_that("a lone failure in a tail is misread unless that tail explains it", {
  columns <- list(a = c(1:8, 4.5), b = c(8:1, -5))
  real <- c(rep(-1, 8), 2)
  misread <- function(unseen, margin_at) {
    misread_runs(columns, real, c(rep(-1, 8), unseen), margin_at)
  }
  by_a <- function(x) ifelse(x$a == 4.5, 2, -1)
  none <- list(a = integer(), b = integer())
  expect_identical(misread(-1, by_a), list(a = integer(), b = 9L))
  expect_identical(misread(1.5, by_a), none)
  expect_identical(misread(-1, function(x) -0.4 * x$b), none)
})

test_that("a way to fail that one run of the search shows is followed up", {
  skip_unless_full()
  inputs <- list(R = function(p) qnorm(p, 5.9), S = function(p) qnorm(p, 2))
  inputs[c("B", "idle")] <- list(qnorm)
  series <- function(X) pmin(X$R - X$S, 15 * (X$B + 2.9))
  truth <- 1 - pnorm(3.9 / sqrt(2)) * pnorm(2.9)
  # At these seeds the first emulators put that run down to R and S.
  for (seed in c(7, 10)) {
    set.seed(seed)
    pilot <- unwarned(update(gsa(series, inputs, 30), output = ~ y < 0))
    fit <- unwarned(add_runs(pilot, series, 70))
    expect_probability(event_probability(fit), truth, 0.6)
    expect_identical(screen_inputs(fit)$verdict[3], "matters")
  }
})
