# The fit: a run table, a question, tables and caveats.

#' The result of a sensitivity analysis
#'
#' [gsa()] and every `gsa_*()` function return a list of class `wgsa`. It holds
#' the runs but not the model, and can be saved with [saveRDS()] before or after
#' the runs.
#'
#' @section Fields:
#' * `X`: the design to run, in the class of the inputs given. That of a large
#'   pick-freeze design is built each time that it is asked for. It is no plain
#'   sample of the inputs if it has aimed or confirming runs: take any mean over
#'   it with `weights()`.
#' * `y`: its outputs, or `NULL` until they are told. They stay whole, whatever
#'   `output` is asked about with [update()][update.wgsa].
#' * `S`: the closed indices, as a data frame with a row per subset of inputs
#'   and the columns `original`, `std. error`, `min. c.i.` and `max. c.i.`.
#'   Estimates are never clipped to the range from 0 to 1.
#' * `T`: the total indices of the same subsets, or `NULL`.
#' * `dropped`: the runs left out because they, or runs on their row, failed.
#' * `pending`: the rows of `X` whose outputs are still to be told, after
#'   [add_runs()] with no model, or after a [tell()] of some runs only.
#' * `partner`: for each of those rows, the run whose seed it should reuse, or
#'   `NA` for a seed of its own. See [confirm_inputs()].
#' * `caveats`: the doubts about this result, which `print()`, `summary()` and
#'   plots show. Each is a list with its `kind`, a `brief` sentence and the
#'   lines of its `message`.
#' * `format`: the version of this layout. Later releases open earlier ones.
#'
#' Other fields are internal.
#'
#' @section Reading the indices:
#' The *closed* index of a set of inputs is the share of the output's
#' variability that knowing them would remove. It includes their interactions
#' with each other. The *total* index is the share that would remain if all the
#' other inputs were known. An input whose total is near zero can be fixed. Any
#' noise in the outputs is part of every total.
#'
#' @param x,object A `wgsa` fit.
#' @param type String: `"closed"` or `"total"`.
#' @param parm Character or integer vector: the rows wanted. All by default.
#' @param level,conf.level Number between 0 and 1: the level of the intervals.
#'   By default, that of the fit.
#' @param top Integer: print only this many of the most important inputs. By
#'   default, a fit from [gsa()] shows as many as fit one screen.
#' @param digits Integer: decimal places to show.
#' @param row.names,optional,... Not used.
#' @return `coef()` gives a named vector, and `confint()` a matrix. `weights()`
#'   gives a weight for each row of `X`: their mean over the main runs is 1, and
#'   a confirming run has 0. `tidy()`
#'   and `as.data.frame()` give a data frame with the columns `term`, `type`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`. `glance()` gives one
#'   row that describes the analysis. `summary()` gives every input and caveat
#'   in full. It adds the [noise_share()], advice if the output is heavy-tailed,
#'   and, for a fit from [gsa()], what would settle each undecided input. Its
#'   field `settle` has that as a data frame with the columns `term`, `remedy`
#'   and `needed`: so many more points or confirming runs, or replicates in all.
#'   Its field `failures` counts failed runs by reason, `laws` describes the
#'   inputs' laws, and `fixing` says what can be fixed.
#' @inherit wassersens-package references
#' @seealso [update.wgsa()], [plot.wgsa()], [interactions()]
#' @examples
#' model <- stochastic_model(toy_simulator, n = 20)
#' fit <- gsa_pickfreeze(model, toy_inputs(300), toy_inputs(300), total = TRUE)
#' summary(fit)
#' coef(fit)
#' confint(fit, level = 0.9, type = "total")
#' tidy(fit)
#' glance(fit)
#' @name wgsa
NULL

# A fit with no runs yet. Its internal fields are:
# * estimator, question: see new_estimator() and new_question().
# * runs: the run table, to be read with all_runs() or fit_runs().
# * result: from estimate_runs() and with_confirmation().
# * main_result: while only confirming runs are pending, the result of the main
#   runs, which those leave as it is.
# * verdicts: whether it prints as one table with verdicts.
# * progress: for a fit that grows by rounds, the `precision` at which it may
#   stop, the `history` of its rounds, and between aimed rounds the `goal`: how
#   many main runs it is to have before it is estimated again.
new_fit <- function(estimator, design, question, verdicts = FALSE) {
  fit <- list(
    X = NULL, y = NULL, S = NULL, T = NULL, dropped = NULL, pending = NULL,
    partner = NULL, caveats = list(), format = format_version,
    estimator = estimator, question = question, runs = NULL, result = NULL,
    verdicts = verdicts, progress = list(), main_result = NULL
  )
  fit["X"] <- list(stored_inputs(design))
  with_runs(structure(fit, class = "wgsa"), new_runs(design))
}

stored_inputs <- function(design) if (!is_large(design)) given_inputs(design)

#' @export
`$.wgsa` <- function(x, name) x[[name, exact = FALSE]]

#' @export
`[[.wgsa` <- function(x, i, ...) {
  NextMethod() %||% if (identical(i, "X")) given_inputs(x$runs$design)
}

# The fit with this run table, and no estimate. What `X` and `y` hold is not
# stored a second time, which would double a saved fit.
with_runs <- function(fit, runs) {
  fit[c("y", "S", "T", "dropped", "result")] <- list(NULL)
  fit["y"] <- list(runs$y)
  fit$caveats <- c(runs$design$caveats, runs$caveats, runs$outputs$caveats)
  if (identical(runs$outputs$values, runs$y)) runs$outputs$values <- NULL
  if (identical(runs$whole$values, runs$y)) runs$whole$values <- NULL
  if (is.null(runs$design$confirming)) runs$design$sample <- NULL
  runs$y <- NULL
  fit$runs <- runs
  fit
}

# The run table of a `fit`, with any confirming runs.
all_runs <- function(fit) {
  runs <- fit$runs
  runs["y"] <- list(fit$y)
  if (class(runs$design)[1] == "wdesign_sample") {
    runs$design$sample <- fill_blanks(fit$X, runs$design$law$blanks)
  }
  for (field in c("outputs", "whole")) {
    if (!is.null(runs[[field]]) && is.null(runs[[field]][["values"]])) {
      runs[[field]]$values <- fit$y
    }
  }
  runs
}

# That of its main runs, which are what the estimators use.
fit_runs <- function(fit) main_runs(all_runs(fit))

fit_outputs <- function(fit) {
  runs <- all_runs(fit)
  if (is.null(runs$outputs)) runs <- read_runs(runs, fit$question)
  main_runs(runs)$outputs
}

# The `fit` with the `result` of its main runs, and what its confirming ones
# add. Caveats on the result are raised.
with_result <- function(fit, result) {
  main <- result[c("dropped", "caveats")]
  runs <- all_runs(fit)
  # Pairs can say nothing of an event that the runs hardly show, and were not
  # drawn under any condition.
  void <- isTRUE(result$unseen) || has_condition(fit$question)
  if (void && !is.null(runs$design$confirming)) {
    runs$design$confirming$trials <- list()
  }
  result <- with_confirmation(result, runs, fit$question)
  result <- with_event_steps(result, runs)
  short <- precision_caveat(
    result, fit$question, fit$progress, design_size(fit_runs(fit)$design)
  )
  asked <- !is.null(fit$progress$precision) && !is.null(fit$question$conf)
  if (asked && is.null(short)) {
    # The intervals are as narrow as was asked, however poor the emulator.
    result$caveats <- Filter(
      function(caveat) caveat$kind != "unexplained", result$caveats
    )
  }
  caveats <- c(result$caveats, caveats_of(short))
  raise_caveats(caveats)
  fit[c("S", "T")] <- index_tables(result$inference, fit$question)
  fit["dropped"] <- list(result$dropped)
  fit$caveats <- c(fit$caveats, caveats)
  # These two stay as the main runs gave them, for `main_result`.
  result[names(main)] <- main
  fit$result <- result
  fit
}
