test_that("the advice is for replicates only where their noise dominates", {
  skip_unless_full()
  withr::local_seed(1)
  advise <- function(noise, ...) {
    simulate <- function(X) rnorm(nrow(X), linear_model(X), noise)
    budget_advice(gsa_pickfreeze(
      stochastic_model(simulate, 16), uniform_inputs(2000),
      uniform_inputs(2000), total = TRUE, ...
    ))
  }
  expect_match(advise(0.05), "^More points.*about 29%")
  expect_match(advise(1.5), "^More replicates")
  expect_null(advise(1.5, conf = NULL))
  expect_null(budget_advice(gsa_rank(normal_model, uniform_inputs(50))))
})
