# Asking another question of a fit's runs.

#' Ask another question of the same runs
#'
#' Estimates again from the stored runs, for another output, other laws of the
#' inputs, a condition or other options. The model is never called. The new fit
#' keeps all the runs whole, so it can be asked again, and [add_runs()] and
#' [confirm_inputs()] serve its own question.
#'
#' @section Another output:
#' `output` is evaluated for one replicate at a time. Its variables are the
#' outputs and the inputs by name, `time` for trajectories, and your own
#' variables, whose values are copied into the fit. A single output is also `y`,
#' unless it has a name and `y` is another column. A name always means the
#' column of that name: after `gsa(log(y) ~ a, data)`, `y` is not its logarithm.
#'
#' | `output` | The indices are of |
#' |---|---|
#' | `~ peak` | one output |
#' | `~ time[which.max(ill)]` | a feature of each replicate |
#' | `~ c(cost = cost, peak = max(ill))` | several features together |
#' | `~ size > 200` | the probability of an event |
#' | `~ ifelse(size > 200, "large", "small")` | the probabilities of classes |
#' | `NULL` | the outputs as they are |
#'
#' A run fails, as `on_failure` means it, if the formula gives `NA` for one of
#' its replicates. Runs that had failed stay so, unless the formula calls
#' `is.na()` or `anyNA()`: `~ is.na(y)` is the event that a run fails.
#'
#' @section A statistic of the replicates:
#' `statistic` is evaluated once per run, after `output`. Each output has one
#' element per replicate, and a trajectory is a matrix with a row per replicate.
#' An input is one value.
#'
#' | `statistic` | The indices are of |
#' |---|---|
#' | `~ mean(y)` | the mean |
#' | `~ sd(AUC) / mean(AUC)` | the coefficient of variation |
#' | `~ quantile(y, 0.9)` | a quantile |
#' | `~ mean(AUC > 400)` | the share that attains a target |
#' | `~ c(mean = mean(y), sd = sd(y))` | both together |
#'
#' The statistic's noise is measured between disjoint halves and quarters of
#' each run's replicates, and taken out of the Sobol indices. That is exact for
#' a mean or a share, and approximate for others, such as a far quantile of few
#' replicates. With common random numbers the runs share their noise, and the
#' indices are those of the statistic for that one set of numbers.
#'
#' @section Events:
#' With replicates, the indices are those of the event's probability given the
#' inputs. Without them, they are those of its indicator.
#'
#' Write an event as comparisons, such as `~ level > 2 & cost < 10`. For a fit
#' by the emulator without replicates, the two sides' difference is then
#' emulated, which is far easier to learn than the indicator. That serves even
#' an event that only one or two runs show. If the runs cannot check an event,
#' its indices are `NA`, with a caveat, and [add_runs()] searches for it.
#' [event_probability()] says how likely it is.
#'
#' @section Other laws:
#' `inputs` replaces the laws of the inputs that it names, and keeps the others.
#' `NULL` brings back the fit's first laws. The runs get [weights()][wgsa] for
#' the new laws, and their emulator is run under those, whatever the estimator
#' was. Any other question can follow. Laws that reach outside the runs get a
#' caveat, and [add_runs()] then draws from them. What confirming runs showed of
#' the other inputs is kept, unless the laws reach outside the runs.
#'
#' An input that depends on others keeps its copula or its constraint. Among
#' joint draws, the other inputs follow it as far as they depend on it, and its
#' new law must lie within those draws.
#'
#' @section Conditions:
#' `given` keeps only the inputs whose outputs meet it, and `log_likelihood`
#' weighs the inputs by how well they explain observations. Both are evaluated
#' for one replicate at a time, and see all the outputs and the inputs, whatever
#' `output` is. For a random model, a row of inputs weighs as much as its chance
#' of meeting `given`, or its mean likelihood; its outputs keep their law.
#'
#' | Condition | The inputs are |
#' |---|---|
#' | `given = ~ nse > 0.75` | those with a good fit |
#' | `given = ~ all(abs(level - seen) < 0.2)` | those near every observation |
#' | `log_likelihood = ~ sum(dnorm(seen, level, 0.1, TRUE))` | the posterior |
#'
#' The result is one more law, under which the inputs depend on each other: see
#' [input_law()] for what the indices then mean. Every other question is then
#' answered under it. [informed_inputs()] says what the data tell of each input,
#' and [sample_inputs()] draws from the law.
#'
#' If the laws of all the inputs are stated, the condition is emulated between
#' the runs, and the intervals count that error. [add_runs()] then aims at the
#' inputs that may fit, so a pilot needs no run that does. Otherwise the law is
#' read off the runs that fit, which must be at least 30. While too few runs
#' fit, the indices are `NA`, with a caveat. Confirming runs are not used.
#'
#' @section Options:
#' Every fit takes `index`, `order`, `total`, `groups`, `conf` and `on_failure`.
#' The rest depends on its estimator, which `glance()` names:
#' * **Ranks** can take any subsets and groups, and also `neighbours`.
#' * **The emulator** can take any subsets and groups, any index but one of your
#'   own, and also `learner`.
#' * **Pick-freeze and U-statistics** can take only the subsets and totals that
#'   their design has blocks for. Those of [gsa_pickfreeze()] and [gsa_ustat()],
#'   and U-statistics from [gsa()], also take `estimator`: `"pickfreeze"` for
#'   the paper's, or `"ustat"`. The centred pick-freeze of [gsa()] does not, as
#'   those two need independent rows.
#'
#' @param object A [wgsa] fit. A design without outputs only has its options
#'   changed.
#' @param ... New values of these options, by name.
#' @param output A one-sided formula: what to analyse of each replicate. Or
#'   `NULL`, for the outputs as they are. By default it stays as it was.
#' @param statistic A one-sided formula: what to compute from each run's
#'   replicates. Or `NULL`, for their distribution. By default it stays as it
#'   was.
#' @param inputs Other laws for some or all inputs: a named list as for [gsa()],
#'   which may hold [uncertain_law()]s; an [input_law()]; or `NULL`.
#' @param given A one-sided formula that is `TRUE` for a replicate that fits; an
#'   `NA` does not. Or `NULL`, for none. By default it stays as it was.
#' @param log_likelihood A one-sided formula: the log likelihood of a replicate,
#'   up to a constant. Or `NULL`, for none. By default it stays as it was.
#' @return A new [wgsa] fit.
#' @inherit wassersens-package references
#' @seealso `vignette("decisions")`, for which question each function answers.
#' @family questions
#' @examples
#' fit <- gsa_rank(toy_model, toy_inputs(300))
#' update(fit, index = "ball", order = 2, conf = 0.9)
#' update(fit, output = ~ y > 0.5)
#' update(fit, given = ~ y > 0.5)
#'
#' model <- stochastic_model(toy_simulator, n = 20)
#' update(gsa_rank(model, toy_inputs(300)), statistic = ~ sd(y))
#' @importFrom stats update
#' @export
update.wgsa <- function(object, ..., output, inputs, statistic, given,
                        log_likelihood) {
  changes <- c(
    list(...), if (!missing(output)) list(output = output),
    if (!missing(inputs)) list(inputs = inputs),
    if (!missing(statistic)) list(statistic = statistic),
    if (!missing(given)) list(given = given),
    if (!missing(log_likelihood)) list(log_likelihood = log_likelihood)
  )
  fit <- revise(check_fit(object), changes)
  if (is.null(fit$y) || length(due_runs(fit)) > 0) {
    return(fit)
  }
  finish_fit(fit, stored_runs(fit))
}

# The `fit` with the named list of `changes` to its options, not yet estimated.
revise <- function(fit, changes) {
  known <- c(
    "output", "statistic", "inputs", condition_fields, common_options,
    fit$estimator$options
  )
  check_no_dots(
    changes[!rlang::names2(changes) %in% known],
    paste0("The options of this fit are ", enumerate(known), ".")
  )
  if (length(changes) > 0) {
    fit["main_result"] <- list(NULL)
    fit$runs$design$condition <- NULL
  }
  if ("inputs" %in% names(changes)) {
    fit <- with_inputs(fit, changes[["inputs"]])
    changes[["inputs"]] <- NULL
  }
  conditions <- names(changes) %in% condition_fields
  if (any(conditions)) {
    fit <- ask_condition(fit, changes[conditions], formula_names(fit))
    changes <- changes[!conditions]
  }
  if (has_condition(fit$question)) check_conditionable(fit)
  design <- fit_runs(fit)$design
  formulas <- names(changes) %in% c("output", "statistic")
  if (any(formulas)) {
    fit <- ask_output(fit, changes[formulas])
    changes <- changes[!formulas]
  }
  common <- names(changes) %in% common_options
  fit$estimator <- revise_estimator(fit$estimator, changes[!common])
  fit$question[names(changes)[common]] <- changes[common]
  fit$question <- question_from(fit$question, design$columns)
  check_plan(fit$estimator, design, fit$question)
  fit
}

# The `fit`, to be estimated for the `formulas`: a list with another `output`,
# another `statistic`, or both. What its rounds showed of the earlier question
# no longer holds.
ask_output <- function(fit, formulas) {
  question <- fit$question
  statistic <- question$statistic
  masked <- formula_names(fit)
  if ("output" %in% names(formulas)) {
    question <- with_output(question, formulas$output, masked)
  }
  if ("statistic" %in% names(formulas)) {
    statistic <- formulas$statistic
    if (!is.null(statistic)) {
      statistic <- read_output_formula(statistic, masked, arg = "statistic")
      # Only a table whose runs share their seeds keeps its noise under gsa().
      statistic$noise_free <- question$noise_free || !fit$verdicts
    }
  }
  fit$question <- with_statistic(question, statistic)
  fit$progress <- list()
  fit
}

# The names that a formula would take for outputs or inputs of a `fit`.
formula_names <- function(fit) {
  runs <- all_runs(fit)
  whole <- whole_outputs(runs)
  worked <- if (!is.null(whole)) utils::head(which(!failed_runs(whole)), 1)
  one <- if (length(worked) > 0) unpack_replicates(take_runs(whole, worked))
  c(
    names(one$variables), names(one$shared), runs$design$columns,
    fit$question$response$sources, if (length(one$variables) == 1) "y"
  )
}
