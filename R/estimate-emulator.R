# The estimator that runs an emulator, and checks it against the real runs.

estimator_emulator <- function(learner = NULL) {
  if (!is.null(learner)) check_function(learner)
  new_estimator(
    "emulator", "emulator", "learner",
    learner = self_contained(learner)
  )
}

#' @export
revise_estimator.westimator_emulator <- function(estimator, changes) {
  if ("learner" %in% names(changes)) {
    estimator["learner"] <- list(estimator_emulator(changes$learner)$learner)
  }
  estimator
}

#' @export
check_plan.westimator_emulator <- function(estimator, design, question) {
  check_rows(design_size(design), least_emulated)
  if (isTRUE(question$index$custom)) {
    stop_with("index", c(
      "The emulator cannot serve a metric or a test function of your own.",
      i = "Use {.fn gsa_rank} or {.fn gsa_pickfreeze}."
    ))
  }
  columns <- design_columns(design_inputs(design))
  check_finite_inputs(columns)
  check_clusters(emulator_clusters(columns, run_clusters(design)))
}

# The emulator can free any index of replicate noise, and with `distreg`, the
# emulator of distributions, it needs no second draw for that. The index then
# says so, and whether the runs have only `few_draws`.
emulated_index <- function(question, outputs, distreg = FALSE) {
  index <- index_for(question$index, outputs)
  index[c("distreg", "few_draws", "signal_share")] <- NULL
  distreg <- distreg && outputs$origin == "replicates"
  if (isTRUE(question$noise_free)) {
    index <- without_noise(index, distreg || has_replicates(outputs))
  }
  if (distreg && index$name == "energy") index$debias <- TRUE
  if (!isTRUE(index$debias)) {
    return(index)
  }
  if (distreg) {
    index[c("distreg", "few_draws")] <- list(TRUE, has_few_draws(outputs))
  } else if (has_single_draws(outputs)) {
    check_replicates(outputs, "`debias = TRUE`")
  }
  index
}

# The emulator of a `sample` whose outputs have these `coordinates`, for an
# `index`.
emulate_outputs <- function(sample, coordinates, index) {
  outputs <- sample$outputs
  emulator <- sample_emulator(sample, coordinates$values)
  if (!takes_distreg(outputs, sample$learner)) {
    return(emulator)
  }
  emulator <- with_distreg(emulator, coordinates)
  if (isTRUE(index$distreg)) {
    emulator <- with_pseudo_obs(emulator, outputs, coordinates)
    emulator$few_draws <- isTRUE(index$few_draws)
  }
  emulator
}

# The noise-free variance over that of the runs, where confirming runs cannot
# take the noise out of the latter for this `index`; or NULL.
signal_share <- function(index, emulator, view, outputs) {
  if (index$name == "energy" && isTRUE(index$debias)) {
    y <- in_safe_units(outputs)$values
    everyone <- list(pair_all(seq_along(y)))
    spread <- function(y) {
      mean(cpp_compare_energy(everyone, y, engine())$per_run[[1]]) / 2
    }
    share <- if (has_replicates(y)) {
      1 - mean(energy_noise(y)) / spread(y)
    } else {
      predicted <- held_out_quantiles(emulator, quantile_counts[["cheap"]])
      spread(dists_from_rows(predicted)) / spread(outputs$values)
    }
  } else if (isTRUE(index$few_draws) && has_single_draws(outputs)) {
    share <- pseudo_variance(view) *
      (emulator$basis$unit / emulator$distreg$basis$unit)^2
  } else {
    return(NULL)
  }
  clamp(share, 0, 1)
}

#' @export
estimate_indices.westimator_emulator <- function(estimator, runs, question) {
  sample <- run_sample(runs, question, estimator$learner)
  outputs <- sample$outputs
  variation <- check_variation(in_safe_units(
    take_runs(outputs, which(sample$weights > 0))
  ))
  distreg <- takes_distreg(outputs, sample$learner)
  index <- emulated_index(question, outputs, distreg)
  coordinates <- as_coordinates(outputs)
  emulator <- emulate_outputs(sample, coordinates, index)
  view <- with_scaling(new_view(emulator, coordinates), emulator, outputs)
  index$signal_share <- signal_share(index, emulator, view, outputs)
  noisy <- !is.null(coordinates$noise) ||
    identical(outputs$origin, "replicates")
  result <- emulator_result(
    emulator, sample, runs, question, view, index, unexplained_share(view),
    noisy
  )
  result$caveats <- c(
    caveats_of(variation), result$caveats, caveats_of(tail_caveat(view, index))
  )
  c(result, list(index = index))
}

# new_result() from an `emulator` of the `sample` of some `runs`.
# * view, index: how it sees their outputs, and the index to measure.
# * unexplained: the share of the variation that it misses.
# * noisy: whether the runs have replicates whose noise is known.
emulator_result <- function(emulator, sample, runs, question, view, index,
                            unexplained, noisy = FALSE) {
  design <- sample$design
  if (!is.null(design$other)) {
    rows <- plan_rows(emulator, question, outside_rows)$columns
    emulator$outside <- outside_shares(emulator$columns, rows)
  }
  # A pilot only guides the runs that follow it.
  if (isTRUE(runs[["pilot"]])) view$most_rows <- 2 * least_cheap_rows
  terms <- subset_terms(emulator, question, list(view), list(index))[[1]]
  emulator$survey <- NULL
  varies <- !vapply(subset_columns(question), function(columns) {
    all(settled_columns(emulator)[columns])
  }, NA)
  unplaced <- names(question$subsets)[
    terms$unplaced[terms$total] & varies & question$total
  ]
  dependence <- layout_caveats(design, question$inputs)
  ordered <- length(dependence) == 0 && (!noisy || isTRUE(index$debias))
  advice <- c(
    if (all(design$columns %in% law_columns(runs$design$law))) "runs",
    if (!noisy && (is.null(runs$model) || runs$random)) "replicates"
  )
  new_result(
    subset_interval(terms, emulator, question, index, sample$outputs, ordered),
    length(sample$ids), max(emulator$cluster), runs$failures$id,
    notes = emulator_notes(index, unexplained, terms, noisy),
    caveats = c(dependence, caveats_of(
      outside_caveat(emulator$outside),
      all_noise_caveat(terms) %||% no_signal_caveat(view),
      unexplained_caveat(
        unexplained, advice, unplaced, is_event_emulator(emulator)
      ),
      if (is.null(design$other)) law_caveat(emulator)
    )),
    emulator = emulator, unexplained = unexplained, unplaced = unplaced,
    kurtosis = kurtosis(view$spread[thin(view$weight)])
  )
}

emulator_notes <- function(index, unexplained, terms, noisy) {
  c(
    if (noisy && !isTRUE(index$debias)) "replicate noise included",
    if (isTRUE(index$debias) && !grepl("noise-free", index$label)) "noise-free",
    paste(percent_text(unexplained), "unexplained"),
    if (!isTRUE(index$quadratic)) {
      paste("each index known within", signif(max(terms$high - terms$low), 2))
    }
  )
}

all_noise_caveat <- function(terms) {
  if (anyNA(terms$estimate)) {
    new_caveat("variation", "The output varies too little beyond its noise.", c(
      "The indices are NA, because the output does not vary beyond its noise.",
      i = "Use more replicates."
    ))
  }
}

no_signal_caveat <- function(view) {
  if (has_no_signal(view)) {
    new_caveat("variation", "No input stands out from the noise.", c(
      "The draws show no effect of the inputs beyond their own noise.",
      i = "Each index may be anything from 0 to 1.",
      i = "Add runs or replicates, or check that the model uses its inputs."
    ))
  }
}
