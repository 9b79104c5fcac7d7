# The outputs of the runs, read once. Each kind is a class with these methods.

# * kind: its name, which an index lists if it takes it.
# * values: the outputs as users and their functions see them.
# * default_index: the name of the index to use if none is asked for.
# * advice: a template that says what to do if an index does not take them.
# * caveats: doubts from reading them.
# * origin: for a kind with replicates, as in a `wdists`.
# * spans: the weights of uneven times (see time_spans()), or NULL.
# * name: that of the only output, if it has one and the values do not hold it.
# * label: what was asked of the runs, in the user's words; or NULL.
new_outputs <- function(kind, values, default_index, advice, ...,
                        class = NULL) {
  structure(
    list(
      kind = kind, values = values, default_index = default_index,
      advice = advice, ...
    ),
    class = c(paste0("woutputs_", kind), class, "woutputs")
  )
}

output_name <- function(outputs) outputs[["name"]] %||% "y"

# Outputs of the same kind as `outputs`, which hold other `values`.
with_values <- function(outputs, values) UseMethod("with_values")

#' @export
with_values.woutputs <- function(outputs, values) {
  outputs$values <- values
  outputs
}

run_count <- function(outputs) UseMethod("run_count")

#' @export
run_count.woutputs <- function(outputs) {
  if (is.array(outputs$values)) nrow(outputs$values) else length(outputs$values)
}

# The outputs of the runs `ids`. An id of NA gives a missing output.
take_runs <- function(outputs, ids) UseMethod("take_runs")

#' @export
take_runs.woutputs <- function(outputs, ids) {
  with_values(outputs, outputs$values[ids])
}

# The runs of `outputs`, then those of each of the list `more`. A part in which
# every run failed says nothing of their kind.
bind_runs <- function(outputs, more) {
  parts <- unname(c(list(outputs), more))
  failed <- vapply(parts, function(part) all(failed_runs(part)), NA)
  like <- parts[[which.min(failed)]]
  unlike <- vapply(parts, `[[`, "", "kind") != like$kind
  for (part in parts[unlike & !failed]) stop_unlike(like, part)
  parts[unlike] <- lapply(parts[unlike], function(part) {
    take_runs(like, rep(NA_integer_, run_count(part)))
  })
  with_values(like, join_in_one_unit(values_of(parts), function(values) {
    for (k in seq_along(parts)) parts[[k]]$values <- values[[k]]
    bind_values(like, parts)
  }))
}

stop_unlike <- function(outputs, other) {
  stop_with("output", "Some runs gave {describe_outputs(outputs)}, and others
    {describe_outputs(other)}. All must give the same outputs.")
}

# The values of `parts`, which are of the kind of `outputs`, end to end.
bind_values <- function(outputs, parts) UseMethod("bind_values")

#' @export
bind_values.woutputs <- function(outputs, parts) do.call(c, values_of(parts))

values_of <- function(parts) lapply(parts, `[[`, "values")

# A list with each run's output, as users' metrics and test functions take them.
split_runs <- function(outputs) UseMethod("split_runs")

#' @export
split_runs.woutputs <- function(outputs) as.list(outputs$values)

# For a kind with replicates, how many draws each run has; 0 for a failed one.
draw_counts <- function(outputs) UseMethod("draw_counts")

# For each run, whether its output is missing.
failed_runs <- function(outputs) UseMethod("failed_runs")

#' @export
failed_runs.woutputs <- function(outputs) draw_counts(outputs) == 0

# A few words for print().
describe_outputs <- function(outputs) UseMethod("describe_outputs")

# The outputs stored as a `wdists`, so that the code for W2 gives the distance
# between two runs, up to a constant factor.
as_cells <- function(outputs) UseMethod("as_cells")

#' @export
as_cells.woutputs <- function(outputs) {
  columns <- as_columns(outputs)
  values <- if (is.matrix(columns)) as.vector(t(columns)) else columns
  new_dists(values, rep.int(NCOL(columns), NROW(columns)))
}

# For a kind whose runs are points: numbers, or a matrix with a run per row, in
# which the distance is the Euclidean one.
as_columns <- function(outputs) UseMethod("as_columns")

# How each of several outputs is scaled (see new_scales()), or NULL if they keep
# their units.
output_scales <- function(outputs) UseMethod("output_scales")

#' @export
output_scales.woutputs <- function(outputs) NULL

# What cpp_compare_ball() needs to know of the distances from `centres`, where
# those between distributions are of the order `q`.
metric_space <- function(outputs, centres, q) UseMethod("metric_space")

#' @export
metric_space.woutputs <- function(outputs, centres, q) {
  list(dists = as_cells(outputs), q = if (is_dists(outputs$values)) q else 2)
}

# The outputs as distributions on the line, for the Fréchet index. It sums over
# the `times`, which is their count, and averages over the `directions`.
# at(time) gives a list with a `wdists` for each direction.
as_slices <- function(outputs) UseMethod("as_slices")

#' @export
as_slices.woutputs <- function(outputs) {
  list(times = 1, at = function(time) list(as_cells(outputs)))
}

# A number for each run that depends on its output alone. Choices among runs go
# by these keys, so that the order of the rows changes no result.
order_keys <- function(outputs) UseMethod("order_keys")

#' @export
order_keys.woutputs <- function(outputs) {
  cpp_order_keys(as_cells(outputs), engine())
}

# Rescaled, if need be, so that their fourth powers neither overflow nor vanish.
in_safe_units <- function(outputs) UseMethod("in_safe_units")

#' @export
in_safe_units.woutputs <- function(outputs) outputs

# How many runs differ from a typical one by more than rounding; NA if that
# cannot be told.
count_unusual <- function(outputs) UseMethod("count_unusual")

# Values that differ by less than this share count as equal. It is several
# hundred times the precision of a double, which a model's sums may lose.
relative_rounding <- 1e-13

#' @export
count_unusual.woutputs <- function(outputs) {
  count_unusual_rows(as_columns(outputs), order_keys(outputs))
}

count_unusual_rows <- function(columns, keys) {
  columns <- as.matrix(columns)
  middle <- columns[order(keys)[ceiling(length(keys) / 2)], ]
  middle <- rep(middle, each = length(keys))
  sum(rowSums(abs(columns - middle) > relative_rounding * abs(middle)) > 0)
}

# Outputs with no failed run, as points for an emulator.
# * values: a matrix with a run per row, whose squared Euclidean distances are
#   the delta of the Sobol or Fréchet index.
# * restore(values): the nearest valid outputs, as a model would return them.
# * noise: the replicate noise of each run in that distance, or NULL.
# * noise_unit: if given, `noise` is that of `values / noise_unit`. The square
#   of a tiny or huge output would otherwise vanish or overflow.
as_coordinates <- function(outputs) UseMethod("as_coordinates")

# Only those `values`. Without their origin, no time goes to the draws' noise.
coordinate_values <- function(outputs) {
  if (outputs$kind == "joint") outputs$origin <- "other"
  as_coordinates(outputs)$values
}
