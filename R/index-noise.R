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
  y <- if (is_dists(fit)) fit else fit_outputs(check_fit(fit, ran = TRUE))
  check_replicates(y, "The noise share")
  if (any(is.na(y))) y <- y[!is.na(y)]
  y <- in_safe_units(y)
  check_variation(y)
  variance <- frechet_var(y) * length(y) / (length(y) - 1)
  mean(replicate_noise(y, order_keys(y))) / variance
}

has_replicates <- function(y, origins = "replicates") {
  is_dists(y) && y$origin %in% origins && all(y$sizes != 1)
}

check_replicates <- function(y, what) {
  if (!has_replicates(y)) {
    stop_with("index", c(
      "{what} needs at least two independent, unweighted replicates per run.",
      i = if (has_replicates(y, "common")) {
        "With {.code common = TRUE} the runs share their noise, and it cannot
         be measured by splitting them."
      } else {
        "Make them with {.fn stochastic_model} or {.fn dists_from_samples}."
      }
    ))
  }
}

# Seeds follow the outputs, not the rows, so that row order changes nothing.
run_seeds <- function(keys) order(order(keys))

replicate_noise <- function(y, keys) {
  cpp_replicate_noise(y, run_seeds(keys), engine())
}
