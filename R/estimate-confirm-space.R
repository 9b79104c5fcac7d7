# How confirming runs are compared with their partners and with the emulator.

# The space in which `index` compares the runs `ids` of the run table `runs`.
# * candidates, weights: those of them that are a sample of the inputs, and
#   their weights. They give the scales of several outputs, and the anchors.
# * coordinates: whether to use as_coordinates(), which predictions need.
# Returns a list of:
# * rows(ids): a matrix with a row for each of those runs.
# * sample, noise: the candidates' rows, and their replicate noise as a squared
#   distance between such rows.
# * signal: the share of the runs' variance that is not noise, where `noise`
#   cannot say, as with one draw per run; and otherwise 1.
# * outputs(rows), index: the rows as outputs, and the index that takes them.
confirming_space <- function(runs, index, ids, candidates, weights,
                             coordinates) {
  outputs <- take_runs(runs$outputs, ids)
  signal <- index$signal_share %||% 1
  if (!coordinates) {
    return(list(
      index = index, rows = function(wanted) cbind(match(wanted, ids)),
      sample = cbind(match(candidates, ids)), noise = 0, signal = signal,
      outputs = function(rows) take_runs(outputs, rows[, 1])
    ))
  }
  # Confirming runs lie where errors are large, and must not set the scales.
  sampled <- with_weighted_scales(take_runs(runs$outputs, candidates), weights)
  nudge <- scale_weights(sampled) / scale_weights(outputs)
  if (length(nudge) > 0) outputs$nudge <- ifelse(nudge %in% c(0, NaN), 1, nudge)
  points <- as_coordinates(outputs)
  # Nor may they change the random splits that measure the noise.
  own <- if (identical(ids, candidates)) points else as_coordinates(sampled)
  unit <- spread_unit(points$values)
  rows <- function(wanted) {
    points$values[match(wanted, ids), , drop = FALSE] / unit
  }
  space <- list(
    index = if (index$name == "ball") index_ball(index$q) else index,
    rows = rows, sample = rows(candidates), outputs = numeric_outputs,
    signal = signal,
    noise = (own$noise %||% 0) / (unit / (own$noise_unit %||% 1))^2
  )
  if (isTRUE(index$quadratic)) {
    space$index <- index_sobol()
  } else if (!isTRUE(index$q == 2)) {
    space$outputs <- function(rows) {
      read_outputs(points$restore(rows * unit), nrow(rows))
    }
  }
  space
}

# The variance is measured by pairing each candidate with so many others.
variance_partners <- 6

# Delta between some rows of a `space`, as shares of the output's variance.
# `pairs` is a named list. Each entry has the matrices `first` and `second`, and
# the place among the candidates that each of their rows is `near`. Returns a
# vector for each entry, and the candidates' parts of the variance as `spread`,
# which hold the candidates' `weights` in that space.
relative_deltas <- function(space, pairs) {
  sample <- space$sample
  count <- nrow(sample)
  near <- rep(seq_len(count), variance_partners)
  shift <- 2 * rep(seq_len(variance_partners), each = count)
  other <- (near + shift - 1) %% (count - count %% 2) + 1
  pairs$spread <- list(
    first = sample[near, , drop = FALSE], near = near,
    second = sample[other, , drop = FALSE]
  )
  stacked <- function(field) do.call(rbind, lapply(pairs, `[[`, field))
  rows <- rbind(stacked("first"), stacked("second"))
  near <- lapply(pairs, `[[`, "near")
  # A run is on the edge of any test function that it anchors, where the least
  # move would count. So odd candidates anchor for even ones, and the reverse.
  odd <- unlist(near) %% 2 == 1
  deltas <- double(length(odd))
  weights <- space$weights
  for (side in c(TRUE, FALSE)) {
    anchors <- which(seq_len(count) %% 2 != side)
    if (any(weights[anchors] > 0)) {
      anchors <- anchors[resample(weights[anchors], length(anchors))]
    }
    own <- which(odd == side)
    deltas[own] <- matched_deltas(
      space, rows, own, length(odd) + own,
      rep(list(sample[anchors, , drop = FALSE]), space$index$slots)
    )
  }
  deltas <- split(deltas, factor(rep(names(near), lengths(near)), names(near)))
  both <- matrix(weights * weights[other], count)
  deltas$spread <- rowMeans(both * deltas$spread) / mean(both) / 2
  noise <- isTRUE(space$index$quadratic) * weights * space$noise
  variance <- space$signal * mean(deltas$spread - noise)
  lapply(deltas, `/`, if (isTRUE(variance > 0)) variance else NA)
}

# Noise alone puts about one run in ten further from its prediction than this
# many times its mean.
noise_reach <- 3

# The estimate of the error beyond the noise may fall short by about this share
# of the noise, so that much is added to it.
noise_allowance <- 0.1

# How far each candidate of a `space` is from its prediction, beyond what its
# noise explains. Returns a matrix of points that are so far from the space's
# `centres`.
denoised_rows <- function(space) {
  centres <- space$centres
  noise <- space$noise
  errors <- space$sample - centres
  squares <- rowSums(errors^2)
  large <- pmax(squares - noise_reach * (noise + mean(noise)) / 2, 0)
  signal <- max(mean(squares - noise), 0) + noise_allowance * mean(noise)
  # Noise with heavy tails makes large errors too, and then they count for less.
  large <- large * min(1, signal / mean(large), na.rm = TRUE)^2
  # What is too small to see in any one run is shared among them all.
  sizes <- large + max(signal - mean(large), 0)
  centres + errors * sqrt(zero_if_undefined(sizes / squares))
}

# Predicted `scores` of an emulator, as rows like those of its `runs`, whose own
# scores are `known`. A regression finds the map, whatever the rows' units.
scores_as_rows <- function(scores, known, runs) {
  cbind(1, scores) %*% zero_if_undefined(qr.coef(qr(cbind(1, known)), runs))
}
