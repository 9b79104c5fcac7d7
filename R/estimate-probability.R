# The probability of an event: through an emulator where the runs can check one,
# and otherwise from their own frequency.

# The margins serve if they leave no more of the event's variance unexplained
# than the `usual` share. Beyond that the runs' own indicators give narrower
# intervals, unless so `few` runs have the event: then the `rare` share holds.
most_missed <- c(usual = 0.2, rare = 0.5, few = 30)

# The runs cannot check an event that is expected in fewer of them than this.
least_expected_events <- 0.5

# An emulator of the event that a `formula` asks of some `runs`, from its
# margins in a `sample` of those; or NULL if it has no margins.
event_emulator <- function(sample, runs, formula) {
  margins <- sample_margins(sample, runs, formula)
  if (is.null(margins)) {
    return(NULL)
  }
  weights <- sample$weights / mean(sample$weights)
  # Its members are judged near the threshold, and not in the bulk of the law.
  distance <- abs(join_margins(margins$join, margins$values))
  sample$weights <- pmin(weights, stats::median(weights[weights > 0])) /
    (1 + (distance / stats::median(distance))^2)
  emulator <- sample_emulator(sample, margins$values)
  emulator$weight <- weights[emulator$order]
  with_event(emulator, margins)
}

# The event_margins() of that `sample`, as they are emulated; or NULL.
sample_margins <- function(sample, runs, formula) {
  margins <- if (!is.null(runs$whole)) {
    event_margins(formula, runs$whole, runs$design, sample$sources)
  }
  if (!is.null(margins) && length(searches_of(runs$design$aims)) > 0) {
    margins$values <- apply(margins$values, 2, compress_margin, sample$weights)
  }
  margins
}

# That emulator for a `question`, or NULL. Its `survey` (see survey_event())
# also says whether it `serves`: whether it may stand in for the event's own
# runs.
learn_event <- function(sample, runs, question) {
  emulator <- event_emulator(sample, runs, question$output)
  if (is.null(emulator)) {
    return(NULL)
  }
  survey <- survey_event(emulator, question)
  expected <- survey$chance * effective_size(emulator$weight)
  rare <- expected < most_missed[["few"]]
  most <- most_missed[[if (rare) "rare" else "usual"]]
  # Runs of little or no weight still show where the threshold is.
  shown <- max(expected, sum(abs(survey$turned - emulator$held_out)))
  survey$serves <- survey$calibrated && survey$missed <= most &&
    survey$chance > 0 && shown >= least_expected_events
  replace(emulator, "survey", list(survey))
}

# The event's chance in each of the `runs` that counts.
counted_chances <- function(runs) {
  ids <- which(!is_failed(runs) & run_weights(runs$design) > 0)
  event_chances(take_runs(runs$outputs, ids))
}

# How many runs with these `chances` of an event show its rarer outcome.
rarer_count <- function(chances) min(sum(chances > 0), sum(chances < 1))

# The probability of the event that a `question` asks of some `runs`, as a list
# of its `interval` and its `caveats`; or NULL if those are no sample.
# * sample: their run_sample(), or NULL if no emulator is to be used.
# * margins: learn_event() of that.
# * plain: an emulator of the event's chances, if one has been trained.
estimate_probability <- function(runs, question, sample = NULL, margins = NULL,
                                 plain = NULL) {
  if (runs$design$layout$kind == "one at a time") {
    return(NULL)
  }
  if (is_census(runs)) {
    return(list(interval = new_interval(mean(counted_chances(runs)), 0)))
  }
  chances <- counted_chances(runs)
  few <- rarer_count(chances) < least_unusual
  survey <- margins$survey
  found <- if (is.null(sample) || (few && !isTRUE(survey$serves))) {
    list(
      interval = frequency_interval(runs),
      # The ends rest on the runs alone, but the emulator has the better guess.
      guess = if (!is.null(survey)) abs(survey$turned - survey$chance),
      caveats = caveats_of(if (few) few_events_caveat(chances))
    )
  } else if (is.null(margins)) {
    record <- emulated_probability(sample, question, plain)
    list(interval = record_interval(record, 0.95))
  } else {
    # An interval holds a total as its complement, which turns the event back.
    record <- surveyed_probability(margins, survey)
    interval <- record_interval(replace(record, "total", survey$turned), 0.95)
    list(interval = interval, caveats = caveats_of(unbounded_caveat(survey)))
  }
  found$interval <- with_shared_draws(found$interval, runs)
  found
}

# That `probability` by an `estimator`, and any `emulator` of the event's
# margins, where no indices are wanted.
event_answer <- function(estimator, runs, question) UseMethod("event_answer")

#' @export
event_answer.westimator <- function(estimator, runs, question) {
  list(probability = estimate_probability(plain_runs(runs), question))
}

#' @export
event_answer.westimator_emulator <- function(estimator, runs, question) {
  sample <- run_sample(runs, question, estimator$learner)
  margins <- learn_event(sample, runs, question)
  list(
    probability = estimate_probability(runs, question, sample, margins),
    emulator = if (isTRUE(margins$survey$serves)) margins
  )
}

# Whether some `runs` hold every point of their law, and have no noise.
is_census <- function(runs) {
  design <- runs$design
  design$layout$kind == "grid" && is.finite(prod(law_levels(design$law))) &&
    seems_noiseless(runs) && !is_weighted(design)
}

# The interval of an event's weighted frequency in some `runs`.
frequency_interval <- function(runs) {
  design <- runs$design
  weights <- run_weights(design)
  ids <- which(!is_failed(runs) & weights > 0)
  cluster <- if (inherits(design, "wdesign_sample")) {
    run_clusters(design)
  } else {
    design_places(design)$row
  }
  # Runs that agree in their inputs by chance are independent all the same.
  if (is_plain(design$layout) && inherits(design, "wdesign_sample")) {
    cluster <- seq_along(weights)
  }
  proportion_interval(counted_chances(runs), cluster[ids], weights[ids])
}

# The record of the probability of an event that has no margins, from an
# `emulator` of its chances in a `sample`, which is trained here if it is NULL.
emulated_probability <- function(sample, question, emulator = NULL) {
  real <- event_chances(sample$outputs)
  emulator <- emulator %||% sample_emulator(sample, cbind(real))
  count <- rows_in_budget(emulator, 1, surveyed_rows)
  plan <- plan_rows(emulator, question, count)
  chance <- function(x) clamp(drop(x), 0, 1)
  # Runs that all fall on the right side of a sharp edge place it only to within
  # about the share of one of them.
  share <- min(stats::median(emulator$weight), 1) / length(real)
  probability_record(
    plan, chance(emulate(emulator, plan$columns, plan$batch)),
    real[emulator$order] - chance(held_out_values(emulator)),
    least = if (all(real %in% 0:1)) list(variance = share^2, df = Inf)
  )
}

# The `interval` of a probability, with the error of any random numbers that all
# the `runs` share. That is at most the error of so many draws of the event.
with_shared_draws <- function(interval, runs) {
  whole <- whole_outputs(runs)
  draws <- runs$design$inner$size %||%
    if (identical(whole$origin, "common")) max(draw_counts(whole))
  if (is.null(draws)) {
    return(interval)
  }
  share <- clamp(interval$estimate, 1 / draws, 1 - 1 / draws)
  error <- if (draws > 1) sqrt(share * (1 - share) / draws) else 1
  with_part(interval, "inner_points", error, error)
}

# The columns `estimate`, `conf.low` and `conf.high` of a `probability` from
# estimate_probability(), at the level `conf`.
probability_ends <- function(probability, conf) {
  ends <- interval_ends(probability$interval, conf)
  ends[] <- lapply(ends, clamp, 0, 1)
  if (!is.null(probability$guess) && !is.null(conf)) {
    ends$estimate <- clamp(probability$guess, ends$conf.low, ends$conf.high)
  }
  ends
}

# What to do about an event that the runs cannot bound, as a line of a message.
search_advice <- "Add runs with {.fn add_runs}. If the event is a comparison and
  the model has no noise, it searches beyond these runs and aims at the edge."

# The caveat for runs with these `chances` of an event, too few of which show
# it.
few_events_caveat <- function(chances) {
  new_caveat("event", "The runs cannot bound the event's probability.", c(
    "The event {shown_text(chances)} runs, so the interval of its probability
     is wide.",
    i = search_advice
  ))
}

shown_text <- function(chances) {
  seen <- rarer_count(chances)
  paste(
    if (mean(chances) > 0.5) "failed to happen in" else "happened in",
    if (seen == 0) "none" else paste("only", seen), "of the",
    count_text(length(chances))
  )
}

# The caveat if a `survey` has found tails that no run has reached, or NULL.
unbounded_caveat <- function(survey) {
  more <- survey$beyond$more
  if (!is.null(more)) {
    named <- name_items("input", names(more)[more >= max(more) / 4])
    brief <- "The runs cannot bound the event: intervals are wide."
    new_caveat("event", brief, c(
      "The runs cannot bound this event. It may also come about in the tails of
       {named}, which no run has reached.",
      i = "The intervals allow for that, and so are wide.", i = search_advice
    ))
  }
}
