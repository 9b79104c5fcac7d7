# Runs design points on the current future plan.

# Gives the ledger of the runs `work$ids` of a design. `prepare` is as for
# run_batch(), and `spec` has `f`, `common` and `timeout`. `work` has:
# * seed, and streams: the number of each run's stream.
# * For a checkpoint: its directory, and the header of its logs; the runs' keys;
#   the values that are `kept`, and the `earlier` records that are to be added
#   to. These lists have NULL for a run that has none.
run_design <- function(spec, prepare, design, dots, work) {
  ledger <- new_ledger(length(work$ids))
  kept <- which(!vapply(work$kept, is.null, NA))
  ledger$values[kept] <- work$kept[kept]
  ledger$done[kept] <- TRUE
  ledger$queue <- which(!ledger$done)
  if (length(ledger$queue) == 0) {
    return(ledger)
  }
  # Within a nested plan, even a sequential future moves on to the next level.
  here <- inherits(future::plan(), "sequential") &&
    length(future::plan("list")) == 1
  directory <- work$directory
  # A worker that dies would otherwise take its finished runs with it.
  if (is.null(directory) && !here) {
    dir.create(directory <- tempfile("wassersens", tempdir(check = TRUE)))
    on.exit(unlink(directory, recursive = TRUE))
  }
  job <- new_job(spec, prepare, dots, work, directory, here)
  run <- if (here) run_here else run_on_workers
  most <- batch_rows(design)
  batch_of <- batch_maker(design, work, spec$common, directory)
  keeping_runs(ledger, with_progress_bar(
    "Running the model", length(ledger$queue),
    function(advance) run(job, batch_of, most, ledger, advance)
  ))
  ledger
}

# The user's functions and arguments, under the names that messages give them.
job_roots <- function(spec, dots) {
  names(dots) <- ifelse(
    nzchar(rlang::names2(dots)), names(dots), paste0("..", seq_along(dots))
  )
  c(list(f = spec$f), dots)
}

# A promise may draw random numbers. Left alone, it draws them in the first run.
find_job_needs <- function(roots, seed, common) {
  restore <- save_rng()
  on.exit(restore())
  set_stream(make_streams(seed, 1, common)[, 1])
  find_needs(roots)
}

new_job <- function(spec, prepare, dots, work, directory, here) {
  roots <- job_roots(spec, dots)
  needs <- if (here && is.infinite(spec$timeout)) {
    find_needs(roots, force = FALSE)
  } else {
    find_job_needs(roots, work$seed, spec$common)
  }
  flag <- if (!here) file.path(directory, ".running")
  if (!here) file.create(flag)
  list(
    spec = spec, prepare = prepare, dots = dots, roots = roots,
    timeout = spec$timeout,
    sets_limit = "setTimeLimit" %in% names(needs$packages),
    owner = this_process(), token = basename(tempfile(format(Sys.getpid()))),
    directory = directory, header = work$header %||% list(), flag = flag,
    keeps = !is.null(work$directory)
  )
}

# A function from places in `work` to their batch. It alone reads the design.
batch_maker <- function(design, work, common, directory) {
  streams <- make_streams(work$seed, work$streams, common)
  function(runs) {
    list(
      runs = runs, X = design_inputs(design, work$ids[runs]),
      streams = streams[, runs, drop = FALSE], earlier = work$earlier[runs],
      labels = if (!is.null(work$keys)) record_labels(work, runs),
      slice = Inf, guarded = FALSE,
      log = if (!is.null(directory)) new_log_path(directory)
    )
  }
}

record_labels <- function(work, runs) {
  Map(
    list, stream = work$streams[runs], key = work$keys[runs],
    grown = lengths(work$earlier[runs]) > 0
  )
}

# A child hands its warnings back with its batch, so it too gets slices.
run_here <- function(job, batch_of, most, ledger, advance) {
  pace <- new_pace(1, most)
  while (count_waiting(ledger) > 0 && is.null(ledger$stopped)) {
    timed <- is.finite(job$timeout)
    size <- if (timed) next_size(pace, count_waiting(ledger)) else most
    batch <- batch_of(take_waiting(ledger, size))
    if (timed) batch$slice <- next_slice(pace)
    start <- now()
    result <- run_safely(job, batch, advance)
    enter_batch(ledger, job, batch, result)
    note_pace(pace, result, now() - start)
  }
}

# Whatever ends `code` early, the runs that it finished are kept.
keeping_runs <- function(ledger, code) {
  note <- function(condition) {
    if (inherits(condition, "interrupt") || is_time_limit(condition)) {
      ledger$stopped <- condition
    } else if (any(ledger$done)) {
      ledger$errors[ledger$errors == not_run] <- conditionMessage(condition)
    } else {
      stop(condition)
    }
  }
  tryCatch(code, interrupt = note, error = note)
}
