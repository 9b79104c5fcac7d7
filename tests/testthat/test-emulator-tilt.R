normal_law <- function(count) {
  read_law(stats::setNames(rep(list(qnorm), count), paste0("x", 1:count)))
}

# The mean of the function is within four standard errors of the `truth`, and
# that error is under the `share` of it.
expect_tilted_mean <- function(rows, truth, share = 0.03) {
  values <- rows$weight * exp(rows$log_tilt)
  error <- sd(values) / sqrt(length(values))
  expect_lt(abs(mean(values) - truth), 4 * error)
  expect_lt(error, share * truth)
}

test_that("tilted rows measure one chance in a million among 20 inputs", {
  level <- -qnorm(1e-6) * sqrt(1 + 0.01^2)
  rows <- tilted_draws(normal_law(20), function(x) {
    pnorm(Reduce(`+`, x) / sqrt(20), level, 0.01, log.p = TRUE)
  }, 2^14, 1)
  expect_tilted_mean(rows, 1e-6)
})

test_that("tilted rows find regions that lie apart, however steep", {
  rows <- tilted_draws(normal_law(4), function(x) {
    margin <- pmax(abs(x$x1) - 4, 30 * (x$x2 - 4.2))
    plogis(margin / 1e-4, log.p = TRUE)
  }, 2^14, 2)
  expect_tilted_mean(rows, 2 * pnorm(-4) + pnorm(-4.2))
})

test_that("tilted rows follow a sharp likelihood", {
  rows <- tilted_draws(normal_law(6), function(x) {
    dnorm(x$x1 + x$x2, 2, 0.01, log = TRUE) + dnorm(x$x3, -1, 0.02, log = TRUE)
  }, 2^14, 3)
  expect_tilted_mean(
    rows, dnorm(2, 0, sqrt(2 + 0.01^2)) * dnorm(-1, 0, sqrt(1 + 0.02^2))
  )
})

test_that("a mild tilt leaves the rows plain", {
  rows <- tilted_draws(normal_law(2), function(x) x$x1 / 2, 2^12, 4)
  expect_equal(rows$weight, rep(1, 2^12))
  expect_tilted_mean(rows, exp(1 / 8))
})
