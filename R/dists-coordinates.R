# Joint distributions as points, by the quantiles of their slices, and back.

# An emulator's time grows with the columns. Where exact quantiles would need
# more than these, each slice is averaged over fewer levels, but not under four:
# those hold 88% of the variance of a normal law.
most_coordinates <- 4000
least_slice_levels <- 4

# The layout of the coordinates of the joint distributions `x`. For each time
# and direction, they are the means of the quantile function over `levels` equal
# cells of (0, 1).
# * directions: a matrix with a row per output and a column per direction.
# * weights: what each output is multiplied by before it is projected.
# * spans: the weight of each time, or NULL for equal ones.
sliced_frame <- function(x, directions, weights, spans = NULL) {
  sizes <- joint_sizes(x)
  affordable <- most_coordinates %/% (time_count(x) * ncol(directions))
  levels <- min(max(sizes), max(least_slice_levels, affordable))
  list(
    directions = directions, weights = weights, levels = levels,
    size = max(sizes), exact = all(sizes == levels),
    units = sqrt(levels * ncol(directions) / spans %||% rep(1, time_count(x)))
  )
}

sliced_coordinates <- function(x, frame) {
  each <- ceiling(frame$size / frame$levels)
  probs <- midpoints(frame$levels * each)
  do.call(cbind, lapply(seq_len(time_count(x)), function(time) {
    slices <- slices_at(x, time, frame$directions * frame$weights)
    cpp_quantile_means(slices, length(x), probs, each) / frame$units[time]
  }))
}

# Joint distributions whose coordinates, in the layout `frame`, are near the
# rows of `values`. They have the outputs and times of `like`, and stay within
# its range.
joint_from_coordinates <- function(values, frame, like) {
  count <- nrow(values)
  per_time <- frame$levels * ncol(frame$directions)
  draws <- vapply(seq_len(time_count(like)), function(time) {
    own <- values[, (time - 1) * per_time + seq_len(per_time), drop = FALSE]
    cloud <- match_slices(refine_levels(own * frame$units[time], frame), frame)
    cloud <- cloud / rep(pmax(frame$weights, 1e-300), each = nrow(cloud))
    seen <- draws_at(like, time)
    for (k in seq_len(ncol(cloud))) {
      cloud[, k] <- pmin(pmax(cloud[, k], min(seen[, k])), max(seen[, k]))
    }
    cloud
  }, matrix(0, count * frame$size, length(frame$weights)))
  dim(draws) <- c(frame$size, count, length(frame$weights), time_count(like))
  outputs <- joint_names(like)
  runs <- lapply(seq_len(count), function(i) {
    run <- aperm(draws[, i, , , drop = FALSE], c(1, 4, 3, 2))
    new_draws(run, frame$size, outputs, joint_times(like))
  })
  new_joint(runs, outputs, joint_times(like))
}

# The mean of a standard normal variable in each of `count` equal cells.
normal_scores <- function(count) {
  -count * diff(stats::dnorm(stats::qnorm(0:count / count)))
}

# From a row of levels by direction for each run, to a matrix of draw and run by
# direction. Quantiles are taken to be linear in the normal ones between levels.
refine_levels <- function(values, frame) {
  count <- nrow(values)
  dim(values) <- c(count, frame$levels, ncol(frame$directions))
  values <- matrix(aperm(values, c(2, 1, 3)), frame$levels)
  values[] <- values[order(col(values), values)]
  if (frame$levels < frame$size) {
    known <- normal_scores(frame$levels)
    wanted <- normal_scores(frame$size)
    left <- findInterval(wanted, known, all.inside = TRUE)
    share <- (wanted - known[left]) / diff(known)[left]
    values <- (1 - share) * values[left, ] + share * values[left + 1, ]
  }
  matrix(values, frame$size * count)
}

# After these, real samples are met to within a tenth of their sampling noise.
matching_steps <- 30

# Clouds whose slices are near these `quantiles`. Each step moves every draw to
# its own quantile along each direction, by the mean of those moves.
match_slices <- function(quantiles, frame) {
  directions <- frame$directions
  back <- t(directions) * sum(frame$weights > 0) / ncol(directions)
  slice <- (seq_along(quantiles) - 1L) %/% frame$size
  ranks <- vapply(seq_len(ncol(directions)), cpp_permutation,
    size = frame$size, FUN.VALUE = integer(frame$size)
  )
  ranks <- matrix(ranks, frame$size)
  count <- nrow(quantiles) / frame$size
  start <- ranks[rep(seq_len(frame$size), count), ] + slice * frame$size
  moved <- matrix(quantiles[as.vector(start)], nrow(quantiles))
  for (step in seq_len(matching_steps)) {
    moved[order(slice, moved %*% back %*% directions)] <- quantiles
  }
  moved %*% back
}
