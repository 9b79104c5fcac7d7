# The Sobol index.

#' Sobol and Cramér-von Mises indices of numbers and vectors
#'
#' The Sobol index is the share of the output's variance that a set of inputs
#' explains. For a vector, variances are summed over the coordinates; see
#' [by_output()] for how those are scaled. For classes they are summed over the
#' indicators of the classes.
#'
#' The Cramér-von Mises index is that share for the indicators
#' \eqn{1\{z \le a\}}, averaged over \eqn{a} from the output's own law. It sees
#' changes of spread and shape too, needs no moments, and is unchanged by an
#' increasing map of the output. For numbers it takes one sort. For vectors it
#' takes time in proportion to runs times anchors.
#'
#' @param size Integer: for vectors, the most anchors to use. They are spread
#'   evenly over the outputs, and the intervals count the extra error.
#' @return An index object, for the `index` argument of [gsa_rank()],
#'   [gsa_pickfreeze()], [gsa_ustat()] and [update()][update.wgsa].
#' @references
#' Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global sensitivity analysis
#' and Wasserstein spaces. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 9(2), 880--921. \doi{10.1137/20M1354957}
#'
#' Gamboa, F., Klein, T. and Lagnoux, A. (2018). Sensitivity analysis based on
#' Cramér-von Mises distance. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 6(2), 522--548. \doi{10.1137/15M1025621}
#' @family indices
#' @examples
#' X <- data.frame(location = runif(1000), scale = runif(1000))
#' y <- rnorm(1000, X$location, 2 * X$scale^2)
#' gsa_rank(X = X, y = y, index = index_sobol())
#' gsa_rank(X = X, y = y, index = index_cvm())
#' @export
index_sobol <- function() {
  new_index("sobol", "Sobol", point_kinds, quadratic = TRUE)
}

#' @export
compare_runs.windex_sobol <- function(index, outputs, pairings, sample) {
  measured <- cpp_compare_columns(pairings, as_columns(outputs), engine())
  debias <- isTRUE(index$debias) && !is.null(outputs$errors)
  noise <- if (debias) column_noise(outputs)
  new_tallies(
    measured, colSums(measured$means),
    noise = if (!is.null(noise)) rowSums(noise),
    scaling = scaling_by_column(outputs, measured$means, noise)
  )
}
