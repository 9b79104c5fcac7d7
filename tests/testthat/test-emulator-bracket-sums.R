# A plan of a first-order index and a total, on runs in the order of `x`.
two_terms <- function(x, lags = 4) {
  count <- length(x)
  taken <- function(runs) list(runs = runs, factors = rep(1, length(runs)))
  first <- seq_len(count - lags)
  gaps <- sort(x)[outer(first, seq_len(lags), `+`)] - sort(x)[first]
  sorted <- c(taken(order(x)), list(by_gap = order(gaps)))
  list(
    weight = rep(1, count), cluster = seq_len(count), total = c(FALSE, TRUE),
    input = c(1, 1), sorted = list(sorted, taken(integer())),
    shuffled = taken(seq_len(count)), lags = lags, fits = fold_count
  )
}

two_sums <- function(errors, cross) {
  list(
    own = c(2, 3, 5), by_run = cbind(cross, errors^2), error = errors^2,
    likely = c(0, 1, 1), moved = cross[, 0], errors = cbind(errors),
    products = NULL
  )
}

test_that("a bracket is its sums in plain R", {
  withr::local_seed(1)
  x <- runif(200)
  e <- x - 0.5 + rnorm(200, 0, 0.2)
  cross <- matrix(rnorm(400), 200)
  bracket <- cpp_bracket_terms(two_terms(x), two_sums(e, cross))
  variance <- 5 + mean(e^2)
  expect_equal(bracket$variance, variance)
  expect_equal(bracket$measured, (2:3 + colMeans(cross)) / variance)
  lagged <- function(e, lags) {
    first <- seq_len(200 - lags)
    mean(vapply(seq_len(lags), function(k) mean(e[first] * e[first + k]), 1))
  }
  main <- (lagged(e[order(x)], 4) - lagged(e, 16)) / variance
  missed <- mean(e^2) / variance
  expect_equal(bracket$low, c(main, 0))
  expect_equal(bracket$high, c(main, missed))
  expect_equal(bracket$guess, c(main, missed))
  ends <- vapply(0:1, function(end) {
    share <- bracket$measured[2] + end * missed
    influence <- (cross[, 2] + (end - share) * e^2) / variance
    sum((influence - mean(influence))^2) / 200^2
  }, 1)
  expect_equal(bracket$error$variance[2], max(ends))
})

test_that("a fast ripple keeps its bracket, and no variance gives NA", {
  x <- with_own_seed(2, runif(200))
  sums <- two_sums(sin(150 * x), matrix(0, 200, 2))
  bracket <- cpp_bracket_terms(two_terms(x), sums)
  expect_equal(bracket$low, c(0, 0))
  expect_equal(bracket$high, rep(mean(sums$error) / bracket$variance, 2))
  expect_gt(bracket$guess[1], bracket$high[1] / 3)
  sums$own[3] <- -1
  expect_identical(
    cpp_bracket_terms(two_terms(x), sums)$measured, c(NA_real_, NA_real_)
  )
})
