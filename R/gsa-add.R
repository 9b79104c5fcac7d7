# Going on from a fit, with more runs.

#' Spend more runs on a fit
#'
#' The new points continue the fit's own sequence, so none is wasted, and no run
#' is made twice. A fit from `estimator = "auto"` aims them instead, in at most
#' eight rounds, at what its emulator does not know: see [gsa()].
#'
#' On such a fit about an event, the runs search far into the tails of the
#' inputs, and are then aimed at the event's edge: see [event_probability()].
#' For any fit about an event, `precision` is relative to its probability, so
#' 0.1 asks for an interval within 10% either way.
#'
#' Under a condition from [update()][update.wgsa], any fit by the emulator aims
#' its runs at the inputs that may fit, in up to five rounds. With `model =
#' NULL` each call is one round, so add a few dozen runs at a time.
#'
#' With the emulator, some of `runs` go to confirming runs if that can settle a
#' verdict, as in [gsa()].
#'
#' A fit remembers its model and the model's arguments. Forgetting or changing
#' an argument is an error, before any run. Other code gives only a warning, as
#' you may have mended a crash.
#'
#' With `model = NULL` the new rows are added to `fit$X`, and `fit$pending`
#' numbers them. Run those anywhere, and [tell()] their outputs only. The fit
#' can be saved at any point, and taken up in another R process. If a round
#' fails or is interrupted, the error holds the fit as `$fit`, and `add_runs()`
#' with a model goes on from it.
#'
#' Two of the new rows may repeat earlier ones, to show whether the model is
#' random. Run them as you run the others, each with a seed of its own.
#'
#' @inheritParams gsa
#' @param fit A [wgsa] fit from [gsa()], or any by the emulator that was given
#'   its `inputs`.
#' @param model The model that made its runs, as for [gsa()]; or `NULL`.
#' @param runs Integer: the most design points to add.
#' @return A new [wgsa] fit.
#' @inherit wassersens-package references
#' @examples
#' inputs <- list(X1 = c(0, 1), X2 = c(0, 1), X3 = c(0, 1))
#' fit <- gsa(gremaud_model, inputs, runs = 40)
#' fit <- add_runs(fit, gremaud_model, runs = 20)
#'
#' fit <- add_runs(fit, NULL, runs = 20)
#' tell(fit, gremaud_model(fit$X[fit$pending, ]))
#' fit
#' @export
add_runs <- function(fit, model, runs, ..., precision = NULL) {
  check_no_clash()
  if (missing(model) || missing(runs)) {
    stop_with("argument", "{.fn add_runs} needs the {.arg model}, or NULL, and
      the number of {.arg runs} to add.")
  }
  fit <- check_extensible(check_resumable(fit, model, runs))
  confirmation <- new_confirmation(at_once = is.null(model))
  budget <- new_budget(fit, check_count(runs), confirmation)
  dots <- list(...)
  fit <- with_budget(fit, model, dots, budget, precision)
  fit$caveats <- Filter(function(x) x$kind != "precision", fit$caveats)
  if (is_precise(fit)) {
    return(fit)
  }
  planned <- fit
  if (length(due_runs(fit)) == 0) planned <- plan_round(fit, budget, model)
  if (is.null(planned)) {
    stop_with("size", if (inherits(fit$estimator, "westimator_blocks")) {
      "{.arg runs} is {runs}, too few to add a row to each block of this
       pick-freeze design."
    } else {
      "Every point of these inputs has been run. Only a random model gains from
       more, and {.arg runs} must then cover them all again."
    })
  }
  if (is.null(model)) planned else spend_budget(planned, model, dots, budget)
}

# check_fit() for a `fit` that is to go on with so many `runs` of a `model`. It
# may wait for runs only if those cover them.
check_resumable <- function(fit, model, runs) {
  waiting <- length(due_runs(check_fit(fit)))
  resumes <- !is.null(model) && waiting > 0 && waiting <= check_count(runs)
  check_fit(fit, ran = !resumes)
}

# The `fit`, with a source of further points. Only the emulator can take such
# points after the user's own, and it needs the law of every input.
check_extensible <- function(fit) {
  design <- fit$runs$design
  if (!is.null(design$source)) {
    return(fit)
  }
  stated <- all(design$columns %in% law_columns(design$law))
  if (stated && fit$estimator$name == "rank" && is_auto(fit$estimator)) {
    fit$estimator <- auto_estimator(fit$estimator, fit$question)
  }
  if (fit$estimator$name != "emulator" || !stated) {
    stop_with("state", c(
      "This fit cannot draw more points, as it did not draw its own.",
      i = "Start with {.code gsa(model, inputs, runs)}, or give
           the laws of all its inputs: {.code update(fit, inputs = )}."
    ))
  }
  fit$runs$design$source <- list(method = "sobol", seed = draw_seed())
  fit
}
