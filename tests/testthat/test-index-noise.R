test_that("debiasing reaches the ideal Frechet index at n = 20", {
  skip_unless_full()
  withr::local_seed(1)
  ideal <- toy_indices()$frechet[1:3]
  model <- function(X) {
    dists_from_samples(sapply(1:20, function(k) toy_simulator(X)))
  }
  X1 <- toy_inputs(40000)
  X2 <- toy_inputs(40000)
  for (estimator in estimators) {
    fit <- estimator(model, X1, X2, index = index_frechet(debias = TRUE))
    expect_lt(max(abs(coef(fit) - ideal)), 0.02)
    expect_lt(coef(update(fit, index = "frechet"))[[1]], ideal[[1]] - 0.07)
  }
})

test_that("the noise is that of the theory, whatever the tails", {
  withr::local_seed(2)
  # The variances of the n order statistics, summed.
  laws <- list(
    list(runif, function(n) n / (6 * (n + 1))),
    list(rexp, function(n) sum(1 / seq_len(n)))
  )
  for (law in laws) {
    for (n in c(20, 51)) {
      y <- dists_from_samples(matrix(law[[1]](20000 * n), 20000))
      keys <- order_keys(distribution_outputs(y))
      noise <- replicate_noise(y, keys) * n / law[[2]](n)
      # The line in log n is itself off by up to 3.5% for these.
      expect_lt(abs(mean(noise) - 1), 0.035 + 4.5 * sd(noise) / sqrt(20000))
      expect_equal(noise_share(y), 1, tolerance = 0.035 + 4.5 * 2 / sqrt(20000))
    }
  }
})

test_that("summary() shows the noise, and what to do if it is large", {
  withr::local_seed(3)
  X <- toy_inputs(200)
  noisy <- gsa_rank(stochastic_model(toy_simulator, 5), X)
  expect_output(print(summary(noisy)), "Noise share.*debias = TRUE")
  expect_output(
    print(summary(update(noisy, index = "ball"))), "replicates\")", fixed = TRUE
  )
  quiet <- gsa_rank(stochastic_model(toy_simulator, 500), X)
  expect_output(print(summary(quiet)), "small enough")
  expect_identical(summary(gsa_rank(toy_model, X))$noise_share, NA_real_)
})

test_that("noise needs independent replicates", {
  withr::local_seed(4)
  X <- toy_inputs(30)
  common <- gsa_rank(stochastic_model(toy_simulator, 5, common = TRUE), X)
  expect_refusal(noise_share(common), "common = TRUE")
  expect_refusal(noise_share(gsa_rank(toy_model, X)), "replicates")
  expect_refusal(
    noise_share(gsa_rank(stochastic_model(toy_simulator, 1), X)), "two"
  )
})

test_that("a noise-free index of nothing but noise says so", {
  withr::local_seed(1)
  X <- uniform_inputs(200)
  analyse <- function(draws) {
    y <- dists_from_samples(matrix(draws, 200))
    gsa_rank(X = X, y = y, index = index_frechet(debias = TRUE))
  }
  expect_warning(
    suppressWarnings(analyse(rnorm(600)), "wassersens_warning_variation"),
    "Replicate noise", class = "wassersens_warning_noise"
  )
  expect_no_warning(analyse(rnorm(4000, sd = 0.1 + X$a)))
})

test_that("intervals allow for the blur of few replicates", {
  skip_unless_full()
  withr::local_seed(2)
  # Half of the variance is in the means, and half in the spreads.
  X <- as.data.frame(expand.grid(a = 1:30 / 30, b = 1:30 / 30))
  draws <- matrix(rnorm(10 * 900, X$a, X$b), 900)
  blur <- replicate_blur(distribution_outputs(dists_from_samples(draws)))
  # The mean square of the expected order statistics of ten normal draws.
  kept <- 0.7914
  expect_equal(1 / (1 + blur$lost) / kept, 1, tolerance = 0.06)

  table <- data.frame(X[rep(1:900, 10), ], y = c(draws))
  fit <- suppressMessages(gsa(y ~ a + b, table))
  # The blur moves b from 0.5 to 0.44, and a to 0.56.
  reach <- c(fit$S[1, 1] - fit$S[1, 3], fit$S[2, 4] - fit$S[2, 1])
  expect_true(all(reach - stats::qt(0.975, 15) * fit$S[[2]] > 0.04))
  expect_true(all(fit$S[[3]] < 0.5 & 0.5 < fit$S[[4]]))

  # Laws that differ only in their means need no allowance.
  table$y <- rnorm(9000, table$a + table$b, 0.3)
  S <- suppressMessages(gsa(y ~ a + b, table))$S
  expect_lt(max((S[[4]] - S[[3]]) / S[[2]]), 6)
})

test_that("each of several outputs gets its own allowance for blur", {
  skip_unless_full()
  withr::local_seed(4)
  grid <- expand.grid(a = 1:30 / 30, b = 1:30 / 30)
  for (X in list(grid, data.frame(a = runif(6000), b = runif(6000)))) {
    table <- X[rep(seq_len(nrow(X)), 10), ]
    table$y <- rnorm(nrow(table), table$a, table$b)
    table$z <- rnorm(nrow(table), table$a)
    analyse <- function(formula) {
      suppressMessages(gsa(formula, table, estimator = "rank"))
    }
    each <- by_output(analyse(cbind(y, z) ~ a + b))
    columns <- c("estimate", "conf.low", "conf.high")
    expect_equal(
      each[each$output == "y", columns], tidy(analyse(y ~ a + b))[columns],
      ignore_attr = TRUE
    )
  }
})

test_that("pure noise has a share of 1, also with two or three replicates", {
  withr::local_seed(3)
  for (n in 2:5) {
    y <- dists_from_samples(matrix(rnorm(n * 20000), ncol = n))
    # The line in log n overshoots by up to 5%.
    expect_lt(abs(noise_share(y) - 1), 0.05 + 4 * sqrt(2 / 20000))
  }
})

test_that("tiny and huge random outputs have the indices of ordinary ones", {
  at_scale <- function(scale, repeats) {
    withr::local_seed(1)
    draws <- function(x, n) scale * rnorm(n, 5 * x$a)
    model <- stochastic_model(draws, 6, "sample", repeats = repeats)
    fit <- gsa(model, unit_inputs(c("a", "b")), 30, estimator = "emulator")
    list(fit$S, fit$T, noise_share(fit))
  }
  expect_equal(at_scale(1e-200, 1), at_scale(1, 1), tolerance = 1e-5)
  expect_equal(at_scale(1e155, 4), at_scale(1, 4), tolerance = 1e-5)
})
