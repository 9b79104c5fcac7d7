# Outputs that are any objects, which only a user's function can compare.

object_outputs <- function(values) {
  new_outputs(
    "object", values, "sobol",
    "For a list of replicates, use {.fn dists_from_samples}; for vectors, a
     matrix with a run per row; for other objects,
     {.code index_ball(metric = )}."
  )
}

#' @export
failed_runs.woutputs_object <- function(outputs) {
  vapply(outputs$values, is_failure, NA, USE.NAMES = FALSE)
}

#' @export
describe_outputs.woutputs_object <- function(outputs) "objects"

# They have no order, and get a fixed shuffle.
#' @export
order_keys.woutputs_object <- function(outputs) {
  as.double(cpp_permutation(run_count(outputs), 1L))
}

#' @export
count_unusual.woutputs_object <- function(outputs) NA
