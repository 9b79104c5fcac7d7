# The functional of the sensitivity indices: each term's share of the variance.
# vignette("methods") derives it.
#
# With Z a real run, G the emulator and e = Z - G, a term is E|PZ|^2 for a
# projection P, and
#
#   E|PZ|^2 = E|PG|^2 + 2 E<e, PG> + E|Pe|^2.
#
# The first sum is measured on cheap rows, and the second at the real runs. The
# third, the *remainder*, lies between 0 and Var(e), which brackets the term.
# For totals this is the floodgate of Aufiero and Janson (arXiv:2208.05885).

# The record (see new_record()) of every term of some batches, for one output.
# * plan, batches: from with_checks() and emulate_batches().
# * view, index: the output as new_view() gives it, and the index to measure.
bracket_terms <- function(plan, batches, view, index) {
  terms <- batches$fits[[1]]$mixing$terms
  space <- checking_space(index, view)
  sums <- stacked_sums(batches$fits, plan, view, space)
  keeps_noise <- c(terms$total, TRUE) & !isTRUE(index$debias)
  measured <- measure_terms(sums, plan, space, keeps_noise)
  remainder <- bound_remainders(measured, sums, terms, space)
  if (isTRUE(index$quadratic)) {
    means <- emulated_means(
      batches$error, view$project, plain_space(index_sobol())
    )
    remainder$guess <- likely_remainders(
      term_shares(means), means[length(means)] / measured$variance,
      measured$missed, terms$total, plan$emulator
    )
    emulated <- measured$emulated + remainder$guess
  } else {
    # An error moves indicators far more than it moves their index, so the
    # emulator's own index is the best guess.
    emulated <- term_shares(emulated_means(batches$fits, view$project, space))
    remainder$guess <- clamp(
      emulated - measured$index, remainder$low, remainder$high
    )
  }
  remainder <- with_main_effects(remainder, terms, measured, plan, view, space)
  of_end <- function(value, by_run) {
    # Runs that were drawn toward their predictions understate their noise.
    (ratio_influence(measured$by_run, measured$index + value) + by_run) /
      (space$kept %||% 1)
  }
  errors <- sampling_errors(
    plan, by_row = ratio_influence(measured$by_row, measured$index),
    by_run = list(
      of_end(remainder$low, remainder$low_by_run),
      of_end(remainder$high, remainder$high_by_run)
    )
  )
  errors$scales <- scale_error(batches$fits[[1]], plan, view, space$index)
  corrected <- measured$index + remainder$guess
  new_record(
    emulated, corrected, measured$index + remainder$low,
    measured$index + remainder$high, errors, terms$total,
    tail_allowance(corrected, sums$apart, view),
    colMeans(sums$doubt %||% cbind(0)) / measured$variance
  )
}

# The delta method for ratios. `x` has a column for each numerator and a last
# for their denominator, as shares of its mean. Gives what each of its rows adds
# to the `ratios`.
ratio_influence <- function(x, ratios) {
  x[, seq_along(ratios), drop = FALSE] - outer(x[, ncol(x)], ratios)
}

# The measured part of each term, from the `sums` of stacked_sums().
# `keeps_noise` says whether each term, and last the variance, holds the
# replicate noise. Returns the runs' `weight`, the output's `variance`, and as
# shares of that:
# * index: each term without its remainder.
# * emulated: the same without the products of e and G, which are what the real
#   runs correct the emulator by.
# * missed, missed_by_run: the variance of e beyond replicate noise, and each
#   run's part in it.
# * by_row, by_run: matrices with a column per term and a last for the variance.
#   They have the emulator's own part by cheap row, and what each real run adds.
measure_terms <- function(sums, plan, space, keeps_noise) {
  runs <- plan$runs
  weight <- plan$emulator$weight[runs]
  average <- function(x) weighted_means(x, weight)
  noise <- space$noise[runs]
  missed <- drop(sums$error - 2 * sums$common) + average(sums$common) +
    space$lost[runs] - noise
  # Runs with few draws cannot show the error, which is then estimated apart.
  if (!is.null(space$missed)) missed <- space$missed[runs]
  added <- outer(noise, keeps_noise)
  whole <- ncol(added)
  added[, whole] <- added[, whole] + missed
  emulated <- colMeans(sums$own) + average(added)
  means <- emulated + average(sums$cross)
  variance <- if (means[whole] > 0) means[whole] else NA_real_
  list(
    weight = weight, variance = variance, index = means[-whole] / variance,
    emulated = term_shares(emulated),
    missed = max(0, average(missed)) / variance,
    missed_by_run = missed / variance, by_row = sums$own / variance,
    by_run = (sums$cross + added) / variance
  )
}

# A tail is heavy if the outputs beyond the runs hold more than `times` the
# share of the variance that they would for a normal output. The excess, times
# `reach`, is how far the log odds of an index may be off. The reach was set on
# the corner peak and the rare event of bench/models-emulator.R.
heavy_tail <- c(times = 2, reach = 4)

# That reach is needed in full if the emulator misses the most extreme runs by a
# quarter of their distance from the mean. Predicting those without having seen
# them is an extrapolation too, so an emulator that does it well needs only a
# `share`. That is always over three times what its `error` there could do.
tail_misses <- list(
  runs = 5, error = c(0, 0.03, 0.1, 0.25), share = c(0, 0.05, 0.4, 1)
)

# How much further each end of an interval reaches for a heavy tail. N runs
# cannot check the most extreme 1 / N of the outputs, where the emulator may be
# wrong about which inputs act.
# * index: the estimate of each term.
# * apart: delta between the two ends of each cheap row.
# * view: the output, as new_view() gives it.
tail_allowance <- function(index, apart, view) {
  unchecked <- min(2 / effective_size(view$weight), 1)
  held <- sum(apart[apart > stats::quantile(apart, 1 - unchecked)]) / sum(apart)
  normal <- 1 - stats::pchisq(stats::qchisq(1 - unchecked, 1), 3)
  excess <- max(0, held - heavy_tail[["times"]] * normal, na.rm = TRUE)
  far <- order(view$spread * (view$weight > 0), decreasing = TRUE)
  far <- utils::head(far, tail_misses[["runs"]])
  missed <- sqrt(sum(view$error[far]) / sum(view$spread[far]))
  share <- interpolate(tail_misses$error, tail_misses$share, missed)
  heavy_tail[["reach"]] * excess * pmax(index * (1 - index), 0) *
    min(share, 1, na.rm = TRUE)
}
