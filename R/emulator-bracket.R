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
  space <- checking_space(index, view)
  checked <- stacked_sums(batches$fits, plan, view, space)
  sums <- term_sums(checked, plan, batches, view, space, index)
  bracket <- cpp_bracket_terms(batches$plan, sums)
  # Runs that were drawn toward their predictions understate their noise.
  bracket$error$variance <- bracket$error$variance / (space$kept %||% 1)^2
  errors <- sampling_errors(
    plan, list(bracket$error),
    ratio_influence(checked$own / bracket$variance, bracket$measured)
  )
  errors$scales <- scale_error(batches$fits[[1]], plan, view, space$index)
  if (space$quadratic) {
    emulated <- term_shares(sums$unchecked) + bracket$first_guess
  } else {
    # The anchors of each batch are real runs, so the batches' spread is noise
    # in the correction too.
    emulated <- sums$likely
    errors$runs <- pool_errors(errors[c("runs", "cheap")])
    errors$cheap <- NULL
  }
  bracket_record(
    bracket, batches$plan, errors, checked$apart, view, emulated,
    law_bias = colMeans(checked$law_bias %||% cbind(0)) / bracket$variance
  )
}

# new_record() of a `bracket` from src/bracket.h, on a bracket_plan() `plan`.
# `apart` and `view` are as for tail_allowance(). Without `emulated` terms, the
# correction is kept whole.
bracket_record <- function(bracket, plan, errors, apart, view,
                           emulated = NULL, law_bias = 0) {
  corrected <- bracket$measured + bracket$guess
  new_record(
    emulated %||% corrected, corrected, bracket$measured + bracket$low,
    bracket$measured + bracket$high, errors, plan$total,
    tail_allowance(corrected, apart, view, plan$unbounded), law_bias
  )
}

# The sums of one output as src/bracket.h lists them, but with a row per run.
# `checked` is from stacked_sums(), and the rest are as in bracket_terms(). They
# gain the terms that are `unchecked` by the products of e and G.
term_sums <- function(checked, plan, batches, view, space, index) {
  runs <- plan$runs
  terms <- batches$fits[[1]]$mixing$terms
  average <- function(x) weighted_means(x, plan$emulator$weight[runs])
  noise <- space$noise[runs]
  # Runs with few draws cannot show the error, which is then estimated apart.
  error <- space$missed[runs] %||% drop(
    checked$error - 2 * checked$common + average(checked$common) +
      space$lost[runs] - noise
  )
  # Totals and the variance hold the replicate noise, unless it is taken out.
  noise <- noise * !isTRUE(index$debias)
  added <- cbind(outer(noise, terms$total), noise + error)
  own <- colMeans(checked$own)
  sums <- list(
    own = own, by_run = checked$cross + added, error = error,
    unchecked = own + average(added), moved = added[, 0],
    errors = (view$scores - view$held_out)[runs, , drop = FALSE],
    products = if (!space$quadratic) error_products(space, view, runs),
    likely = if (space$quadratic) {
      emulated_means(batches$error, view$project, plain_space(index_sobol()))
    } else {
      term_shares(emulated_means(batches$fits, view$project, space))
    }
  )
  if (space$nested && !anyNA(terms$block)) {
    sums$moved <- checked$moved[, terms$block, drop = FALSE]
  }
  # Errors that were shrunk to free them of noise have lost their main effects.
  if (any(lengths(space[c("kept", "missed")]) > 0)) sums$errors <- added[, 0]
  sums
}

# The delta method for ratios. `x` has a column for each numerator and a last
# for their denominator, as shares of its mean. Gives what each of its rows adds
# to the `ratios`.
ratio_influence <- function(x, ratios) {
  x[, seq_along(ratios), drop = FALSE] - outer(x[, ncol(x)], ratios)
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
#
# Where an input itself goes far beyond the runs, the errors keep growing. The
# share then falls only as their root, which "stock and delay" in the same file
# needs.
tail_misses <- list(
  runs = 5, error = c(0, 0.03, 0.1, 0.25), share = c(0, 0.05, 0.4, 1)
)

# How much further each end of an interval reaches for a heavy tail. N runs
# cannot check the most extreme 1 / N of the outputs, where the emulator may be
# wrong about which inputs act.
# * index: the estimate of each term.
# * apart: delta between the two ends of each cheap row.
# * view: the output, as new_view() gives it.
# * unbounded: from goes_beyond_runs().
tail_allowance <- function(index, apart, view, unbounded = FALSE) {
  unchecked <- min(2 / effective_size(view$weight), 1)
  held <- sum(apart[apart > stats::quantile(apart, 1 - unchecked)]) / sum(apart)
  normal <- 1 - stats::pchisq(stats::qchisq(1 - unchecked, 1), 3)
  excess <- max(0, held - heavy_tail[["times"]] * normal, na.rm = TRUE)
  far <- order(view$spread * (view$weight > 0), decreasing = TRUE)
  far <- utils::head(far, tail_misses[["runs"]])
  missed <- sqrt(sum(view$error[far]) / sum(view$spread[far]))
  share <- interpolate(tail_misses$error, tail_misses$share, missed)
  if (unbounded) share <- sqrt(missed / max(tail_misses$error))
  heavy_tail[["reach"]] * excess * pmax(index * (1 - index), 0) *
    min(share, 1, na.rm = TRUE)
}
