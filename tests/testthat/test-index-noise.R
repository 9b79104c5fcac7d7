test_that("debiasing reaches the ideal Frechet index at n = 20", {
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

test_that("the noise share is that of the theory", {
  withr::local_seed(2)
  # The expected squared W2 from n uniform draws to their law is 1 / (6 n).
  y <- dists_from_samples(matrix(runif(4000 * 100), 4000) + rnorm(4000, 0, 0.1))
  noise <- 1 / (6 * 100)
  expect_equal(noise_share(y), noise / (noise + 0.01), tolerance = 4.5 * sqrt(2 / 4000))
})

test_that("summary() shows the noise, and what to do if it is large", {
  withr::local_seed(3)
  X <- toy_inputs(200)
  noisy <- gsa_rank(stochastic_model(toy_simulator, 5), X)
  expect_output(print(summary(noisy)), "Noise share.*debias = TRUE")
  expect_output(print(summary(update(noisy, index = "ball"))), "replicates\")", fixed = TRUE)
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
  expect_refusal(noise_share(gsa_rank(stochastic_model(toy_simulator, 1), X)), "two")
})
