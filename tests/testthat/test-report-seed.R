test_that("the seed's share is the exact one, even from two replicates", {
  withr::local_seed(1)
  within <- 7 / 3
  truth <- within / (within + 3)
  simulate <- function(X) rnorm(nrow(X), 6 * X$a, 1 + X$b)
  for (estimator in estimators[c("rank", "pickfreeze")]) {
    for (common in c(FALSE, TRUE)) {
      model <- stochastic_model(simulate, 2 + 48 * common, common = common)
      fit <- estimator(model, uniform_inputs(300), uniform_inputs(300))
      share <- seed_share(fit)
      expect_identical(dimnames(share), list("seed", names(fit$S)))
      expect_near(share, truth)
    }
  }
})

test_that("several outputs count equally", {
  withr::local_seed(1)
  model <- stochastic_model(two_outputs, 4, "sample")
  fit <- gsa_rank(model, uniform_inputs(500))
  within <- 0.35^2 + 1 / 48
  expect_near(seed_share(fit), mean(within / (within + c(1, 4) / 12)))
})

test_that("a random effect of a whole call is the seed's too", {
  withr::local_seed(1)
  simulate <- function(x, n) rnorm(n, x$a + rnorm(1) / 2, 0.1)
  model <- stochastic_model(simulate, 5, "sample", repeats = 2)
  expect_near(
    seed_share(gsa_rank(model, uniform_inputs(500))), 0.26 / (0.26 + 1 / 12)
  )
})

test_that("it needs replicates", {
  fit <- gsa_rank(linear_model, uniform_inputs(30))
  expect_refusal(seed_share(fit), "replicates per run")
})
