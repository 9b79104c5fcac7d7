# Each term's share of the variance: a bracket that holds whatever the emulator,
# the standard error of its ends, and an estimate within it.
# vignette("methods") derives them.

# Each fold's errors depend on the runs of the others. For a mean over folds,
# that can as much as double the variance that independent runs would give.
fold_dependence <- 2

# A data frame with a row per term: its `estimate`, the `low` and `high` ends of
# its bracket, and their `variance` with its `df`. `totals` says which terms are
# total variances, and so hold any noise that the index keeps.
bracket_terms <- function(emulator, sampler, sweeps, view, index, totals) {
  space <- index_space(index, view)
  sums <- stacked_sums(sweeps$fits, sampler, emulator$cluster, view, space)
  runs <- unlist(sampler$checked)
  noise <- space$noise[runs]
  noisy <- c(totals, TRUE) & !isTRUE(index$debias)
  # By run, the variance of the error, and what the real runs add to each term.
  missed <- drop(sums$error - 2 * sums$common) + mean(sums$common) - noise
  real <- sums$cross + outer(noise, noisy)
  whole <- ncol(real)
  real[, whole] <- real[, whole] + missed
  batch <- rep(seq_len(fold_count), each = sampler$rows)
  own <- rowsum(sums$own, batch) / sampler$rows
  means <- drop(lengths(sampler$checked) %*% own) / length(runs) + colMeans(
    real
  )
  variance <- if (means[whole] > 0) means[whole] else NA_real_
  low <- means[-whole] / variance
  width <- max(0, mean(missed)) / variance
  # What rows like those of `x` add to the ratios, when these are `at`.
  linear <- function(x, at = low) {
    (x[, -whole, drop = FALSE] - outer(x[, whole], at)) / variance
  }
  cluster <- emulator$cluster[runs]
  error <- pool_errors(
    larger_error(
      fold_error(linear(real), cluster),
      fold_error(linear(real, low + width) + missed / variance, cluster)
    ),
    list(variance = colSums(error_of_mean(linear(own))^2), df = fold_count - 1),
    law_error(sampler$bins, linear(sums$own), runs, cluster),
    clustered_error(
      scale_influences(sweeps$fits[[1]], view, space$index, whole - 1),
      emulator$cluster
    )
  )
  estimate <- if (isTRUE(index$quadratic)) {
    low + width * error_shares(emulator, sweeps, view, mean(missed), totals)
  } else {
    emulated <- emulated_means(sweeps$fits, view$project, space)
    within <- sqrt(error$variance)
    share <- zero_if_undefined(emulated[-whole] / emulated[whole])
    pmin(pmax(share, low - within), low + width + within)
  }
  doubt <- noise_allowance * mean(noise) / variance
  data.frame(
    estimate = estimate, variance = error$variance, df = error$df,
    low = low - doubt * ifelse(noisy[-whole], 1, abs(low)),
    high = low + width + doubt
  )
}

# The part of the `missed` variance that each term is likely to hold, judged by
# the difference between two fits. What that difference does not show is taken
# for noise or an interaction of high order, which only totals hold.
error_shares <- function(emulator, sweeps, view, missed, totals) {
  space <- plain_space(index_sobol())
  # The jackknife's factor, from the difference of two fits to the error of one.
  means <- emulated_means(sweeps$error, view$project, space) *
    (length(emulator$partial) - 1) / 2
  shown <- means[length(means)]
  shares <- means[-length(means)] / ifelse(totals, shown, max(shown, missed))
  pmin(pmax(zero_if_undefined(shares), 0), 1)
}

# The `variance` of the column means of `x`, whose rows come in independent
# clusters, and Satterthwaite's `df` for it. These are few when a few runs hold
# most of the variance.
clustered_error <- function(x, cluster) {
  squares <- (rowsum(less_row(x, colMeans(x)), cluster) / nrow(x))^2
  variance <- colSums(squares)
  df <- 2 / colSums((squares / rep(variance, each = nrow(squares)))^2)
  list(variance = variance, df = replace(df, is.nan(df), Inf))
}

fold_error <- function(x, cluster) {
  error <- clustered_error(x, cluster)
  error$variance <- fold_dependence * error$variance
  error
}

larger_error <- function(a, b) {
  first <- a$variance > b$variance
  Map(function(a, b) ifelse(first, a, b), a, b)
}

law_error <- function(bins, integrand, runs, cluster) {
  halves <- law_influences(bins, integrand, runs)
  products <- rowsum(halves[[1]], cluster) * rowsum(halves[[2]], cluster)
  list(
    variance = pmax(0, colSums(products)) / length(runs)^2,
    df = clustered_error(halves[[1]] + halves[[2]], cluster)$df
  )
}

# The sum of independent errors.
pool_errors <- function(...) {
  sum_of <- function(f) Reduce(`+`, lapply(list(...), f))
  variance <- sum_of(function(error) error$variance)
  df <- 1 / sum_of(function(error) (error$variance / variance)^2 / error$df)
  list(variance = variance, df = replace(df, is.na(df), Inf))
}
