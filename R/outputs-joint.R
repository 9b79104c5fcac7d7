# Outputs that are a joint distribution per run, perhaps at each of some times.

joint_outputs <- function(values, spans = time_spans(joint_times(values))) {
  new_outputs(
    "joint", values, "frechet",
    "For distributions, use {.val frechet} or {.val ball}.",
    origin = attr(values, "origin"), moments = joint_moments(values),
    spans = spans, tabled = TRUE,
    caveats = caveats_of(alignment_caveat(joint_runs(values)))
  )
}

joint_moments <- function(x) {
  shape <- c(time_count(x), length(joint_names(x)))
  cells <- seq_len(prod(shape))
  both <- vapply(joint_runs(x), function(draws) {
    if (is.null(draws)) {
      return(rep(NA_real_, 2 * length(cells)))
    }
    cpp_column_moments(draws)
  }, double(2 * length(cells)), USE.NAMES = FALSE)
  by_run <- function(rows) array(t(both[rows, ]), c(length(x), shape))
  list(means = by_run(cells), sds = by_run(-cells))
}

#' @export
with_values.woutputs_joint <- function(outputs, values) {
  same <- identical(joint_times(values), joint_times(outputs$values))
  if (same) joint_outputs(values, outputs$spans) else joint_outputs(values)
}

#' @export
take_runs.woutputs_joint <- function(outputs, ids) {
  outputs$values <- outputs$values[ids]
  outputs$moments <- lapply(outputs$moments, function(x) {
    x[ids, , , drop = FALSE]
  })
  outputs
}

#' @export
bind_values.woutputs_joint <- function(outputs, parts) {
  origin <- shared_origin(vapply(parts, `[[`, "", "origin"))
  runs <- do.call(c, lapply(parts, run_draws))
  if (all(lengths(runs) == 0)) {
    return(like_joint(outputs$values, runs))
  }
  joint_from_draws(runs, origin)
}

#' @export
split_runs.woutputs_joint <- function(outputs) {
  vctrs::vec_chop(outputs$values)
}

#' @export
describe_outputs.woutputs_joint <- function(outputs) {
  y <- outputs$values
  paste0(
    "distributions of ", describe_space(y), ", from ", describe_joint_cells(y)
  )
}

#' @export
output_scales.woutputs_joint <- function(outputs) {
  do.call(new_scales, run_moments(outputs))
}

# The means and spreads: enough to order the runs, and to judge their tails.
#' @export
as_columns.woutputs_joint <- function(outputs) {
  weights <- scale_weights(outputs)
  varies <- weights > 0 | !any(weights > 0)
  do.call(cbind, lapply(run_moments(outputs), function(x) {
    matrix(x[, , varies], nrow(x)) *
      rep(weights[varies], each = nrow(x) * ncol(x))
  }))
}

# A spread is blurred by the rounding of the draws, so it is shifted to their
# size.
#' @export
count_unusual.woutputs_joint <- function(outputs) {
  count <- run_count(outputs)
  means <- matrix(outputs$moments$means, count)
  size <- rep(colMeans(abs(means)), each = count)
  sds <- matrix(outputs$moments$sds, count) + size
  count_unusual_rows(cbind(means, sds), order_keys(outputs))
}

# A column per direction, and a row per output. Constant outputs have no part.
unit_directions <- function(weights) {
  directions <- spread_directions(max(1, sum(weights > 0)))
  all <- matrix(0, length(weights), ncol(directions))
  if (any(weights > 0)) all[weights > 0, ] <- directions
  all
}

#' @export
as_slices.woutputs_joint <- function(outputs) {
  y <- outputs$values
  weights <- scale_weights(outputs)
  directions <- unit_directions(weights)
  list(
    times = time_count(y), directions = directions,
    at = function(time) {
      weights <- weights * sqrt(outputs$spans[time] %||% 1)
      slices_at(y, time, directions * weights, some_draw(y, time))
    }
  )
}

#' @export
metric_space.woutputs_joint <- function(outputs, centres, q) {
  y <- outputs$values
  check_memory(
    3 * as.double(length(y)) * length(centres), "The table of distances",
    "Use fewer `centres`"
  )
  weights <- scale_weights(outputs)
  directions <- unit_directions(weights) * weights
  table <- sliced_table(y, centres, directions, q, outputs$spans)
  list(table = table, centres = centres)
}

#' @export
as_coordinates.woutputs_joint <- function(outputs) {
  y <- outputs$values
  weights <- scale_weights(outputs)
  frame <- sliced_frame(y, unit_directions(weights), weights, outputs$spans)
  values <- sliced_coordinates(y, frame)
  # Coarse levels average some noise away. A half is as far from the whole as
  # the whole is from the truth.
  noise <- if (frame$exact) {
    known_noise(outputs)
  } else if (has_replicates(outputs)) {
    half <- halve_replicates(outputs, 1L, sides = 0)[[1]]
    rowSums((sliced_coordinates(half$values, frame) - values)^2)
  }
  list(
    values = values, noise = noise,
    restore = function(values) joint_from_coordinates(values, frame, y)
  )
}

#' @export
single_outputs.woutputs_joint <- function(outputs) {
  y <- outputs$values
  axes <- diag(length(joint_names(y)))
  part <- function(k) {
    place <- arrayInd(k, c(time_count(y), ncol(axes)))
    axis <- axes[, place[2], drop = FALSE]
    distribution_outputs(slices_at(y, place[1], axis)[[1]])
  }
  labels <- output_labels(joint_names(y), joint_times(y))
  c(list(labels = labels, part = part), outputs$moments)
}

#' @export
draw_counts.woutputs_joint <- function(outputs) joint_sizes(outputs$values)

#' @export
run_draws.woutputs_joint <- function(outputs) joint_runs(outputs$values)

#' @export
run_moments.woutputs_joint <- function(outputs) {
  lapply(outputs$moments, weigh_times, outputs$spans)
}
