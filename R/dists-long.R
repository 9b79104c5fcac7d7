# Tables in long form, with a row per replicate and time, and perhaps output.

dense_rank <- function(x) vctrs::vec_rank(x, ties = "dense")

# A number for each row. Rows share it if they agree in all the vectors given,
# of which any may be NULL.
ids_by <- function(...) {
  c(vctrs::vec_group_id(list2DF(unname(Filter(Negate(is.null), list(...))))))
}

# For each row, its place among the rows of the same `group`: 1, 2 and so on.
turns <- function(group) {
  turn <- integer(length(group))
  turn[order(group)] <- sequence(tabulate(group))
  turn
}

# Gives each output a column of its own, with NA where it has no row.
# * values: a named list of columns.
# * variable: for each row, the output that it holds.
# * slot: a number that the rows of one run, replicate and time share. The k-th
#   rows of the outputs in a slot are joined.
# Returns the new `values`, and the first of the old `rows` in each new one.
widen <- function(values, variable, slot) {
  if (is.character(variable)) variable <- as_utf8(variable)
  outputs <- sort(unique(variable), method = "radix")
  output <- match(variable, outputs)
  row <- ids_by(slot, turns(ids_by(slot, output)))
  places <- matrix(NA_integer_, max(row), length(outputs))
  places[cbind(row, output)] <- seq_along(row)
  names <- as.character(outputs)
  if (length(values) > 1) names <- outer(names, names(values), paste, sep = "_")
  columns <- lapply(values, function(x) {
    lapply(seq_along(outputs), function(k) x[places[, k]])
  })
  list(
    values = stats::setNames(do.call(c, unname(columns)), names),
    rows = match(seq_len(max(row)), row)
  )
}

# For each row, whether the next row of its `series` has the same time, as when
# a solver reports the state before and after a dose. The last row counts.
# Unless a series is known to be `one` trajectory, it may hold several, and
# those repeat times too.
superseded_rows <- function(time, series, one = FALSE) {
  ranked <- order(series)
  time <- as.double(time)[ranked]
  series <- series[ranked]
  step <- c(ifelse(diff(series) == 0, diff(time), NA), NA)
  repeated <- step %in% 0
  if (any(repeated) && !one) {
    slot <- ids_by(series, time)
    copies <- tabulate(slot)
    owner <- series[!duplicated(slot)]
    stacked <- any(step < 0, na.rm = TRUE)
    side_by_side <- !stacked && mean(copies[turns(owner) == 2] > 1) > 0.5
    if (all(copies == copies[match(owner, owner)]) || side_by_side) {
      return(logical(length(time)))
    }
    # A dose at the start is in every trajectory. One that ends at once is not.
    starts <- c(TRUE, (is.na(step) | step < 0)[-length(step)])
    if (stacked && !all(repeated[starts])) repeated[time == min(time)] <- FALSE
  }
  repeated[order(ranked)]
}

# The trajectories of one run, as draws.
# * values: a matrix with a named column per output.
# * time: that of each row.
# * replicate: the replication that each row is from, or NULL. They are numbered
#   in the order of their names.
trajectory_draws <- function(values, time, replicate = NULL) {
  if (is.null(replicate) && !is.unsorted(time, strictly = TRUE)) {
    return(new_draws(values, 1, colnames(values), time))
  }
  group <- dense_rank(replicate %||% integer(length(time)))
  turn <- unsplit(lapply(split(time, group), trajectory_numbers), group)
  draw <- dense_rank(list2DF(list(group = group, turn = turn)))
  times <- sort(unique(time))
  draws <- if (length(time) == max(draw) * length(times)) {
    new_draws(values[order(time, draw), ], max(draw), colnames(values), times)
  } else {
    ranked <- order(time)
    lapply(unname(split(ranked, draw[ranked])), function(rows) {
      new_draws(values[rows, ], 1, colnames(values), time[rows])
    })
  }
  if (!is.null(replicate)) {
    attr(draws, "replications") <- group[match(seq_len(max(draw)), draw)]
  }
  draws
}

# For the rows of one replication, with their `time`: the number of the
# trajectory that each is from. If all the trajectories have the same times, any
# assignment will do, since each time is analysed on its own. Otherwise they
# must come one after another.
trajectory_numbers <- function(time) {
  slot <- dense_rank(time)
  counts <- tabulate(slot)
  if (all(counts == counts[1])) {
    return(turns(slot))
  }
  turn <- cumsum(c(TRUE, diff(slot) <= 0))
  if (max(turn) > max(counts)) {
    stop_unreadable(
      "Its rows repeat some times more often than others, and its replicates ",
      "cannot be told apart. Number them in a column `replicate`, which a ",
      "table of results names with `replicate =`, and keep each one's rows in ",
      "order of time."
    )
  }
  turn
}

# The distinct `ids` as text, in their natural order, and each value's run.
read_run_ids <- function(by, arg) {
  distinct <- unique(by)
  text <- with_decimal_point(trim_text(distinct))
  blank <- is.na(distinct) | text == ""
  if (any(blank)) {
    rows <- which(by %in% distinct[blank])
    stop_with("text", c(
      "{.arg {arg}} has no run id in {name_items('row', rows)}.",
      i = "Remove those rows, or fill them in."
    ))
  }
  numbers <- suppressWarnings(as.numeric(text))
  if (!anyNA(numbers) && all(abs(numbers) < 1e15)) {
    text <- sprintf("%.15g", numbers)
  } else {
    numbers <- id_numbers(text)
  }
  ranked <- order(numbers %||% text, method = "radix")
  ids <- unique(text[ranked])
  list(ids = ids, of_value = match(text, ids)[match(by, distinct)])
}

# The numbers in ids such as "7" or "run_007", or NULL if they differ otherwise.
id_numbers <- function(ids) {
  stems <- sub("[0-9]+$", "", ids)
  # The digits of "0.1" and "0.2" are no run numbers.
  decimal <- grepl("[0-9][.,]$", stems[1])
  if (length(unique(stems)) == 1 && all(stems != ids) && !decimal) {
    as.numeric(substring(ids, nchar(stems) + 1))
  }
}
