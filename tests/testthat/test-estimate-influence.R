# The standard errors on a pick-freeze design, against the definition in
# vignette("methods"): a row's influence is the derivative of the estimate in
# the weight of that row.

# The variance from the influence values of `statistic`, a function of weights
# that sum to 1.
delta_method_variance <- function(statistic, rows) {
  step <- 1e-5
  influence <- vapply(seq_len(rows), function(row) {
    towards <- step * ((seq_len(rows) == row) - 1 / rows)
    (statistic(1 / rows + towards) - statistic(1 / rows - towards)) / (2 * step)
  }, double(1))
  sum(influence^2) / (rows * (rows - 1))
}

# The weight of each column of all_tests(), from those of each slot.
anchor_weights <- function(by_slot) c(Reduce(outer, by_slot, 1))

# The paper's pick-freeze ratio, with weights `w` on the rows.
weighted_pickfreeze <- function(tests, z, zu, w, by_slot) {
  mean_of <- function(values) drop(w %*% values)
  first <- tests[z, , drop = FALSE]
  second <- tests[zu, , drop = FALSE]
  square <- mean_of((first + second) / 2)^2
  anchors <- anchor_weights(by_slot)
  sum(anchors * (mean_of(first * second) - square)) /
    sum(anchors * (mean_of((first^2 + second^2) / 2) - square))
}

test_that("pick-freeze errors are those of the delta method", {
  withr::local_seed(1)
  design <- gsa_pickfreeze(
    NULL, uniform_inputs(9), uniform_inputs(9), order = list(1), total = TRUE
  )
  for (case in paper_cases(27)) {
    fit <- tell(update(design, index = case$index), case$y)
    tests <- all_tests(case$test, rep(list(1:9), case$m))
    variance <- function(z) {
      delta_method_variance(rows = 9, function(w) {
        weighted_pickfreeze(tests, z, 10:18, w, rep(list(w), case$m))
      })
    }
    expect_ratio(fit$S$`std. error`^2, variance(1:9), 1e-6)
    expect_ratio(fit$T$`std. error`^2, variance(19:27), 1e-6)
  }
})

test_that("independent anchors add a variance for each of their samples", {
  withr::local_seed(2)
  design <- gsa_pickfreeze(
    NULL, uniform_inputs(8), uniform_inputs(8),
    order = list(2), anchors = lapply(c(8, 6, 5), uniform_inputs)
  )
  for (case in paper_cases(35)) {
    fit <- tell(update(design, index = case$index), case$y)
    samples <- list(1:8, 17:24, 25:30, 31:35)[0:case$m + 1]
    tests <- all_tests(case$test, samples[-1])
    even <- lapply(lengths(samples), function(size) rep(1 / size, size))
    variances <- vapply(seq_along(samples), function(k) {
      delta_method_variance(rows = length(samples[[k]]), function(w) {
        weights <- replace(even, k, list(w))
        weighted_pickfreeze(tests, 1:8, 9:16, weights[[1]], weights[-1])
      })
    }, double(1))
    expect_ratio(fit$S$`std. error`^2, sum(variances), 1e-6)
  }
})

# The U-statistics' means leave rows out, and the weighted ones do not. So the
# two variances agree only up to terms of order 1 / N.
test_that("the errors of U-statistics tend to those of the delta method", {
  withr::local_seed(3)
  rows <- 80
  X1 <- uniform_inputs(rows)
  design <- gsa_ustat(NULL, X1, uniform_inputs(rows), order = list(1))
  y <- linear_model(design$X)
  first <- seq_len(rows)
  cases <- list(
    sobol = cbind(y), cvm = outer(y, y[first], `<=`),
    ball = all_tests(ball_test(as.matrix(dist(y))), list(first, first))
  )
  for (m in 0:2) {
    tests <- cases[[m + 1]] + 0
    parts <- list(tests[first, , drop = FALSE], tests[-first, , drop = FALSE])
    parts <- c(parts, list(parts[[1]] * parts[[2]], parts[[1]]^2))
    variance <- delta_method_variance(rows = rows, function(w) {
      means <- lapply(parts, function(values) drop(w %*% values))
      anchors <- anchor_weights(rep(list(w), m))
      sum(anchors * (means[[3]] - means[[1]] * means[[2]])) /
        sum(anchors * (means[[4]] - means[[1]]^2))
    })
    fit <- tell(update(design, index = names(cases)[m + 1]), y)
    expect_ratio(fit$S$`std. error`, sqrt(variance), (m + 2) / rows)
  }
})
