test_that("networks predict by their formula, at every vector width", {
  withr::local_seed(1)
  points <- matrix(rnorm(37 * 3, sd = 2), 37)
  weights <- matrix(rnorm((67 + 3 * 8) * 4), ncol = 4)
  values <- apply(weights, 2, function(w) {
    first <- tanh(cbind(1, points) %*% t(matrix(w[-(9:67)], 8)))
    second <- tanh(cbind(first, 1) %*% t(matrix(w[9:53], 5)))
    cbind(second, first, 1) %*% w[54:67]
  })
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    expect_equal(
      cpp_predict_networks(weights, points, engine()),
      cbind(apply(values, 1, median), apply(values, 1, var)),
      tolerance = 1e-6
    )
  }
})

test_that("networks learn a ridge in any units, without its idle inputs", {
  withr::local_seed(2)
  ridge <- function(x) 300 + 40 * tanh((x[, 2] - x[, 4]) / 2)
  draw <- function(rows) matrix(runif(4 * rows, 10, 20), rows)
  points <- draw(80)
  new <- draw(500)
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    fit <- cpp_fit_networks(points, ridge(points), 0, 3, 1, engine())
    expect_equal(fit$used, c(2, 4))
    predicted <- cpp_predict_networks(fit$weights, new[, c(2, 4)], engine())
    expect_equal(predicted[, 1], ridge(new), tolerance = 1e-4)
  }
})

test_that("a sparse polynomial is found exactly, and goes on straight", {
  withr::local_seed(3)
  model <- function(x) cbind(x[, 1]^5 + x[, 1] * x[, 3]^2, x[, 4] * x[, 3])
  draw <- function(rows) {
    cbind(matrix(runif(3 * rows, -1, 1), rows), sample(3, rows, TRUE), 7)
  }
  points <- draw(90)
  fit <- cpp_fit_polynomial(points, model(points), engine())
  expect_equal(fit$used, c(1, 3, 4))
  at <- function(x) cpp_predict_polynomial(fit, x[, fit$used], engine())
  new <- draw(300)
  new[, 1:3] <- 0.9 * new[, 1:3]
  expect_equal(at(new), model(new))
  end <- fit$ends[2, 1]
  expect_equal(at(cbind(end + 1:2, 0, 0, 1))[, 1], end^5 + 5 * end^4 * 1:2)
})

test_that("a high degree does not magnify noise beyond the runs", {
  withr::local_seed(5)
  model <- function(x) abs(x) + sin(12 * x) / 4
  beyond <- cbind(c(-1.3, -1.1, 1.1, 1.3))
  errors <- replicate(10, {
    points <- cbind(runif(200, -1, 1))
    fit <- cpp_fit_polynomial(points, model(points), engine())
    expect_gt(max(fit$degrees), 10)
    cpp_predict_polynomial(fit, beyond, engine()) - model(beyond)
  })
  # The model's own range is 1.2.
  expect_lt(max(abs(errors)), 2)
})

test_that("a polynomial of noise is a constant", {
  withr::local_seed(4)
  terms <- replicate(40, {
    points <- matrix(runif(300), 100)
    nrow(cpp_fit_polynomial(points, cbind(rnorm(100)), engine())$degrees)
  })
  # About one fit in twenty takes a term by chance.
  expect_lt(mean(terms > 1), 0.05 + 3.5 * sqrt(0.05 * 0.95 / 40))
  flat <- cpp_fit_polynomial(matrix(runif(60), 20), matrix(2, 20), engine())
  expect_equal(
    cpp_predict_polynomial(flat, matrix(0, 5, length(flat$used)), engine()),
    matrix(2, 5)
  )
})

test_that("the transforms of a product are found, with the output's origin", {
  withr::local_seed(5)
  points <- matrix(runif(600), 200) - 0.5
  y <- 5 - exp(2 * points[, 1]) * (points[, 2] + 0.53)
  transform <- cpp_choose_transform(points, y, logical(3), TRUE)
  expect_equal(transform$sign, -1)
  expect_equal(transform$origin, -5, tolerance = 1e-4)
  expect_equal(transform$warps[c(1, 3)], c(0, 0))
  warped <- cpp_warp_positions(points[, 2], transform$warps[2])
  expect_equal(cor(warped, log(points[, 2] + 0.53)), 1)
  plain <- cpp_choose_transform(points, rowSums(points), logical(3), TRUE)
  expect_equal(plain[c("warps", "sign", "gain")], list(
    warps = integer(3), sign = 0, gain = 0
  ))
})

test_that("every warp rises, and keeps the ends", {
  for (warp in 0:14) {
    warped <- cpp_warp_positions(seq(-1.5, 1.5, by = 0.01), warp)
    expect_false(is.unsorted(warped))
    expect_equal(warped[c(101, 201)], c(-0.5, 0.5))
    expect_lte(max(abs(warped)), farthest_position)
  }
})
