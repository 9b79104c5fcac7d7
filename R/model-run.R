# Running any model on some runs of a design.

# Gives a list, and raises nothing about runs that fail.
# * y: the outputs of the runs `ids`, in that order; of all if `ids` is NULL.
# * failures: see new_failures().
# * caveats: with `raised` true if the user has been warned of them.
# * seed: that of the runs' random streams, to be passed with later runs.
# * stopped: the interrupt or error that ended the work early, or NULL.
# * random: whether the model drew random numbers.
# With the analysis's `question`, a simulator whose first runs all fail is
# stopped after a few of them; see first_trial().
apply_model <- function(model, design, ids, dots, seed, question = NULL) {
  spec <- attr(model, "spec")
  all <- seq_len(design_size(design))
  if (!is.null(spec)) {
    if (!is.null(question) && length(ids %||% all) == length(all)) {
      spec$trial <- first_trial(spec, question)
    }
    return(run_simulator(spec, design, ids %||% all, dots, seed))
  }
  before <- current_stream()
  f <- as_model(model, dots)
  caveats <- caveats_of(scale_caveat(model, dots))
  raise_caveats(caveats)
  ran <- if (is_large(design)) {
    run_by_blocks(f, design, ids %||% all)
  } else {
    run_at_once(f, design, ids)
  }
  ran$caveats <- c(caveats, ran$caveats)
  ran$random <- !identical(before, current_stream())
  ran
}

run_at_once <- function(f, design, ids) {
  ran <- collect_failures(f(given_inputs(design, ids)))
  if (!is.null(ids)) ran$failures$id <- ids[ran$failures$id]
  ran
}

# A function that draws random numbers may give other results by blocks than on
# the whole table. So it gets the whole, where that fits in memory.
run_by_blocks <- function(f, design, ids) {
  whole_fits <- fits_memory(as.double(length(ids)) * length(design$columns))
  before <- current_stream()
  parts <- list()
  stop_here <- function(condition) {
    if (length(parts) == 0) rlang::cnd_signal(condition)
    condition
  }
  size <- sample_size(design)
  for (start in seq(1, length(ids), by = size)) {
    part <- tryCatch(
      run_block(f, design, ids[start:min(start + size - 1, length(ids))]),
      error = stop_here, interrupt = stop_here
    )
    if (inherits(part, "condition")) {
      return(join_blocks(parts, ids, stopped = part))
    }
    if (start == 1 && whole_fits && !identical(before, current_stream())) {
      if (!is.null(before)) set_stream(before)
      return(run_at_once(f, design, ids))
    }
    parts <- c(parts, list(part))
  }
  join_blocks(parts, ids)
}

run_block <- function(f, design, ids) {
  ran <- run_at_once(f, design, ids)
  y <- align_outputs(ran$y, length(ids), NULL, from_model = TRUE)
  ran$y <- read_outputs(y, length(ids), as_objects = TRUE)
  ran
}

join_blocks <- function(parts, ids, stopped = NULL) {
  count <- length(ids)
  field <- function(name) lapply(parts, `[[`, name)
  outputs <- bind_runs(parts[[1]]$y, field("y")[-1])
  done <- run_count(outputs)
  if (done < count) outputs <- take_runs(outputs, seq_len(done)[seq_len(count)])
  unfinished <- new_failures(ids[-seq_len(done)], "It was not run.")
  list(
    y = outputs$values,
    failures = do.call(rbind, c(field("failures"), list(unfinished))),
    caveats = unique(do.call(c, field("caveats"))), raised = TRUE,
    stopped = stopped
  )
}
