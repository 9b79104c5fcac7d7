# The built-in emulator's first member: kernel ridge regression, with the kernel
# of src/emulator_kernel.h tuned by marginal likelihood. `points` is a matrix of
# positions, and `scores` one of outputs, with rows in a shuffled order.

# The exact form holds three square matrices of this size. Beyond it, the
# low-rank form has fewer centres, as its time is runs times their square.
most_exact_runs <- 3000
low_rank_centres <- 1536

# The parameters are the log rate and the logit share of each input, and the log
# nugget.
parameter_kinds <- function(count) {
  rep(c("rate", "share", "nugget"), c(count, count, 1))
}

as_kernel <- function(parameters, category) {
  kinds <- parameter_kinds(length(category))
  list(
    rates = exp(parameters[kinds == "rate"]),
    shares = stats::plogis(parameters[kinds == "share"]),
    nugget = exp(parameters[kinds == "nugget"]), category = category
  )
}

# Tunes the kernel on centred `scores`. It returns the `parameters`, the inputs
# that are `used`, the `ranking` of all from the strongest, and the `scale` of
# the covariance.
# * starts: a list of parameters that were tuned on like runs, or NULL.
# * noisy: whether the scores are known to be mostly noise.
tune_kernel <- function(points, scores, category, starts = NULL,
                        noisy = FALSE) {
  starts <- matrix(as.double(unlist(starts)), ncol = length(starts))
  cpp_tune_kernel(points, scores, category, starts, noisy, engine())
}

# Fits the regression. `category` says which columns of `points` are levels.
# * starts: as for tune_kernel().
# * tuned: a result of tune_kernel() or of this, to use in place of tuning.
# * centres: the most centres to use, or NULL.
fit_ridge <- function(points, scores, category, starts = NULL, tuned = NULL,
                      centres = NULL) {
  mean <- colMeans(scores)
  scores <- less_row(scores, mean)
  tuned <- tuned %||% tune_kernel(points, scores, category, starts)
  used <- tuned$used
  own <- c(used, length(category) + used, length(tuned$parameters))
  kernel <- as_kernel(tuned$parameters[own], category[used])
  points <- points[, used, drop = FALSE]
  count <- nrow(points)
  if (count > most_exact_runs) count <- low_rank_centres
  count <- min(count, centres)
  c(tuned[c("parameters", "used", "ranking", "scale")], list(
    kernel = kernel, mean = mean,
    centres = points[seq_len(count), , drop = FALSE],
    weights = cpp_ridge_weights(kernel, points, scores, count, engine())
  ))
}

# The matrix of the inputs that a `fit` uses. `positions` has a vector for each
# input.
used_points <- function(fit, positions) {
  points <- as.double(unlist(positions[fit$used], use.names = FALSE))
  dim(points) <- c(length(positions[[1]]), length(fit$used))
  points
}

# Here and below, `points` has only the inputs that are used.
predict_ridge <- function(ridge, points) {
  centred <- cpp_ridge_predict(
    ridge$kernel, ridge$centres, ridge$weights, points, engine()
  )
  less_row(centred, -ridge$mean)
}

# The arguments are the fields of predict_mixtures()'s `mixtures`, as matrices.
predict_ridge_mixtures <- function(ridge, first, second, turns, limits) {
  centred <- cpp_ridge_mixtures(
    ridge$kernel, ridge$centres, ridge$weights, first, second, turns, limits,
    engine()
  )
  less_row(centred, -ridge$mean)
}

# The variance is conditioned on at most so many runs, which bounds its time.
variance_centres <- 1024

# The Gaussian process's variance at each row, summed over the scores. A fit of
# format 3 kept no scale.
ridge_variance <- function(ridge, points) {
  (ridge[["scale"]] %||% 1) * cpp_ridge_variance(
    ridge$kernel, utils::head(ridge$centres, variance_centres), points, engine()
  )
}

with_gain <- function(gain, scores) {
  if (all(gain == 1)) scores else scale_columns(scores, gain)
}
