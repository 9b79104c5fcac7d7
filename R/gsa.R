# The main entry point, for a simulator and the laws of its inputs.

#' Sensitivity analysis in one call
#'
#' State what is known of the inputs, and how many runs you can afford. `gsa()`
#' chooses the points, runs the model, and gives closed and total indices with
#' intervals. [screen_inputs()] turns them into verdicts, and [add_runs()] goes
#' on from there. For results that you already have, see [gsa.formula()].
#'
#' @section Estimators:
#' * `"emulator"`: [gsa_emulator()] on scrambled Sobol' points. Every run serves
#'   every index, so a few hundred are enough for a model that it can learn.
#' * `"pickfreeze"`: paired runs on scrambled Sobol' points, by centred
#'   products. It takes `p + 2` runs per row for `p` inputs, and assumes nothing
#'   of the model. Its intervals are on the wide side, but on fewer than 100
#'   rows they can miss what happens rarely.
#' * `"rank"` and `"ustat"`: [gsa_rank()] and [gsa_ustat()] on random points.
#' * `"auto"`: the emulator, with its later runs aimed. Where the emulator
#'   cannot serve, `print()` says what was used and why: inputs with fewer than
#'   16 distinct points get ranks on all of those, which are exact.
#'
#' @section Aimed runs:
#' `"auto"` starts with two fifths of `runs` on Sobol' points. The others come
#' in a few rounds, and fall more often where the emulator is unsure and toward
#' the extremes of the inputs. `fit$X` is then no plain sample, so take any mean
#' over it with `weights(fit)`. The runs of a random model are not aimed.
#'
#' If the emulator cannot learn the model, two fifths of `runs` go to pairs that
#' differ in one input, which measure each total directly.
#'
#' @section Confirming runs:
#' With the emulator, up to a quarter of `runs` goes to confirming runs if that
#' can settle a verdict. They redraw the inputs that seem idle, and so can show
#' that those are negligible: see [confirm_inputs()]. They are rows of `fit$X`.
#' Up to two fifths go to them for the ball, Cramér-von Mises and energy
#' indices, or if there are under four runs for each input.
#' `gsa(NULL, ...)` has no outputs to choose them by, and leaves them to
#' [add_runs()] or [confirm_inputs()].
#'
#' @section Random models:
#' A model that gives one output per run may still be random. If it draws random
#' numbers, or the emulator cannot explain it, two runs of the budget repeat
#' earlier ones. If their outputs differ, `print()` says so, and each number is
#' analysed as one draw from its run's distribution, as if from
#' [stochastic_model()] with `n = 1`. The noise is then in no total.
#'
#' For other outputs, for an `index` of numbers, and for the other estimators,
#' the noise stays in the totals, and their lower limits allow for it. Those
#' estimators repeat no run, so they notice only a model that draws from R's
#' generator. With `model = NULL`, [add_runs()] adds the two runs.
#'
#' @section Uncertain laws:
#' If any of `inputs` is an [uncertain_law()] or an [uncertain_choice()], the
#' indices are those of the laws: how much of the doubt about the output's
#' distribution is due to each. A known law has an index of 0. The runs cover
#' all that the laws may give, with heavier tails, and their emulator stands in
#' for the model under many sets of laws. Its error is in the intervals. The
#' inputs must be independent given their laws. With several outputs the fit
#' keeps them all, and has indices once you pick one number per run or replicate
#' with `update(fit, output = ~ name)`. See `vignette("second-level")`.
#'
#' @section Replicates and several outputs:
#' Replicate noise is taken out of the indices where that can be done, so that
#' an idle input has a total of 0. To keep it, pass an index object such as
#' `index_frechet()`. Named outputs are scaled to equal variance.
#'
#' @inheritParams gsa_rank
#' @inheritParams sample_inputs
#' @param model A function that takes a data frame of inputs and returns one
#'   output per row, such as [stochastic_model()] and [rowwise_model()] make. Or
#'   an object with a `predict()` method. Or `NULL`, to run `fit$X` elsewhere
#'   and [tell()] the outputs. It may be called several times, on new rows each
#'   time.
#' @param runs Integer: the most design points to spend. Each has its `n`
#'   replicates.
#' @param ... Passed to `model`. If R would take one for an abbreviation of
#'   `model`, `inputs` or `runs`, write that name in full.
#' @param precision Positive number: stop early, once every interval's
#'   half-width is under this. If the budget runs out first, a warning says
#'   about how many runs it would take. `NULL` spends the whole budget.
#' @param estimator String: `"auto"`, `"emulator"`, `"rank"`, `"pickfreeze"` or
#'   `"ustat"`.
#' @param on_failure String: what to do about runs that threw an error or gave
#'   `NA`, `NaN` or `Inf`. `"stop"` raises an error that holds the fit as
#'   `$fit`. `"drop"` leaves them out, with a warning. `"keep"` takes infinite
#'   outputs as values, for an index that depends only on their order.
#' @return A [wgsa] fit.
#' @inherit wassersens-package references
#' @family estimators
#' @examples
#' inputs <- list(size = c(1, 3), spread = c(1, 2), idle = c("a", "b"))
#' simulate <- function(X) rnorm(nrow(X), X$size, X$spread)
#' fit <- gsa(stochastic_model(simulate, n = 50), inputs, runs = 100)
#' fit
#' screen_inputs(fit)
#' @export
gsa <- function(...) UseMethod("gsa", leading_formula(...))

# The formula of a call in that form, and otherwise NULL. A model may have an
# argument of its own that is called `formula`.
leading_formula <- function(...) {
  given <- ...names() %||% character(...length())
  given[is.na(given)] <- ""
  at <- c(which(given == "model"), which(given == ""))[1]
  first <- if (!is.na(at)) ...elt(at)
  if (inherits(first, "formula")) {
    first
  } else if ("formula" %in% given && (is.na(at) || is.data.frame(first))) {
    ~1
  }
}

#' @rdname gsa
#' @export
gsa.default <- function(model, inputs, runs, ..., precision = NULL,
                        index = NULL, estimator = "auto", order = 1,
                        total = TRUE, groups = NULL, conf = 0.95,
                        on_failure = "stop") {
  check_no_clash()
  if (missing(model)) model <- NULL
  restore_stream <- resume_stream(checkpoint_of(model))
  on.exit(restore_stream())
  model <- with_note(model, "stream", current_stream())
  if (!missing(inputs) && is.data.frame(inputs)) stop_table_inputs(inputs)
  if (missing(inputs) || missing(runs)) stop_no_inputs()
  runs <- check_count(runs)
  offers <- offered_estimators()
  auto <- check_choice(estimator, c("auto", names(offers))) == "auto"
  uncertain <- if (has_uncertain(inputs)) second_level_by(estimator, inputs)
  law <- if (is.null(uncertain)) read_law(inputs) else covering_law(uncertain)
  question <- new_question(
    law_columns(law), index, order, total, groups, conf, on_failure,
    noise_free = TRUE, scale = TRUE
  )
  estimator <- if (!is.null(uncertain)) {
    uncertain
  } else if (auto) {
    kept <- question$on_failure == "keep"
    auto_estimator(estimator_centred(), question, if (kept) {
      "The emulator cannot take infinite outputs."
    })
  } else {
    offers[[estimator]]$estimator()
  }
  estimator <- estimator_under(law, estimator, question)
  design <- new_design("sample", law_columns(law), law = law, source = list(
    method = offer_of(estimator)$points, seed = draw_seed()
  ))
  dots <- list(...)
  fit <- new_fit(estimator, design, question, verdicts = TRUE)
  budget <- new_budget(fit, runs, new_confirmation())
  if (!is.null(uncertain)) budget$share <- budget$confirming <- 0
  fit <- with_budget(fit, model, dots, budget, precision)
  fit <- first_round(fit, budget, model)
  if (is.null(model)) fit else spend_budget(fit, model, dots, budget)
}

# The estimator for `inputs` with uncertain laws, if the `name` that the user
# asked for allows it.
second_level_by <- function(name, inputs) {
  if (!name %in% c("auto", "emulator")) {
    stop_with("argument", c(
      "With uncertain laws, {.fn gsa} uses the emulator, and {.arg estimator}
       cannot be {.val {name}}.",
      i = "For a model that can be run a million times, see
           {.fn gsa_second_level}."
    ))
  }
  estimator_uncertain(inputs)
}

# plan_round() for a `fit` with no runs. If "auto" chose the emulator, and the
# inputs have too few distinct points for it, ranks take over.
first_round <- function(fit, budget, model) {
  by_ranks <- function(condition) {
    if (!isTRUE(fit$estimator$aims)) rlang::cnd_signal(condition)
    size <- prod(law_levels(fit$runs$design$law))
    whole <- size <= budget$runs && !is.null(model)
    if (!whole && is.null(condition$distinct)) rlang::cnd_signal(condition)
    if (whole) fit$runs$design$source$method <- "grid"
    fit$estimator <- chosen(
      if (whole) estimator_census() else estimator_rank(),
      "The inputs have too few distinct points for the emulator."
    )
    plan_round(fit, budget, model)
  }
  tryCatch(wassersens_error_size = by_ranks, {
    least <- offer_of(fit$estimator)$least_rows *
      runs_per_row(fit$estimator, fit$question)
    if (budget$runs < least) {
      stop_with("size", "{.arg runs} must be at least {least} for
        {fit$estimator$label} on these inputs, and is {budget$runs}.")
    }
    plan_round(fit, budget, model)
  })
}

stop_no_inputs <- function() {
  stop_with("argument", c(
    "{.fn gsa} needs {.arg inputs}, a list of the inputs' laws, and a budget of
     {.arg runs}.",
    i = "For example: {.code gsa(model, list(rate = c(1, 3)), runs = 300)}.",
    i = "For results that exist, use {.code gsa(y ~ a + b, data)}; and for a
         sample of your own, {.fn gsa_emulator} or {.fn gsa_rank}."
  ))
}
