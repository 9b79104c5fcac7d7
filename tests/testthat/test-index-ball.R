test_that("a metric is called at most once per pair", {
  withr::local_seed(1)
  X1 <- uniform_inputs(15)
  X2 <- uniform_inputs(15)
  model <- function(X) Map(list, id = seq_len(nrow(X)), value = linear_model(X))
  for (estimator in estimators) {
    seen <- character()
    metric <- function(a, b) {
      seen <<- c(seen, toString(sort(c(a$id, b$id))))
      abs(a$value - b$value)
    }
    fit <- estimator(model, X1, X2, index = index_ball(metric = metric))
    expect_equal(length(seen), choose(15, 2) + 15 * (nrow(fit$X) - 15))
    expect_identical(anyDuplicated(seen), 0L)
    expect_equal(
      coef(fit), coef(estimator(linear_model, X1, X2, index = "ball"))
    )
  }
})

test_that("a faulty metric is named", {
  withr::local_seed(2)
  fit <- gsa_rank(linear_model, uniform_inputs(10))
  for (answer in list(-1, NA, 1:2, "1", NULL)) {
    index <- index_ball(metric = function(a, b) answer)
    expect_refusal(update(fit, index = index), "`metric` must return")
  }
  expect_refusal(index_ball(q = 1, metric = `-`), "not both")
  expect_refusal(index_ball(centres = 1), "centres")
})

test_that("some of the centres give nearly the result of all", {
  withr::local_seed(3)
  all <- gsa_rank(normal_model, uniform_inputs(1500), index = "ball")
  some <- update(all, index = index_ball(centres = 100))
  expect_output(print(some), "100 of 1,500 centres")
  expect_near(some$S, coef(all))
  expect_identical(update(all, index = index_ball(centres = 2000))$S, all$S)
})
