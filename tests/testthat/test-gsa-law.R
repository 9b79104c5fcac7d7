# The sum of normal inputs with standard deviations 1, 1 and 2, of which the
# last two are correlated at 0.5.
normal_law <- function() {
  inputs <- list(a = qnorm, b = qnorm, c = function(p) qnorm(p, 0, 2))
  input_law(inputs, pair_cor(0.5, c("b", "c")))
}
normal_indices <- c(4, 16, 25, 4, 3, 12) / 32
normal_effects <- c(8, 19, 37) / 64

test_that("indices, groups and Shapley effects hold under a copula", {
  skip_unless_full()
  withr::local_seed(1)
  fit <- gsa(rowSums, normal_law(), runs = 60)
  expect_estimates(tidy(fit), normal_indices, 0.005)
  expect_estimates(shapley(fit), normal_effects, 0.01)
  expect_equal(sum(shapley(fit)$original), 1)
  grouped <- update(fit, groups = list(ab = c("a", "b")))
  expect_estimates(tidy(grouped), c(20, 25, 7, 12) / 32, 0.005)

  printed <- paste(utils::capture.output(print(fit)), collapse = " ")
  printed <- gsub(" +", " ", printed)
  expect_match(printed, "Input Shapley effect Closed Total Verdict c ")
  expect_match(printed, "Laws: .*Correlated: `b` and `c`")
  expect_match(printed, "A total can be below a closed index")
})

test_that("other indices and outputs hold under a copula", {
  skip_unless_full()
  withr::local_seed(2)
  simulate <- stochastic_model(function(X) rnorm(nrow(X), rowSums(X)), n = 20)
  expect_holds(tidy(gsa(simulate, normal_law(), 100)), normal_indices, 0.15)
  both <- function(X) cbind(up = rowSums(X), down = -rowSums(X))
  expect_holds(tidy(gsa(both, normal_law(), 60)), normal_indices, 0.1)

  # Jointly normal outputs with the correlation r have this index.
  cvm <- function(r) 3 / pi * asin((1 + r) / 2) - 1 / 2
  truth <- c(cvm(normal_indices[1:3]), 1 - cvm(1 - normal_indices[4:6]))
  expect_holds(tidy(gsa(rowSums, normal_law(), 200, index = "cvm")), truth, 0.2)
})

test_that("no run is on a forbidden row, and confirming runs settle verdicts", {
  skip_unless_full()
  withr::local_seed(3)
  law <- input_law(unit_ranges(4), where = function(X) X$a + X$b < 1)
  model <- function(X) {
    stopifnot(X$a + X$b < 1)
    X$a + (X$c > 0.5)
  }
  fit <- suppressWarnings(classes = "wassersens_warning_unexplained", {
    fit <- gsa(model, law, runs = 80)
    confirm_inputs(add_runs(fit, model, runs = 20), model, runs = 300)
  })
  expect_gt(fit$result$confirming, 0)
  # Var(a) is 1/18, and b tells a quarter of it.
  expect_holds(tidy(fit), c(4, 1, 18, 0, 3, 0, 18, 0) / 22, 0.5)
  expect_identical(screen_inputs(fit)$verdict[c(2, 4)], rep("negligible", 2))
})

test_that("an input is not negligible because others determine it", {
  withr::local_seed(4)
  fit <- gsa(rowSums, input_law(unit_ranges(3), pair_cor(0.999)), runs = 40)
  screened <- screen_inputs(fit)
  expect_lt(max(screened$conf.high[1:2]), 0.01)
  expect_identical(screened$verdict, c("undecided", "undecided", "matters"))
  expect_output(print(fit), "largely determine `a` and `b`")
})

test_that("estimators that draw inputs apart are refused before any run", {
  law <- input_law(unit_ranges(3), pair_cor(0.5))
  never <- function(X) stop("run")
  expect_refusal(gsa(never, law, 400, estimator = "pickfreeze"), "drawn apart")
  expect_refusal(gsa(never, law, 400, estimator = "ustat"), "drawn apart")
  fit <- gsa(NULL, law, 400, estimator = "pickfreeze", groups = list(g = 1:2))
  expect_gt(cor(fit$X$a, fit$X$b), 0.3)
  limited <- input_law(unit_ranges(2), where = function(X) X$a < X$b)
  X <- withr::with_seed(1, random_table(50, 2))
  expect_refusal(gsa_emulator(never, X, inputs = limited), "forbids rows")
})

test_that("a budget is read off the rows", {
  skip_unless_full()
  withr::local_seed(5)
  X <- random_table(600, 6)
  X <- X[rowSums(X) < 3, ]
  expect_message(
    fit <- gsa(y ~ ., cbind(X, y = rowSums(X))), "\"e\" and \"f\" depend on"
  )
  expect_estimates(tidy(fit), rep(c(0.066, 0.338), each = 6), 0.05)
  expect_estimates(shapley(fit), rep(1 / 6, 6), 0.05)
})

test_that("shares that sum to 1 are read off the rows", {
  withr::local_seed(11)
  X <- random_table(200, 4, rexp)
  X <- X / rowSums(X)
  fit <- table_fit(X, X$a + X$b)
  expect_estimates(tidy(fit), rep(c(1 / 3, 0), each = 4), 0.08)
  expect_identical(screen_inputs(fit)$verdict, rep("undecided", 4))
})

test_that("an unused input does not matter for being correlated", {
  skip_unless_full()
  withr::local_seed(6)
  X <- random_table(200, 4, rnorm)
  X$b <- 0.8 * X$a + 0.6 * X$b
  fit <- table_fit(X, X$a + X$c)
  expect_estimates(fit$S["b", ], 0.32, 0.08)
  expect_identical(screen_inputs(fit)$verdict[1:2], c("matters", "negligible"))
  ranked <- suppressWarnings(
    screen_inputs(table_fit(X, X$a + X$c, estimator = "rank"))
  )
  expect_identical(ranked$verdict[2], "undecided")
})

test_that("a law is read alike in any order of the rows, and in any units", {
  skip_unless_full()
  withr::local_seed(10)
  X <- transform(random_table(120, 3), b = a + b / 2)
  y <- X$a * X$b + X$c
  shuffled <- sample(120)
  other <- transform(X, a = 1000 * a)[shuffled, ]
  expect_equal(table_fit(other, y[shuffled])$S, table_fit(X, y)$S)
})

test_that("intervals allow for a correlation that is too weak to be found", {
  withr::local_seed(7)
  # These rows have a correlation of exactly 0.15.
  X <- scale(qr.Q(qr(scale(random_table(200, 3, rnorm)))))
  X <- data.frame(a = X[, 1], b = 0.15 * X[, 1] + 0.989 * X[, 2], c = X[, 3])
  fit <- table_fit(X, X$a + X$c / 2)
  expect_output(print(fit), "No dependence was found")
  expect_gt(fit$S["b", "max. c.i."], 0.15^2 / 1.25)
  expect_gt(tidy(fit, parts = TRUE)$law[2], 0)
  apart <- gsa_emulator(X = X, y = X$a + X$c / 2)
  expect_lt(apart$S["b", "max. c.i."], 0.15^2 / 1.25)
})

test_that("an input that is a curved function of others has a total of 0", {
  withr::local_seed(8)
  X <- transform(random_table(200, 2), c = sin(6 * a) * b)
  total <- table_fit(X, X$c + X$a)$T
  expect_lt(total["c", "min. c.i."], 1e-3)
  expect_lt(total["c", "original"], 0.02)
})

test_that("joint draws with counts give their indices", {
  skip_unless_full()
  withr::local_seed(9)
  draws <- data.frame(a = runif(1000), c = runif(1000))
  draws$n <- rbinom(1000, 4, draws$a)
  fit <- gsa(function(X) X$n + 2 * X$c, input_law(draws), runs = 60)
  # n is uniform on 0 to 4, and `a` tells 4/3 of its variance of 2.
  expect_estimates(tidy(fit), c(4, 1, 6, 0, 1, 2) / 7, 0.04)
})
