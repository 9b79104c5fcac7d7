# The functional of an event's indices, from the emulator of its margins.
#
# The terms of the event's chance g are measured on cheap rows that are drawn in
# proportion to g, so that no row is wasted where the event cannot happen. The
# indicator's own terms are more by a remainder, as in emulator-bracket.R.

# A batch has twice the usual number of cheap rows, and at most so many.
event_rows <- 4096

# The runs measure the errors of the indices once so many of them have had an
# outcome that was in doubt. With fewer, bounds stand in for what they lack.
enough_checks <- 10

# As emulated_terms() under one `law`, for the `emulator` of an event.
event_records <- function(emulator, question, law, mixings, blocks) {
  survey <- survey_event(emulator, question, law)
  usual <- max(cheap_rows$rows[survey$missed < cheap_rows$below])
  count <- cheap_row_count(
    emulator, question, law, blocks, min(2 * usual, event_rows),
    compared = 2 * length(emulator$columns)
  )
  # An estimated law has so few rows that plain draws reach them all.
  plan <- if (length(estimated_blocks(law, survey$plan$input)) > 0) {
    plan_rows(emulator, question, count, law, paired = TRUE)
  } else {
    aim_rows(survey$plan, survey$plan$weight * survey$chances, count)
  }
  plan <- with_checks(plan)
  lapply(mixings, function(mixing) list(event_terms(plan, survey, mixing)))
}

# The record of the terms of a `mixing`, on a `plan` of rows of an event with
# this `survey`.
event_terms <- function(plan, survey, mixing) {
  emulator <- plan$emulator
  batches <- lapply(seq_len(fold_count), plan_batch, plan, mixing)
  batches <- run_batches(batches, plan, function(k, predict) {
    predict(emulator$whole, margin_learner(emulator))
  })
  sums <- lapply(batches, event_sums, plan, survey)
  sums <- do.call(Map, c(list(rbind), sums))
  terms <- batches[[1]]$mixing$terms
  scale <- (1 - survey$missed) / mean(sums$own[, ncol(sums$own)])
  shares <- term_shares(colMeans(sums$own))
  index <- (1 - survey$missed) * shares
  remainder <- event_remainders(sums, terms, survey)
  estimate <- index + remainder * terms$total
  # Without noise, the best guess takes the predicted margins as exact.
  if (isTRUE(emulator$noiseless) && any(sums$sharp > 0)) {
    estimate <- clamp(
      term_shares(colMeans(sums$sharp)), index, index + remainder
    )
  }
  variance <- survey$chance * (1 - survey$chance) / (1 - survey$surprises)
  by_run <- function(end, share) {
    added <- sums$cross + outer(sums$error[, 1], c(share, 1))
    ratio_influence(added / variance, end)
  }
  errors <- sampling_errors(
    plan, by_row = scale * ratio_influence(sums$own, shares),
    by_run = list(
      by_run(index, 0 * index),
      by_run(index + remainder, zero_if_undefined(remainder / survey$missed))
    )
  )
  errors$runs <- counted_error(errors$runs)
  lacking <- max(1 - survey$checks / enough_checks, 0)
  record <- new_record(
    estimate, estimate, index,
    index + remainder * (1 + 2 * lacking / sqrt(emulator$learner$errors$runs)),
    errors, terms$total,
    # This bounds the product of the errors with a term.
    tail = lacking * survey$missed * sqrt(pmax(index * (1 - index), 0)),
    law_bias = scale * colMeans(sums$law_bias %||% cbind(0))
  )
  with_other_ways(record, terms, plan, survey)
}

# The `record` of some `terms`, where a `survey` finds that the event may also
# come about in the tail of an input. That input's indices would gain the share
# of the event that lies there, and all the others would lose it.
with_other_ways <- function(record, terms, plan, survey) {
  more <- survey$beyond$more
  if (!is.null(more)) {
    shares <- tapply(more / (more + survey$chance), plan$input, max)
    own <- shares[as.integer(terms$input)]
    own[is.na(own)] <- max(shares)
    index <- clamp(record$estimate, 0, 1)
    record$tail <- record$tail + index * max(shares)
    record$outside <- pmax((1 - index) * own - record$tail, 0)
  }
  record
}

# What one `batch` gives by cheap row: own_terms() of the chances as `own`, and
# of the predicted outcomes as `sharp`; the `law_bias` of its mixing; the
# `chances` in each block; and the row's `weight` among those that have the
# event. By run it gives `cross` and `error`, as checked_sums() does.
event_sums <- function(batch, plan, survey) {
  emulator <- plan$emulator
  margins <- batch$scores
  turn <- function(x) matrix(abs(survey$turned - x), batch$size)
  cheap <- seq_len(batch$cheap)
  chances <- turn(margin_chance(emulator$learner, margins))
  at_runs <- chances[-cheap, , drop = FALSE]
  chances <- chances[cheap, , drop = FALSE]
  error <- (1 - 2 * survey$turned) *
    (emulator$happened - drop(emulator$held_out))[batch$runs]
  aim <- if (isTRUE(plan$aimed)) chances else 1 + 0 * chances
  # Either row of a pair could have been the aimed one, so the pair was drawn in
  # proportion to the sum of their aims.
  deltas <- function(x) {
    lapply(batch$mixing$pairs, function(pair) {
      (x[, pair[, 1]] - x[, pair[, 2]])^2 /
        (aim[, pair[, 1]] + aim[, pair[, 2]])
    })
  }
  delta <- deltas(chances)
  list(
    own = own_terms(batch, delta),
    sharp = own_terms(batch, deltas(turn(margins > 0)[cheap, , drop = FALSE])),
    law_bias = if (!is.null(batch$mixing$law_bias)) {
      batch$mixing$law_bias(delta, cheap)
    },
    chances = chances, weight = cbind(chances[, 1] / aim[, 1]),
    cross = contrasts_by_run(batch, 2 * error * at_runs),
    error = mean_by_run(batch, error^2)
  )
}

# The most that the indicator adds to each of the `terms`, as shares of its
# variance. `sums` are from event_sums(), and `survey` is survey_event()'s.
#
# That is the missed variance. But the indicator errs only near the threshold,
# by h = 2 g (1 - g) on average. So a closed index gains at most E[h Ph], which
# is far less unless its inputs tell where the threshold is.
event_remainders <- function(sums, terms, survey) {
  remainder <- rep(survey$missed, nrow(terms))
  closed <- !terms$total & !is.na(terms$block)
  kept <- sums$chances[, terms$block[closed], drop = FALSE]
  near <- 4 * weighted_means(
    (1 - sums$chances[, 1]) * kept * (1 - kept), sums$weight
  )
  remainder[closed] <- pmin(
    near / (1 - survey$chance) + survey$surprises, survey$missed, na.rm = TRUE
  )
  remainder
}
