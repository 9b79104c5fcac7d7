# Running some rows of a design, in this process or on a worker.

# What is known of `count` runs. An environment, so that an interrupt loses
# nothing that was entered.
new_ledger <- function(count) {
  list2env(list(
    values = vector("list", count), done = logical(count),
    errors = rep("It was not run.", count), reseeded = FALSE, stopped = NULL
  ), parent = emptyenv())
}

enter_batch <- function(ledger, batch, journal) {
  ledger$values[batch$runs[batch$done]] <- batch$values[batch$done]
  ledger$done[batch$runs[batch$done]] <- TRUE
  ledger$errors[batch$runs] <- batch$errors
  ledger$reseeded <- ledger$reseeded || batch$reseeded
  ledger$stopped <- ledger$stopped %||% batch$stopped
  if (!batch$logged) log_batch(journal, batch)
}

# `job` has the model's `spec`, its `dots`, the `journal` to write to, and
# simulator(spec, X, ...), which gives a function that runs row `i` of `X`.
# `batch` has the `runs`, their rows `X` of the design, and their `streams`.
run_batch <- function(job, batch, advance) {
  count <- length(batch$runs)
  simulate <- do.call(
    job$simulator, c(list(job$spec, batch$X), job$dots),
    quote = TRUE
  )
  log <- open_log(job$journal)
  on.exit(log$close())
  restore <- save_rng()
  on.exit(restore(), add = TRUE)
  tick <- throttle(advance)

  values <- vector("list", count)
  done <- logical(count)
  errors <- rep("It was not run.", count)
  state <- stopped <- NULL
  repeats <- i <- 0
  # One handler serves all the runs up to the next error: it costs more than a
  # quick simulator.
  go_on <- function() {
    while (i < count) {
      i <<- i + 1
      set_stream(batch$streams[, i])
      value <- simulate(i)
      values[i] <<- list(value)
      done[i] <<- TRUE
      log$write(batch$runs[i], value)
      repeats <<- repeats + identical(state, current_stream())
      state <<- current_stream()
      tick()
    }
  }
  note_error <- function(condition) {
    if (is_time_limit(condition)) {
      stopped <<- condition
    } else {
      errors[i] <<- conditionMessage(condition)[1]
      tick()
    }
  }
  while (i < count && is.null(stopped)) {
    tryCatch(go_on(), error = note_error, interrupt = function(condition) {
      stopped <<- condition
    })
  }
  tick(0)
  list(
    runs = batch$runs, values = values, done = done, errors = errors,
    reseeded = repeats > 0, stopped = stopped, logged = log$ok()
  )
}
