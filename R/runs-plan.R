# Runs design points on the current future plan.

# Makes some runs of a `design`, and returns their ledger (see new_ledger()).
# * spec: the model's settings, with the simulator `f`, `common` and `timeout`;
#   and any `trial` for the ledger.
# * prepare: makes the function that runs one row; see runs-batch.R.
# * dots: the list of further arguments to the simulator.
# * work: the `ids` of the runs, the `seed`, and the number of each run's stream
#   in `streams`. With a checkpoint it also has the `directory`, the `header` of
#   new logs, the runs' `keys`, the stored values that are `kept`, and the
#   `earlier` records that more draws are to be added to. The last two lists
#   have NULL for a run that has none.
run_design <- function(spec, prepare, design, dots, work) {
  ledger <- new_ledger(length(work$ids))
  kept <- which(!vapply(work$kept, is.null, NA))
  ledger$values[kept] <- work$kept[kept]
  ledger$done[kept] <- TRUE
  ledger$queue <- which(!ledger$done)
  if (length(kept) == 0) ledger$trial <- spec$trial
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
  # A worker that was stopped, or that died, may have left a program running.
  on.exit(if (!here && !all(ledger$done)) end_programs(job$site), add = TRUE)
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

# As find_needs(), on the first run's stream, which `seed` and `common` define.
# The search evaluates promises, and one may draw random numbers. It thus draws
# those that it would have drawn in the first run.
find_job_needs <- function(roots, seed, common) {
  restore <- save_rng()
  on.exit(restore())
  set_stream(make_streams(seed, 1, common)[, 1])
  find_needs(roots)
}

# The job that runs-batch.R describes. Its logs go to `directory`, which may be
# NULL, and `here` says that it runs in this process and not on workers. The
# other arguments are those of run_design().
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
    keeps = !is.null(work$directory), site = new_site(note = NULL)
  )
}

# Returns a function that makes the batch of some runs, given by their places in
# `work`. Only the batch's own rows of the `design` are ever sent to a worker.
batch_maker <- function(design, work, common, directory) {
  numbers <- starting_streams(
    design, work$ids, work$streams, work$all %||% seq_len(design_size(design))
  )
  streams <- make_streams(work$seed, numbers, common)
  function(runs) {
    list(
      runs = runs, X = given_inputs(design, work$ids[runs]),
      streams = streams[, runs, drop = FALSE], earlier = work$earlier[runs],
      labels = if (!is.null(work$keys)) record_labels(work, runs),
      slice = Inf, guarded = FALSE, on_trial = FALSE,
      log = if (!is.null(directory)) new_log_path(directory)
    )
  }
}

# What a checkpoint stores with each of these `runs`, besides its result.
record_labels <- function(work, runs) {
  Map(
    list, stream = work$streams[runs], key = work$keys[runs],
    grown = lengths(work$earlier[runs]) > 0
  )
}

# Runs a `job` in this process, and enters the results in the `ledger`.
# `batch_of` is from batch_maker(), `most` limits a batch's runs, and `advance`
# reports progress. With a timeout the runs are made in a child process, whose
# warnings come back only with its batch, so batches are then kept short.
run_here <- function(job, batch_of, most, ledger, advance) {
  pace <- new_pace(1, most)
  while (count_waiting(ledger) > 0 && is.null(ledger$stopped)) {
    timed <- is.finite(job$timeout)
    size <- if (timed) next_size(pace, count_waiting(ledger)) else most
    batch <- batch_of(take_waiting(ledger, size))
    batch$on_trial <- !is.null(ledger$trial)
    if (timed) batch$slice <- next_slice(pace)
    start <- now()
    result <- run_safely(job, batch, advance)
    enter_batch(ledger, job, batch, result)
    note_pace(pace, result, now() - start)
  }
}

# Evaluates `code`, which fills the `ledger`. An interrupt or error is noted
# there and not raised, so that the finished runs are kept. An error is raised
# only if no run has finished.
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
