# The functional of an event's probability.
#
# With Y the event at a run and g the emulator's chance of it,
#
#   E Y = E g + E (Y - g).
#
# The first mean is taken on cheap rows, and the second at the real runs, by
# their weights and with fits that have not seen them. This holds however poor
# the emulator is. Dubourg, Sudret and Deheeger (2013) correct in a like way.

# The fewest and the most cheap rows on which an event is surveyed.
surveyed_rows <- c(2^13, 2^15)

# A run is a surprise if the emulator gave its outcome less than this chance.
surprising_chance <- 0.05

# What the `emulator` of an event says of rows from a `law`. The event is turned
# about if it is the likelier outcome, which changes no index. Returns:
# * turned, chance: whether it was turned, and its probability then.
# * plan, margins, chances: tilted rows, and its margin and chance at each.
# * missed: the share of its variance that the chances leave unexplained. Those
#   take in the errors near the threshold, and `surprises` are the part of it
#   that runs elsewhere add.
# * calibrated: whether as many runs had it as their chances say.
# * checks: about how many runs had an outcome that was in doubt.
# * beyond: see beyond_runs().
survey_event <- function(emulator, question,
                         law = emulator_law(emulator, question)) {
  if (identical(law, emulator$survey$law)) {
    return(emulator$survey)
  }
  held_out <- drop(emulator$held_out)
  weight <- emulator$weight
  turned <- weighted_means(held_out, weight) > 0.5
  chance_at <- function(x) abs(turned - margin_chance(emulator$learner, x))
  side <- 1 - 2 * turned
  gaps <- side * emulator$learner$errors$gaps
  plan <- plan_rows(
    emulator, question, rows_in_budget(emulator, 2, surveyed_rows), law,
    log_tilt = function(columns) {
      margins <- emulate_margins(emulator, columns)
      # Where the chance is 0, a thin tail still leads toward the event.
      distance <- (side * margins - min(gaps)) / max(stats::mad(gaps), 1e-6)
      pmax(log(chance_at(margins)), stats::pnorm(distance, log.p = TRUE) - 7)
    }
  )
  margins <- emulate_margins(emulator, plan$columns)
  chances <- chance_at(margins)
  chance <- mean(plan$weight * chances)
  errors <- emulator$happened - held_out
  surprising <- errors^2 * (abs(errors) > 1 - surprising_chance)
  surprises <- weighted_means(surprising, weight)
  missed <- mean(plan$weight * chances * (1 - chances)) + surprises
  variance <- chance * (1 - chance) + surprises
  variances <- held_out * (1 - held_out)
  # The weight of a run that errs, which is far below 1 if it was aimed.
  unit <- max(weighted_means(weight, weight * errors^2), 0, na.rm = TRUE)
  expected <- unit * max(length(errors) * missed, sum(weight * variances))
  list(
    law = law, turned = turned, chance = chance, plan = plan,
    margins = margins, chances = chances,
    missed = min(missed / variance, 1, na.rm = TRUE),
    surprises = zero_if_undefined(surprises / variance),
    calibrated = abs(sum(weight * errors)) <= 2 * unit + 3 * sqrt(expected),
    checks = sum((4 * variances + surprising)[weight > 0]),
    beyond = beyond_runs(emulator, plan, chances, side)
  )
}

# An input has a long tail if its law goes on beyond the runs for this share of
# their range.
long_tail <- 0.15

# The runs cannot bound an event if such a tail holds this share of its
# probability. For plain runs, that is if fewer than about four are expected to
# show it.
most_beyond <- 0.5

# Where the runs of an `emulator` cannot bound an event, since it may come about
# in another way in a tail that none has reached, but for misread_runs(); or
# NULL if they can. The event has these `chances` on the rows of a tilted
# `plan`, and lies on this `side` of its margin. Returns probabilities:
# * more: for each column, that of its larger such tail outside the event.
# * less: that of the part of the event which lies in any such tail.
beyond_runs <- function(emulator, plan, chances, side) {
  mass <- function(x) mean(plan$weight * x)
  reached <- emulator$columns
  margins <- emulator[["margins"]]
  if (isTRUE(emulator$noiseless) && !is.null(margins)) {
    misread <- misread_runs(
      reached, side * margins$real, side * margins$unseen,
      function(columns) emulate_margins(emulator, columns)
    )
    reached <- Map(function(x, own) x[!seq_along(x) %in% own], reached, misread)
  }
  tails <- Map(function(seen, x) {
    places <- input_positions(input_scale(seen), x) * !has_levels(seen)
    lapply(c(-1, 1), function(side) {
      side * places > 0.5 & max(side * places) > 0.5 + long_tail
    })
  }, reached, plan$columns)
  tails <- unlist(tails, recursive = FALSE)
  if (max(vapply(tails, mass, double(1))) > most_beyond * mass(chances)) {
    more <- vapply(tails, function(x) mass(x * (1 - chances)), double(1))
    list(
      more = stats::setNames(apply(matrix(more, 2), 2, max), names(plan$input)),
      less = mass(Reduce(`|`, tails) * chances)
    )
  }
}

# The record (see new_record()) of the probability of an event's rarer outcome,
# from the `emulator` of its margins and its `survey`.
surveyed_probability <- function(emulator, survey) {
  plan <- survey$plan
  turn <- function(x) abs(survey$turned - drop(x))
  mass <- function(x) mean(plan$weight * turn(x))
  errors <- emulator$learner$errors
  # If no run is in doubt, they all agree with the emulator and show no error.
  # The edge is then known only as well as the mean of the errors near it, or as
  # the runs would have shown if some had fallen on it.
  moved <- vapply(errors$gaps, function(gap) mass(survey$margins > gap), 1)
  by_margins <- clustered_error(moved, seq_along(moved), diff(errors$below))
  by_runs <- survey$missed * survey$chance * (1 - survey$chance) *
    errors$weight / length(emulator$weight)
  least <- if (isTRUE(emulator$noiseless) && by_margins$variance < by_runs) {
    by_margins
  } else {
    list(variance = by_runs, df = Inf)
  }
  # Without noise, the best guess takes the predicted margins as exact.
  sharp <- mass(survey$margins > 0)
  record <- probability_record(
    plan, turn(emulate(emulator, plan$columns, plan$batch)),
    turn(emulator$happened) - turn(emulator$held_out),
    if (isTRUE(emulator$noiseless)) sharp else survey$chance, least
  )
  # The fit to all the runs has mended the errors that aimed runs found, so it
  # is trusted for as long as they do not contradict it. The interval spans
  # both.
  if (isTRUE(emulator$noiseless) && !is_constant(emulator$weight)) {
    reach <- 2 * sqrt(record$variance)
    record$estimate <- clamp(sharp, record$low - reach, record$low + reach)
    record[c("low", "high")] <- as.list(range(record$low, record$estimate))
  }
  record$low <- record$low - (survey$beyond$less %||% 0)
  # No row lies beyond an input's farthest score, which matters only for an
  # event that is hardly likelier than that.
  cut_off <- stats::pnorm(-farthest_score)
  record$high <- record$high +
    max(survey$beyond$more, cut_off * (survey$chance < 16 * cut_off))
  record
}

# The record of a probability.
# * plan, chances: cheap rows, and the chance at each by its batch's fit.
# * residuals: the event less its held-out chance, at each run of the emulator.
# * emulated: the best guess without those, or NULL.
# * least: an error (see sampling_errors()) that the runs' is at least, or NULL.
probability_record <- function(plan, chances, residuals, emulated = NULL,
                               least = NULL) {
  weight <- plan[["weight"]] %||% rep(1, length(chances))
  chance <- mean(weight * chances)
  errors <- sampling_errors(
    plan, list(cbind(residuals)), cbind(weight * (chances - chance)),
    rowsum(weight * chances, plan$batch) / batch_size(plan)
  )
  errors$runs <- counted_error(larger_error(errors$runs, least))
  corrected <- chance + weighted_means(residuals, plan$emulator$weight)
  new_record(emulated %||% chance, corrected, corrected, corrected, errors)
}

# An `error` that may rest on one run which the emulator got wrong. That is a
# count of one, for which Student's law with two degrees reaches far too wide.
counted_error <- function(error) {
  replace(error, "df", list(pmax(error$df, least_misfit_df)))
}
