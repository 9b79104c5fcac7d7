# From whatever a simulator returns to the draws of one run.

# One replicate: a number, a class, named numbers, or a trajectory.
read_replicate <- function(x) {
  if (length(x) == 1 && is.atomic(x)) {
    read_draws(x)
  } else if (is_plain_numbers(x) && !is.null(names(x))) {
    new_draws(as.double(x), 1, output_names(names(x), length(x)))
  } else if (is_table(x)) {
    read_tabled_replicate(x)
  } else {
    stop_replicate(x)
  }
}

read_tabled_replicate <- function(x) {
  if (identical(lengths(x, use.names = FALSE), 1L)) {
    return(read_replicate(x[[1]]))
  }
  if (solver_gave_up(x)) stop_unreadable("The solver stopped before the end.")
  table <- read_table(x)
  if (nrow(table$values) == 1) {
    return(tabled_draws(table))
  }
  if (length(table$times) == 0) stop_replicate(x)
  if (anyDuplicated(table$times)) {
    stop_unreadable(
      "A trajectory has the time ", table$times[anyDuplicated(table$times)],
      " twice. Keep one row for each time. For replicates, use ",
      "form = \"sample\" or dists_from_samples()."
    )
  }
  timed_draws(table, order(table$times), 1)
}

stop_replicate <- function(x) {
  stop_unreadable(
    "A replicate must be 1 number, a class, named numbers, or a table with a ",
    "`time` column, but it is ", describe(x), ". Is `form` right?"
  )
}

# All the draws of a run. `count` is how many were asked for, if that is known.
read_draws <- function(x, count = NULL) {
  if (length(x) == 0 || inherits(x, c("error", "try-error"))) {
    stop_undrawn(x)
  } else if (is_plain_numbers(x)) {
    as.double(x)
  } else if (is_text(x) && length(dim(x)) < 2) {
    unname(x)
  } else if (is_numbers(x) && length(dim(x)) == 3) {
    arrayed_draws(x)
  } else if (is_table(x) && !is_replicate_list(x)) {
    read_tabled_draws(x, count)
  } else if (is.list(x)) {
    pool_draws(lapply(unname(x), read_replicate))
  } else {
    stop_undrawn(x)
  }
}

stop_undrawn <- function(x) {
  stop_unreadable("Draws must be numbers or classes, not ", describe(x), ".")
}

is_replicate_list <- function(x) {
  is.list(x) && !is.data.frame(x) && length(x[[1]]) > 1 &&
    identical(names(x[[1]]), names(x[[length(x)]])) && !is.null(names(x[[1]]))
}

arrayed_draws <- function(x) {
  new_draws(
    as.double(x), nrow(x), output_names(dimnames(x)[[3]], dim(x)[3]),
    read_times(colnames(x), ncol(x))
  )
}

read_tabled_draws <- function(x, count) {
  if (is.data.frame(x) && length(x) == 1) {
    return(read_draws(x[[1]]))
  }
  # replicate() and sapply() give a column per draw.
  if (is.null(colnames(x)) && identical(ncol(x), count) && nrow(x) != count) {
    x <- t(x)
  }
  table <- read_table(x)
  rows <- nrow(table$values)
  if (rows == 0) stop_unreadable("There are no draws.")
  replicates <- if (!isTRUE(rows == count)) stacked_trajectories(table$times)
  if (is.null(replicates)) {
    return(tabled_draws(table))
  }
  timed_draws(table, order(table$times), replicates)
}

# How many trajectories a column of `times` holds, one after another or time by
# time. NULL if it is more likely an output, such as the time of a peak.
stacked_trajectories <- function(times) {
  times <- as.double(times)
  grid <- sort(unique(times))
  count <- length(times) %/% max(1, length(grid))
  regular <- identical(times, rep(grid, count)) ||
    identical(times, rep(grid, each = count))
  steps <- diff(grid)
  even <- length(steps) > 3 && all(abs(steps / steps[1] - 1) < 1e-6)
  if (regular && (even || (count > 1 && length(grid) > 1))) count
}
