# Aimed rounds of main runs (see emulator-aim.R).

# This share of a budget goes to plain points first, and at least so many runs
# in all and for each input. An emulator of fewer is no guide.
pilot_runs <- c(share = 0.4, least = 32, each = 2)

# The runs of one call are aimed in at most so many rounds of at least so many
# runs, so that a cluster stays busy. A budget of over `large` runs has two, as
# the emulator is slow to train and changes little from one round to the next.
aimed_rounds <- c(most = 8, runs = 8, large = 2000)

# An emulator that misses more than this share knows too little to aim by, and
# evenly spread points let neighbours see a fast ripple.
most_missed_aiming <- 0.45

# Whether the further main runs of a `fit` are to be aimed. Where the runs of a
# `model` have noise, every one helps to average it, wherever it falls. But
# under a condition, only those that fit do.
aims_runs <- function(fit, model = NULL) {
  runs <- all_runs(fit)
  useful <- if (has_condition(fit$question)) {
    fit$estimator$name == "emulator"
  } else {
    lost <- isTRUE(fit$result$unexplained > most_missed_aiming) &&
      !isTRUE(runs$outputs$event)
    isTRUE(fit$estimator$aims) && is.null(attr(model, "prototype")) &&
      seems_noiseless(runs) && !lost
  }
  useful && is.infinite(prod(law_levels(runs$design$law)))
}

# How many of `count` main runs the next round of a `fit` should have, on this
# `budget` for a `model`. An emulator that misses nothing has nothing to learn
# from round to round. The first search for an event is a round of its own.
round_size <- function(fit, count, budget, model) {
  if (any(is.null(model), count <= 0, !aims_runs(fit, model))) {
    return(count)
  }
  if (spent_runs(fit) == 0) {
    inputs <- length(fit$question$inputs)
    pilot <- ceiling(max(pilot_runs * c(budget$size, 1, inputs)))
    return(if (count < pilot + aimed_rounds[["runs"]]) count else pilot)
  }
  if (has_condition(fit$question)) {
    return(condition_round_size(fit, count, budget))
  }
  event <- isTRUE(fit$runs$outputs$event)
  design <- fit_runs(fit)$design
  if (all(event, !is.null(fit$result), length(searches_of(design$aims)) == 0)) {
    return(search_size(design, count))
  }
  learnt <- isTRUE(fit$result$unexplained < leaning_share[["missed"]] / 10)
  if (all(!event, learnt)) {
    return(count)
  }
  large <- budget$size > aimed_rounds[["large"]]
  each <- budget$size / if (large) 2 else aimed_rounds[["most"]]
  ceiling(count / max(1, round(count / max(each, aimed_rounds[["runs"]]))))
}

# A round's runs are chosen among so many rows for `each`, and at `least` these.
aimed_pool <- c(each = 16, least = 4096)

#' @export
next_points.westimator_emulator <- function(estimator, fit, count) {
  runs <- fit_runs(fit)
  if (is.null(runs$outputs) || !aims_runs(fit)) {
    return(NextMethod())
  }
  design <- runs$design
  seed <- (design$source$seed + as.double(design_size(design))) %% 1e9
  if (has_condition(fit$question)) {
    return(condition_points(fit, count, seed) %||% NextMethod())
  }
  event_points(fit, runs, count, seed) %||%
    uncertain_points(fit, runs, count, seed)
}

# The design of the main `runs` of a `fit`, with `count` more where its emulator
# is in doubt.
uncertain_points <- function(fit, runs, count, seed) {
  design <- runs$design
  size <- max(aimed_pool * c(count, 1))
  X <- sobol_rows(design$law, size, seed)[design$columns]
  columns <- design_columns(design$sample)
  pool <- Map(like_column, X, columns)
  emulator <- fit$result$emulator %||% if_estimable({
    sample <- run_sample(runs, fit$question, fit$estimator$learner)
    check_variation(in_safe_units(sample$outputs))
    draft_emulator(sample, coordinate_values(sample$outputs))
  })
  missed <- c(rev(fit$progress$history$unexplained), 0)[1]
  aim <- new_aim(pool, count, emulator, missed, columns, is_failed(runs))
  # In this order, evenly spaced choices are evenly spread over the inputs that
  # the emulator uses.
  used <- if (!is.null(emulator)) used_inputs(emulator$learner, emulator$whole)
  spread <- spreading_order(pool[union(used, seq_along(pool))])
  chosen <- spread[resample(aim_at(aim, pool)[spread], count)]
  add_aimed(design, design_rows(X, chosen), aim)
}
