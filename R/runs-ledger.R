# What is known of a job's runs, and which of them go next.

# An environment, so that an interrupt loses nothing that was entered. Runs go
# in the order of `queue`, after any that were `returned` untried.
new_ledger <- function(count) {
  list2env(list(
    values = vector("list", count), done = logical(count),
    errors = rep(not_run, count), queue = seq_len(count), taken = 0,
    returned = integer(), state = NULL, reseeded = FALSE, unlogged = FALSE,
    stopped = NULL
  ), parent = emptyenv())
}

not_run <- "It was not run."

count_waiting <- function(ledger) {
  length(ledger$returned) + length(ledger$queue) - ledger$taken
}

take_waiting <- function(ledger, most) {
  again <- utils::head(ledger$returned, most)
  ledger$returned <- ledger$returned[-seq_along(again)]
  fresh <- min(most - length(again), length(ledger$queue) - ledger$taken)
  ledger$taken <- ledger$taken + fresh
  c(again, ledger$queue[ledger$taken - fresh + seq_len(fresh)])
}

# Enters the `result` of run_batch(), and puts back the runs that it left.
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
  note_states(ledger, lapply(utils::head(records[good], 100), `[[`, "state"))
  if (job$keeps && any(good) && !result$logged &&
    !write_log(job$directory, job$header, records[good])) {
    ledger$unlogged <- TRUE
  }
}

# `ledger$field[at] <- values` would copy the whole field.
set_entries <- function(ledger, field, at, values) {
  entries <- ledger[[field]]
  ledger[[field]] <- NULL
  on.exit(ledger[[field]] <- entries)
  entries[at] <- values
}

# Runs on different streams end in the same state only if they set the seed.
note_states <- function(ledger, states) {
  if (anyDuplicated(c(ledger$state, states))) ledger$reseeded <- TRUE
  if (length(states) > 0) ledger$state <- states[1]
}
