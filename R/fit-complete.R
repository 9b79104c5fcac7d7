# From a design to a finished fit, never losing a run on the way.

# A fit with no runs yet, once all that can be is checked. The arguments are
# those of new_fit().
plan_fit <- function(estimator, design, question, verdicts = FALSE) {
  check_plan(estimator, design, question)
  raise_caveats(design$caveats)
  new_fit(estimator, design, question, verdicts)
}

# Refuses so many `runs` of a `model`, with so many numbers as their `inputs`,
# if they would not fit in memory.
check_budget <- function(runs, inputs, model) {
  outputs <- attr(model, "prototype")$sizes %||% 1
  check_memory(
    inputs + as.double(runs) * outputs,
    paste("A design of", count_text(runs), "runs"),
    "Use fewer rows, subsets or replicates"
  )
}

# Completes a fit with a `model`, or with `y`, or leaves it for tell(). `y`
# stays unevaluated until the runs in it can be kept.
start_fit <- function(fit, model, dots, y = NULL) {
  if (is.null(model)) {
    check_no_dots(dots, "There is no `model` to pass it to.")
    return(finish_fit(fit, collect_failures(y), required = FALSE))
  }
  if (!is.null(y)) {
    stop_with("argument", "Give {.arg model} or {.arg y}, not both.")
  }
  check_model(model, dots, fit$question)
  design <- fit_runs(fit)$design
  fit$runs$model <- model_signature(model, dots)
  finish_fit(
    fit, apply_model(model, design, NULL, dots, NULL, fit$question),
    from_model = TRUE
  )
}

check_model <- function(model, dots, question) {
  as_model(model, dots)
  prototype <- attr(model, "prototype")
  asked <- question$output %||% question$statistic
  if (!is.null(prototype) && is.null(asked)) {
    index_for(question$index, distribution_outputs(prototype))
  }
}

# Gives a fit its runs, and estimates. Any error or interrupt comes out with a
# fit that has all the outputs known by then.
# * ran: as apply_model() or join_runs() gives it. It is evaluated here.
# * from_model: whether a model gave the outputs, rather than the user.
# * required: whether it is an error if there are no outputs.
# * store: a function that is given the fit once its outputs have been read.
finish_fit <- function(fit, ran, from_model = FALSE, required = TRUE,
                       store = identity) {
  keep <- function(runs) {
    fit <<- with_pending(with_runs(fit, runs), ran$pending)
    fit["main_result"] <<- list(NULL)
  }
  unread <- NULL
  with_fit <- function(condition) {
    if (is.null(fit$y)) fit["y"] <- list(condition[["y"]])
    condition$new <- condition$new %||% unread %||% condition[["y"]]
    stop_with_fit(condition, fit)
  }
  rlang::try_fetch(error = with_fit, interrupt = with_fit, {
    if (has_outputs(ran, required)) {
      result <- if (isTRUE(ran$same_main)) fit$main_result
      told <- !any(from_model, ran$matched)
      runs <- with_ran(all_runs(fit), ran)
      # Outputs that may prove unreadable must not displace earlier ones.
      if (told && !is.null(fit$y)) unread <- ran$y else keep(runs)
      if (!is.null(ran$stopped)) stop_with_fit(ran$stopped, fit, running = TRUE)
      if (!isTRUE(ran$raised)) raise_caveats(ran$caveats)
      runs <- match_runs(runs, .subset2(fit, "X"), told)
      if (is.null(unread)) keep(runs)
      if (!lacks_round(ran, runs)) {
        runs <- with_randomness(read_runs(runs, fit$question), fit)
        # The user may have filled in a pending run's output by hand.
        ran$pending <- intersect(ran$pending, runs$failures$id)
        keep(runs)
        store(fit)
      }
      fit <- with_estimate(fit, runs, result, isTRUE(ran$draft))
      # Only the last round of a budget needs them.
      if (is.null(ran$draft)) fit <- with_shapley(fit)
    }
  })
  fit
}

# Whether `ran` has outputs. It is an error if not, and they are `required`.
has_outputs <- function(ran, required) {
  if (is.null(ran$y) && required) {
    stop_argument("y", "one output per run", NULL, hint = absent_hint)
  }
  !is.null(ran$y)
}

# Whether the outputs in `ran` end before the last round of these `runs`.
lacks_round <- function(ran, runs) {
  !is.null(ran$pending) && NROW(ran$y) < design_size(runs$design)
}

# The `fit` with the indices of its `runs`, unless it must wait for more of
# them. `result` is that of its main runs if it is known, and otherwise NULL.
# A `draft` is only checked for failures.
with_estimate <- function(fit, runs, result, draft) {
  if (length(due_runs(fit)) > 0) {
    return(fit)
  }
  raise_caveats(runs$outputs$caveats)
  check_failures(runs, fit$question$on_failure)
  if (draft) {
    return(fit)
  }
  # What was estimated before the model proved random no longer holds.
  if (!identical(result[["random"]], runs[["proved_random"]])) result <- NULL
  if (is.null(result)) {
    fit$runs$design$condition <- runs$design$condition <-
      question_condition(runs, fit$question, fit$estimator)
  }
  # The first part of the outputs may be too few to estimate from.
  attempt <- if (is.null(fit$pending)) identity else if_estimable
  main <- main_runs(runs)
  main$pilot <- fit$progress[["pilot"]]
  result <- result %||%
    attempt(estimate_runs(fit$estimator, main, fit$question))
  if (is.null(result)) {
    return(fit)
  }
  result$random <- runs[["proved_random"]]
  with_result(fit, result)
}

# The `fit` with its emulator's Shapley effects if some inputs depend on each
# other, as print() then leads with those.
with_shapley <- function(fit) {
  result <- fit$result
  if (!is.null(result$emulator) && is.null(result[["shapley"]]) &&
    has_tied_inputs(result$emulator, fit$question)) {
    fit$result$shapley <- shapley_terms(
      result$emulator, fit$question, stored_view(fit_runs(fit), result),
      result$index
    )
  }
  fit
}

# The run table with the outputs that `ran` holds, not yet read.
with_ran <- function(runs, ran) {
  new_runs(
    runs$design, ran$y, NULL, ran$failures, ran$seed %||% runs$seed,
    ran$caveats, runs$model, runs$random || isTRUE(ran$random), ran$round
  )
}

# The runs that a fit already has, for finish_fit(). Outputs that have been read
# were `matched` to the design's rows before that.
stored_runs <- function(fit) {
  runs <- all_runs(fit)
  c(
    runs[c("y", "failures", "caveats", "round")],
    list(pending = fit$pending), raised = TRUE,
    matched = !is.null(runs$outputs) || !is.null(fit$pending)
  )
}

stop_with_fit <- function(condition, fit,
                          running = is.null(fit$y) || !is.null(fit$pending)) {
  if (inherits(condition, "wassersens_error")) {
    condition$fit <- fit
    rlang::cnd_signal(condition)
  }
  kept <- if (!is.null(fit$y)) {
    lost <- union(fit$runs$failures$id, fit$pending)
    done <- design_size(all_runs(fit)$design) - length(lost)
    "The {count_text(done)} finished runs are kept in
     {.code rlang::last_error()$fit}."
  }
  if (inherits(condition, "interrupt") || is_time_limit(condition)) {
    stop_interrupted(condition, kept, fit = fit, y = fit$y, new = condition$new)
  }
  stage <- if (running) "Getting the outputs" else "The estimate"
  stop_with(
    if (running) "model" else "estimate", c("{stage} failed.", i = kept),
    parent = condition, fit = fit, new = condition$new
  )
}
