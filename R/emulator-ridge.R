# The built-in learner: kernel ridge regression, with the kernel of
# src/emulator_kernel.h tuned by marginal likelihood. `points` is a matrix of
# positions, and `scores` one of centred outputs, with rows in a shuffled order.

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

# How much each input lowers the covariance of a `kernel`: its share of about
# 1 - k, for two positions a typical distance apart.
input_strengths <- function(kernel) {
  kernel$shares * ifelse(kernel$category, 1, 1 / (1 + (6 / kernel$rates)^2))
}

# Fits the regression. `category` says which columns of `points` are levels.
# * starts: as for tune_kernel().
# * tuned: a result of tune_kernel(), to use in place of tuning.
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
  c(tuned, list(
    kernel = kernel, mean = mean,
    centres = points[seq_len(count), , drop = FALSE],
    weights = cpp_ridge_weights(kernel, points, scores, count, engine())
  ))
}

used_points <- function(ridge, positions) {
  do.call(cbind, unname(positions[ridge$used]))
}

# `positions` has a vector for each input.
predict_ridge <- function(ridge, positions) {
  centred <- cpp_ridge_predict(
    ridge$kernel, ridge$centres, ridge$weights, used_points(ridge, positions),
    engine()
  )
  less_row(centred, -ridge$mean)
}

# Blocks that differ only in inputs that the kernel leaves out are run once.
predict_ridge_mixtures <- function(ridge, mixtures) {
  limits <- mixtures$limits[ridge$used, , drop = FALSE]
  alike <- vctrs::vec_group_id(t(limits))
  centred <- cpp_ridge_mixtures(
    ridge$kernel, ridge$centres, ridge$weights,
    used_points(ridge, mixtures$first), used_points(ridge, mixtures$second),
    mixtures$turns[, ridge$used, drop = FALSE],
    limits[, !duplicated(alike), drop = FALSE], engine()
  )
  scores <- less_row(centred, -ridge$mean)
  size <- nrow(mixtures$turns)
  rows <- sequence(rep(size, length(alike)), (alike - 1L) * size + 1L)
  if (length(rows) > nrow(scores)) scores[rows, , drop = FALSE] else scores
}

# The variance is conditioned on at most so many runs, which bounds its time.
variance_centres <- 1024

# The Gaussian process's variance at each row, summed over the scores. A fit of
# format 3 kept no scale.
ridge_variance <- function(ridge, positions) {
  (ridge[["scale"]] %||% 1) * cpp_ridge_variance(
    ridge$kernel, utils::head(ridge$centres, variance_centres),
    used_points(ridge, positions), engine()
  )
}

less_row <- function(x, row) x - rep(row, each = nrow(x))
