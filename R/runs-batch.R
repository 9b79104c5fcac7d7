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

# `job` has the model's `spec`, its `dots`, and the `journal` to write to.
# `batch` has the `runs`, their rows `X` of the design, and their `streams`.
run_batch <- function(job, batch, advance) {
  count <- length(batch$runs)
  simulate <- do.call(
    row_simulator, c(list(job$spec, batch$X), job$dots),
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

# A function that runs row `i` of the design. The names of its own arguments
# must not match those that users pass on to the simulator.
row_simulator <- function(.wassersens_spec, .wassersens_design, ...) {
  f <- .wassersens_spec$f
  n <- .wassersens_spec$n
  common <- .wassersens_spec$common
  X <- .wassersens_design
  columns <- design_columns(X)
  row <- function(i) lapply(columns, `[[`, i)
  switch(.wassersens_spec$form,
    rowwise = function(i) check_result(f(row(i), ...)),
    sample = function(i) check_draws(f(row(i), n, ...)),
    vectorised = function(i) {
      rows <- rep.int(i, n)
      check_draws(f(as_design(lapply(columns, `[`, rows), X), ...), n)
    },
    run = function(i) {
      x <- row(i)
      stream <- current_stream()
      draws <- vapply(seq_len(n), function(k) {
        # Replicates stay in step even if they use unequal counts of numbers.
        if (common) set_stream(stream <<- parallel::nextRNGSubStream(stream))
        draw <- f(x, ...)
        if (is.double(draw) && length(draw) == 1) draw else check_draws(draw, 1)
      }, double(1))
      check_draws(draws)
    }
  )
}

# These errors are caught, and become the reason why a run failed.
check_draws <- function(draws, n = NULL) {
  if (!is_numbers(draws) || length(draws) != (n %||% max(1, length(draws)))) {
    stop(
      "`f` must return ", if (!is.null(n)) paste0(n, " "), "number",
      if (!isTRUE(n == 1)) "s", ", but it returned ", describe(draws),
      ". Is `form` right?"
    )
  }
  if (!all(is.finite(draws))) stop("A replicate was NA, NaN or Inf.")
  as.double(draws)
}

check_result <- function(result) {
  if (is_failure(result) || (is.numeric(result) && !all(is.finite(result)))) {
    stop("`f` returned NULL, NA, NaN, Inf or an error.")
  }
  result
}
