# The one path from runs to a result, and the allowances that every estimator's
# interval gains on it.

# estimate_indices(), whose result gains those allowances, the `index` that was
# used and a description of the `output`.
estimate_runs <- function(estimator, runs, question) {
  check_failures(runs, question$on_failure)
  if (nrow(runs$failures) == design_size(runs$design)) {
    check_rows(0, least_rows, sample_size(runs$design))
  }
  if (is_law_estimator(estimator)) {
    return(estimate_indices(estimator, runs, question))
  }
  whole <- runs
  scarce <- runs$design$condition$caveat
  if (is.null(scarce)) runs <- runs_for_estimator(runs, estimator)
  question$index <- index_for(question$index, runs$outputs, question$noise_free)
  result <- if (!is.null(scarce)) {
    unknown_result(runs, question, scarce)
  } else if (isTRUE(runs$outputs$event)) {
    estimate_event(estimator, runs, question)
  }
  result <- result %||% estimate_indices(estimator, runs, question)
  question$index <- result$index <- result[["index"]] %||% question$index
  result$output <- describe_asked(whole, question$output)
  if (is_weighted(whole$design)) result$dropped <- whole$failures$id
  result$caveats <- c(
    result$caveats,
    caveats_of(dropped_caveat(whole, result$dropped, result$loss))
  )
  if (has_inner_points(runs)) {
    result <- with_inner_points(result, estimator, runs, question)
  }
  with_allowances(result, estimator, runs, question)
}

# The `runs` as an `estimator` takes them. Only the emulator takes weights.
runs_for_estimator <- function(runs, estimator) {
  if (estimator$name == "emulator" || !is_weighted(runs$design)) {
    return(runs)
  }
  weights <- run_weights(runs$design)
  # The rows that thinning leaves of a grid would pass for a whole design.
  if (is_factorial(runs$design$layout) && !is_constant(weights[weights > 0])) {
    stop_with("size", c(
      "Ranks cannot give the cells of a grid unequal weights.",
      i = "Use {.code estimator = \"emulator\"} in {.fn gsa}, which needs
           {least_emulated} distinct runs."
    ))
  }
  plain_runs(runs)
}

# A few words on the outputs that a `formula`, or NULL, gave for some `runs`.
describe_asked <- function(runs, formula) {
  outputs <- runs$outputs
  if (!isTRUE(outputs$event)) {
    paste(c(outputs$label, describe_outputs(outputs)), collapse = ", as ")
  } else if (is_weighted(runs$design)) {
    # The frequency in such runs is not the probability.
    chances <- stats::na.omit(event_chances(outputs))
    paste(
      "the event", paste0(formula$label, ","), "which happened in",
      count_text(sum(chances > 0)), "of the", count_text(length(chances)),
      "runs"
    )
  } else {
    chances <- event_chances(outputs)
    paste0(
      "the event ", formula$label, ", which has a frequency of ",
      signif(mean(chances, na.rm = TRUE), 2), " in the runs"
    )
  }
}

# The `result` of an `estimator` on these `runs`, with its totals marked, and
# with the parts and caveats that come from the outputs' noise. `left` is as
# left_by_all() gives it, for each output that the result is of.
with_allowances <- function(result, estimator, runs, question,
                            left = left_by_all(estimator, runs, question)) {
  interval <- result$inference
  index <- question$index
  outputs <- runs$outputs
  types <- c(FALSE, if (question$total) TRUE)
  total <- rep(types, each = length(question$subsets))
  interval$total <- rep_len(total, length(interval$estimate))
  judged <- has_judged_totals(runs, question)
  caveat <- NULL
  if (isTRUE(index$debias)) {
    # The emulator adds this part itself, for Shapley effects too.
    if (!inherits(estimator, "westimator_emulator") &&
      allows_for_blur(index, outputs, question)) {
      interval <- with_blur(interval, replicate_blur(outputs))
    }
    caveat <- noise_caveat(outputs, question$subsets)
    if (!is.null(caveat)) interval <- with_no_signal(interval)
  } else if (judged && has_replicates(outputs, "common")) {
    interval <- with_common_noise(
      interval, outputs, index, shape_indices(estimator, runs, question)
    )
    caveat <- common_noise_caveat(interval, question)
  } else if (judged && has_replicates(outputs)) {
    interval <- with_output_noise(
      interval, length(total), replicate_noise_bound(outputs, index)
    )
  } else if (judged) {
    interval <- with_single_run_noise(
      interval, length(total), estimator, runs, left
    )
  }
  result$inference <- interval
  result$caveats <- c(result$caveats, caveats_of(caveat))
  result
}

# Whether the totals of these `runs` have intervals that must allow for their
# noise. A second level's inner points have a part of their own.
has_judged_totals <- function(runs, question) {
  question$total && !is.null(question$conf) && !has_inner_points(runs)
}

# Beyond this many runs, a part of them bounds their noise. Their neighbours are
# further apart, so the bound errs on the high side, and it costs little.
most_noise_runs <- 20000

# The share of the variation that all the inputs together leave unexplained,
# which bounds the noise of single runs; or NA.
left_by_all <- function(estimator, runs, question) {
  large <- design_size(runs$design) > most_noise_runs
  if (large && is_plain(runs$design$layout)) {
    worked <- which(!is_failed(runs))
    place <- shuffled_ranks(order_keys(take_runs(runs$outputs, worked)))
    runs <- keep_rows(runs, worked[place <= most_noise_runs])
  }
  1 - (try_inference(estimator, runs, all_together(question))$estimate %||% NA)
}

# The `question` for the closed index of all its inputs, with no interval.
all_together <- function(question) {
  question$subsets <- list(all = seq_along(question$inputs))
  question[c("total", "conf")] <- list(FALSE, NULL)
  question
}

# The closed Fréchet indices of the shapes of the `runs`, or NULL. Ranks stand
# in for an emulator, which would have to be trained again.
shape_indices <- function(estimator, runs, question) {
  if (inherits(estimator, "westimator_emulator")) estimator <- estimator_rank()
  question[c("index", "total", "conf")] <- list(index_frechet(), FALSE, NULL)
  runs <- with_outputs(runs, sample_shapes(runs$outputs))
  try_inference(estimator, runs, question)$estimate
}

# The value of `code`, or NULL if the runs give it too little to go on.
if_estimable <- function(code) {
  nothing <- function(condition) NULL
  tryCatch(
    code, wassersens_error_constant = nothing, wassersens_error_size = nothing
  )
}

# The interval from a variant of the runs, or NULL.
try_inference <- function(estimator, runs, question) {
  if_estimable(estimate_runs(estimator, runs, question)$inference)
}
