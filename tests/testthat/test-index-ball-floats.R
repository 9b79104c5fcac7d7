# From 16 values and 128 centres, distances are first taken in single precision.
# One pair of runs out of order moves these estimates by about 1e-8.

# The ball index of the sorted rows of `values` with one neighbour, from every
# distance in doubles and the slack for ties that vignette("methods") states.
ball_in_doubles <- function(X, values) {
  rows <- nrow(values)
  distances <- as.matrix(dist(values)) / sqrt(ncol(values))
  levels <- sapply(seq_len(rows), function(centre) {
    own <- distances[, centre]
    slack <- 4 * .Machine$double.eps * max(abs(values[centre, ]))
    findInterval(own, sort(own + slack + 1e-11 * own), left.open = TRUE)
  })
  apart <- 2 * mean(apply(levels, 2, sort) * (2 * 1:rows - rows - 1)) / rows
  sapply(X, function(x) {
    following <- match(rank(x) %% rows + 1, rank(x))
    1 - mean(abs(levels - levels[following, ])) / apart
  })
}

expect_ball_in_doubles <- function(X, values) {
  values <- t(apply(values, 1, sort))
  plain <- ball_in_doubles(X, values)
  y <- dists_from_samples(values)
  for (simd in vector_widths()) {
    withr::local_options(wassersens.simd = simd)
    fit <- gsa_rank(X = X, y = y, index = "ball", neighbours = 1, conf = NULL)
    testthat::expect_lt(max(abs(coef(fit) - plain)), 1e-12)
  }
}

normal_rows <- function(X, size) {
  X$a + (1 + X$b) * matrix(rnorm(nrow(X) * size), nrow(X))
}

test_that("runs that floats cannot tell apart keep their order and ties", {
  withr::local_seed(1)
  X <- uniform_inputs(403)
  for (size in c(16, 45, 200)) {
    values <- normal_rows(X, size)
    nudges <- c(0, 0, 1e-14, 10^-(4:9), 10^-(4:9))
    twins <- seq_along(nudges)
    moves <- nudges * normal_rows(X[twins, ], size)
    values[100 + twins, ] <- values[twins, ] + moves
    values[200, ] <- values[1, ]
    expect_ball_in_doubles(X, values)
    expect_ball_in_doubles(X, 1e4 + values)
    expect_ball_in_doubles(X, 1e-30 * values)
  }
})

test_that("outputs that defeat floats still give the result of doubles", {
  withr::local_seed(2)
  X <- uniform_inputs(300)
  values <- normal_rows(X, 24)
  counts <- round(values)
  skewed <- exp(6 * X$a) * exp(values)
  clustered <- 100 * round(X$a) * (values > 0) + values
  outlier <- replace(values, 7, 1e30)
  for (hard in list(counts, skewed, clustered, outlier)) {
    expect_ball_in_doubles(X, hard)
  }
})
