# Whether the outputs can be analysed: failed runs, and too little variation.

check_failures <- function(runs, on_failure) {
  ids <- runs$failures$id
  if (length(ids) == 0 || on_failure == "drop") {
    return(invisible())
  }
  reasons <- failure_lines(runs$failures)
  stop_with("failed", runs = ids, c(
    "{length(ids)} of {design_size(runs$design)} runs failed or gave NA, NaN or
     Inf: {name_items('run', ids)}.",
    x = if (length(reasons) > 0) "{reasons[[1]]}",
    i = "The other runs are kept in {.code fit <- rlang::last_error()$fit}.",
    i = "Mend {.code fit$y} and {.fn tell} it, or go on without them:
         {.code update(fit, on_failure = \"drop\")}."
  ))
}

# The caveat if runs failed, so that the ids `dropped` were left out. `detail`
# is a line from the estimator, or NULL.
dropped_caveat <- function(runs, dropped, detail) {
  failed <- nrow(runs$failures)
  if (failed > 0) {
    new_caveat("dropped", "{failed} failed run{?s} {?was/were} left out.", c(
      "Dropped {length(dropped)} run{?s}, as {failed} failed.",
      i = if (!is.null(detail)) "{detail}",
      i = "The indices describe only the inputs at which the model works."
    ))
  }
}

# The usual least count for a normal approximation to a binomial one.
least_unusual <- 10

# Stops if the outputs do not vary, and gives a caveat if they hardly do.
check_variation <- function(outputs) {
  count <- run_count(outputs)
  # Most outputs show their variation in a few runs.
  if (count > 200) {
    some <- take_runs(outputs, round(seq(1, count, length.out = 100)))
    if (!isTRUE(count_unusual(some) < least_unusual)) {
      return(NULL)
    }
  }
  unusual <- count_unusual(outputs)
  if (isTRUE(unusual == 0)) stop_constant()
  if (isTRUE(unusual < min(least_unusual, count / 10))) {
    new_caveat("variation", "The output varies in only {unusual} run{?s}.", c(
      "The output is the same in all but {unusual} of {count} runs.",
      i = "The indices rest on those few, and their intervals are not reliable."
    ))
  }
}

stop_constant <- function() {
  stop_with("constant", c(
    "The output does not vary, or varies only by rounding.",
    i = "No input can explain it. Check that the model uses its inputs."
  ))
}
