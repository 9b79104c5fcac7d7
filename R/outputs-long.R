# Outputs from a table with a row per run, replicate and time.

# Gives `y`, as a model would return it. A run with NA in it has failed.
# * values: a data frame with a column per output, or one of classes.
# * run: the number of each row's run, from 1.
# * time: that of each row, or NULL.
# * replicate: which rows of a run are from one replication, or NULL.
outputs_from_long <- function(values, run, time = NULL, replicate = NULL) {
  values <- long_values(values, time)
  count <- max(run)
  # Replications of one draw each are plain replicates.
  plain <- !is.null(replicate) && !anyDuplicated(ids_by(run, replicate, time))
  origin <- if (plain) "replicates"
  if (is.null(time)) {
    draws <- if (is.matrix(values)) row_draws(values) else values
    if (!is.null(replicate) && !plain) {
      attr(draws, "replications") <- dense_rank(replicate)
    }
    origin <- if (anyDuplicated(run)) origin %||% NA
    return(stack_store(new_store(draws, run, count, origin)))
  }
  if (!is_date(time)) time <- as.double(time)
  rows <- unname(split(seq_along(run), factor(run, seq_len(count))))
  runs <- over_runs(rows, seq_len(count), function(own) {
    draws <- trajectory_draws(
      values[own, , drop = FALSE], time[own], replicate[own]
    )
    if (plain) attr(draws, "replications") <- NULL
    draws
  })
  if (any(vapply(runs, draw_count, 1L) > 1)) {
    runs[!vapply(runs, are_finite, NA)] <- list(NULL)
    return(stack_runs(runs, origin))
  }
  lapply(runs, function(draws) {
    columns <- lapply(asplit(draws, 3), as.vector)
    list2DF(c(list(time = draw_times(draws)), columns))
  })
}

# A matrix of doubles, or a vector of classes.
long_values <- function(values, time) {
  if (length(values) == 1 && is_text(values[[1]]) && is.null(time)) {
    return(as_classes(check_classes(values[[1]], names(values))))
  }
  for (k in seq_along(values)) check_numbers(values[[k]], names(values)[k])
  matrix(
    as.double(unlist(values, use.names = FALSE)),
    ncol = length(values),
    dimnames = list(NULL, output_names(names(values), length(values)))
  )
}
