four_inputs <- c(unit_inputs(), list(d = c(0, 1)))

# `b` matters, with a total of 0.057, and no emulator can see it.
unseen_model <- function(X) X$a + 0.1 * sin(500 * X$b)

verdicts_of <- function(fit, ...) screen_inputs(fit, ...)$verdict

settled <- c("matters", "matters", "negligible", "negligible")

test_that("gsa() confirms within its budget, and finds what is to blame", {
  withr::local_seed(1)
  seen <- NULL
  model <- function(X) {
    seen <<- rbind(seen, X)
    unseen_model(X)
  }
  fit <- gsa(model, four_inputs, 320)
  expect_identical(verdicts_of(fit), settled)
  expect_equal(seen, fit$X, ignore_attr = TRUE)
  expect_identical(fit$y, unseen_model(fit$X))
  expect_identical(glance(fit)$runs, 320L)
  expect_lte(confirming_runs(fit), 80)
  expect_true(fit$T$`min. c.i.`[2] < 0.057 && 0.057 < fit$T$`max. c.i.`[2])

  table <- tidy(fit, parts = TRUE)
  expect_equal(rowSums(table[-(1:6)]), table$conf.high - table$conf.low)
  expect_lt(table$confirming[7], -0.03)
  expect_equal(screen_inputs(fit)$conf.high, fit$T$`max. c.i.`)
  expect_gt(tidy(fit, conf.level = 0.99)$conf.high[7], table$conf.high[7])
  expect_output(print(fit), "`c` and `d` can be fixed together: at most 0.")
  expect_identical(tidy(update(fit)), tidy(fit))
  grouped <- update(fit, groups = list(idle = c("c", "d")))
  expect_identical(verdicts_of(grouped)[1], "negligible")
  expect_length(predict(fit), 320)
  expect_identical(nrow(unwarned(shapley(fit))), 4L)
})

test_that("a smooth model spends nothing on confirming", {
  withr::local_seed(2)
  fit <- gsa(linear_model, unit_inputs(), 100)
  expect_identical(confirming_runs(fit), 0L)
  expect_message(same <- confirm_inputs(fit, linear_model, 50), "No run")
  expect_identical(same, fit)
})

test_that("an input that acts only in a corner is not called negligible", {
  skip_unless_full()
  withr::local_seed(3)
  # `c` acts on 4% of the runs, and has a total of 0.027.
  corner <- function(X) X$a + X$b + (pmin(X$a, X$b) > 0.8) * sign(X$c - 0.5) / 3
  for (k in 1:3) {
    table <- transform(uniform_inputs(200, letters[1:4]), y = 0)
    table$y <- corner(table)
    fit <- unwarned(suppressMessages(gsa(y ~ ., table)))
    verdicts <- verdicts_of(unwarned(confirm_inputs(fit, corner, 60)))
    expect_false(verdicts[3] == "negligible")
  }
})

test_that("rounds can be run elsewhere, with the seeds of their partners", {
  withr::local_seed(4)
  simulate <- function(X, seeds) {
    dists_from_samples(Map(function(a, seed) {
      withr::with_seed(seed, rnorm(10, a + (a > 0.6) / 4, 0.1))
    }, X$a, seeds))
  }
  fit <- gsa(NULL, unit_inputs(), 100)
  tell(fit, simulate(fit$X, 1:100))
  expect_identical(verdicts_of(fit, 0.005)[2:3], rep("undecided", 2))
  waiting <- confirm_inputs(fit, NULL, 100, threshold = 0.005)
  new <- waiting$X[waiting$pending, ]
  expect_identical(new$a, waiting$X$a[waiting$partner])
  expect_false(any(new$b == waiting$X$b[waiting$partner]))
  waiting <- unserialize(serialize(waiting, NULL))
  tell(waiting, simulate(new, waiting$partner))
  expect_null(waiting$partner)
  expect_identical(verdicts_of(waiting, 0.005)[2:3], rep("negligible", 2))
  grown <- add_runs(waiting, NULL, 10)
  expect_identical(grown$partner, rep(NA_integer_, 10))
  whole <- withr::with_seed(4, gsa(NULL, unit_inputs(), 110))
  expect_equal(grown$X[grown$pending, ], whole$X[101:110, ], ignore_attr = TRUE)
})

test_that("noise from streams that slip is taken out, and never matters", {
  skip_unless_full()
  withr::local_seed(5)
  # `c` only moves the stream.
  model <- stochastic_model(function(X) {
    runif(floor(50 * X$c[1]))
    rnorm(nrow(X), X$a + (X$b > 0.5), 0.35)
  }, 20)
  fit <- unwarned(gsa(model, unit_inputs(), 100, estimator = "rank"))
  # So many runs would give a standard error of about 0.0013.
  fit <- unwarned(confirm_inputs(fit, model, 1000))
  trial <- fit$result$inference$confirmed$trials[[1]]
  expect_true(trial$noisy)
  expect_gt(mean(trial$values), 0.02)
  expect_lt(abs(trial$estimate), 4 * sqrt(trial$variance))
  expect_identical(unwarned(verdicts_of(fit))[3], "negligible")
})

test_that("every form, index and kind of output can be confirmed", {
  skip_unless_full()
  withr::local_seed(6)
  centre <- function(x) 3 * x$a + (x$b > 0.5)
  draw <- function(x, n) rnorm(n, centre(x), 0.2)
  both <- function(x, n) cbind(u = draw(x, n), v = draw(x, n) * x$a)
  taxicab <- index_ball(metric = function(a, b) sum(abs(a - b)))
  cases <- list(
    list(centre, "cvm"), list(centre, "ball"), list(centre, taxicab),
    list(rowwise_model(function(x) c(u = centre(x), v = 1e6 * x$a)), NULL),
    list(function(X) ifelse(centre(X) > 2, "high", "low"), NULL),
    list(rowwise_model(function(x) cbind(time = 0:1, y = centre(x))), NULL),
    list(rowwise_model(function(x) draw(x, 1)), NULL),
    list(stochastic_model(function(x) draw(x, 1), 6, "run"), NULL),
    list(stochastic_model(draw, 6, "sample", common = TRUE), NULL),
    list(stochastic_model(draw, 4, "sample", repeats = 2), "ball"),
    list(stochastic_model(draw, 6, "sample"), index_ball(q = 1)),
    list(stochastic_model(both, 6, "sample"), NULL),
    list(stochastic_model(function(X) factor(draw(X, nrow(X)) > 2), 6), NULL)
  )
  for (case in cases) {
    X <- uniform_inputs(80, letters[1:5])
    fit <- unwarned(gsa_rank(case[[1]], X, index = case[[2]], total = TRUE))
    fit <- unwarned(confirm_inputs(fit, case[[1]], 200, threshold = 0.05))
    verdicts <- unwarned(verdicts_of(fit, 0.05))
    expect_identical(verdicts[3:5], rep("negligible", 3))
    expect_false(any(verdicts[1] == "negligible"))
  }
})

test_that("a pick-freeze design and a matrix can be confirmed", {
  withr::local_seed(7)
  model <- stochastic_model(function(X) rnorm(nrow(X), 3 * X[, 1], 0.5), 5)
  draw <- function() matrix(runif(120), 60)
  fit <- gsa_pickfreeze(
    model, draw(), draw(), total = TRUE, index = index_frechet(TRUE)
  )
  confirmed <- confirm_inputs(fit, model, 100)
  expect_identical(confirmed$X[1:240, ], fit$X)
  expect_identical(verdicts_of(confirmed), c("matters", "negligible"))
  expect_identical(confirmed$S[1, ], fit$S[1, ])
})

test_that("confirming runs are the same on any plan, and resume", {
  skip_unless_full()
  counter <- local_counter()
  simulate <- at_prompt(note = counter$note, function(x, n) {
    note(1)
    rnorm(n, x$a + (x$b > 0.5) / 4, 0.05)
  })
  directory <- withr::local_tempdir()
  study <- function(checkpoint = NULL) {
    model <- stochastic_model(simulate, 5, "sample", checkpoint = checkpoint)
    withr::with_seed(8, gsa(model, unit_inputs(), 160, estimator = "emulator"))
  }
  first <- study(directory)
  expect_gt(confirming_runs(first), 0)
  expect_identical(verdicts_of(first)[3], "negligible")
  expect_length(counter$calls(), 160)
  expect_identical(study(directory)[c("X", "T")], first[c("X", "T")])
  expect_length(counter$calls(), 0)
  local_plan("multicore")
  expect_identical(study()[c("X", "T")], first[c("X", "T")])
})

test_that("main runs that a checkpoint holds are used before any confirming", {
  counter <- local_counter()
  simulate <- at_prompt(note = counter$note, function(x) {
    note(1)
    x$a + (x$b > 0.5) / 4
  })
  model <- rowwise_model(simulate, checkpoint = withr::local_tempdir())
  study <- function(total) {
    withr::with_seed(
      9, gsa(model, unit_inputs(), 120, estimator = "emulator", total = total)
    )
  }
  # Without totals nothing is confirmed, as in release 0.2.0.
  plain <- study(total = FALSE)
  expect_length(counter$calls(), 120)
  expect_identical(study(total = TRUE)$X, plain$X)
  expect_length(counter$calls(), 0)
})

test_that("a confirming run that fails costs only its pair", {
  skip_unless_full()
  withr::local_seed(10)
  calls <- 0
  model <- rowwise_model(function(x) {
    if ((calls <<- calls + 1) == 103) stop("no licence")
    unseen_model(x)
  })
  fit <- unwarned(gsa_emulator(model, uniform_inputs(100)))
  error <- expect_refusal(confirm_inputs(fit, model, 100), "103: no licence")
  expect_identical(error$fit$y[1:100], fit$y)
  fit <- unwarned(update(error$fit, on_failure = "drop"))
  expect_output(print(fit), "1 confirming run failed")
  expect_identical(fit$dropped, 103L)
  fit <- unwarned(confirm_inputs(fit, model, 150))
  expect_identical(verdicts_of(fit)[3], "negligible")
})

test_that("what cannot be confirmed is refused before any run", {
  withr::local_seed(11)
  X <- uniform_inputs(300)
  fit <- gsa_rank(X = X, y = X$a)
  expect_refusal(confirm_inputs(fit, stop, 50), "total = TRUE")
  expect_refusal(confirm_inputs(fit, stop), "needs the `model`")
  X$b <- X$a + X$b / 4
  fit <- unwarned(gsa_rank(X = X, y = X$a, total = TRUE))
  expect_refusal(confirm_inputs(fit, NULL, 50, threshold = 2), "`threshold`")
  waiting <- confirm_inputs(fit, NULL, 50, threshold = 1e-4)
  # Inputs that depend on each other are never redrawn apart.
  expect_equal(
    waiting$X[waiting$pending, 1:2], X[waiting$partner, 1:2], ignore_attr = TRUE
  )
})

test_that("an effect that the real runs do not bear out is not seen", {
  skip_unless_full()
  withr::local_seed(21)
  X <- sample_inputs(unit_inputs(), 400)
  fit_to <- function(y) gsa_emulator(X = X, y = y, inputs = unit_inputs())
  fit <- fit_to(X$a)
  setup <- trial_setup(fit)
  # This emulator gives `b` a total of 0.5, and its error on the runs is 0.6.
  setup$emulator <- fit_to(X$a + X$b)$result$emulator
  seen <- seen_before_trials(setup, fit$question$inputs["b"], fit)
  expect_lt(seen$totals, 4 * sqrt(2 * 0.5 * 0.6 / nrow(X)))
})

test_that("the suspects are tried before a cheaper input that matters", {
  steps <- list(
    list(inputs = "weak", cost = 46, sure = TRUE, group = FALSE),
    list(inputs = "idle", cost = 72, sure = TRUE, group = TRUE)
  )
  expect_identical(best_first(steps), rev(steps))
})

test_that("tiny inputs that together pass the threshold are tried in parts", {
  skip_unless_full()
  withr::local_seed(9)
  tiny <- paste0("tiny", 1:150)
  # Together they have a total of 0.0125.
  model <- function(X) X$a + X$b + rowSums(X[tiny]) * 0.013
  fit <- gsa(model, unit_inputs(c("a", "b", tiny)), 300)
  expect_gt(mean(verdicts_of(fit) == "negligible"), 0.5)
  totals <- single_totals(fit, judge_totals(fit, 0.01)$table)
  expect_match(
    fixing_text(fit, totals, 0.01),
    "together: at most (0[.][0-9]+|1)% .* Fixing all [0-9]+ negligible"
  )
})
