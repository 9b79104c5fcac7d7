#' The Fréchet index of distributions
#'
#' The share of the Fréchet variance of the output distributions, in
#' \eqn{W_2}, that a set of inputs explains. It is the Sobol index of the
#' quantile function, with variances integrated over the levels.
#' [quantile_profile()] shows which levels it comes from.
#'
#' With few replicates each distribution is itself noisy. That noise adds to
#' the variance and pulls every index toward zero. `debias = TRUE` estimates it,
#' as [noise_share()] does, and takes it out. The indices are then those of the
#' true distributions, and totals no longer include the noise.
#'
#' @param debias Logical flag: remove replicate noise? It needs at least two
#'   independent, unweighted replicates per run, so not `common = TRUE`.
#' @inherit index_sobol return
#' @inherit wassersens-package references
#' @family indices
#' @examples
#' model <- stochastic_model(toy_simulator, n = 20)
#' fit <- gsa_rank(model, toy_inputs(1000), index = index_frechet())
#' fit
#' update(fit, index = index_frechet(debias = TRUE))
#' toy_indices()$frechet
#' @export
index_frechet <- function(debias = FALSE) {
  check_flag(debias)
  label <- if (debias) "debiased Fr\u00e9chet" else "Fr\u00e9chet"
  new_index("frechet", label, "distribution", debias = debias)
}

#' @export
check_outputs.windex_frechet <- function(index, outputs) {
  if (index$debias) check_replicates(outputs$values, "`debias = TRUE`")
}

#' @export
compare_runs.windex_frechet <- function(index, outputs, pairings, sample) {
  y <- outputs$values
  measured <- cpp_compare_frechet(pairings, y, engine())
  new_tallies(
    measured, vapply(measured$per_run, mean, double(1)),
    noise = if (index$debias) replicate_noise(y, sample$keys)
  )
}
