# Putting a condition to a fit.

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
  if (is_second_level(fit)) {
    stop_with("state", c(
      "{.arg given} and {.arg log_likelihood} need one law for each input, and
       this fit is about uncertain laws.",
      i = "Choose those laws with {.code update(fit, inputs = )}, or remove the
           condition."
    ))
  }
}
