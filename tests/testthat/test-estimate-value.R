# The value of learning a part, with this `sd`, of a normal benefit of this
# `mean`, when the other option is worth 0.
normal_value <- function(mean, sd) {
  ifelse(sd > 0, sd * dnorm(mean / sd) - mean * pnorm(-mean / sd), 0)
}

# Each true value is within twice the interval's reach, which is about four
# standard errors; and no interval is wider than `widest`.
expect_values <- function(table, truth, widest) {
  expect_true(all(truth >= 2 * table$conf.low - table$estimate - 1e-3))
  expect_true(all(truth <= 2 * table$conf.high - table$estimate + 1e-3))
  expect_lt(max(table$conf.high - table$conf.low), widest)
}

normals <- list(a = qnorm, b = qnorm, idle = qnorm)
two_options <- function(X) cbind(act = 1 + X$a - 2 * X$b, wait = 0)
quick_fit <- function(model, inputs, runs = 64) {
  gsa(model, inputs, runs, estimator = "rank", total = FALSE)
}

test_that("pinball sums are those of the loss written out", {
  set.seed(1)
  y <- round(rnorm(40), 1)
  cell <- sample(c(1, 2, 4), 40, TRUE)
  weights <- runif(40)
  options <- c(-5, -0.3, 0, 0.85)
  literal <- outer(1:4, 1:4, Vectorize(function(i, k) {
    gaps <- y - options[k]
    sum((weights * ifelse(gaps > 0, 0.9 * gaps, -0.1 * gaps))[cell == i])
  }))
  expect_equal(pinball_sums(y, cell, 4, options, weights)(0.9), literal)
})

test_that("two options get their exact values, and the best is named", {
  skip_unless_full()
  set.seed(2)
  fit <- quick_fit(two_options, normals)
  stream <- .Random.seed
  value <- value_of_information(
    fit, groups = list(a_idle = c("a", "idle"), both = c("a", "b"), b = "b")
  )
  expect_identical(.Random.seed, stream)
  expect_named(value, c("term", "estimate", "conf.low", "conf.high"))
  expect_equal(value$term, c("a_idle", "both", "b", "(all)"))
  expect_values(value, normal_value(1, sqrt(c(1, 5, 4, 5))), 0.05)
  expect_equal(attr(value, "best"), "act")
  choices <- attr(value, "choices")
  expect_equal(choices$shortfall, c(0, 1), tolerance = 0.02)
  expect_equal(choices$mean[2], 0)
  expect_equal(choices$probability[1], pnorm(1 / sqrt(5)), tolerance = 0.03)
  expect_output(print(value), "the best choice is \"act\"")
  expect_no_error(ggplot2::ggplot_build(autoplot(value)))
})

test_that("an input is worth what it tells of those that depend on it", {
  skip_unless_full()
  set.seed(3)
  names <- list(c("b", "idle"), c("b", "idle"))
  law <- input_law(normals, cor = matrix(c(1, 0.8, 0.8, 1), 2, 2, , names))
  truth <- normal_value(1, c(1, 2, 1.6, sqrt(5)))
  expect_values(value_of_information(quick_fit(two_options, law)), truth, 0.05)
  X <- sample_inputs(law, 400, "random")
  read <- gsa_rank(NULL, X, y = two_options(X))
  expect_values(value_of_information(read), truth, 0.45)
})

test_that("a policy is valued through noise, and by what bears on it", {
  skip_unless_full()
  set.seed(4)
  inputs <- list(need = c(0, 1), rent = c(0, 1), plan = c("flat", "metered"))
  cost <- function(X) {
    ifelse(X$plan == "flat", 1.2, 2 * X$need) + 5 * X$rent + rnorm(nrow(X))
  }
  fit <- quick_fit(stochastic_model(cost, 50), inputs, 100)
  value <- value_of_information(fit, "plan", maximise = FALSE)
  expect_values(value, c(0.16, 0, 0.16), 0.2)
  expect_equal(attr(value, "best"), "metered")
})

test_that("what the emulator cannot learn stays within the interval", {
  skip_unless_full()
  set.seed(5)
  model <- function(X) cbind(act = sin(300 * X$fast) + 0.2 * X$slow, wait = 0.1)
  fit <- quick_fit(model, list(fast = c(0, 1), slow = c(0, 1)), 200)
  expect_values(value_of_information(fit), c(1 / pi, 0.025, 1 / pi), 0.6)
})

test_that("a pick-freeze design and a choice that is a number both serve", {
  skip_unless_full()
  set.seed(6)
  model <- function(X) 12 * (X$height - X$level)^2
  inputs <- list(level = c(0, 1), height = c(0, 1))
  fit <- gsa(model, inputs, 240, estimator = "pickfreeze")
  value <- value_of_information(fit, "height", maximise = FALSE)
  expect_values(value, c(1, 1), 0.1)
  expect_equal(attr(value, "best"), 0.5, tolerance = 0.1)
})

test_that("quantile indices of a normal sum are exact at every level", {
  skip_unless_full()
  set.seed(7)
  fit <- quick_fit(function(X) X$a + 2 * X$b, normals)
  table <- quantile_indices(fit, c(0.5, 0.9))
  expect_named(table, c("term", "prob", "estimate", "conf.low", "conf.high"))
  expect_values(table, rep(1 - sqrt(c(4, 1, 5) / 5), 2), 0.05)
  expect_no_error(ggplot2::ggplot_build(autoplot(table)))
  expect_warning(
    far <- quantile_indices(fit, 0.999), class = "wassersens_warning_quantile"
  )
  expect_true(all(is.na(far$estimate)))
})

test_that("an input that moves only the spread drives a high quantile", {
  set.seed(8)
  draw <- function(X) X$sd * rnorm(nrow(X))
  inputs <- list(sd = c(1, 3, 3, 1), idle = c(0, 1))
  fit <- quick_fit(stochastic_model(draw, 50), inputs)
  # The pinball loss of a centred normal law at its quantile q is its sd times
  # dnorm(q / sd), and the same holds for a mixture of them.
  q <- uniroot(function(q) mean(pnorm(q / c(1, 3))) - 0.95, c(0, 9))$root
  pooled <- mean(c(1, 3) * dnorm(q / c(1, 3)))
  truth <- 1 - 2 * dnorm(qnorm(0.95)) / pooled
  expect_values(quantile_indices(fit, 0.95), c(truth, 0), 0.25)
})

test_that("a group's quantile index is that of its inputs together", {
  skip_unless_full()
  set.seed(9)
  fit <- quick_fit(function(X) X$a + X$b + X$idle, normals)
  fit <- ignoring_bias(update(fit, groups = list(pair = c("a", "b"))))
  expect_values(quantile_indices(fit, 0.9), 1 - sqrt(1:2 / 3), 0.1)
})

test_that("questions that the outputs cannot answer are refused", {
  set.seed(10)
  several <- quick_fit(two_options, normals, 20)
  one <- update(several, output = ~act)
  expect_error(value_of_information(one), "Name the input that is the decision")
  expect_error(value_of_information(several, "a"), "Choose it first")
  expect_error(value_of_information(one, "plan"), "unknown input")
  expect_error(value_of_information(one, 1:2), "the name of one input")
  expect_error(value_of_information(several, maximise = NA), "TRUE or FALSE")
  expect_error(
    value_of_information(one, "a", groups = list(g = c("a", "b"))), "is chosen"
  )
  expect_error(
    value_of_information(update(several, output = ~ c(u = act, v = act + 1))),
    "same amounts"
  )
  expect_error(quantile_indices(several, 0.9), "Choose it first")
  expect_error(quantile_indices(one, 95), "write 0.95")
  expect_error(quantile_indices(one), "between 0 and 1")
  expect_error(
    quantile_indices(update(one, output = ~ act > 1), 0.9), "not an event"
  )
})
