#' Where and how an input acts on the output distribution
#'
#' `quantile_profile()` says *where*: it gives the Sobol index of the output's
#' quantile at each level. An input that drives only the upper tail has a large
#' index only near 1. The Fréchet index is the mean of the profile over all
#' levels, weighted by `variance`.
#'
#' `conditional_means()` says *how*: it cuts each input's range into bins with
#' equal numbers of runs, and gives the [frechet_mean()] of the outputs in each.
#'
#' @param fit A [wgsa] fit whose outputs are distributions.
#' @param probs Numeric vector: the levels of the output's quantiles.
#' @param inputs Character or integer vector of columns of the design. `NULL`
#'   means all.
#' @param bins Integer: the most bins. A factor, or an input with no more values
#'   than this, has one bin per value.
#' @return A data frame. That of `quantile_profile()` has the columns of
#'   [tidy()][wgsa], the level `prob`, and the `variance` of that quantile. The
#'   estimates are `NA` at a level where the quantile does not vary. That of
#'   `conditional_means()` has `input`, `bin`, the bin's middle `value` as text,
#'   its number of `runs`, `prob` and `quantile`.
#' @inherit wassersens-package references
#' @seealso [plot.wgsa()], which draws both.
#' @examples
#' simulate <- function(X) {
#'   rnorm(nrow(X), X$shift) + rbinom(nrow(X), 1, 0.2) * 10 * X$tail
#' }
#' X <- data.frame(shift = runif(300), tail = runif(300))
#' fit <- gsa_rank(stochastic_model(simulate, n = 200), X)
#' quantile_profile(fit, probs = c(0.25, 0.95))
#' conditional_means(fit, "tail", bins = 3, probs = c(0.25, 0.95))
#' @export
quantile_profile <- function(fit, probs = (1:25 - 0.5) / 25) {
  fit <- check_fit(fit, estimated = TRUE)
  quantiles <- unname(quantile(fit_dists(fit), probs))
  settings <- fit$settings
  settings$index <- index_sobol()
  inferences <- estimate_each(
    fit$estimator, fit_runs(fit), settings, fit$result,
    function(k) number_outputs(quantiles[, k]), length(probs)
  )
  blank <- new_inference(NA_real_ * fit$result$inference$estimate)
  rows <- lapply(seq_along(probs), function(k) {
    cbind(
      stack_indices(index_tables(inferences[[k]] %||% blank, settings)),
      prob = probs[k], variance = stats::var(quantiles[, k], na.rm = TRUE)
    )
  })
  do.call(rbind, rows)
}

fit_dists <- function(fit) {
  outputs <- fit_outputs(check_fit(fit, estimated = TRUE))
  y <- outputs$values
  if (!is_dists(y)) {
    stop_with("index", "This needs outputs that are distributions, not
      {describe_outputs(outputs)}.")
  }
  y
}
