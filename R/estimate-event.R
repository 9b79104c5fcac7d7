# The indices of an event, where its own runs would tell too little: through the
# emulator of its margins, or not at all.

# The result of an `estimator` for `runs` whose outputs are an event's. It has:
# * probability: see estimate_probability().
# * unseen: whether too few runs show the event for confirming runs to measure
#   it. This is absent if the outputs were analysed like any others.
estimate_event <- function(estimator, runs, question) {
  chances <- counted_chances(runs)
  seen <- rarer_count(chances)
  sample <- if (inherits(estimator, "westimator_emulator")) {
    run_sample(runs, question, estimator$learner)
  }
  margins <- if (!is.null(sample)) learn_event(sample, runs, question)
  exact <- is_factorial(runs$design$layout) && seen > 0
  few <- seen < min(least_unusual, length(chances) / 10) && !exact
  # Aimed runs may show an event that a plain sample of the law would not.
  faint <- !is.null(margins) && is_weighted(runs$design) &&
    margins$survey$chance * length(chances) < 1
  plain <- NULL
  if (isTRUE(margins$survey$serves)) {
    result <- event_result(margins, sample, runs, question)
  } else if (few || faint) {
    result <- unchecked_result(runs, question, chances, few)
  } else {
    result <- estimate_indices(estimator, runs, question)
    if (runs$outputs$kind == "number") plain <- result[["emulator"]]
  }
  result$probability <- estimate_probability(
    runs, question, sample, margins, plain
  )
  result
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
  result$unseen <- is_constant(emulator$happened)
  result$kurtosis <- 1 / (chance * (1 - chance)) - 3
  result$caveats <- c(
    caveats_of(
      unbounded_caveat(survey) %||%
        if (result$unseen) unseen_event_caveat(survey$turned)
    ),
    result$caveats
  )
  result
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

# The result with no indices, for `runs` with these `chances` of an event.
# Either too `few` show it, or its emulator has not yet learnt its edge.
unchecked_result <- function(runs, question, chances, few) {
  which <- if (!is.null(runs$design$other)) " that suit these laws" else ""
  problem <- if (few) {
    "The event {shown_text(chances)} runs{which}, so they cannot tell what
     drives it. The indices are NA."
  } else {
    "The runs have not yet traced the edge of this rare event, so they cannot
     tell what drives it. The indices are NA."
  }
  caveat <- new_caveat(
    "event", "The runs cannot check this event.", c(problem, i = search_advice)
  )
  c(unknown_result(runs, question, caveat), list(kurtosis = length(chances)))
}

# The result with no indices, for `runs` of which this `caveat` says why.
unknown_result <- function(runs, question, caveat) {
  terms <- length(question$subsets) * (1 + question$total)
  used <- sum(!is_failed(runs))
  new_result(
    new_interval(rep(NA_real_, terms)), used, used, runs$failures$id,
    unexplained = 1, unseen = TRUE, caveats = list(caveat)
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
