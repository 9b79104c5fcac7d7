# The entry point for confirming runs.

#' Confirm that inputs can be fixed
#'
#' An emulator cannot show that an input is idle, since the input might be
#' behind whatever the emulator misses. A confirming run can. It takes an
#' earlier run, redraws all the inputs that seem idle, and runs the model again.
#' How far the outputs move gives those inputs' joint total, which bounds the
#' total of each. The bounds narrow the fit's intervals, and so settle its
#' verdicts: see [screen_inputs()].
#'
#' [gsa()] and [add_runs()] confirm by themselves, within their budgets. Use
#' `confirm_inputs()` to go further, for another threshold, or for any other fit
#' whose simulator is at hand. `summary()` says about how many runs it needs.
#'
#' The runs come in a few rounds, and stop once no verdict is left undecided. If
#' the outputs move too much, a few runs find the input that is to blame, and
#' the others are tried again without it. Inputs that depend on others are
#' redrawn given those: see [input_law()]. `vignette("methods")` derives the
#' bound, and says what it can miss.
#'
#' @section Random models:
#' A confirming run replays the random numbers of its partner, so an idle input
#' changes nothing at all. [stochastic_model()] and [rowwise_model()] arrange
#' that, and a plain function that draws random numbers cannot. If an input
#' puts the random numbers out of step, some pairs are run once more on new
#' ones, which takes that noise out of a Fréchet index.
#'
#' With `model = NULL`, each call adds one round to `fit$X`. Run the rows
#' `fit$pending` elsewhere, and [tell()] their outputs. Give each row the seed
#' of the run that `fit$partner` names, which may be an earlier pending row, or
#' a new seed where that is `NA`. Other seeds give valid but wider intervals.
#'
#' @param fit A [wgsa] fit with total indices and intervals.
#' @param model The model that made its runs, as for [gsa()]; or `NULL`.
#' @param runs Integer: the most design points to add.
#' @param ... Passed to `model`.
#' @param threshold Number between 0 and 1: the least total that matters.
#' @return A new [wgsa] fit, whose `X` and `y` include the confirming runs. If
#'   there is nothing to confirm, it is `fit`, with a message.
#' @inherit wassersens-package references
#' @examples
#' inputs <- list(a = c(0, 1), b = c(0, 1), idle = c(0, 1))
#' model <- function(X) X$a + (X$b > 0.5)
#' results <- sample_inputs(inputs, 100, "random")
#' results$y <- model(results)
#' fit <- gsa(y ~ ., results)
#' screen_inputs(fit)
#' screen_inputs(confirm_inputs(fit, model, runs = 60))
#' @export
confirm_inputs <- function(fit, model, runs, ..., threshold = 0.01) {
  check_no_clash()
  if (missing(model) || missing(runs)) {
    stop_with("argument", "{.fn confirm_inputs} needs the {.arg model}, or NULL,
      and the most {.arg runs} to add.")
  }
  fit <- check_confirmable(check_resumable(fit, model, runs))
  confirmation <- new_confirmation(
    check_fraction(threshold), insist = TRUE, at_once = is.null(model)
  )
  budget <- new_budget(
    fit, check_count(runs, least = least_asked), confirmation, main = FALSE
  )
  dots <- list(...)
  planned <- with_budget(fit, model, dots, budget, NULL)
  if (length(due_runs(fit)) == 0) planned <- plan_round(planned, budget, model)
  if (is.null(planned)) {
    rlang::inform(
      "No run was added, as confirming runs can settle no further verdict.",
      class = "wassersens_message_confirmed"
    )
    return(fit)
  }
  if (is.null(model)) planned else spend_budget(planned, model, dots, budget)
}

# Fewer pairs than this cannot show their own spread.
least_asked <- 5

# The `fit`, if it has verdicts that confirming runs could settle.
check_confirmable <- function(fit) {
  if (length(due_runs(fit)) == 0) check_state(fit, estimated = TRUE)
  check_own_law(fit, "`confirm_inputs()`")
  if (has_condition(fit$question)) {
    stop_with("state", c(
      "Confirming runs cannot be drawn under a condition.",
      i = "{.fn add_runs} narrows the intervals among the inputs that fit."
    ))
  }
  if (!fit$question$total || is.null(fit$question$conf)) {
    stop_with("state", c(
      "Verdicts need total indices with intervals, which this fit lacks.",
      i = "Use {.code update(fit, total = TRUE, conf = 0.95)} first."
    ))
  }
  if (fit$runs$design$layout$kind == "one at a time") {
    stop_with("state", "Runs that vary one input at a time are no sample of the
      inputs, so they cannot be the bases of confirming runs.")
  }
  fit
}
