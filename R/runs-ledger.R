# What is known of a job's runs, and which of them go next.

# The ledger of `count` runs. It is an environment, so that an interrupt loses
# nothing that was entered. It holds:
# * values, done, errors: for each run, its result, whether it has one, and if
#   not, why.
# * queue, taken: the order of the runs, and how many have been handed out.
# * returned: runs that were handed out and came back untried. They go first.
# * reseeded, state: whether the simulator seems to set the seed, and the final
#   state of one run's stream, with which to tell.
# * unlogged: whether some runs could not be written to the checkpoint.
# * stopped: the interrupt or time limit that ended the work early, or NULL.
# * trial, misses: until a run has worked, any trial (see first_trial()), and
#   the records of the runs that have failed it.
new_ledger <- function(count) {
  list2env(list(
    values = vector("list", count), done = logical(count),
    errors = rep(not_run, count), queue = seq_len(count), taken = 0,
    returned = integer(), state = NULL, reseeded = FALSE, unlogged = FALSE,
    stopped = NULL, random = FALSE, trial = NULL, misses = list()
  ), parent = emptyenv())
}

not_run <- "It was not run."

has_failed_trial <- function(ledger) {
  length(ledger$misses) >= (ledger$trial$patience %||% Inf)
}

# No run waits after a failed trial. A run that is still under way may yet work,
# and the others then go on.
count_waiting <- function(ledger) {
  if (has_failed_trial(ledger)) {
    return(0)
  }
  length(ledger$returned) + length(ledger$queue) - ledger$taken
}

# Hands out at most `most` of the runs that wait, and returns their numbers.
take_waiting <- function(ledger, most) {
  again <- utils::head(ledger$returned, most)
  ledger$returned <- ledger$returned[-seq_along(again)]
  fresh <- min(most - length(again), length(ledger$queue) - ledger$taken)
  ledger$taken <- ledger$taken + fresh
  c(again, ledger$queue[ledger$taken - fresh + seq_len(fresh)])
}

# Enters the `result` of run_batch() for a `batch` of the `job`, and puts back
# the runs that it did not try. If the worker could not write to the checkpoint,
# its runs are written from here.
enter_batch <- function(ledger, job, batch, result) {
  records <- result$records
  tried <- seq_along(batch$runs) <= length(records)
  errors <- lapply(records, `[[`, "error")
  good <- lengths(errors) == 0
  runs <- batch$runs[tried]
  values <- lapply(records[good], `[[`, "value")
  set_entries(ledger, "values", runs[good], values)
  set_entries(ledger, "done", runs[good], TRUE)
  set_entries(ledger, "errors", runs[!good], as.character(errors[!good]))
  ledger$returned <- c(batch$runs[!tried], ledger$returned)
  ledger$stopped <- ledger$stopped %||% result$stopped
  if (!is.null(ledger$trial) && any(tried)) note_trial(ledger, records)
  some <- utils::head(which(good), 100)
  states <- lapply(records[some], `[[`, "state")
  note_states(ledger, states)
  if (any(unlist(states) != batch$streams[, some])) ledger$random <- TRUE
  if (job$keeps && any(good) && !result$logged &&
    !write_log(job$directory, job$header, records[good])) {
    ledger$unlogged <- TRUE
  }
}

# Judges the ledger's trial again, with some more `records`. After a first
# failure the runs are tried far apart, since a sorted design may start in a
# corner where the model fails.
note_trial <- function(ledger, records) {
  misses <- c(ledger$misses, records)
  # A batch goes on only if its first run worked.
  if (length(records) > 1 || is.null(ledger$trial$fault(misses))) {
    ledger$trial <- misses <- NULL
  } else if (length(misses) == 1) {
    ledger$queue <- scatter(sort(take_waiting(ledger, Inf)))
    ledger$taken <- 0
  }
  ledger$misses <- misses
}

# Does `ledger[[field]][at] <- values`, without copying the whole field.
set_entries <- function(ledger, field, at, values) {
  entries <- ledger[[field]]
  ledger[[field]] <- NULL
  on.exit(ledger[[field]] <- entries)
  entries[at] <- values
}

# Looks at the `states` in which some runs left their streams. Runs on different
# streams end in the same state only if the simulator sets the seed.
note_states <- function(ledger, states) {
  if (anyDuplicated(c(ledger$state, states))) ledger$reseeded <- TRUE
  if (length(states) > 0) ledger$state <- states[1]
}
