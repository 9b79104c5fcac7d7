# Runs the runs `ids` of a design on the current future plan, and returns a
# ledger of the whole design.
run_design <- function(spec, simulator, design, ids, dots, seed) {
  ledger <- new_ledger(design_size(design))
  seed <- seed %||% draw_seed()
  here <- inherits(future::plan(), "sequential")
  directory <- spec$checkpoint
  # A worker that dies would otherwise take its finished runs with it.
  if (is.null(directory) && !here) {
    directory <- tempfile("wassersens")
    on.exit(unlink(directory, recursive = TRUE))
  }
  journal <- open_journal(
    directory, spec, design_inputs(design), dots, seed, ledger
  )
  ledger$seed <- journal$header$seed %||% seed
  streams <- make_streams(ledger$seed, design_size(design), spec$common)
  job <- list(
    spec = spec, simulator = simulator, dots = dots, journal = journal
  )
  batch_of <- function(runs) {
    rows <- design_inputs(design, runs)
    list(runs = runs, X = rows, streams = streams[, runs, drop = FALSE])
  }
  waiting <- ids[!ledger$done[ids]]
  if (length(waiting) == 0) {
    return(ledger)
  }
  note_stop <- function(condition) {
    if (inherits(condition, "error") && !is_time_limit(condition)) {
      if (!any(ledger$done)) stop(condition)
      ledger$errors[!ledger$done] <- conditionMessage(condition)
    } else {
      ledger$stopped <- condition
    }
  }
  tryCatch(
    with_progress_bar("Running the model", length(waiting), function(advance) {
      if (here) {
        enter_batch(ledger, run_batch(job, batch_of(waiting), advance), journal)
      } else {
        run_futures(job, split_batches(waiting), batch_of, ledger, advance)
      }
    }),
    interrupt = note_stop, error = note_stop
  )
  if (!here && !all(ledger$done)) read_journal(journal, ledger)
  ledger
}

split_batches <- function(runs) {
  workers <- min(future::nbrOfWorkers(), 100)
  size <- getOption("wassersens.batch_size") %||%
    ceiling(length(runs) / (10 * workers))
  size <- check_count(size, arg = "options(wassersens.batch_size)")
  unname(split(runs, (seq_along(runs) - 1) %/% size))
}

run_futures <- function(job, batches, batch_of, ledger, advance) {
  restore <- save_rng()
  on.exit(restore())
  needs <- find_globals(c(list(job$spec$f), job$spec$uses, job$dots))
  launch <- function(runs) {
    work <- list(run_batch, job, batch_of(runs), advance)
    future::future(
      quote(do.call(.wassersens_work[[1]], .wassersens_work[-1])),
      substitute = FALSE, envir = globalenv(), seed = NULL,
      globals = c(needs$globals, list(.wassersens_work = work)),
      packages = needs$packages
    )
  }
  flying <- list()
  for (runs in batches) {
    # A first launch may only find that an earlier worker has died.
    future <- attempt(launch(runs), runs, ledger) %||%
      attempt(launch(runs), runs, ledger)
    if (is.null(future)) next
    flying <- c(flying, list(list(runs = runs, future = future)))
    if (length(flying) > future::nbrOfWorkers()) {
      flying <- Filter(function(one) !land(one, job, ledger, FALSE), flying)
    }
    if (!is.null(ledger$stopped)) break
  }
  for (one in flying) land(one, job, ledger, wait = TRUE)
}

# The death of a worker can surface in any call to the future package.
attempt <- function(action, runs, ledger) {
  tryCatch(action, FutureError = function(condition) {
    ledger$errors[runs] <- conditionMessage(condition)
    NULL
  })
}

# Enters the runs of a future in the ledger. FALSE if it is still running.
land <- function(one, job, ledger, wait) {
  ask <- function(question) attempt(question(one$future), one$runs, ledger)
  if (!wait && isFALSE(ask(future::resolved))) {
    return(FALSE)
  }
  batch <- ask(future::value)
  if (!is.null(batch)) enter_batch(ledger, batch, job$journal)
  TRUE
}

# What the functions among `objects` need besides themselves.
find_globals <- function(objects) {
  functions <- Filter(is.function, objects)
  names(functions) <- paste0(".wassersens_f", seq_along(functions))
  found <- future::getGlobalsAndPackages(
    as.call(c(quote(list), lapply(names(functions), as.name))),
    envir = list2env(functions, parent = baseenv())
  )
  globals <- unclass(found$globals)
  list(
    globals = globals[setdiff(names(globals), names(functions))],
    packages = found$packages
  )
}
