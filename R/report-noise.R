# How much of the variation is replicate noise.

#' The share of the Fréchet variance that is replicate noise
#'
#' A run's replicates only approximate its distribution, and would differ if it
#' were run again. The noise is that variance, in squared \eqn{W_2}, averaged
#' over the runs. It is estimated as a quarter of the squared distance between
#' two random halves of each run's replicates, with a correction from splitting
#' the halves again. The splits come from a fixed private generator.
#'
#' Fréchet indices are too small by about this share. Above 0.05 or so, use
#' more replicates, common random numbers, or `index_frechet(debias = TRUE)`.
#' For the ball index, see `convergence(fit, by = "replicates")`.
#'
#' @param fit A [wgsa] fit whose outputs are at least two independent
#'   replicates per run, or those outputs as a [wdists].
#' @return A number, near 0 if noise is negligible and near 1 if it is all
#'   there is.
#' @inherit wassersens-package references
#' @seealso [index_frechet()], [convergence()]
#' @examples
#' fit <- gsa_rank(stochastic_model(toy_simulator, n = 20), toy_inputs(500))
#' noise_share(fit)
#' @export
noise_share <- function(fit) {
  outputs <- if (is_dists(fit)) {
    distribution_outputs(fit)
  } else {
    fit_outputs(check_fit(fit, ran = TRUE))
  }
  check_replicates(outputs$values, "The noise share")
  outputs <- in_safe_units(take_runs(outputs, which(!failed_runs(outputs))))
  raise_caveats(caveats_of(check_variation(outputs)))
  y <- outputs$values
  variance <- frechet_var(y) * length(y) / (length(y) - 1)
  mean(replicate_noise(y, order_keys(outputs))) / variance
}

fit_noise <- function(fit) {
  y <- if (!is.null(fit$S)) fit_outputs(fit)$values
  if (has_replicates(y)) suppressWarnings(noise_share(y)) else NA_real_
}
