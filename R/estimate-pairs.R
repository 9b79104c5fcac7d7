# The one path from runs to indices. An estimator supplies a `scheme`:
# * runs: the runs to use, in the order that the rest refers to.
# * pair(keys): the pairings.
# * anchors(slots): the runs that each slot of an anchor draws from.
# * leave_out: see compare_runs().
# * terms: for each subset, then for each complement if totals are wanted, the
#   numbers of its pairings. The first pairs runs that share those inputs.
# * weights(tallies): the `numerator` and `denominator` of a closed index, as
#   weights on the means of a term's pairings.
# * infer(ratios, tallies, pairings, joint): their variances.
# * review(found, tallies): optional; warns of the estimator's own faults.
estimate <- function(fit) {
  y <- fit_outputs(fit)
  failed <- failed_runs(y)
  report_failures(failed, fit$on_failure, fit$failures)
  if (all(failed)) check_rows(0, least_rows(fit), fit_rows(fit))
  index <- index_for(fit$index, y)
  scheme <- scheme_for(fit, index, failed)
  output <- describe_outputs(y)
  in_order <- !is.unsorted(scheme$runs, strictly = TRUE)
  if (!in_order || length(scheme$runs) < length(failed)) {
    y <- take_runs(y, scheme$runs)
  }
  if (!index$custom) y <- in_safe_units(y)
  check_variation(y)

  sample <- rlang::env(
    anchors = scheme$anchors(index$slots), leave_out = scheme$leave_out
  )
  rlang::env_bind_lazy(sample, keys = order_keys(y))
  pairings <- scheme$pair(sample$keys)
  tallies <- compare_runs(index, y, pairings, sample)
  ratios <- form_ratios(scheme, tallies)
  found <- new_inference(vapply(ratios, `[[`, double(1), "estimate"))
  if (!is.null(fit$conf)) {
    joint <- any(lengths(fit$subsets) > 1)
    found <- scheme$infer(found, ratios, tallies, pairings, joint)
  }
  found <- settle_known(found, known_indices(fit), !is.null(fit$conf))
  if (!is.null(scheme$review)) scheme$review(found, tallies)

  fit$dropped <- scheme$dropped
  fit$result <- list(
    index = index, output = output, used = length(scheme$runs),
    rows = scheme$rows, failed = sum(failed),
    notes = c(scheme$note, tallies$note), inference = found
  )
  warn_dropped(fit)
  fit[c("S", "T")] <- index_tables(fit, fit$conf)
  fit
}

scheme_for <- function(fit, index, failed) {
  make <- if (fit$estimator == "rank") rank_scheme else block_scheme
  make(fit, index, failed)
}

# Each closed index, and its derivatives in the means of its pairings and in
# the mean noise.
form_ratios <- function(scheme, tallies) {
  weights <- scheme$weights(tallies)
  noisy <- !is.null(tallies$noise)
  if (!any(tallies$mean > 0)) stop_constant()
  ratios <- lapply(scheme$terms, function(term) {
    means <- tallies$mean[term]
    noise <- if (noisy) mean(tallies$noise[scheme$varied(term)]) else 0
    denominator <- sum(weights$denominator * means) - 2 * noise
    if (!isTRUE(denominator > 0)) denominator <- NA_real_
    estimate <- sum(weights$numerator * means) / denominator
    if (means[1] == 0 && noise == 0) estimate <- round(estimate)
    list(
      estimate = estimate, pairings = term,
      slopes = (weights$numerator - estimate * weights$denominator) /
        denominator,
      noise_slope = 2 * estimate / denominator
    )
  })
  lost <- sum(vapply(ratios, function(ratio) is.na(ratio$estimate), NA))
  if (lost > 0) {
    warn_with("variation", c(
      "{lost} ind{?ex is/ices are} NA, because the output does not vary
       {if (noisy) 'beyond its noise ' else ''}on the runs behind them.",
      i = "Use more {if (noisy) 'replicates' else 'rows'}."
    ))
  }
  ratios
}

# The closed indices that need no estimate, by term; NA for the others. Constant
# columns explain nothing, and their totals are zero.
known_indices <- function(fit) {
  constant <- vapply(design_columns(fit$X), is_constant, NA)
  subsets <- subset_columns(fit)
  idle <- vapply(subsets, function(u) all(constant[u]), NA)
  everything <- vapply(subsets, function(u) all(constant[-u]), NA)
  unname(c(
    ifelse(idle, 0, NA),
    if (fit$total) ifelse(idle, 1, ifelse(everything, 0, NA))
  ))
}

warn_dropped <- function(fit) {
  lost <- fit_rows(fit) - fit$result$rows
  if (fit$result$failed > 0) {
    warn_with("dropped", c(
      "Dropped {length(fit$dropped)} run{?s}, as {fit$result$failed} failed.",
      i = if (fit$estimator != "rank") {
        "That is {lost} of {fit_rows(fit)} pick-freeze rows."
      },
      i = "The indices describe only the inputs at which the model works."
    ))
  }
}
