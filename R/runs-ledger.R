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
# * patience, misses: after so many failures in which no run has worked, no more
#   runs are handed out; and how many such failures there have been.
# * counts: a function that says which reasons of failure count toward that.
new_ledger <- function(count) {
  list2env(list(
    values = vector("list", count), done = logical(count),
    errors = rep(not_run, count), queue = seq_len(count), taken = 0,
    returned = integer(), state = NULL, reseeded = FALSE, unlogged = FALSE,
    stopped = NULL, random = FALSE, patience = Inf, misses = 0, counts = nzchar
  ), parent = emptyenv())
}

not_run <- "It was not run."

# No run waits while the ledger's patience is spent. A run that is still under
# way may yet work, and the others then go on.
count_waiting <- function(ledger) {
  if (ledger$misses >= ledger$patience) {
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
  if (is.finite(ledger$patience)) note_misses(ledger, errors)
  some <- utils::head(which(good), 100)
  states <- lapply(records[some], `[[`, "state")
  note_states(ledger, states)
  if (any(unlist(states) != batch$streams[, some])) ledger$random <- TRUE
  if (job$keeps && any(good) && !result$logged &&
    !write_log(job$directory, job$header, records[good])) {
    ledger$unlogged <- TRUE
  }
}

# Counts the `errors` of a batch, with NULL for a run that worked, while none
# has. After a first failure the runs are tried far apart, since a sorted design
# may start in a corner where the model fails.
note_misses <- function(ledger, errors) {
  reasons <- as.character(unlist(errors))
  if (sum(ledger$counts(reasons)) < length(errors)) {
    ledger$patience <- Inf
  } else if (ledger$misses == 0) {
    ledger$queue <- scatter(sort(take_waiting(ledger, Inf)))
    ledger$taken <- 0
  }
  ledger$misses <- ledger$misses + length(errors)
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
