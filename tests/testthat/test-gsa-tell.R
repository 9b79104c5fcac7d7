test_that("tell() updates the caller's design and returns it invisibly", {
  withr::local_seed(1)
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  for (estimator in estimators) {
    fit <- estimator(NULL, X1, X2, total = TRUE)
    expect_null(fit$S)
    expect_output(print(fit), "tell")
    ignoring_bias(expect_invisible(tell(fit, normal_model(fit$X))))
    expect_identical(fit, estimator(normal_model, X1, X2, total = TRUE))
  }
  held <- list(fit = gsa_rank(NULL, X1))
  held$fit$y <- linear_model(X1)
  tell(held$fit)
  expect_identical(held$fit$S, gsa_rank(linear_model, X1)$S)
})

test_that("pick-freeze with totals takes N (p + 2) runs", {
  withr::local_seed(2)
  X1 <- uniform_inputs(10)
  X2 <- uniform_inputs(10)
  design <- gsa_pickfreeze(NULL, X1, X2, total = TRUE)$X
  expect_identical(design$b, c(X1$b, X2$b, X1$b, X2$b, X2$b))
})

test_that("update() never calls the model", {
  withr::local_seed(3)
  calls <- 0
  counted <- function(X) {
    calls <<- calls + 1
    normal_model(X)
  }
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  fit <- gsa_pickfreeze(counted, X1, X2, order = 2)
  again <- update(fit, index = "ball", estimator = "ustat", order = list("b"))
  expect_identical(calls, 1)
  direct <- gsa_ustat(normal_model, X1, X2, index = "ball", order = list("b"))
  expect_identical(again$S, direct$S)
  expect_refusal(update(fit, total = TRUE), "no runs for total")
  expect_refusal(update(fit, order = 3), "a,b,c")
  expect_refusal(update(fit, neighbours = 2), "neighbours")
})

test_that("a failed tell() leaves the outputs in the design", {
  withr::local_seed(4)
  fit <- gsa_rank(NULL, uniform_inputs(30), index = "frechet")
  expect_refusal(coef(fit), "no outputs")
  expect_refusal(tell(fit, linear_model(fit$X)), "does not take numbers")
  expect_identical(fit$y, linear_model(fit$X))
  expect_refusal(coef(fit), "update")
  expect_length(coef(update(fit, index = "cvm")), 3)
})

test_that("either package's tell() works on either package's objects", {
  skip_if_not_installed("sensitivity")
  withr::local_seed(5)
  X1 <- uniform_inputs(50)
  X2 <- uniform_inputs(50)
  expected <- gsa_pickfreeze(linear_model, X1, X2)$S
  for (either in list(tell, sensitivity::tell)) {
    ours <- gsa_pickfreeze(NULL, X1, X2)
    either(ours, linear_model(ours$X))
    expect_identical(ours$S, expected)
    theirs <- sensitivity::sobolEff(NULL, X1, X2)
    either(theirs, 2 * theirs$X[, 1] + theirs$X[, 2])
    # The same estimator, which sensitivity rounds to six places.
    expect_equal(theirs$S$original, round(expected$original, 6))
  }
})

test_that("tell() refuses other objects", {
  expect_refusal(tell(1:3, 1:3), "design")
})
