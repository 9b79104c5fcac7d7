# The error that an index takes from the scales of several outputs.
#
# Each output is divided by the root of its variance V, estimated from the same
# runs. To first order that moves a pairing's mean delta by its slope in log V,
# times the error of log V, summed over the outputs. Left out, intervals would
# be far too wide for an input that drives one output and not another: an error
# in V would then count, though the scaling cancels it.

# * slopes: a row per output, and a column per pairing.
# * noise_slopes: those of the mean noise, or NULL.
# * influence: as in new_scales().
new_scaling <- function(scales, slopes, noise_slopes = NULL) {
  list(
    slopes = slopes, noise_slopes = noise_slopes, influence = scales$influence
  )
}

# For each run, its influence through the scales on a `ratio` of form_ratios().
scale_influence <- function(scaling, ratio) {
  slopes <- scaling$slopes[, ratio$pairings, drop = FALSE] %*% ratio$slopes
  if (!is.null(scaling$noise_slopes)) {
    slopes <- slopes + ratio$noise_slope * scaling$noise_slopes
  }
  drop(scaling$influence %*% slopes)
}

several_scales <- function(outputs) {
  scales <- output_scales(outputs)
  if (sum(scales$weights > 0) > 1) scales
}

# `means` has a row per column of as_columns(). Each is in proportion to 1 / V.
scaling_by_column <- function(outputs, means) {
  scales <- several_scales(outputs)
  if (!is.null(scales)) {
    count <- length(scales$weights)
    output <- rep(seq_len(count), each = nrow(means) / count)
    new_scaling(scales, -rowsum(means, output))
  }
}

# `means` has a row per direction u, and `noise` a column. Delta along u is
# homogeneous of degree 2. So by Stein's identity, in d outputs, the slope of
# its mean in the log of the k-th weight is the mean of delta ((d + 2) u_k^2 -
# 1).
scaling_by_direction <- function(outputs, directions, means, noise) {
  scales <- several_scales(outputs)
  if (!is.null(scales)) {
    varies <- scales$weights > 0
    stein <- varies * ((sum(varies) + 2) * directions^2 - 1) / ncol(directions)
    new_scaling(
      scales, -stein %*% means / 2,
      if (!is.null(noise)) -stein %*% colMeans(noise) / 2
    )
  }
}

# A step in the log of a weight: long enough to move many ranks, and short
# enough that the slope hardly changes.
scaling_step <- 0.15

# Each output costs one more measurement, so with more than these the error of
# the scales is left in. That widens the intervals.
most_differenced <- 12

# For an index that is unchanged when all the outputs are scaled alike, so that
# its slopes sum to 0. means_of(outputs) gives its mean on each pairing.
scaling_by_difference <- function(outputs, means_of) {
  scales <- several_scales(outputs)
  varying <- which(scales$weights > 0)
  if (is.null(scales) || length(varying) > most_differenced) {
    return(NULL)
  }
  means <- do.call(rbind, lapply(varying, function(k) {
    outputs$nudge <- exp(scaling_step * (seq_along(scales$weights) == k))
    means_of(outputs)
  }))
  slopes <- matrix(0, length(scales$weights), ncol(means))
  slopes[varying, ] <- (means - rep(colMeans(means), each = nrow(means))) /
    (-2 * scaling_step)
  new_scaling(scales, slopes)
}
