# Spending a budget of runs, round by round.

# Each round at most doubles the runs, so few are spent beyond a `precision`;
# and adds at least a quarter, so there are few rounds in which to stop by luck.
round_growth <- c(1.25, 2)

# How many main runs a `fit` should have after its next round, out of a `budget`
# of so many in all.
next_target <- function(fit, budget) {
  spent <- spent_runs(fit)
  trusted <- trusted_runs(fit)
  target <- budget
  progress <- fit$progress
  if (!is.null(progress$precision)) {
    target <- if (is.null(progress$history)) {
      spent + trusted
    } else {
      needed <- runs_for(progress$precision, progress$history) / spent
      max(trusted, spent * min(max(needed, round_growth[1]), round_growth[2]))
    }
  }
  if (!is.null(fit$estimator$rival)) {
    # Two sizes of the pilot show how fast the emulator learns.
    stops <- ceiling(pilot_runs(fit, budget) / 2:1)
    target <- min(target, stops[stops > spent & stops >= trusted / 2])
  }
  floor(min(target, budget))
}

is_precise <- function(fit) {
  precision <- fit$progress$precision
  !is.null(precision) && !is.null(fit$result) &&
    fit$result$used + length(fit$dropped) >= trusted_runs(fit) &&
    half_width(fit$result$inference, fit$question$conf) < precision
}

# The fit, with a note in its history of how its last round went.
with_history <- function(fit) {
  earlier <- fit$progress$history
  if (!is.null(fit$result)) {
    fit$progress$history <- rbind(
      earlier[earlier$runs < spent_runs(fit), ],
      data.frame(
        runs = spent_runs(fit),
        width = half_width(fit$result$inference, fit$question$conf),
        unexplained = fit$result$unexplained %||% NA_real_
      )
    )
  }
  fit
}

# The `fit` with the better of its estimator and any rival, once its pilot is
# over. It may have `most` main runs. Without a `model`, no later round is sure.
with_better_estimator <- function(fit, most, model) {
  spent <- spent_runs(fit)
  open <- !is.null(fit$estimator$rival) && !is.null(fit$result)
  if (open && has_unmeasured_noise(all_runs(fit))) {
    fit$estimator <- chosen(
      fit$estimator,
      "Paired runs would count the model's noise as an effect of its inputs."
    )
  } else if (open && most > spent + repeated_runs &&
    (is.null(model) || spent >= pilot_runs(fit, most))) {
    fit$estimator <- better_estimator(fit, most)
    if (is.null(fit$estimator$rival)) fit$progress$history <- NULL
  }
  fit
}

# The fit with the runs of its next round still to be made, or NULL if the
# `budget` allows none. Without a `model` that round is the last.
plan_round <- function(fit, budget, model) {
  fit <- with_history(fit)
  stored <- take_up_round(fit, budget, model)
  if (!is.null(stored)) {
    return(stored)
  }
  repeats <- wants_repeats(fit, budget, model)
  budget$runs <- budget$runs - repeats * repeated_runs
  most <- budget$runs - confirming_runs(fit)
  # An emulator that misses much may only be missing noise.
  if (!repeats) fit <- with_better_estimator(fit, most, model)
  target <- if (is.null(model)) most else next_target(fit, most)
  design <- if (budget$main) held_points(fit, target, model)
  if (is.null(design)) {
    # Where another round can follow, it is chosen knowing what repeats show.
    design <- all_runs(fit)$design
    if (!repeats || is.null(model)) {
      design <- next_design(fit, budget, model, target)
    }
    if (repeats) design <- add_repeated_runs(design, fit)
  }
  if (design_size(design) > design_size(all_runs(fit)$design)) {
    extend_fit(fit, design)
  }
}

# The design of a `fit` with the confirming runs that come next, or with more
# main runs, up to a `target`. Without a `model` it may get both.
next_design <- function(fit, budget, model, target) {
  design <- all_runs(fit)$design
  before <- design_size(design)
  spent <- spent_runs(fit)
  most <- budget$runs - confirming_runs(fit)
  # The main runs pause while there are still runs left to confirm with.
  reserve <- confirming_reserve(fit, budget, model)
  if (reserve > 0 && (is.null(model) || spent >= most - reserve)) {
    count <- min(reserve, most - spent)
    design <- next_points(budget$confirmation, fit, count)
  } else if (reserve > 0) {
    target <- min(target, most - reserve)
  }
  target <- room_for_repeats(fit, budget, model, target)
  added <- design_size(design) - before
  count <- if (added > 0 && !is.null(model)) 0 else target - spent - added
  if (count > 0 && budget$main) {
    check_design_size(fit, target, model)
    main <- next_points(fit$estimator, fit, count)
    check_plan(fit$estimator, main, fit$question)
    design <- with_confirming(main, design$confirming)
  }
  design
}

# Runs the model on the runs that a fit lacks, and estimates.
run_round <- function(fit, model, dots) {
  runs <- all_runs(fit)
  ids <- if (!is.null(fit$y)) due_runs(fit)
  run <- function() {
    ran <- apply_model(
      model, runs$design, ids, dots, runs$seed, fit$question
    )
    if (is.null(ids)) ran else join_runs(fit, ran, ids, from_model = TRUE)
  }
  finish_fit(fit, run(), from_model = TRUE)
}

# Evaluates `code` without raising the caveats that it finds.
without_caveats <- function(code) {
  withCallingHandlers(code, wassersens_warning = function(condition) {
    if (!is.null(condition$caveat)) invokeRestart("muffleWarning")
  })
}

# Runs a `planned` fit, and further rounds until it is precise or the `budget`
# is spent. Only the caveats of the last round are raised.
spend_budget <- function(planned, model, dots, budget) {
  fit <- planned
  tryCatch(wassersens_error_several = unpicked_fit, withCallingHandlers(
    {
      while (!is.null(planned)) {
        # An output that has not varied yet may be a rare event.
        constant <- NULL
        model <- with_note(model, "round", new_round(planned, budget))
        fit <- tryCatch(
          without_caveats(run_round(planned, model, dots)),
          wassersens_error_constant = function(condition) {
            constant <<- condition
            condition$fit
          }
        )
        planned <- if (!is_precise(fit)) plan_round(fit, budget, model)
      }
      if (!is.null(constant)) rlang::cnd_signal(constant)
      raise_caveats(fit$caveats)
      fit
    },
    # Between rounds, as within them, nothing may lose the runs.
    error = function(condition) keep_fit(condition, fit),
    interrupt = function(condition) keep_fit(condition, fit)
  ))
}

# The fit of the error `condition` that its estimator takes only one output. The
# user could not have picked one before the runs, so they are handed back.
unpicked_fit <- function(condition) {
  warn_with("several", c(
    "{condition$message[[1]]}",
    i = "The fit has its runs, but no indices yet. Pick an output with
         {.code update(fit, output = ~ name)}."
  ))
  condition$fit
}

keep_fit <- function(condition, fit) {
  if (is.null(condition$fit)) stop_with_fit(condition, fit)
}
