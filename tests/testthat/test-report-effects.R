# Each effect is within twice its interval's reach, or about four standard
# errors, of the `truth`, and no interval is wider than `widest`. The truth may
# have some `rounding` of its own.
expect_effects <- function(table, truth, widest, rounding = 0) {
  reach <- table$conf.high - table$conf.low
  testthat::expect_true(all(abs(table$estimate - truth) <= reach + rounding))
  testthat::expect_lt(max(reach), widest)
}

dosing_fit <- function() {
  withr::local_seed(1)
  inputs <- list(
    dose = c(0, 10), ph = c(5, 9), route = c("vein", "oral"), idle = c(0, 1)
  )
  level <- function(X) X$dose * (1 + (X$route == "vein")) - 2 * (X$ph - 7)^2
  gsa(level, inputs, runs = 60, estimator = "emulator")
}

test_that("effects are in the output's units, and say which way", {
  fit <- dosing_fit()
  effects <- input_effects(fit)
  expect_named(effects, c(
    "term", "from", "to", "estimate", "conf.low", "conf.high", "direction",
    "prcc"
  ))
  expect_identical(effects$from, c("0.5", "5.2", "vein", "0.05"))
  expect_identical(effects$to, c("9.5", "8.8", "oral", "0.95"))
  expect_effects(effects, c(13.5, 0, -5, 0), 0.5)
  expect_identical(effects$direction, c("up", "both", "down", "unclear"))
  expect_output(print(effects), "Change in the mean output.*vein +oral +-5")
  tornado <- autoplot(effects, top = 2)$data
  expect_identical(
    levels(tornado$move), c("dose: 0.5 to 9.5", "route: vein to oral")
  )

  curves <- autoplot(fit, "effects", range = c(0, 0.5), inputs = "ph")$data
  expect_equal(range(curves$place), c(5, 7))
  expect_effects(curves, 8 - 2 * (curves$place - 7)^2, 1)
})

test_that("a dependent input is not credited with what the others do", {
  withr::local_seed(1)
  X <- data.frame(a = rnorm(150), b = rnorm(150), c = rnorm(150))
  X$b <- 0.8 * X$a + 0.6 * X$b
  # The mean output given `a` is flat, though `a` lowers it.
  y <- 5 * X$b - 4 * X$a + X$c + rnorm(150, sd = 0.3)
  fit <- suppressMessages(suppressWarnings(gsa_rank(X = X, y = y)))
  effects <- input_effects(fit)
  expect_effects(effects, c(-4, 5, 1) * (effects$to - effects$from), 2)
  expect_identical(effects$direction, c("down", "up", "up"))
  expect_output(print(effects), "accumulated\\s+local\\s+effects")

  ranks <- lapply(X, rank)
  left <- function(x) stats::residuals(stats::lm(x ~ ranks$b + ranks$c))
  expect_equal(effects$prcc[1], cor(left(ranks$a), left(rank(y))))
})

test_that("an input that the others determine has no effect of its own", {
  withr::local_seed(1)
  X <- data.frame(sand = runif(80, 0, 0.5), clay = runif(80, 0, 0.5))
  X <- cbind(X, silt = 1 - X$sand - X$clay, rain = runif(80))
  fit <- suppressMessages(suppressWarnings(
    gsa_rank(X = X, y = X$sand + 2 * X$rain)
  ))
  expect_warning(effects <- input_effects(fit), "cannot show an effect")
  expect_identical(is.na(effects$estimate), c(TRUE, TRUE, TRUE, FALSE))
  expect_effects(effects[4, ], 2 * (effects$to - effects$from)[4], 0.1)
})

test_that("an input that does not always apply moves only where it does", {
  withr::local_seed(1)
  runs <- data.frame(drug = rep(c(FALSE, TRUE), 50), age = runif(100))
  runs$dose <- ifelse(runs$drug, runif(100, 1, 2), NA)
  runs$y <- runs$age + ifelse(runs$drug, 3 * runs$dose, 0)
  effects <- input_effects(suppressMessages(gsa(y ~ ., runs)))
  moves <- as.double(effects$to[-1]) - as.double(effects$from[-1])
  expect_gt(as.double(effects$from[3]), 1)
  # Beside a category, `from` and `to` are text with seven digits.
  expect_effects(effects, c(4.5, c(1, 3) * moves), 1, rounding = 3e-6)
})

test_that("every kind of output has effects", {
  withr::local_seed(1)
  X <- sample_inputs(list(a = c(0, 1), b = c(0, 1)), 64)
  effects_of <- function(y) {
    effects <- input_effects(suppressWarnings(gsa_rank(X = X, y = y)))
    expect_s3_class(ggplot2::ggplot_build(autoplot(effects)), "ggplot_built")
    cbind(effects, move = effects$to - effects$from)
  }
  named <- effects_of(cbind(cost = 1e6 * X$a, risk = -X$b / 1e6, fixed = 1))
  expect_identical(named$output, rep(c("cost", "risk", "fixed"), each = 2))
  expect_effects(named[1:2, ], c(1e6, 0) * named$move[1:2], 1e4)
  expect_effects(named[3:6, ], c(0, -1e-6, 0, 0) * named$move[3:6], 1e-6)

  paths <- effects_of(Map(function(a, b) {
    data.frame(time = 0:5, level = a * 0:5 - b)
  }, X$a, X$b))
  slopes <- ifelse(paths$term == "a", paths$time, -1)
  expect_effects(paths, slopes * paths$move, 0.1)

  maps <- effects_of(Map(function(a, b) {
    matrix(c(NA, a * 2:6 + b), 2)
  }, X$a, X$b))
  slopes <- ifelse(maps$term == "a", maps$row + 2 * (maps$col - 1), 1)
  expect_identical(nrow(maps), 10L)
  expect_effects(maps, slopes * maps$move, 0.1)

  classes <- effects_of(ifelse(X$a > 0.5, "high", "low"))
  expect_effects(classes, c(1, 0, -1, 0), 1.5)
  expect_identical(classes$direction[c(1, 3)], c("up", "down"))
})

test_that("the effect on an event is the change in its probability", {
  withr::local_seed(1)
  unit <- list(a = c(0, 1), b = c(0, 1))
  fit <- gsa(function(X) X$a - X$b, unit, runs = 40, estimator = "emulator")
  effects <- input_effects(update(fit, output = ~ y > 0.5))
  expect_effects(effects, c(0.45, -0.45), 0.1)
  expect_output(print(effects), "Change in the probability")
})

test_that("the effect on a quantile is that of the law, with few draws too", {
  withr::local_seed(1)
  spread <- function(X) X$a + (0.2 + 2 * X$b) * rnorm(nrow(X))
  unit <- list(a = c(0, 1), b = c(0, 1))
  check <- function(runs, replicates, widest) {
    X <- sample_inputs(unit, runs)
    fit <- gsa_rank(stochastic_model(spread, replicates), X)
    effects <- input_effects(fit, prob = 0.9)
    expect_identical(effects$prob, c(0.9, 0.9))
    slopes <- c(1, 2 * qnorm(0.9))
    expect_effects(effects, slopes * (effects$to - effects$from), widest)
    expect_error(input_effects(fit, prob = 0.9999), "too few replicates")
  }
  check(64, 200, 0.6)
  skip_unless_full()
  # The greatest of two draws would show under half the effect of `b`.
  check(1500, 2, 1)
})

test_that("bad arguments for effects are named", {
  withr::local_seed(1)
  fit <- gsa(function(X) X$a + X$b, list(a = qnorm, b = c(0, 1)), runs = 24)
  for (range in list(0.5, c(0.9, 0.1), c(5, 95), "all")) {
    expect_error(input_effects(fit, range), "`range` must be")
  }
  expect_error(input_effects(fit, c(0, 1)), "has no end")
  expect_error(input_effects(fit, prob = 95), "write 0.95")
  expect_error(input_effects(fit, prob = 0.5), "needs numbers with replicates")
  expect_error(autoplot(fit, "effects", output = "z"), "`output` must be")
})

test_that("the conditional plot shows its bands, and says what it is", {
  withr::local_seed(1)
  X <- data.frame(a = rnorm(200), b = rnorm(200))
  X$b <- X$a + X$b
  fit <- suppressMessages(suppressWarnings(gsa_rank(X = X, y = exp(X$b))))
  figure <- autoplot(fit, "conditional")
  expect_match(figure$labels$title, "not its own effect")
  shown <- ggplot2::ggplot_build(figure)$layout$panel_params[[1]]$y.range
  expect_gte(shown[2], max(figure$data$conf.high))
})
