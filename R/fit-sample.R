# A fit's runs as one sample, on which a new question trains its own emulator.

# More runs than this would take long, and add little.
most_sampled <- 20000

# run_sample() of the main `runs` of any `fit`, or of those read for another
# question. It says whether its design is `exact`: whether that holds the whole
# of its inputs' law, as grids do.
fit_sample <- function(fit, runs = fit_runs(fit)) {
  design <- runs$design
  if (design$layout$kind == "one at a time") {
    stop_with("state", "Runs that vary one input at a time are no sample of the
      inputs, so they cannot answer this question.")
  }
  if (inherits(design, "wdesign_sample") && is.null(design$condition)) {
    runs$design <- with_all_ties(design, fit$question$inputs)
  }
  sample <- run_sample(runs, fit$question, fit$estimator$learner, most_sampled)
  check_finite_inputs(sample_columns(sample))
  c(sample, exact = is_factorial(design$layout))
}

# The sample `design`, with every dependence among its unstated columns in its
# law. Whole rows can be drawn however few they are, and ranks look for no law.
with_all_ties <- function(design, inputs) {
  stated <- law_columns(design$law)
  if (all(design$columns %in% stated)) {
    return(design)
  }
  if (is.null(design$law$ties)) design <- with_read_ties(design, inputs)
  ties <- Filter(function(set) !any(set %in% stated), design_ties(design))
  if (length(ties) > 0) {
    design$law <- design$law %||% new_input_law()
    design$law$ties <- ties
  }
  design
}

# Stops unless the `outputs` are one number for each replicate, or an event.
# `what` is the function that needs that.
check_one_number <- function(outputs, what, events = TRUE) {
  event <- isTRUE(outputs$event)
  if (event && !events) {
    stop_with("output", c(
      "{what} needs an output that is a number, not an event.",
      i = "Choose it with {.code update(fit, output = )}."
    ))
  }
  if (!event && !outputs$kind %in% c("number", "distribution")) {
    stop_with("output", c(
      "{what} needs one number for each replicate, not
       {describe_outputs(outputs)}.",
      i = "Choose it first, as in {.code update(fit, output = ~ max(ill))}."
    ))
  }
}

# The caveats of a `fit` that hold for any question about its `sample`.
sample_caveats <- function(fit, sample) {
  kinds <- c("dropped", "law", "summary", "extrapolation")
  c(
    Filter(function(caveat) caveat$kind %in% kinds, fit$caveats),
    layout_caveats(sample$design, fit$question$inputs),
    caveats_of(shared_draws_caveat(sample$outputs))
  )
}

# The caveat if the `outputs` come from common random numbers.
shared_draws_caveat <- function(outputs) {
  if (identical(outputs$origin, "common")) {
    new_caveat("noise", "The runs share one set of random numbers.", c(
      "All the runs share their random numbers, so more runs do not average
       their noise away.",
      i = "The intervals leave that noise out. Use many replicates, or
           {.code common = FALSE}."
    ))
  }
}
