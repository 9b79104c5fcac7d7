# The errors of a bracket's ends. Each is a `variance` with its `df`, by term.

# That of the column means of `x`, whose rows come in independent clusters.
# Satterthwaite's degrees of freedom are few when a few runs hold most of it.
clustered_error <- function(x, cluster) {
  squares <- (rowsum(less_row(x, colMeans(x)), cluster) / nrow(x))^2
  variance <- colSums(squares)
  df <- 2 / colSums((squares / rep(variance, each = nrow(squares)))^2)
  list(variance = variance, df = replace(df, is.nan(df), Inf))
}

# Each fold's errors depend on the runs of the others. For a mean over folds,
# that can as much as double the variance that independent runs would give.
fold_dependence <- 2

# From the real runs: the larger of the errors of the `low` and `high` ends.
real_error <- function(low, high, cluster) {
  low <- clustered_error(low, cluster)
  high <- clustered_error(high, cluster)
  first <- low$variance > high$variance
  list(
    variance = fold_dependence * ifelse(first, low$variance, high$variance),
    df = ifelse(first, low$df, high$df)
  )
}

# From the cheap rows, by the spread of the `means` of the batches. These are
# stretches of one Sobol' sequence, which together do better than that suggests.
cheap_error <- function(means) {
  list(variance = colSums(error_of_mean(means)^2), df = nrow(means) - 1)
}

# From laws read off the sample: see law_influences().
law_error <- function(bins, integrand, runs, cluster) {
  halves <- law_influences(bins, integrand, runs)
  products <- rowsum(halves[[1]], cluster) * rowsum(halves[[2]], cluster)
  list(
    variance = pmax(0, colSums(products)) / length(runs)^2,
    df = clustered_error(halves[[1]] + halves[[2]], cluster)$df
  )
}

# N runs cannot check the most extreme 1 / N of the outputs, and a heavy tail
# keeps much of its variance there. So the part that those cheap rows play
# counts as an error. It does so in full once the emulator's relative error at
# the most extreme `runs` is 1 / `error`; or, if laws are read off the sample,
# once the most extreme holds 1 / `share` of the variance. It always does for so
# many `rows`, as the cheap rows have a tail too. These were set on the
# lognormal model of the study in vignette("methods").
tail_doubt <- c(runs = 3, error = 10, share = 3, rows = 2)

# `apart` is the delta between the two ends of each cheap row.
tail_error <- function(integrand, apart, view, laws_read) {
  largest <- function(x, count) utils::head(order(x, decreasing = TRUE), count)
  far <- largest(view$spread, tail_doubt[["runs"]])
  relative <- sum((view$error - view$noise)[far]) / sum(view$spread[far])
  doubt <- min(1, max(
    tail_doubt[["error"]] * sqrt(max(0, relative)),
    laws_read * tail_doubt[["share"]] * view$spread[far[1]] / sum(view$spread)
  ))
  unchecked <- 2 * length(apart) / length(view$spread)
  rows <- largest(apart, max(tail_doubt[["rows"]], round(doubt * unchecked)))
  part <- colSums(abs(integrand[rows, , drop = FALSE])) / length(apart)
  list(variance = part^2, df = Inf)
}

# In a heavy tail, the emulator may look right at every run and still be wrong
# about which inputs act beyond them. So where the unchecked rows hold more than
# `times` their share for a normal output, the excess times `error` is a
# relative error of each index. Set on the study's corner peak.
heavy_doubt <- c(times = 2, error = 2)

heavy_tail_error <- function(index, apart, runs) {
  unchecked <- min(2 / runs, 1)
  held <- sum(apart[apart > stats::quantile(apart, 1 - unchecked)]) / sum(apart)
  normal <- 1 - stats::pchisq(stats::qchisq(1 - unchecked, 1), 3)
  excess <- max(0, held - heavy_doubt[["times"]] * normal, na.rm = TRUE)
  spread <- pmax(index * (1 - index), 0)
  list(variance = (heavy_doubt[["error"]] * excess * spread)^2, df = Inf)
}

# The sum of independent errors.
pool_errors <- function(...) {
  sum_of <- function(f) Reduce(`+`, lapply(list(...), f))
  variance <- sum_of(function(error) error$variance)
  df <- 1 / sum_of(function(error) (error$variance / variance)^2 / error$df)
  list(variance = variance, df = replace(df, is.na(df), Inf))
}
