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
  floor(min(target, budget))
}

is_precise <- function(fit) {
  precision <- fit$progress$precision
  !is.null(precision) && !is.null(fit$result) &&
    fit$result$used + length(fit$dropped) >= trusted_runs(fit) &&
    half_width(fit$result, fit$question$conf) < precision
}

# The fit, with a note in its history of how its last round went.
with_history <- function(fit) {
  earlier <- fit$progress$history
  if (!is.null(fit$result)) {
    fit$progress$history <- rbind(
      earlier[earlier$runs < spent_runs(fit), ],
      data.frame(
        runs = spent_runs(fit),
        width = half_width(fit$result, fit$question$conf),
        unexplained = fit$result$unexplained %||% NA_real_
      )
    )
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
  goal <- fit$progress$goal
  fit$progress[c("goal", "pilot")] <- NULL
  if (isTRUE(spent_runs(fit) < goal)) {
    return(with_main_round(fit, all_runs(fit)$design, goal, budget, model))
  }
  repeats <- wants_repeats(fit, budget, model)
  budget$runs <- budget$runs - repeats * repeated_runs
  most <- budget$runs - confirming_runs(fit)
  target <- if (is.null(model)) most else next_target(fit, most)
  held <- if (budget$main) {
    held_points(fit, target + repeats * repeated_runs, model)
  }
  if (!is.null(held)) {
    return(extend_fit(fit, held))
  }
  design <- all_runs(fit)$design
  # Where another round can follow, it is chosen knowing what repeats show.
  if (all(repeats, !is.null(model))) {
    return(extend_fit(fit, add_repeated_runs(design, fit)))
  }
  paired <- paired_round(fit, budget, model)
  added <- design_size(paired$design) - design_size(design)
  target <- if (added > 0 && !is.null(model)) 0 else min(target, paired$target)
  target <- room_for_repeats(fit, budget, model, target)
  with_main_round(fit, paired$design, target, budget, model, repeats)
}

# What pairs of runs, for narrowing or confirming, ask of the next round of a
# `fit`: its `design` with any that come now, and a `target` that its main runs
# must not pass. The main runs pause while enough runs are left for the pairs.
paired_round <- function(fit, budget, model) {
  design <- all_runs(fit)$design
  most <- budget$runs - confirming_runs(fit)
  left <- most - spent_runs(fit)
  narrowing <- narrowing_reserve(fit, budget)
  reserve <- if (narrowing > 0) {
    narrowing
  } else {
    confirming_reserve(fit, budget, model)
  }
  now <- narrowing > 0 && !is.null(fit$progress$precision)
  if (!is.null(model) && left > reserve && !now) {
    return(list(design = design, target = most - reserve))
  }
  count <- min(reserve, left)
  paired <- if (count <= 0) {
    design
  } else if (narrowing > 0) {
    narrowing_points(fit, count, at_once = is.null(model))
  } else {
    next_points(budget$confirmation, fit, count)
  }
  added <- design_size(paired) - design_size(design)
  list(design = paired, target = most - added)
}

# The `fit` with this `design`, a round of main runs toward a `target`, and any
# `repeats`; or NULL if that adds no run. If the round falls short of the
# target, that becomes the fit's goal, and it is not estimated until then. A
# first round that more main runs must follow is a pilot, and is estimated only
# as far as those need.
with_main_round <- function(fit, design, target, budget, model,
                            repeats = FALSE) {
  spent <- spent_runs(fit)
  count <- budget$main * round_size(fit, target - spent, budget, model)
  if (count > 0) {
    check_design_size(fit, target, model)
    main <- next_points(fit$estimator, fit, count)
    check_plan(fit$estimator, main, fit$question)
    design <- with_confirming(main, design$confirming)
    if (spent > 0 && spent + count < target) fit$progress$goal <- target
    followed <- count < target && count <= budget$size / 2
    if (all(spent == 0, followed, is.null(fit$progress$precision))) {
      fit$progress$pilot <- TRUE
    }
  }
  if (repeats) design <- add_repeated_runs(design, fit)
  if (design_size(design) > design_size(all_runs(fit)$design)) {
    extend_fit(fit, design)
  }
}

# Runs the model on the runs that a fit lacks, and estimates unless that fit is
# still short of its goal.
run_round <- function(fit, model, dots) {
  runs <- all_runs(fit)
  ids <- if (!is.null(fit$y)) due_runs(fit)
  run <- function() {
    ran <- apply_model(model, runs$design, ids, dots, runs$seed, fit$question)
    if (!is.null(ids)) ran <- join_runs(fit, ran, ids, from_model = TRUE)
    ran$draft <- isTRUE(spent_runs(fit) < fit$progress$goal)
    ran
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
      fit <- with_shapley(fit)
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
