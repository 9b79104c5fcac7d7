# The indices of each quantile of the output.

#' Where and how an input acts on the output distribution
#'
#' `quantile_profile()` says *where*: it gives the Sobol index of the output's
#' quantile at each level. An input that drives only the upper tail has a large
#' index only near 1. The Fréchet index is the mean of the profile over all
#' levels, weighted by `variance`. With under ten replicates, a fit by the
#' emulator takes the quantiles from its predicted distributions, so that even
#' single draws give a profile. A warning names any level that is too extreme
#' for the draws.
#'
#' `conditional_means()` says *how*: it cuts each input's range into bins with
#' equal numbers of runs, and gives the [frechet_mean()] of the outputs in each.
#' It also takes numbers and classes: `prob` is then `NA`, and `quantile` is the
#' mean, or the share of the class `output`. So it is with one draw per run.
#' If inputs depend on each other, these means include what the others do, and
#' can even slope against an input's own effect. [input_effects()] gives that.
#'
#' @param fit A [wgsa] fit whose outputs are distributions.
#' @param probs Numeric vector: the levels of the output's quantiles.
#' @param inputs Character or integer vector of columns of the design. `NULL`
#'   means all.
#' @param bins Integer: the most bins. A factor, or an input with no more values
#'   than this, has one bin per value.
#' @param output,time A string and a number: which of several outputs, and at
#'   which time, as [by_output()] names them. `NULL` where there is only one.
#' @return A data frame, whose `plot()` draws it. That of `quantile_profile()`
#'   has the columns of [tidy()][wgsa], the level `prob`, and the `variance` of
#'   that quantile. The estimates are `NA` at a level where the quantile varies
#'   only by rounding. That of `conditional_means()` has `input`, `bin`, the
#'   bin's middle `value` as text, its number of `runs`, `prob`, `quantile`, and
#'   its interval `conf.low` and `conf.high`.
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
quantile_profile <- function(fit, probs = (1:25 - 0.5) / 25, output = NULL,
                             time = NULL) {
  fit <- check_fit(fit, estimated = TRUE)
  if (is_second_level(fit)) {
    fit_dists(proxy_fit(fit), output, time)
    return(second_level_profile(fit, probs))
  }
  y <- fit_dists(fit, output, time)
  quantiles <- unname(quantile(y, probs))
  question <- fit$question
  question$index <- index_sobol()
  levels <- level_estimator(
    fit$estimator, fit_runs(fit), fit$question, fit$result, y, probs
  )
  # Two more levels give the size by which rounding is judged.
  each <- list(
    labels = output_labels("y", c(probs, 0.05, 0.95)),
    means = cbind(quantiles, quantile(y, c(0.05, 0.95))),
    part = function(k) numeric_outputs(quantiles[, k])
  )
  varies <- output_spread(each, !is.na(y))$varies[seq_along(probs)]
  table <- tabulate_singly(
    levels %||% fit$estimator, fit_runs(fit), question, fit$result, each,
    varies | !is.null(levels)
  )
  terms <- nrow(table) / length(probs)
  table$prob <- rep(probs, each = terms)
  variances <- levels$variances %||%
    apply(quantiles, 2, stats::var, na.rm = TRUE)
  table$variance <- rep(variances, each = terms)
  notes <- figure_notes(fit)
  notes$output <- output_label(output, time)
  unresolved <- caveats_of(if (y$origin %in% drawn_origins) {
    draws <- levels$draws %||% stats::median(y$sizes[!is.na(y)])
    unresolved_caveat(probs, draws)
  })
  # The default levels are no request for the tails.
  if (!missing(probs)) raise_caveats(unresolved)
  notes$caveats <- c(notes$caveats, unresolved)
  figure_table(table, notes, "wprofile")
}

# The caveat if some of the levels `probs` are beyond what so many `draws` of
# each law resolve, or NULL.
unresolved_caveat <- function(probs, draws) {
  reach <- least_past_level / draws
  beyond <- probs[pmin(probs, 1 - probs) < reach - relative_rounding]
  if (length(beyond) > 0) {
    new_caveat(
      "levels", "Some levels are beyond what the draws resolve.",
      probs = beyond, c(
        "The draws cannot resolve {name_items('level', beyond)}.",
        i = "Outside {signif(reach, 2)} to {1 - signif(reach, 2)}, the indices
             are those of a less extreme quantile.",
        i = "Use more replicates."
      )
    )
  }
}

fit_dists <- function(fit, output = NULL, time = NULL) {
  outputs <- fit_outputs(check_fit(fit, estimated = TRUE))
  y <- if (!is.null(outputs$origin)) pick_output(outputs, output, time)$values
  if (!is_dists(y)) {
    stop_with("index", "This needs outputs that are distributions, not
      {describe_outputs(outputs)}.")
  }
  y
}
