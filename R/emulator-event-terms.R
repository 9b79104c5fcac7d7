# The functional of an event's indices, from the emulator of its margins.
#
# The terms of the event's chance g are measured on cheap rows that are drawn in
# proportion to g, so that no row is wasted where the event cannot happen. The
# indicator's own terms are more by a remainder, as in emulator-bracket.R.

# The fewest and the most rows that are searched for events, and how many events
# are enough.
searched_rows <- c(2^13, 2^18)
wanted_events <- 2^13

# A run is a surprise if the emulator gave its outcome less than this chance.
surprising_chance <- 0.05

# What the `emulator` of an event says of rows from a `law`. The event is turned
# about if it is the likelier outcome, which changes no index. Returns:
# * turned, chance: whether it was turned, and its probability then.
# * plan, chances: the rows, and its chance at each.
# * missed: the share of its variance that the chances leave unexplained. Those
#   take in the errors near the threshold, and `surprises` are the part of it
#   that runs elsewhere add.
# * calibrated: whether as many runs had it as their chances say.
survey_event <- function(emulator, question,
                         law = emulator_law(emulator, question)) {
  if (identical(law, emulator$survey$law)) {
    return(emulator$survey)
  }
  held_out <- drop(emulator$held_out)
  seen <- weighted_means(held_out, emulator$weight)
  turned <- seen > 0.5
  wanted <- 2^ceiling(log2(wanted_events / min(seen, 1 - seen)))
  most <- rows_in_budget(emulator, 1, searched_rows)
  plan <- plan_rows(
    emulator, question, clamp(wanted, searched_rows[1], most), law
  )
  chances <- abs(turned - drop(emulate(emulator, plan$columns)))
  chance <- mean(chances)
  errors <- emulator$happened - held_out
  surprises <- weighted_means(
    errors^2 * (abs(errors) > 1 - surprising_chance), emulator$weight
  )
  missed <- mean(chances * (1 - chances)) + surprises
  variance <- chance * (1 - chance) + surprises
  expected <- max(length(errors) * missed, sum(held_out * (1 - held_out)))
  list(
    law = law, turned = turned, chance = chance, plan = plan, chances = chances,
    missed = min(missed / variance, 1, na.rm = TRUE),
    surprises = zero_if_undefined(surprises / variance),
    calibrated = abs(sum(errors)) <= 2 + 3 * sqrt(expected)
  )
}

# A batch has so many rows of the event, if they can be afforded.
event_rows <- 4096

# As emulated_terms() under one `law`, for the `emulator` of an event.
event_records <- function(emulator, question, law, mixings, blocks) {
  survey <- survey_event(emulator, question, law)
  count <- cheap_row_count(
    emulator, question, law, blocks, event_rows,
    compared = 2 * length(emulator$columns)
  )
  # An estimated law has so few rows that plain draws reach them all.
  plan <- if (length(estimated_blocks(law, survey$plan$input)) > 0) {
    plan_rows(emulator, question, count, law, paired = TRUE)
  } else {
    aim_rows(survey$plan, survey$chances, count)
  }
  plan <- with_checks(plan)
  lapply(mixings, function(mixing) list(event_terms(plan, survey, mixing)))
}

# The record of the terms of a `mixing`, on a `plan` of rows of an event with
# this `survey`.
event_terms <- function(plan, survey, mixing) {
  emulator <- plan$emulator
  batches <- lapply(seq_len(fold_count), plan_batch, plan, mixing)
  batches <- with_predictors(batches, plan)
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
  new_record(
    estimate, estimate, index,
    # The remainders are known only as well as the errors near the threshold.
    index + remainder * (1 + 2 / sqrt(emulator$learner$errors$runs)),
    sampling_errors(plan, by_row = scale * ratio_influence(sums$own, shares)),
    terms$total,
    # Too few runs lie near the threshold to measure the product of the errors
    # with a term. This is about its bound, which is 0 for a term of 0 or 1.
    tail = survey$missed * sqrt(pmax(index * (1 - index), 0)),
    doubt = scale * colMeans(sums$doubt %||% cbind(0))
  )
}

# What one `batch` gives by cheap row: own_terms() of the chances as `own`, and
# of the predicted outcomes as `sharp`; the `doubt` of its mixing; the `chances`
# in each block; and the row's `weight` among those that have the event.
event_sums <- function(batch, plan, survey) {
  emulator <- plan$emulator
  margins <- batch$predict(emulator$whole, margin_learner(emulator))
  turn <- function(x) matrix(abs(survey$turned - x), batch$size)
  chances <- turn(margin_chance(emulator$learner, margins))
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
    sharp = own_terms(batch, deltas(turn(margins > 0))),
    doubt = if (!is.null(batch$mixing$doubt)) {
      batch$mixing$doubt(delta, seq_len(batch$cheap))
    },
    chances = chances, weight = cbind(chances[, 1] / aim[, 1])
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
