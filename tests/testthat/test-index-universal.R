test_that("the universal index recovers the others, intervals included", {
  withr::local_seed(1)
  X1 <- uniform_inputs(30)
  X2 <- uniform_inputs(30)
  in_ball <- function(a, y) {
    wasserstein(y, a[[1]]) <= wasserstein(a[[2]], a[[1]])
  }
  cases <- list(
    list("sobol", linear_model, index_universal(function(a, y) y)),
    list("cvm", linear_model, index_universal(function(a, y) y <= a[[1]])),
    list("ball", normal_model, index_universal(in_ball, m = 2))
  )
  for (case in cases) {
    for (name in names(estimators)) {
      own <- estimators[[name]](case[[2]], X1, X2, index = case[[1]])
      # The ends of a longer chain are shared among radii only roughly.
      if (name == "rank") own <- update(own, neighbours = 1)
      general <- update(own, index = case[[3]])
      if (name == "ustat" && case[[1]] == "sobol") {
        general <- update(own, index = index_universal(function(a, y) y, m = 0))
      }
      expect_equal(coef(general), coef(own), tolerance = 1e-10)
      # U-statistics leave rows out in two ways, which differ by order 1 / N.
      expect_ratio(
        general$S$`std. error`, own$S$`std. error`,
        if (name == "ustat") 5 / 30 else 1e-9
      )
    }
  }
})

test_that("uniform levels give the Frechet index", {
  withr::local_seed(2)
  X1 <- uniform_inputs(100)
  X2 <- uniform_inputs(100)
  level <- 0
  each_level <- function() (level <<- level %% 10 + 1) / 10 - 0.05
  index <- index_universal(
    function(a, y) quantile(y, a), sampler = each_level, size = 10
  )
  for (estimator in estimators[c("pickfreeze", "rank")]) {
    own <- estimator(normal_model, X1, X2)
    general <- update(own, index = index)
    expect_equal(coef(general), coef(own), tolerance = 1e-10)
    expect_true(all(general$S$`std. error` >= own$S$`std. error`))
  }
})

test_that("size caps the anchors, within the stated error", {
  withr::local_seed(3)
  fit <- gsa_rank(linear_model, uniform_inputs(300), index = "ball")
  calls <- 0
  in_ball <- function(a, y) {
    calls <<- calls + 1
    abs(y - a[[1]]) <= abs(a[[2]] - a[[1]])
  }
  capped <- update(fit, index = index_universal(in_ball, m = 2, size = 200))
  expect_identical(calls, 200)
  expect_near(capped$S, coef(fit))
  expect_output(print(capped), "200 of 90,000 anchors")
})

test_that("a faulty test function is named", {
  withr::local_seed(4)
  fit <- gsa_rank(linear_model, uniform_inputs(20))
  expect_refusal(
    update(fit, index = index_universal(function(a, y) 1)), "20 outputs"
  )
  expect_refusal(
    update(fit, index = index_universal(function(a, y) y * NA)), "NA"
  )
  expect_refusal(
    update(fit, index = index_universal(function(a, y) y * 0)), "not vary"
  )
})
