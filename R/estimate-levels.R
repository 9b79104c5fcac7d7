# The indices of single quantiles, from runs with too few draws to show them.

# An estimator whose estimate_each() gives the indices of the quantiles at
# `probs`, through an emulator of distributions; or NULL if the runs' own
# quantiles are to be used. `y` is a `wdists`: the outputs of `runs`, or one of
# several. The other arguments are a fit's. The estimator also has:
# * variances: that of each quantile over the inputs.
# * draws: how many replicates of one distribution would reach as far into its
#   tails.
level_estimator <- function(estimator, runs, question, result, y, probs) {
  outputs <- distribution_outputs(take_dists(y, which(!is_failed(runs))))
  wanted <- has_single_draws(outputs) || isTRUE(result$index$debias)
  if (!inherits(estimator, "westimator_emulator") || !wanted ||
    !takes_distreg(outputs, estimator$learner) || !has_few_draws(outputs)) {
    return(NULL)
  }
  if (is.null(result$emulator$pseudo_obs)) {
    question$index <- index_frechet(debias = TRUE)
    result <- estimate_indices(
      estimator, with_outputs(runs, distribution_outputs(y)), question
    )
  }
  emulator <- at_levels(result$emulator, probs)
  views <- lapply(seq_along(probs), function(k) new_view(emulator, list(), k))
  levels <- quantile_counts[["cheap"]]
  variances <- pmax(vapply(views, pseudo_variance, double(1)), 0)
  structure(class = c("westimator_levels", class(estimator)), c(estimator, list(
    emulator = emulator, views = views, outputs = outputs,
    variances = variances * levels * emulator$basis$unit^2,
    draws = least_past_level *
      min(2 * levels, sum(draw_counts(outputs)) / least_pooled_past)
  )))
}

# A level is beyond what some draws resolve if fewer than so many of them are
# expected past it. For the draws of one run, the most extreme has about four
# times as many. Those of all runs must also show how the inputs act there.
least_past_level <- 0.25
least_pooled_past <- 10

#' @export
estimate_each.westimator_levels <- function(estimator, runs, question, result,
                                            part, count) {
  emulator <- estimator$emulator
  index <- index_frechet(debias = TRUE)
  index$distreg <- TRUE
  # A quantile that is the same in every predicted distribution has no indices.
  varies <- vapply(estimator$views, function(view) {
    stats::var(drop(view$held_out)) > relative_rounding
  }, NA)
  intervals <- vector("list", count)
  if (any(varies)) {
    views <- estimator$views[varies]
    indices <- rep(list(index), length(views))
    terms <- subset_terms(emulator, question, views, indices)
    intervals[varies] <- lapply(
      terms, subset_interval, emulator, question, index, estimator$outputs
    )
  }
  intervals
}
