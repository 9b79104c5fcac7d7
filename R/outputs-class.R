# The outputs of the runs, read once. Each kind is a class with these methods.

# * kind: its name, which an index lists if it takes it.
# * values: the outputs as users and their functions see them.
# * default_index: the name of the index to use if none is asked for.
# * advice: a template that says what to do if an index does not take them.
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

with_values <- function(outputs, values) {
  outputs$values <- values
  outputs
}

run_count <- function(outputs) UseMethod("run_count")

#' @export
run_count.woutputs <- function(outputs) length(outputs$values)

# Those of the runs `ids`. NA gives a missing output.
take_runs <- function(outputs, ids) UseMethod("take_runs")

#' @export
take_runs.woutputs <- function(outputs, ids) {
  with_values(outputs, outputs$values[ids])
}

# The runs of `outputs`, then those of each of the list `more`, of its kind.
bind_runs <- function(outputs, more) UseMethod("bind_runs")

#' @export
bind_runs.woutputs <- function(outputs, more) {
  with_values(outputs, do.call(c, values_of(outputs, more)))
}

values_of <- function(outputs, more) {
  lapply(unname(c(list(outputs), more)), `[[`, "values")
}

# A list with each run's output, as users' metrics and test functions take them.
split_runs <- function(outputs) UseMethod("split_runs")

#' @export
split_runs.woutputs <- function(outputs) as.list(outputs$values)

# For each run, whether its output is missing.
failed_runs <- function(outputs) UseMethod("failed_runs")

# A few words for print().
describe_outputs <- function(outputs) UseMethod("describe_outputs")

# In the layout of a `wdists`, so that W2 is their distance up to a factor.
as_cells <- function(outputs) UseMethod("as_cells")

# A number per run that orders them, and owes nothing to the order of the rows.
order_keys <- function(outputs) UseMethod("order_keys")

#' @export
order_keys.woutputs <- function(outputs) {
  cpp_order_keys(as_cells(outputs), engine())
}

# Rescaled, if need be, so that their fourth powers neither overflow nor vanish.
in_safe_units <- function(outputs) UseMethod("in_safe_units")

# How many runs differ from a typical one by more than rounding; NA if that
# cannot be told.
count_unusual <- function(outputs) UseMethod("count_unusual")

# Several hundred times the precision of a double, as a model's sums may lose.
relative_rounding <- 1e-13

middle_run <- function(outputs) {
  ranked <- order(order_keys(outputs))
  take_runs(outputs, ranked[ceiling(length(ranked) / 2)])
}

# A matrix with a row per run, whose squared Euclidean distances are the delta
# of the Sobol or Fréchet index, up to a factor.
as_coordinates <- function(outputs) UseMethod("as_coordinates")

# The valid outputs of this kind that are nearest to the rows of `coordinates`.
from_coordinates <- function(outputs, coordinates) {
  UseMethod("from_coordinates")
}

# Each output at each time on its own: a data frame of `labels`, with the
# columns `output` and `time`; and part(k), the outputs of its row k.
marginals <- function(outputs) UseMethod("marginals")

#' @export
marginals.woutputs <- function(outputs) {
  list(
    labels = data.frame(output = "y", time = NA_real_),
    part = function(k) outputs
  )
}
