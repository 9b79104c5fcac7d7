# Hands a job's batches to the workers of a future plan.

# The number of `workers` of the current plan, and three things about it that
# the future package has no way to ask:
# * forked: whether its workers start as copies of this process.
# * lasting: whether they serve one future after another, and so can keep a job.
#   Each future of any other plan is a new process, perhaps after a wait in a
#   queue.
# * revive: a function that replaces a dead worker. future does that itself, but
#   not for mirai.
plan_traits <- function() {
  plan <- future::plan()
  forked <- inherits(plan, c("sequential", "multicore"))
  list(
    workers = min(future::nbrOfWorkers(), most_workers), forked = forked,
    lasting = forked || inherits(plan, c("cluster", "multisession", "mirai")),
    revive = function() {
      if (inherits(plan, "mirai_multisession")) mirai::launch_local()
    }
  )
}

# The workers that are used on a plan that sets no limit. It is the default of
# future.batchtools.
most_workers <- 100

# Jobs in a scheduler's queue for each worker: enough that the runs of a slow or
# lost one are few, at the cost of sending the globals with each.
jobs_per_worker <- 4

# As run_here(), on the workers of the current plan.
run_on_workers <- function(job, batch_of, most, ledger, advance) {
  restore <- save_rng()
  on.exit(restore())
  # A simulator may keep a connection, as to the workers of a nested plan.
  rlang::local_options(future.connections.onMisuse = "ignore")
  crew <- new_crew(job, ledger, most)
  process$jobs[[job$token]] <- job
  on.exit(add = TRUE, {
    process$jobs[[job$token]] <- NULL
    halt(crew)
  })
  if (crew$forked) prepare_to_fork()
  ledger$queue <- scatter(ledger$queue)
  while (is.null(ledger$stopped) &&
    count_waiting(ledger) + length(crew$flights) > 0) {
    if (count_waiting(ledger) > 0 && length(crew$flights) < crew$workers) {
      launch(crew, batch_of)
    } else {
      land(crew, await_flight(crew), advance)
    }
  }
  if (is.null(ledger$stopped)) release_workers(crew)
}

# The state of a `job` on the workers. Besides plan_traits(), it holds:
# * flights: the batches that are out with a worker, each with its future.
# * size: the runs in a batch if that is fixed, and otherwise NULL.
# * packed, owed: the job from pack_job(), and how many more futures must carry
#   it because their worker may not have it yet.
# * guarded: whether workers must run their batches in a child process.
# * lost, strikes: the runs of batches that were lost without leaving a log, and
#   how many batches in a row were lost in that way.
new_crew <- function(job, ledger, most) {
  crew <- list2env(plan_traits(), parent = emptyenv())
  size <- getOption("wassersens.batch_size") %||% if (!crew$lasting) {
    min(most, ceiling(count_waiting(ledger) / (jobs_per_worker * crew$workers)))
  }
  if (!is.null(size)) {
    size <- check_count(size, arg = "options(wassersens.batch_size)")
  }
  list2env(envir = crew, list(
    job = job, ledger = ledger, flights = list(), size = size,
    pace = new_pace(crew$workers, most), guarded = FALSE, strikes = 0,
    lost = integer(), owed = if (crew$lasting) crew$workers else Inf,
    packed = if (!crew$forked) pack_job(job)
  ))
}

# Sends the next batch to a worker.
launch <- function(crew, batch_of) {
  size <- crew$size %||% next_size(crew$pace, count_waiting(crew$ledger))
  batch <- batch_of(take_waiting(crew$ledger, size))
  if (is.null(crew$size)) batch$slice <- next_slice(crew$pace)
  batch$guarded <- crew$guarded
  batch$on_trial <- !is.null(crew$ledger$trial)
  packed <- if (crew$owed > 0) crew$packed
  crew$owed <- max(0, crew$owed - 1)
  flight <- list(batch = batch, start = now(), laden = !is.null(packed))
  flight$future <- tryCatch(
    call_worker("serve_batch", crew$job$token, packed, batch),
    FutureError = identity
  )
  crew$flights <- c(crew$flights, list(flight))
}

# A future that calls this package's function `name` on `...`. The arguments are
# part of the expression, so that the worker's global environment holds nothing
# of ours.
call_worker <- function(name, ...) {
  code <- bquote(splice = TRUE, {
    base::.libPaths(base::c(base::.libPaths(), .(.libPaths())))
    base::asNamespace("wassersens")[[.(name)]](..(list(...)))
  })
  future::future(code, substitute = FALSE, globals = FALSE, seed = NULL)
}

# Runs a `batch` on a worker, as run_safely() does. `token` names the job. A
# fork has that job already. Any other worker unpacks it from `packed`, or has
# kept it from an earlier batch; if neither, the result is NULL.
serve_batch <- function(token, packed, batch) {
  job <- process$jobs[[token]]
  if (!is.null(job)) {
    if (job$owner$pid != Sys.getpid()) settle_fork(job$owner$pid)
    return(run_safely(job, batch))
  }
  if (!identical(process$scope$job$token, token)) {
    if (is.null(packed)) {
      return(NULL)
    }
    forget_job()
    process$scope <- unpack_job(packed)
  }
  with_scope(process$scope, run_safely(process$scope$job, batch))
}

forget_job <- function() process$scope <- NULL

# Workers keep the last job. If it has more bytes than this, they are each sent
# a further future at the end, to free that memory.
large_job <- 1e7

release_workers <- function(crew) {
  if (crew$lasting && length(crew$packed$contents) > large_job) {
    futures <- lapply(seq_len(crew$workers), function(k) {
      quietly(call_worker("forget_job"))
    })
    for (future in futures) quietly(future::value(future))
  }
}

# Evaluates `action`, a call to the future package, and returns its error if a
# worker has died. The warnings that come with a death are dropped, since the
# run that failed tells the user what happened.
quietly <- function(action) {
  tryCatch(suppressWarnings(action), FutureError = identity)
}

is_over <- function(flight) {
  inherits(flight$future, "error") ||
    !isFALSE(quietly(future::resolved(flight$future)))
}

# The number of the first flight to end. Asking a scheduler costs a command, so
# the pauses grow with the wait, up to a second.
await_flight <- function(crew) {
  start <- now()
  repeat {
    ended <- Position(is_over, crew$flights)
    if (!is.na(ended)) {
      return(ended)
    }
    least <- if (crew$lasting) 0.002 else 0.2
    Sys.sleep(min(1, max(least, (now() - start) / 50)))
  }
}

# Enters the runs of the flight with this `number`, which has ended. A worker
# that did not have the job returns nothing, and its runs go back in the queue.
land <- function(crew, number, advance) {
  flight <- crew$flights[[number]]
  fault <- flight$future
  if (!inherits(fault, "error")) fault <- quietly(future::result(flight$future))
  result <- if (inherits(fault, "error")) {
    release_fork(flight$future)
    recover_batch(crew, flight$batch, fault)
  } else {
    future::value(flight$future)
  }
  crew$flights[[number]] <- NULL
  enter_batch(crew$ledger, crew$job, flight$batch, result)
  if (is.null(result)) {
    crew$owed <- crew$owed + 1
  } else if (length(result$records) > 0) {
    note_pace(crew$pace, result, if (!flight$laden) now() - flight$start)
    advance(amount = length(result$records))
  }
  if (!inherits(fault, "error")) crew$strikes <- 0
}

# If future looks at a killed fork before the system has removed it, it counts
# that fork as running for good, and later futures fail. Waiting is no cure, as
# the process can stay when another package handles SIGCHLD. So the future is
# cancelled, and made to look again.
release_fork <- function(future) {
  if (inherits(future, "MulticoreFuture") &&
    identical(future$state, "running")) {
    future$result <- NULL
    future::cancel(future, interrupt = FALSE)
    quietly(future::result(future))
  }
}

# What can be saved of a `batch` whose worker died with the error `fault`, in
# the form that run_batch() returns.
#
# The worker's log shows which run it was making. That one fails, and those
# after it go back in the queue. If there is no log to read, all the runs go
# back, and from then on workers run their batches in a child process, whose log
# they can read themselves. A batch that is lost a second time fails whole.
recover_batch <- function(crew, batch, fault) {
  if (inherits(fault, "FutureInterruptError")) crew$revive()
  crew$owed <- crew$owed + 1
  records <- read_log(batch$log)
  if (length(records) > 0) {
    # Spare the last workers of a plan that cannot replace them.
    if (future::nbrOfWorkers() < crew$workers) crew$guarded <- TRUE
    return(salvage(batch, records[-1], death))
  }
  crew$strikes <- crew$strikes + 1
  if (crew$strikes > 2 * crew$workers) stop(fault)
  again <- any(batch$runs %in% crew$lost)
  crew$lost <- c(crew$lost, batch$runs)
  crew$guarded <- TRUE
  failure <- list(error = paste(death, conditionMessage(fault)))
  salvage(batch, rep(list(failure), again * length(batch$runs)))
}

# Seconds to wait for cancelled futures, whose workers are then free again.
halt_patience <- 2

# Stops the flights that are still out, and keeps the runs that they finished. A
# worker that the plan cannot interrupt stops after its current run, when it
# finds that the job's flag file is gone.
halt <- function(crew) {
  unlink(crew$job$flag)
  cancel <- function(flight) future::cancel(flight$future)
  deadline <- now() + halt_patience
  collect <- function(flight) {
    while (!is_over(flight) && now() < deadline) Sys.sleep(0.02)
    if (is_over(flight)) future::result(flight$future)
  }
  # The plan may be the very thing that failed.
  for (step in c(cancel, collect)) {
    for (flight in crew$flights) try(quietly(step(flight)), silent = TRUE)
  }
  for (flight in crew$flights) {
    result <- salvage(flight$batch, read_log(flight$batch$log)[-1])
    enter_batch(crew$ledger, crew$job, flight$batch, result)
  }
}
