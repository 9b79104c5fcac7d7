weighted_table <- function(count = 500) {
  withr::local_seed(1)
  data <- data.frame(a = runif(count), b = runif(count))
  data$y <- data$a + data$b
  data$w <- dnorm(data$a, 0.5, 0.1)
  data
}

quiet_gsa <- function(...) suppressMessages(gsa(...))

# The variances of a and b are 0.01 and 1 / 12 under those weights.
weighted_truth <- c(0.01, 1 / 12) / (0.01 + 1 / 12)

expect_covers <- function(fit, truth, width = 0.4) {
  ends <- confint(fit, level = 0.999)
  expect_true(all(ends[, 1] <= truth & truth <= ends[, 2]))
  expect_lt(max(ends[, 2] - ends[, 1]), width)
}

test_that("a table's weights set the law, for the emulator and for ranks", {
  data <- weighted_table()
  expect_message(fit <- gsa(y ~ ., data, weights = w), "effective size of 1")
  expect_covers(fit, weighted_truth)
  expect_equal(weights(fit), data$w / mean(data$w))
  ranks <- quiet_gsa(y ~ a + b, data, weights = w, estimator = "rank")
  expect_covers(ranks, weighted_truth, width = 0.7)
})

test_that("weighted draws count by their weights, as a table and as a law", {
  skip_if_not_installed("posterior")
  data <- weighted_table()
  draws <- posterior::weight_draws(posterior::as_draws_df(data[1:3]), data$w)
  expect_covers(quiet_gsa(y ~ ., draws), weighted_truth)
  law <- input_law(posterior::subset_draws(draws, c("a", "b")))
  expect_covers(gsa(function(X) X$a + X$b, law, runs = 40), weighted_truth)
})

test_that("weights can tie inputs that were drawn apart", {
  skip_unless_full()
  data <- weighted_table()
  data$y <- data$a
  fit <- quiet_gsa(y ~ ., data[1:3], weights = a > b, estimator = "rank")
  expect_equal(design_ties(fit$runs$design), list(c("a", "b")))
  fit <- quiet_gsa(y ~ a + b, data, weights = dnorm(a - b, 0, 0.1))
  expect_gt(coef(fit)[["b"]], 0.8)
  expect_lt(coef(fit, type = "total")[["a"]], 0.2)
})

test_that("a weighted grid is emulated, and never thinned", {
  grid <- transform(expand.grid(a = 1:5, b = 1:6), y = a + b, w = 2^-a)
  variances <- diag(cov.wt(grid[c("a", "b")], grid$w)$cov)
  fit <- quiet_gsa(y ~ a + b, grid, weights = w)
  expect_covers(fit, prop.table(variances), width = 1)
  expect_refusal(
    quiet_gsa(y ~ a + b, grid, weights = w, estimator = "rank"), "of a grid"
  )
})

test_that("a subset is the table of those rows", {
  data <- weighted_table(120)
  data$a[1] <- NA
  ranks <- function(...) coef(gsa(y ~ a + b, ..., estimator = "rank"))
  suppressMessages({
    expected <- ranks(data[which(data$a > 0.3), ])
    expect_equal(ranks(data, subset = a > 0.3), expected)
    expect_equal(ranks(data, subset = which(a > 0.3)), expected)
    expect_equal(ranks(data, subset = -1, weights = 2 * (a > 0.3)), expected)
  })
})

test_that("faulty weights and subsets are refused", {
  data <- weighted_table(60)
  expect_refusal(gsa(y ~ a, data, weights = "w"), "without quotes")
  expect_refusal(gsa(y ~ a, data, weights = log(w)), "negative in rows")
  expect_refusal(gsa(y ~ a, data, weights = 0 * w), "0 in every row")
  expect_refusal(gsa(y ~ a, data, weights = absent), "Could not evaluate")
  expect_refusal(gsa(y ~ a, data, subset = c(TRUE, FALSE)), "for each row")
  expect_refusal(gsa(y ~ a, data, subset = 50:70), "row numbers")
  expect_refusal(gsa(y ~ round(a, 1), data, weights = w), "share their weight")
})
