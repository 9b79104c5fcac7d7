step_model <- function(X) X$a + X$b * (X$c > 0.5)

# The closed and total indices of that model if `a` has a range this wide.
step_indices <- function(width) {
  c(width^2 / 12, 1 / 48, 1 / 16, 0, width^2 / 12, 1 / 24, 1 / 12, 0) /
    (width^2 / 12 + 5 / 48)
}

fit <- withr::with_seed(
  1, gsa(step_model, unit_inputs(c("a", "b", "c", "idle")), 300)
)

test_that("narrower laws have their own indices, and keep a confirmation", {
  skip_unless_full()
  before <- withr::with_seed(1, .Random.seed)
  withr::local_seed(1)
  expect_no_warning(narrow <- update(fit, inputs = list(a = c(0, 0.5))))
  expect_identical(.Random.seed, before)
  expect_identical(narrow[c("X", "y")], fit[c("X", "y")])
  expect_holds(tidy(narrow), step_indices(0.5), 0.2)
  expect_false(all(covers(narrow, step_indices(1))))
  expect_identical(screen_inputs(narrow, 0.02)$verdict[4], "negligible")
  # Half the pairs count twice, and the variance falls by a third.
  growth <- narrow$T["idle", "max. c.i."] / fit$T["idle", "max. c.i."]
  expect_lt(growth, 4)
  expect_identical(tidy(update(narrow, inputs = NULL)), tidy(fit))
  confirmed <- confirm_inputs(narrow, step_model, 40, threshold = 0.001)
  added <- confirmed$X[-seq_len(nrow(fit$X)), ]
  expect_gt(nrow(added), 0)
  expect_lt(max(added$a), 0.55)
  expect_lt(confirmed$T["idle", "max. c.i."], narrow$T["idle", "max. c.i."])
})

test_that("every question follows other laws, and their level", {
  skip_unless_full()
  narrow <- update(fit, inputs = list(a = c(0, 0.5)))
  width <- function(conf) diff(confint(update(narrow, conf = conf))[1, ])
  expect_gt(width(0.999), 2 * width(0.5))
  # With c > 0.5, half of the square of a and b lies beyond 0.75.
  event <- update(narrow, output = ~ y > 0.75)
  chance <- event_probability(event)
  expect_lt(abs(chance$estimate - 0.25), chance$conf.high - chance$conf.low)
  expect_lt(chance$conf.high - chance$conf.low, 0.1)
  runs <- sum(weights(fit) > 0)
  expect_match(glance(event)$output, paste("of the", runs, "runs"))
  expect_match(find_regions(narrow, ~ y > 0.75)$rule[1], "b > .* & c > ")
  expect_identical(which.min(quantile_indices(narrow, 0.9)$estimate), 4L)
})

test_that("one of several dependent inputs can be narrowed", {
  skip_unless_full()
  withr::local_seed(6)
  rows <- transform(uniform_inputs(600)[1:2], b = a + b)
  joint <- gsa(function(X) X$b, input_law(rows), 60)
  narrow <- update(joint, inputs = list(a = c(0.25, 0.75)))
  expect_holds(tidy(narrow), c(0.2, 1, 0, 0.8), 0.25)
  expect_refusal(update(joint, inputs = list(a = c(0, 2))), "beyond the joint")
})

test_that("wider laws get a caveat, and lose the confirmation", {
  skip_unless_full()
  withr::local_seed(2)
  expect_identical(screen_inputs(fit)$verdict[4], "negligible")
  expect_warning(
    wide <- update(fit, inputs = list(idle = c(0, 1.2))),
    "idle", class = "wassersens_warning_extrapolation"
  )
  expect_gt(wide$T["idle", "max. c.i."], 0.15)
  expect_length(wide$result$inference$confirmed$trials, 0)
  expect_no_warning(more <- add_runs(wide, step_model, 60))
  expect_gt(max(more$X$idle), 1.15)
  expect_holds(tidy(more), step_indices(1), 0.3)
})

test_that("a hole among the runs counts as outside them", {
  withr::local_seed(3)
  a <- runif(200)
  runs <- list(a = a, b = a + rnorm(200, 0, 0.01))
  expect_gt(min(outside_shares(runs, lapply(runs, sample))), 0.5)
  expect_equal(outside_shares(runs, lapply(runs, rev)), c(a = 0, b = 0))
})

test_that("fits by other estimators, and of replicates, take other laws", {
  skip_unless_full()
  withr::local_seed(4)
  paired <- gsa_pickfreeze(linear_model, uniform_inputs(40), uniform_inputs(40))
  half <- list(a = c(0.25, 0.75), b = c(0.05, 0.95))
  moved <- update(paired, inputs = half, total = TRUE)
  expect_identical(moved$X, paired$X)
  expect_true(all(covers(moved, rep(c(1, 0.81, 0) / 1.81, 2))))

  random <- gsa(stochastic_model(noisy_simulator, 200), unit_inputs(), 60)
  moved <- update(random, inputs = half)
  expect_true(all(covers(moved, rep(c(0.25, 0.81, 0) / 1.06, 2))))
})

test_that("laws can become uncertain, and known again", {
  skip_unless_full()
  withr::local_seed(5)
  top <- uncertain_law(qunif, min = 0, max = function(N) runif(N, 0.5, 1))
  second <- update(fit, inputs = list(a = top))
  expect_equal(coef(second), c(a = 1, b = 0, c = 0, idle = 0), tolerance = 0.02)
  both <- update(second, inputs = list(b = top))
  expect_identical(both$estimator$pool$a, second$estimator$pool$a)
  expect_gt(both$T["b", "min. c.i."], 0.01)
  # Effects carry the errors of the emulator and of its inner points too.
  width <- function(fit) with(shapley(fit), `max. c.i.` - `min. c.i.`)[1]
  expect_gt(width(both), 1.1 * width(without_parts(both, random_parts)))
  first <- update(second, inputs = list(a = c(0, 0.5)))
  expect_holds(tidy(first), step_indices(0.5), 0.2)
})

test_that("laws that fit no input are refused", {
  expect_refusal(update(fit, inputs = list(z = c(0, 1))), "unknown input .z.")
  expect_refusal(update(fit, inputs = list(a = c("x", "y"))), "type.*.a.")
  expect_refusal(update(fit, inputs = c(0, 1)), "list")
  law <- uncertain_law(qnorm, mean = rnorm)
  direct <- withr::with_seed(1, {
    gsa_second_level(linear_model, list(a = law, b = law), 10, 5)
  })
  expect_refusal(update(direct, inputs = list(a = law)), "gsa_second_level")
})
