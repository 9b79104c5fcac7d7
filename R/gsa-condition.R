# Putting a condition to a fit, and aiming its further runs at it.

# The `fit`, to be estimated under the `formulas`: a list with another `given`,
# another `log_likelihood`, or both. `masked` is as for read_output_formula().
ask_condition <- function(fit, formulas, masked) {
  for (arg in names(formulas)) {
    fit$question[arg] <- list(if (!is.null(formulas[[arg]])) {
      read_output_formula(formulas[[arg]], masked, arg = arg)
    })
  }
  fit$progress <- list()
  design <- all_runs(fit)$design
  # Pick-freeze blocks draw the inputs apart, and a condition ties them.
  if (has_condition(fit$question) && !inherits(design, "wdesign_sample")) {
    check_conditionable(fit)
    main <- read_design(design_inputs(main_design(design)), law = design$law)
    fit$X <- design_inputs(design)
    fit$estimator <- estimator_emulator()
    fit <- with_design(fit, with_confirming(main, design$confirming))
  }
  fit
}

check_conditionable <- function(fit) {
  if (is_proxy(fit$estimator) || !is.null(fit$runs$design$inner)) {
    stop_with("state", c(
      "{.arg given} and {.arg log_likelihood} need one law for each input, and
       this fit is about uncertain laws.",
      i = "Choose those laws with {.code update(fit, inputs = )}, or remove the
           condition."
    ))
  }
}

# The design of a `fit` with `count` more main runs, drawn from its law times a
# tempered likelihood; or NULL if the runs so far point nowhere.
condition_points <- function(fit, count, seed) {
  runs <- all_runs(fit)
  design <- main_design(runs$design)
  factors <- design$condition$factors
  design$condition <- NULL
  factors <- factors %||% if_estimable(learn_likelihood(
    condition_formulas(fit$question), condition_replicates(runs, fit$question),
    design, fit$estimator$learner, runs$random
  ))
  if (length(factors) == 0) {
    return(NULL)
  }
  pool <- tilted_draws(
    design$law, function(x) emulated_logs(factors, x, "aim"),
    tilted_pool(count), seed
  )
  top <- max(pool$log_tilt)
  aim <- structure(class = "waim_condition", list(
    factors = lapply(factors, replace, "held_out", NULL), top = top,
    floor = mean(pool$weight * exp(pool$log_tilt - top)) *
      unaimed_share / (1 - unaimed_share)
  ))
  add_tilted(design, aim, pool, count)
}

#' @export
aim_at.waim_condition <- function(aim, columns, law) {
  logs <- emulated_logs(aim$factors, columns, "aim")
  (exp(pmin(logs - aim$top, 0)) + aim$floor) / aim$mean
}
