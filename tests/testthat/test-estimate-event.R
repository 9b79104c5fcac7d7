# a + b > level, for uniform a and b and a level from 1 to 2. The event is a
# triangle with sides of 2 - level, and its chance given `a` rises linearly.
corner_truth <- function(level) {
  side <- 2 - level
  chance <- side^2 / 2
  closed <- (side^3 / 3 - chance^2) / (chance * (1 - chance))
  c(closed, closed, 0, 1 - closed, 1 - closed, 0)
}

corner_model <- function(X) X$a + X$b

corner_fit <- function(runs = 60) {
  inputs <- list(a = c(0, 1), b = c(0, 1), idle = c(0, 1))
  gsa(corner_model, inputs, runs, estimator = "emulator")
}

# Within twice the interval's reach, which is about four standard errors.
expect_near_interval <- function(estimate, low, high, truth) {
  expect_true(all(truth >= 2 * low - estimate - 1e-3))
  expect_true(all(truth <= 2 * high - estimate + 1e-3))
}

test_that("margins have the sign of the event that they come from", {
  set.seed(1)
  X <- data.frame(a = runif(50))
  y <- cbind(u = rnorm(50), v = rnorm(50), n = rpois(50, 3))
  margins_of <- function(event, y) {
    formula <- read_output_formula(event)
    event_margins(formula, read_outputs(y, 50), sample_design(X), 1:50)
  }
  events <- c(
    ~ u > 1, ~ u <= v, ~ !(u < 0) & (v >= a | n > 3), ~ n >= 3 && 2 > n / 2.1,
    ~ any(c(u, v) > 0.5), ~ all(c(u, v) < 0.5)
  )
  for (event in events) {
    margins <- margins_of(event, y)
    happened <- apply(cbind(y, a = X$a), 1, function(run) {
      eval(event[[2]], as.list(run))
    })
    expect_equal(join_margins(margins$join, margins$values) > 0, happened)
  }
  expect_null(margins_of(~ n == 3, y))
  expect_null(margins_of(~ pmax(u, 0) > 0, y))
})

test_that("an event that about one run has gets its exact indices", {
  skip_unless_full()
  set.seed(2)
  fit <- corner_fit()
  for (event in c(~ y > 1.8, ~ y <= 1.8)) {
    asked <- suppressWarnings(update(fit, output = event))
    table <- tidy(asked)
    truth <- corner_truth(1.8)
    with(table, expect_near_interval(estimate, conf.low, conf.high, truth))
    expect_lt(max(table$conf.high - table$conf.low), 0.05)
  }
  new <- data.frame(a = c(0.5, 0.95), b = c(0.5, 0.95), idle = 0.5)
  expect_equal(predict(asked, new), c(1, 0))
  effects <- suppressWarnings(shapley(asked))
  expect_near_interval(effects[[1]], effects[[3]], effects[[4]], c(1, 1, 0) / 2)
  pair <- suppressWarnings(interactions(asked))["a,b", ]
  expect_near_interval(pair[[1]], pair[[3]], pair[[4]], 1 - 2 * truth[1])
})

test_that("an event follows the dependence of its inputs", {
  set.seed(3)
  names <- list(c("a", "b"), c("a", "b"))
  law <- input_law(
    list(a = qnorm, b = qnorm), cor = matrix(c(1, 0.8, 0.8, 1), 2, 2, , names)
  )
  fit <- gsa(function(X) X$a, law, 60, estimator = "emulator")
  # Sheppard's formula, for two draws of `a` that share `b`.
  closed <- 2 * asin(0.8^2) / pi
  with(
    tidy(update(fit, output = ~ y > 0)),
    expect_near_interval(
      estimate, conf.low, conf.high, c(1, closed, 1 - closed, 0)
    )
  )
})

test_that("an event beyond the runs gets a caveat and no number", {
  skip_unless_full()
  set.seed(4)
  fit <- corner_fit()
  ranks <- gsa_rank(NULL, fit$X, y = fit$y)
  noisy <- gsa_rank(stochastic_model(function(X) runif(nrow(X)), 5), fit$X)
  for (one in list(fit, ranks, noisy)) {
    expect_warning(
      asked <- update(one, output = ~ y > 1.999), "none of the",
      class = "wassersens_warning_event"
    )
    expect_true(all(is.na(coef(asked))))
    expect_output(print(asked), "cannot tell|cannot check")
  }
  # A spike that one run shows is no smooth output.
  spiked <- replace(fit$y, which.min(abs(fit$y - 1)), 9)
  spiked <- suppressWarnings(gsa_emulator(NULL, fit$X, y = spiked))
  expect_warning(update(spiked, output = ~ y > 5), "only 1 of the")
})

test_that("few candidates cannot confirm that an event's total is small", {
  skip_unless_full()
  set.seed(5)
  inputs <- list(a = c(0, 1), b = c(0, 1), weak = c(0, 1))
  # `weak` has a total of 0.0004 for the output, and about 0.05 for the event.
  model <- function(X) X$a + (X$b > 0.5) + 0.04 * X$weak
  fit <- suppressWarnings(gsa(model, inputs, 200))
  expect_equal(screen_inputs(fit)$verdict[3], "negligible")
  asked <- suppressWarnings(update(fit, output = ~ y > 1.8))
  more <- suppressMessages(suppressWarnings(confirm_inputs(asked, model, 40)))
  expect_equal(more$question$output$label, "y > 1.8")
  expect_warning(never <- update(more, output = ~ y > 9), "none of the")
  expect_true(all(is.na(never$T$`max. c.i.`)))
  for (one in list(asked, more)) expect_gt(one$T["weak", "max. c.i."], 0.03)
})
