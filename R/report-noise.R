# How much of the variation is replicate noise.

#' The share of the Fréchet variance that is replicate noise
#'
#' A run's replicates only approximate its distribution, and would differ if it
#' were run again. The noise is that variance, in squared \eqn{W_2}, averaged
#' over the runs. It is estimated as a quarter of the squared distance between
#' two random halves of each run's replicates, with a correction from splitting
#' the halves again. Two or three replicates cannot be split twice, and get the
#' correction of a normal law. The splits come from a fixed private generator.
#'
#' Draws may depend on each other, as the waits in one queue do. Splitting them
#' would then hide most of the noise. With `repeats` in [stochastic_model()], or
#' `replicate` in `gsa()`, whole replications are split instead. Without those,
#' dependence that shows in the order of the draws gives `NA` and a warning.
#' Dependence that does not, such as one random effect for a whole call, cannot
#' be seen.
#'
#' Fréchet indices are too small by about this share. Above 0.05 or so, use
#' more replicates, common random numbers, or `index_frechet(debias = TRUE)`.
#' For the ball index, see `convergence(fit, by = "replicates")`.
#'
#' @param fit A [wgsa] fit whose outputs are at least two independent
#'   replicates per run, or those outputs as a [wdists] or a [wjoint].
#' @return A number, near 0 if noise is negligible and near 1 if it is all
#'   there is.
#' @inherit wassersens-package references
#' @seealso [index_frechet()], [convergence()]
#' @examples
#' fit <- gsa_rank(stochastic_model(toy_simulator, n = 20), toy_inputs(500))
#' noise_share(fit)
#' @export
noise_share <- function(fit) {
  outputs <- if (is_dists(fit) || is_joint(fit)) {
    read_outputs(fit, length(fit))
  } else {
    fit <- check_fit(fit, ran = TRUE)
    take_runs(fit_outputs(fit), plain_ids(fit_runs(fit)$design))
  }
  check_replicates(outputs, "The noise share", c("replicates", "dependent"))
  outputs <- in_safe_units(take_runs(outputs, which(!failed_runs(outputs))))
  dependence <- dependent_draws_caveat(outputs)
  raise_caveats(caveats_of(check_variation(outputs), dependence))
  if (!is.null(dependence)) {
    return(NA_real_)
  }
  frechet_noise_share(outputs)
}

fit_noise <- function(fit) {
  known <- !is.null(fit$S) && !isTRUE(fit$result$unseen) &&
    has_replicates(fit_outputs(fit))
  if (known) suppressWarnings(noise_share(fit)) else NA_real_
}
