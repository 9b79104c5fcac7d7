# Outputs that are one number per run.

number_outputs <- function(values) {
  new_outputs(
    "number", values, "sobol",
    "For numbers, use {.val sobol}, {.val cvm} or {.val ball}. For a random
     simulator, see {.fn stochastic_model}.",
    class = "woutputs_numeric"
  )
}

#' @export
describe_outputs.woutputs_number <- function(outputs) "numbers"

#' @export
order_keys.woutputs_number <- function(outputs) outputs$values

#' @export
as_cells.woutputs_number <- function(outputs) {
  new_dists(outputs$values, rep.int(1L, length(outputs$values)))
}

#' @export
from_coordinates.woutputs_number <- function(outputs, coordinates) {
  with_values(outputs, as.vector(coordinates))
}

# The rest serve vectors too.

#' @export
failed_runs.woutputs_numeric <- function(outputs) {
  if (is.finite(cpp_magnitude(outputs$values))) {
    return(logical(run_count(outputs)))
  }
  rowSums(!is.finite(as.matrix(outputs$values))) > 0
}

#' @export
in_safe_units.woutputs_numeric <- function(outputs) {
  with_values(outputs, in_units(outputs$values, safe_unit(outputs$values)))
}

#' @export
count_unusual.woutputs_numeric <- function(outputs) {
  middle <- rep(middle_run(outputs)$values, each = run_count(outputs))
  differs <- abs(outputs$values - middle) > relative_rounding * abs(middle)
  sum(rowSums(as.matrix(differs)) > 0)
}

#' @export
as_coordinates.woutputs_numeric <- function(outputs) as.matrix(outputs$values)
