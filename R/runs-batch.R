# Runs a batch of design points, one after another, in this process.
#
# A job is what all its batches share:
# * prepare: called with `spec`, a batch's `X` and the `dots`, it gives a
#   function(i, earlier) that runs row `i`, adding to an `earlier` record.
# * roots: the user's functions and arguments, for find_needs().
# * timeout: the seconds that a run may take.
# * sets_limit: whether the simulator calls setTimeLimit().
# * owner: the process that asked for the work.
# * site: where its external programs work; see runs-site.R.
# * header: that of its logs. flag: a file that exists while it is wanted.
#
# A batch has the `runs` (places in the job), their inputs `X`, their `streams`,
# their `earlier` records, the `labels` of their new records, the `log` to
# write, and the `slice` of seconds after which no further run is started. One
# that is `on_trial` ends at once if its first run fails.
#
# A record is a run's `value` and the `state` that it left its stream in, or its
# `error`.

# Runs the `batch` of a `job`, calling `advance(amount)` to report progress.
# Returns a list:
# * records: those of the batch's first runs, as many as were tried.
# * logged: whether they were all written to the batch's log.
# * busy: the seconds that this took.
# * stopped: the interrupt or time limit that ended it early, or NULL.
run_batch <- function(job, batch, advance = function(amount) NULL) {
  simulate <- call_with(job$prepare, list(job$spec, batch$X), job$dots)
  log <- open_log(batch$log, job$header)
  on.exit(log$close())
  restore <- save_rng()
  on.exit(restore(), add = TRUE)
  clock <- batch_clock(job, batch$slice, advance)
  count <- length(batch$runs)
  records <- vector("list", count)
  tried <- 0
  stopped <- NULL
  note <- function(record) {
    if (job$sets_limit) setTimeLimit()
    if (!is.null(batch$labels)) record <- c(record, batch$labels[[tried + 1]])
    records[[tried + 1]] <<- record
    tried <<- tried + 1
    log$write(record)
    if (!all(clock$tick(), passes(job, batch, tried, record))) count <<- tried
  }
  # One handler serves all the runs up to the next error: it costs more than a
  # quick simulator.
  go_on <- function() {
    while (tried < count) {
      set_stream(batch$streams[, tried + 1])
      value <- simulate(tried + 1, batch$earlier[[tried + 1]])
      note(list(value = value, state = current_stream()))
    }
  }
  while (tried < count && is.null(stopped)) {
    fault <- catch_fault(with_site(job$site, go_on()), job)
    if (isTRUE(fault$ends_run)) {
      note(list(error = failure_reason(fault$condition, job)))
    } else {
      stopped <- fault$condition
    }
  }
  list(
    records = records[seq_len(tried)], logged = log$ok(), busy = clock$stop(),
    stopped = stopped
  )
}

# Whether a `batch` may go on after the `record` of its run with this `number`.
passes <- function(job, batch, number, record) {
  number > 1 || !isTRUE(batch$on_trial) ||
    is.null(job$spec$trial$fault(list(record)))
}

# Times a batch that has `slice` seconds, and passes its progress to `advance`.
# Returns two functions. tick() counts a finished run, and is false once the
# time is up or the `job` is no longer wanted. stop() gives the seconds spent.
batch_clock <- function(job, slice, advance) {
  start <- now()
  flagged <- !is.null(job$flag) && file.exists(job$flag)
  wanted <- TRUE
  count <- throttle(function(amount) {
    advance(amount = amount)
    wanted <<- !flagged || file.exists(job$flag)
  })
  list(
    tick = function() {
      count()
      wanted && (slice == Inf || now() - start < slice)
    },
    stop = function() {
      count(0)
      now() - start
    }
  )
}

now <- function() proc.time()[[3]]

# Evaluates `code`, which makes runs of the `job`. Returns NULL if all went
# well. Otherwise it returns the `condition`, and `ends_run` if that fails only
# the current run and not the whole analysis.
#
# R does not say who set a time limit. It is taken to be the simulator's if the
# simulator can set one, and otherwise the user's, on the whole analysis.
catch_fault <- function(code, job) {
  own <- job$sets_limit || !identical(job$owner, this_process())
  depth <- sys.nframe()
  look <- function(condition) {
    if (is_time_limit(condition)) {
      inside <- lapply(seq(depth + 1, sys.nframe() - 1), sys.function)
      own <<- own || any(vapply(inside, function(f) {
        "setTimeLimit" %in% all.names(body(f)) &&
          !identical(topenv(environment(f)), topenv())
      }, NA))
    }
  }
  tryCatch(
    withCallingHandlers(code, error = look),
    error = function(condition) {
      list(condition = condition, ends_run = own || !is_time_limit(condition))
    },
    interrupt = function(condition) list(condition = condition)
  )
}

# The text that is kept for a run of the `job` that raised the error
# `condition`.
failure_reason <- function(condition, job) {
  reason <- conditionMessage(condition)[1]
  pointer <- "NULL value passed as symbol address|external pointer is not valid"
  if (grepl(pointer, reason) && !identical(job$owner, this_process())) {
    reason <- paste0(
      reason, ". Code compiled in a session cannot be sent to a worker: put",
      " it in a package, or use plan(multicore)."
    )
  }
  reason
}

# What run_batch() would have given, from the `records` in its log, when its
# process has ended early. The run that was under way fails for the `reason`.
salvage <- function(batch, records, reason = NULL) {
  if (!is.null(reason) && length(records) < length(batch$runs)) {
    records <- c(records, list(list(error = reason)))
  }
  list(records = records, logged = TRUE)
}
