# The probability of an event, and the figure of the runs at its edge.

#' The probability of an event
#'
#' Estimates how likely an event such as a failure is, with an interval. The
#' model is not run. For a fit that is about the event, `print()` and
#' [glance()][wgsa] give the same figures, and the indices say what drives it.
#'
#' For a fit by the emulator, the probability is that of the emulator, corrected
#' by its errors at real runs that it has not seen. So a poor emulator gives a
#' wide interval, and not a wrong one. Other fits give the frequency in the
#' runs. With replicates, it is the chance for one replicate. Under uncertain
#' laws, it is the mean over them.
#'
#' @section Rare events:
#' Make a pilot of 20 or 30 runs, ask about the event with
#' [update()][update.wgsa], and then use [add_runs()]. The pilot need not show
#' the event. Write it as comparisons of numbers, such as `~ load > strength`:
#' the difference of the two sides is what the emulator learns.
#'
#' The first added runs take every input far into both of its tails, so the
#' model must work there. The others are aimed at the edge of the event. About
#' 100 runs can then measure a probability down to 1e-6 within a few percent.
#' This needs a model without noise, and a fit from `estimator = "auto"`.
#'
#' Where the runs cannot bound the event, the interval is wide and a warning
#' says so. No interval can allow for a small region of failure that lies among
#' the runs and leaves no trace in them.
#'
#' @param fit A [wgsa] fit with its runs.
#' @param event A one-sided formula that is `TRUE` or `FALSE` for each
#' replicate,
#'   as for `output` in [update()][update.wgsa]. Or `NULL`, for the event that
#'   the fit is about.
#' @return A data frame of one row, with the columns `estimate`, `conf.low` and
#'   `conf.high`. Its `plot()` shows the runs and the event's edge on two
#'   `inputs`, by default those that matter most.
#' @references
#' Dubourg, V., Sudret, B. and Deheeger, F. (2013). Metamodel-based importance
#' sampling for structural reliability analysis. *Probabilistic Engineering
#' Mechanics*, 33, 47--57. \doi{10.1016/j.probengmech.2013.02.002}
#' @family questions
#' @examples
#' inputs <- list(strength = function(p) qnorm(p, 6), load = qnorm)
#' model <- function(X) X$strength - X$load
#' pilot <- gsa(model, inputs, runs = 20)
#' fit <- suppressWarnings(update(pilot, output = ~ y < 0))
#' fit <- add_runs(fit, model, runs = 24)
#' event_probability(fit)
#' plot(event_probability(fit))
#' @export
event_probability <- function(fit, event = NULL) {
  fit <- check_fit(fit, ran = TRUE)
  asked <- event_runs(fit, event)
  runs <- asked$runs
  question <- asked$question
  own <- is.null(event) && !is.null(fit$result[["probability"]])
  found <- if (own) {
    fit$result
  } else {
    event_answer(fit$estimator, runs, question)
  }
  if (is.null(found$probability)) {
    stop_with("state", "Runs that vary one input at a time are no sample of the
      inputs, so they cannot give a probability.")
  }
  kept <- Filter(function(x) x$kind %in% c("law", "extrapolation"), fit$caveats)
  caveats <- c(found$probability$caveats, caveats_of(
    dropped_caveat(runs, runs$failures$id, NULL)
  ))
  raise_caveats(caveats)
  ids <- which(!is_failed(runs))
  emulator <- found[["emulator"]]
  figure_table(class = "wprobability", probability_ends(
    found$probability, question$conf
  ), list(
    title = paste("Probability of", question$output$label),
    conf = question$conf, caveats = c(caveats, kept), question = question,
    runs = design_columns(design_inputs(runs$design, ids)),
    chances = event_chances(take_runs(runs$outputs, ids)),
    emulator = if (is_event_emulator(emulator)) emulator,
    ranked = if (own && !anyNA(fit$S$original)) ranked_terms(fit)
  ))
}

# The main `runs` of a `fit`, read for the `question` of a user's `event`. NULL
# stands for the fit's own.
event_runs <- function(fit, event) {
  question <- fit$question
  if (!is.null(event)) {
    question <- with_output(question, event, formula_names(fit), "event")
  } else if (is.null(question$output)) {
    stop_argument("event", "a formula such as ~ y > 200", NULL)
  }
  if (!is.null(question$statistic)) question <- with_statistic(question, NULL)
  runs <- read_runs(all_runs(fit), question)
  if (!isTRUE(runs$outputs$event)) {
    label <- question$output$label
    stop_with("argument", "{.arg event} must be TRUE or FALSE for each
      replicate, but {.code ~ {label}} gives {describe_outputs(runs$outputs)}.")
  }
  check_failures(runs, question$on_failure)
  list(runs = main_runs(runs), question = question)
}

#' @export
print.wprobability <- function(x, ...) {
  if (!is_whole_table(x) || nrow(x) != 1) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  writeLines(c(
    wrap_text(paste0(notes$title, ": ", probability_text(x, notes$conf))),
    caveat_lines(notes$caveats, full = TRUE)
  ))
  invisible(x)
}
