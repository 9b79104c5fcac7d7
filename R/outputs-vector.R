# Outputs that are a row of a matrix per run, all in one unit.

vector_outputs <- function(values) {
  new_outputs(
    "vector", values, "sobol",
    "If each row stands for a distribution, say how with
     {.fn dists_from_samples} or {.fn dists_from_quantiles}.",
    class = "woutputs_numeric"
  )
}

#' @export
run_count.woutputs_vector <- function(outputs) nrow(outputs$values)

#' @export
take_runs.woutputs_vector <- function(outputs, ids) {
  with_values(outputs, outputs$values[ids, , drop = FALSE])
}

#' @export
bind_runs.woutputs_vector <- function(outputs, more) {
  with_values(outputs, do.call(rbind, values_of(outputs, more)))
}

#' @export
split_runs.woutputs_vector <- function(outputs) {
  lapply(seq_len(run_count(outputs)), function(i) outputs$values[i, ])
}

#' @export
describe_outputs.woutputs_vector <- function(outputs) {
  paste("vectors of length", ncol(outputs$values))
}

#' @export
as_cells.woutputs_vector <- function(outputs) {
  y <- outputs$values
  new_dists(as.vector(t(y)), rep.int(ncol(y), nrow(y)))
}

#' @export
from_coordinates.woutputs_vector <- function(outputs, coordinates) {
  dimnames(coordinates) <- list(NULL, colnames(outputs$values))
  with_values(outputs, coordinates)
}

#' @export
marginals.woutputs_vector <- function(outputs) {
  y <- outputs$values
  names <- colnames(y) %||% paste0("y", seq_len(ncol(y)))
  list(
    labels = data.frame(output = names, time = NA_real_),
    part = function(k) number_outputs(unname(y[, k]))
  )
}
