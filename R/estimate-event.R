# The indices of an event, where its own runs would tell too little: through the
# emulator of its margins, or not at all.

# The margins serve if they leave no more of the event's variance unexplained
# than the `usual` share. Beyond that the runs' own indicators give narrower
# intervals, unless so `few` runs have the event: then the `rare` share holds.
most_missed <- c(usual = 0.2, rare = 0.5, few = 30)

# The runs cannot check an event that is expected in fewer of them than this.
least_expected_events <- 0.5

# The result of an `estimator` for `runs` whose outputs are an event's; or NULL
# if those outputs are to be analysed like any others. Its field `unseen` says
# whether too few runs show the event for confirming runs to measure it.
estimate_event <- function(estimator, runs, question) {
  ids <- which(!is_failed(runs) & run_weights(runs$design) > 0)
  chances <- event_chances(take_runs(runs$outputs, ids))
  seen <- min(sum(chances > 0), sum(chances < 1))
  emulator <- if (inherits(estimator, "westimator_emulator")) {
    sample <- run_sample(runs, question, estimator$learner)
    learn_event(sample, runs, question)
  }
  exact <- is_factorial(runs$design$layout) && seen > 0
  if (!is.null(emulator)) {
    event_result(emulator, sample, runs, question)
  } else if (seen < min(least_unusual, length(ids) / 10) && !exact) {
    unchecked_result(runs, question, chances, seen)
  }
}

# An emulator of the event that a `formula` asks of some `runs`, from its
# margins in a `sample` of those; or NULL if it has no margins.
event_emulator <- function(sample, runs, formula) {
  margins <- if (!is.null(runs$whole)) {
    event_margins(formula, runs$whole, runs$design, sample$sources)
  }
  if (!is.null(margins)) {
    with_event(sample_emulator(sample, margins$values), margins)
  }
}

# That emulator with its `survey` (see survey_event()), if it serves the
# `question`; and otherwise NULL.
learn_event <- function(sample, runs, question) {
  emulator <- event_emulator(sample, runs, question$output)
  if (is.null(emulator)) {
    return(NULL)
  }
  survey <- emulator$survey <- survey_event(emulator, question)
  expected <- survey$chance * effective_size(emulator$weight)
  rare <- expected < most_missed[["few"]]
  most <- most_missed[[if (rare) "rare" else "usual"]]
  # Runs of no weight under other laws still show where the threshold is.
  shown <- max(expected, sum(abs(survey$turned - emulator$held_out)))
  serves <- survey$calibrated && survey$missed <= most && survey$chance > 0
  if (serves && shown >= least_expected_events) emulator
}

# The result for the `emulator` of an event from learn_event(). Every index of
# an indicator is its Sobol index.
event_result <- function(emulator, sample, runs, question) {
  survey <- emulator$survey
  view <- new_view(emulator, as_coordinates(sample$outputs))
  result <- emulator_result(
    emulator, sample, runs, question, view, index_sobol(), survey$missed
  )
  chance <- abs(survey$turned - survey$chance)
  result$notes <- c(paste("probability", chance_text(chance)), result$notes)
  result$unseen <- is_constant(emulator$happened)
  result$kurtosis <- 1 / (chance * (1 - chance)) - 3
  result$caveats <- c(
    caveats_of(if (result$unseen) unseen_event_caveat(survey$turned)),
    result$caveats
  )
  result
}

# Two digits of a probability, or of its complement if that is the smaller.
chance_text <- function(x) {
  format(if (x > 0.5) 1 - signif(1 - x, 2) else signif(x, 2), scientific = 4)
}

# `always` is whether the event happened in every run, rather than in none.
unseen_event_caveat <- function(always) {
  who <- if (always) "Every" else "No"
  new_caveat("event", "{who} run had the event.", c(
    "{who} run had the event, though some came near its threshold.",
    i = "The indices rest on the emulator alone. They hold if the output goes on
         smoothly just beyond the runs."
  ))
}

# The result with no indices, for `runs` with these `chances` of an event, of
# which only `seen` show its rarer outcome.
unchecked_result <- function(runs, question, chances, seen) {
  count <- length(chances)
  verb <- if (mean(chances) > 0.5) "failed to happen" else "happened"
  share <- if (seen == 0) "none" else paste("only", seen)
  which <- if (!is.null(runs$design$other)) " that suit these laws" else ""
  terms <- length(question$subsets) * (1 + question$total)
  used <- sum(!is_failed(runs))
  new_result(
    new_interval(rep(NA_real_, terms)), used, used, runs$failures$id,
    unexplained = 1, kurtosis = count, unseen = TRUE,
    caveats = list(new_caveat("event", "The runs cannot check this event.", c(
      "The event {verb} in {share} of the {count_text(count)} runs{which}, so
       they cannot tell what drives it. The indices are NA.",
      i = "Ask about a less extreme event, or use {.fn add_runs}."
    )))
  )
}

# The `result` of all the `runs` of an event, with what its trials can miss. One
# event more or less among a trial's candidates moves its total by a large step,
# so few candidates cannot show that a total is small. If no pair changed the
# outputs at all, the doubt is only where the emulator errs.
with_event_steps <- function(result, runs) {
  confirmed <- result$inference$confirmed
  if (is.null(confirmed) || !isTRUE(runs$outputs$event)) {
    return(result)
  }
  whole <- whole_outputs(runs)
  outputs_of <- function(ids) unname(split_runs(take_runs(whole, ids)))
  result$inference$confirmed$trials <- Map(function(evidence, trial) {
    trial <- surviving_trial(trial, is_failed(runs))
    chances <- event_chances(take_runs(runs$outputs, trial$candidates))
    bases <- trial$candidates[trial$pairs$base]
    least <- if (all(chances %in% 0:1) &&
      !identical(outputs_of(bases), outputs_of(trial$pairs$run))) {
      weights <- trial_weights(trial, runs$design)
      spread <- (chances - weighted_means(chances, weights))^2
      max(weights[spread == max(spread)]) / (2 * sum(weights * spread))
    } else if (is_event_emulator(result$emulator)) {
      2 * result$unexplained / evidence$pairs
    }
    evidence$event <- min(max(evidence$event, least), 1)
    evidence
  }, confirmed$trials, runs$design$confirming$trials)
  result
}
