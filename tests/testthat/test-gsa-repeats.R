noisy_line <- function(X) linear_model(X) + rnorm(length(X$a), 0, 0.5)
repeats_of <- function(fit) fit$runs$design$confirming$repeats

# The model was found random by two runs of the budget, and its noise is in no
# input's total.
expect_single_draws <- function(fit, runs) {
  expect_identical(nrow(fit$X), as.integer(runs))
  repeats <- repeats_of(fit)
  expect_equal(fit$X[repeats$run, ], fit$X[repeats$base, ], ignore_attr = TRUE)
  expect_length(repeats$run, 2)
  expect_type(fit$y, "double")
  expect_output(print(fit), "1 replicate.*Random, as repeated runs show")
  width <- fit$T$`max. c.i.` - fit$T$`min. c.i.`
  expect_lt(max(abs(fit$T$original - linear_indices) - width), 0)
  expect_lt(fit$T["c", "min. c.i."], 0.01)
}

test_that("a noisy plain model is analysed as one draw per run", {
  withr::local_seed(1)
  fit <- unwarned(gsa(rowwise_model(noisy_line), unit_inputs(), 200))
  expect_single_draws(fit, 200)
  # The noise is over a third of the variance, and must not be in this bound.
  expect_lt(fit$T["c", "max. c.i."], 0.2)
  expect_identical(unwarned(update(fit))$T, fit$T)
  expect_near(seed_share(fit), 0.25 / (0.25 + 5 / 12))
  more <- unwarned(add_runs(fit, rowwise_model(noisy_line), 9))
  expect_single_draws(more, 209)
  expect_single_draws(unwarned(gsa(noisy_line, unit_inputs(), 60)), 60)
})

test_that("so is one with a generator of its own, noisy in a part only", {
  withr::local_seed(2)
  calls <- 0
  model <- function(X) {
    noise <- with_own_seed(calls <<- calls + 1, rnorm(nrow(X)))
    linear_model(X) + noise * (X$a > 0.8) / 4
  }
  fit <- unwarned(gsa(model, unit_inputs(), 100))
  expect_output(print(fit), "Random, as repeated runs show")
  expect_gt(min(fit$X$a[repeats_of(fit)$base]), 0.8)

  X <- uniform_inputs(80)
  fit <- unwarned(gsa_emulator(model, X, inputs = unit_inputs()))
  fit <- unwarned(confirm_inputs(fit, model, 40))
  expect_false(fit$result$inference$confirmed$noiseless)
})

test_that("so are rounds that are told", {
  withr::local_seed(3)
  fit <- gsa(NULL, unit_inputs(), 80)
  unwarned(tell(fit, noisy_line(fit$X)))
  for (round in 1:2) {
    fit <- add_runs(fit, NULL, 60)
    unwarned(tell(fit, noisy_line(fit$X[fit$pending, ])))
    expect_single_draws(fit, 80 + 60 * round)
  }
})

test_that("so is a program that is given a seed", {
  skip_on_os("windows")
  withr::local_seed(4)
  program <- external_program(
    "echo", c("{{a}}", "{{b}}", "{{seed}}"), read = function(folder) {
      x <- scan(file.path(folder, "stdout.txt"), quiet = TRUE)
      2 * x[1] + x[2] + (x[3] %% 1000) / 1000
    }
  )
  fit <- unwarned(gsa(rowwise_model(program), unit_inputs(), 50))
  expect_single_draws(fit, 50)
})

test_that("a resumed study finds what the first did", {
  withr::local_seed(5)
  model <- rowwise_model(noisy_line, checkpoint = withr::local_tempdir())
  first <- unwarned(gsa(model, unit_inputs(), 50))
  expect_identical(unwarned(gsa(model, unit_inputs(), 50))$T, first$T)
  model <- rowwise_model(noisy_line, checkpoint = withr::local_tempdir())
  paired <- function() gsa(model, unit_inputs(), 50, estimator = "pickfreeze")
  expect_identical(unwarned(paired())$T, unwarned(paired())$T)
})

test_that("a model that is not random keeps its numbers", {
  withr::local_seed(6)
  smooth <- gsa(linear_model, unit_inputs(), 60)
  expect_identical(confirming_runs(smooth), 0L)
  drawing <- function(X) X$a + (X$b > 0.5) + 0 * runif(1)
  for (model in list(function(X) X$a + (X$b > 0.5), drawing)) {
    fit <- unwarned(gsa(model, unit_inputs(), 60))
    expect_identical(c(nrow(fit$X), confirming_runs(fit)), c(60L, 2L))
    expect_false(fit$runs$random)
    expect_output(print(fit), "Sobol indices.*Output: numbers")
  }
})

test_that("no paired run counts noise as an input's effect", {
  withr::local_seed(7)
  idle_matters <- function(model, ..., inputs = unit_inputs()) {
    fit <- unwarned(gsa(model, inputs, 300, ...))
    unwarned(screen_inputs(fit))$verdict[3] == "matters"
  }
  expect_false(idle_matters(function(X) cbind(noisy_line(X), noisy_line(X))))
  expect_false(idle_matters(function(X) ifelse(noisy_line(X) > 1.5, "x", "y")))
  expect_false(idle_matters(noisy_line, index = "cvm"))
  for (estimator in c("pickfreeze", "ustat")) {
    expect_false(idle_matters(noisy_line, estimator = estimator))
    once <- stochastic_model(noisy_line, 1)
    expect_false(idle_matters(once, estimator = estimator))
  }
  few <- list(a = law_choice(0:1), b = 1:3 / 3, c = c("x", "y"))
  expect_false(idle_matters(noisy_line, inputs = few))
})
