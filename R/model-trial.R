# Stopping a study whose first runs all fail, before it spends all the others.

# The trial that a simulator must pass in the first round of an analysis of this
# `question`. It is passed as soon as one run works. It is a list of:
# * patience: how many runs may be tried.
# * fault(records): why none of these runs worked, or NULL if one did.
# * advice: for a user whose runs are meant to fail so often.
# Where one failure stops the analysis anyway, a few of any kind are enough. A
# user who expects failures may expect many, so then only outputs that cannot be
# read count.
first_trial <- function(spec, question) {
  strict <- question$on_failure == "stop"
  # Draws are checked as they come, and an index of the user's takes anything.
  unchecked <- spec$form == "rowwise" && is.null(question$output) &&
    !isTRUE(question$index$custom)
  fault <- function(records) {
    errors <- as.character(unlist(lapply(records, `[[`, "error")))
    if (!strict && !all(startsWith(errors, unread_output))) {
      NULL
    } else if (length(errors) == length(records)) {
      errors[1]
    } else if (unchecked) {
      reading_fault(lapply(records, `[[`, "value"), strict)
    }
  }
  advice <- if (strict) {
    "If the model is meant to fail at most inputs, say so with `on_failure`."
  } else {
    "A run that is meant to leave no output should give NA."
  }
  # Workers are sent this function, and need none of the arguments with it.
  rm(spec, question)
  list(patience = if (strict) 5 else 12, fault = fault, advice = advice)
}

# Why the `results` of a rowwise model cannot be read, or NULL if they can. If
# `strict`, it is also a fault that all of them have missing values.
reading_fault <- function(results, strict) {
  tryCatch(
    {
      outputs <- suppressMessages(suppressWarnings(
        read_outputs(stack_results(results), length(results))
      ))
      if (strict && all(failed_runs(outputs))) "Its output has NA, NaN or Inf."
    },
    error = conditionMessage
  )
}

# The error if the runs `ids` of a `ledger` failed its trial, or else NULL.
trial_error <- function(ledger, ids) {
  if (!has_failed_trial(ledger)) {
    return(NULL)
  }
  tried <- ledger$done | ledger$errors != not_run
  rlang::catch_cnd(classes = "error", stop_with("failed", runs = ids[tried], c(
    "All of the first {sum(tried)} runs failed{if (!all(tried)) ', so no more
     were made' else ''}.",
    x = "{ledger$trial$fault(ledger$misses)}",
    i = "Mend the cause, and make the same call again.",
    i = "{ledger$trial$advice}"
  )))
}
