# The Fréchet index.

#' The Fréchet index of distributions
#'
#' The share of the Fréchet variance of the output distributions, in
#' \eqn{W_2}, that a set of inputs explains. It is the Sobol index of the
#' quantile function, with variances integrated over the levels.
#' [quantile_profile()] shows which levels it comes from.
#'
#' For several outputs \eqn{W_2} is the sliced distance (see
#' [sliced_wasserstein()] and [by_output()]). For replicates that are classes it
#' is the Euclidean distance between their shares.
#'
#' With few replicates each distribution is itself noisy. That noise adds to
#' the variance and pulls every index toward zero. `debias = TRUE` estimates it,
#' as [noise_share()] does, and takes it out. Totals then no longer include
#' the noise. Few replicates also understate differences in spread and shape:
#' for normal laws by 12% with 20 replicates, and by 3% with 100. Intervals
#' allow for that under [gsa()], and for joint distributions.
#'
#' @param debias Logical flag: remove replicate noise? It needs independent,
#'   unweighted replicates, so not `common = TRUE`: at least two per run, or one
#'   under the emulator.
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
  new_index("frechet", label, law_kinds, quadratic = TRUE, debias = debias)
}

#' @export
check_outputs.windex_frechet <- function(index, outputs) {
  if (index$debias && !has_single_draws(outputs)) {
    check_replicates(outputs, "`debias = TRUE`", c("replicates", "dependent"))
  }
}

#' @export
compare_runs.windex_frechet <- function(index, outputs, pairings, sample) {
  if (index$debias && has_single_draws(outputs)) {
    check_replicates(outputs, "`debias = TRUE`")
  }
  slices <- as_slices(outputs)
  measured <- compare_slices(slices, pairings)
  noise <- if (index$debias) run_noise(outputs, sample$keys)
  new_tallies(
    measured, colMeans(measured$means),
    noise = if (index$debias) rowMeans(noise),
    scaling = scaling_by_direction(
      outputs, slices$directions, measured$means, noise
    )
  )
}

# The tallies of all the slices, with a row of `means` per direction.
compare_slices <- function(slices, pairings) {
  sums <- NULL
  means <- 0
  add_time <- function(time) {
    by_slice <- lapply(slices$at(time), function(slice) {
      measured <- cpp_compare_frechet(pairings, slice, engine())
      measured <- measured[c("per_run", "per_pair")]
      sums <<- if (is.null(sums)) measured else add_tallies(sums, measured)
      vapply(measured$per_run, mean.default, double(1))
    })
    means <<- means + do.call(rbind, by_slice)
  }
  map_steps("Estimating", seq_len(slices$times), add_time)
  if (nrow(means) > 1) sums <- rapply(sums, `/`, how = "list", e2 = nrow(means))
  c(sums, list(means = means))
}

add_tallies <- function(a, b) Map(function(a, b) Map(`+`, a, b), a, b)
