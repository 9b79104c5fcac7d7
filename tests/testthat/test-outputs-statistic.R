test_that("a statistic is that of each run's replicates, after the output", {
  withr::local_seed(1)
  X <- uniform_inputs(30)
  draws <- over_rows(X, two_outputs, 40)
  fit <- gsa_rank(X = X, y = draws, index = index_frechet())
  values <- function(...) fit_outputs(update(fit, ...))$values
  each <- function(f) vapply(draws, function(x) f(as.data.frame(x)), 1)
  expect_equal(
    values(statistic = ~ sd(size * day)), each(\(x) sd(x$size * x$day))
  )
  share <- each(function(x) mean(x$day > 1))
  expect_equal(values(statistic = ~ mean(day > 1)), share)
  expect_equal(values(statistic = ~ mean(day > 1) + a), share + X$a)
  expect_equal(values(output = ~ day > 1, statistic = ~ mean(y)), share)
  expect_equal(
    values(output = ~day, statistic = ~ c(m = mean(day), s = sd(y))),
    cbind(m = each(\(x) mean(x$day)), s = each(\(x) sd(x$day)))
  )
  asked <- update(fit, statistic = ~ mean(day))
  expect_equal(tidy(update(asked, statistic = NULL)), tidy(fit))
  expect_equal(coef(update(asked, conf = 0.9)), coef(asked))
  expect_refusal(update(fit, statistic = ~day), "For each run")
  expect_refusal(
    update(gsa_rank(X = X, y = X$a), statistic = ~ mean(y)), "replicates"
  )
})

test_that("its standard errors are those of reruns", {
  withr::local_seed(2)
  count <- 600
  design <- sample_design(data.frame(a = seq_len(count)))
  draws <- matrix(rnorm(count * 30), count)
  outputs <- read_outputs(dists_from_samples(draws), count)
  formulas <- c(~ mean(y), ~ sum(y > 1), ~ sd(y), ~ median(y), ~ max(y))
  for (formula in formulas) {
    formula <- read_output_formula(formula, "y", arg = "statistic")
    formula$noise_free <- TRUE
    found <- statistic_outputs(formula, outputs, design, FALSE)
    gaps <- found$errors^2 - (found$values - mean(found$values))^2
    expect_lt(abs(mean(gaps)), 4 * sd(gaps) / sqrt(count))
  }
})

test_that("its noise is taken out by every estimator", {
  withr::local_seed(3)
  inputs <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))
  model <- stochastic_model(\(X) runif(nrow(X)) - (2 * X$a + X$b) / 3, 20)
  runs <- c(emulator = 200, rank = 1000, pickfreeze = 1500)
  for (estimator in names(runs)) {
    fit <- gsa(model, inputs, runs[[estimator]], estimator = estimator)
    fit <- update(fit, statistic = ~ mean(y < 0))
    expect_near(fit$S, c(0.8, 0.2, 0))
    expect_near(fit$T, c(0.8, 0.2, 0))
  }
})

test_that("on a grid, its noise is all of an interval's width", {
  withr::local_seed(4)
  table <- expand.grid(a = 1:4, b = 1:4, seed = 1:12)
  estimates <- replicate(20, {
    table$y <- rnorm(nrow(table), 2 * table$a + table$b, 2)
    fit <- suppressMessages(gsa(y ~ a + b, table, total = FALSE, conf = 0.9))
    unlist(update(fit, statistic = ~ mean(y))$S[1, 1:2])
  })
  expect_lt(abs(mean(estimates[1, ]) - 0.8), 4 * sd(estimates[1, ]) / sqrt(20))
  ratio <- sd(estimates[1, ]) / mean(estimates[2, ])
  expect_lt(abs(log(ratio)), 4 / sqrt(2 * 19))
})

test_that("noise that cannot be measured, or is all there is, gets a caveat", {
  withr::local_seed(5)
  X <- uniform_inputs(100)
  pairs <- gsa_rank(stochastic_model(\(X) rnorm(nrow(X), X$a), 2), X)
  expect_warning(update(pairs, statistic = ~ sd(y)), "cannot be measured")
  fit <- gsa_rank(stochastic_model(\(X) rnorm(nrow(X), X$a), 20), X)
  caveats <- suppressWarnings(update(fit, statistic = ~ sd(y)))$caveats
  expect_match(unlist(lapply(caveats, `[[`, "brief")), "noise", all = FALSE)
})

test_that("a formula can ask which runs failed", {
  withr::local_seed(6)
  X <- uniform_inputs(200, c("a", "b"))
  y <- ifelse(X$a > 0.8, NA, X$b)
  draws <- dists_from_samples(lapply(y, function(y) y + runif(3)))
  for (told in list(y, draws)) {
    fit <- suppressWarnings(gsa_rank(X = X, y = told, on_failure = "drop"))
    asked <- fit_outputs(update(fit, output = ~ is.na(y)))
    expect_equal(event_chances(asked), +(X$a > 0.8))
    rule <- str2lang(find_regions(fit, ~ is.na(y))$rule[1])
    expect_gt(mean(eval(rule, X) == (X$a > 0.8)), 0.95)
  }
})

test_that("a statistic can be asked under other laws of the inputs", {
  skip_unless_full()
  withr::local_seed(7)
  model <- stochastic_model(\(X) rnorm(nrow(X), 2 * X$a + X$b), 40)
  fit <- gsa(model, list(a = c(0, 1), b = c(0, 1)), 150)
  asked <- update(fit, statistic = ~ mean(y), inputs = list(a = c(0.25, 0.75)))
  expect_near(asked$S, c(0.5, 0.5))
})
