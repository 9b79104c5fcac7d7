# Over `repeats` fits: coverage within 4 binomial standard errors of 95%, and
# standard errors that match the spread within 4 of the spread's own.
expect_calibrated <- function(draw, truth, repeats = 200) {
  tables <- replicate(repeats, as.matrix(draw()), simplify = "array")
  covered <- tables[, 3, ] <= truth & truth <= tables[, 4, ]
  margin <- 4 * sqrt(0.95 * 0.05 / repeats)
  testthat::expect_gte(min(rowMeans(covered)), 0.95 - margin)
  ratio <- sqrt(rowMeans(tables[, 2, ]^2)) / apply(tables[, 1, ], 1, sd)
  testthat::expect_lt(max(abs(log(ratio))), 4 / sqrt(2 * repeats) + 0.05)
}

test_that("intervals cover for strong, weak and inert inputs", {
  withr::local_seed(1)
  for (estimator in estimators) {
    expect_calibrated(function() {
      estimator(linear_model, uniform_inputs(300), uniform_inputs(300))$S
    }, linear_indices)
  }
  expect_calibrated(function() {
    gsa_rank(linear_model, uniform_inputs(300), neighbours = 1)$S
  }, linear_indices)
})

test_that("intervals cover with tie groups, anchors and some of the centres", {
  withr::local_seed(2)
  exact <- toy_indices()$ball
  draw <- function(estimator, ...) {
    estimator(toy_model, toy_inputs(300), toy_inputs(300), size = 1, ...)
  }
  for (estimator in estimators) {
    expect_calibrated(function() {
      fit <- draw(estimator, index = index_ball(centres = 20), total = TRUE)
      rbind(fit$S, fit$T)
    }, c(exact[1:3], 1 - exact[6:4]))
  }
  expect_calibrated(function() {
    anchors <- list(toy_inputs(40), toy_inputs(40))
    draw(estimators$pickfreeze, index = "ball", anchors = anchors)$S
  }, exact[1:3])
})

test_that("intervals of interactions and Shapley effects cover", {
  withr::local_seed(3)
  closed <- toy_indices()$frechet
  both <- closed[["X1,X3"]] - closed[["X1"]] - closed[["X3"]]
  for (estimator in estimators[c("pickfreeze", "rank")]) {
    expect_calibrated(function() {
      fit <- estimator(
        toy_model, toy_inputs(300), toy_inputs(300), size = 1, order = 3
      )
      rbind(shapley(fit), interactions(fit)[c("X1,X2", "X1,X3"), ])
    }, c(closed[1:3] + c(both, 0, both) / 2, 0, both))
  }
})

test_that("the default neighbours beat the paper's one", {
  withr::local_seed(4)
  errors <- replicate(200, {
    fit <- gsa_rank(linear_model, uniform_inputs(450), conf = NULL)
    one <- update(fit, neighbours = 1)
    c(sum((coef(fit) - linear_indices)^2), sum((coef(one) - linear_indices)^2))
  })
  gain <- errors[2, ] - 1.3^2 * errors[1, ]
  expect_gt(mean(gain), 3 * sd(gain) / sqrt(200))
})

test_that("the level sets the width, and NULL skips the intervals", {
  withr::local_seed(5)
  fit <- gsa_pickfreeze(
    linear_model, uniform_inputs(80), uniform_inputs(80), conf = 0.8
  )
  expect_equal(
    fit$S$`max. c.i.`, fit$S$original + qnorm(0.9) * fit$S$`std. error`
  )
  bare <- update(fit, conf = NULL)
  expect_identical(coef(bare), coef(fit))
  expect_true(all(is.na(bare$S[-1])))
  expect_equal(confint(bare, level = 0.8), confint(fit))
})
