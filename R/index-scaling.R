# The error that an index takes from the scales of several outputs.
#
# Each output is divided by the root of its variance V, estimated from the same
# runs. To first order that moves a pairing's mean delta by its slope in log V,
# times the error of log V, summed over the outputs. Left out, intervals would
# be far too wide for an input that drives one output and not another: an error
# in V would then count, though the scaling cancels it.

# What an interval needs in order to count the error of the `scales`, which are
# from new_scales().
# * slopes: the derivatives of the mean delta in log V, with a row per output
#   and a column per pairing.
# * noise_slopes: those of the mean noise, or NULL.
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

# The scales of `outputs`, or NULL unless at least two scaled outputs vary: the
# scale of a single output cancels in every index.
several_scales <- function(outputs) {
  scales <- output_scales(outputs)
  if (sum(scales$weights > 0) > 1) scales
}

# new_scaling() for an index that sums over the columns of as_columns(), or
# NULL. `means` has the mean delta of each column (rows) on each pairing
# (columns). Each mean is in proportion to 1 / V, so its slope in log V is minus
# itself. `noise` is from column_noise(), or NULL.
scaling_by_column <- function(outputs, means, noise = NULL) {
  scales <- several_scales(outputs)
  if (!is.null(scales)) {
    count <- length(scales$weights)
    output <- rep(seq_len(count), each = nrow(means) / count)
    noise_slopes <- if (!is.null(noise)) -rowsum(colMeans(noise), output)
    new_scaling(scales, -rowsum(means, output), noise_slopes)
  }
}

# new_scaling() for an index that averages over `directions`, or NULL. Delta
# along a direction u is homogeneous of degree 2. So by Stein's identity, in d
# outputs, the slope of its mean in the log of the k-th weight is the mean of
# delta times ((d + 2) u_k^2 - 1).
# * means: the mean delta, with a row per direction and a column per pairing.
# * noise: the replicate noise, with a row per run and a column per direction;
#   or NULL.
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
