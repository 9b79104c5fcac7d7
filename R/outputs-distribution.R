# Outputs that are one distribution on the real line per run.

distribution_outputs <- function(values) {
  new_outputs(
    "distribution", values, "frechet",
    "For distributions, use {.val frechet} or {.val ball}."
  )
}

#' @export
take_runs.woutputs_distribution <- function(outputs, ids) {
  with_values(outputs, take_dists(outputs$values, ids))
}

#' @export
failed_runs.woutputs_distribution <- function(outputs) is.na(outputs$values)

#' @export
describe_outputs.woutputs_distribution <- function(outputs) {
  paste("distributions of", describe_cells(outputs$values))
}

#' @export
as_cells.woutputs_distribution <- function(outputs) outputs$values

#' @export
in_safe_units.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  with_values(outputs, in_units(y, safe_unit(cpp_range(y))))
}

#' @export
count_unusual.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  middle <- middle_run(outputs)$values
  gaps <- cpp_distances(y, middle, length(y), Inf, engine())
  sum(gaps > relative_rounding * cpp_magnitude(middle$values))
}

# Quantiles at as many even levels as the largest run has values. That is exact
# for runs of one size and equal weights.
#' @export
as_coordinates.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  unname(quantile(y, midpoints(max(y$sizes))))
}

#' @export
from_coordinates.woutputs_distribution <- function(outputs, coordinates) {
  with_values(outputs, new_dists(
    cpp_lay_sorted_rows(coordinates, engine()),
    rep.int(ncol(coordinates), nrow(coordinates))
  ))
}
