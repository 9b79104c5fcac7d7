# Tables with a column per output, and perhaps one of times.

is_table <- function(x) {
  if (is.matrix(x) || is.data.frame(x)) {
    return(TRUE)
  }
  is.list(x) && rlang::is_named(x) && all_identical(lengths(x)) &&
    all(vapply(x, is.atomic, NA))
}

# Distinct names for `count` outputs. One that has none is named by its place.
output_names <- function(names, count) {
  names <- names %||% character(count)
  blank <- is.na(names) | names == ""
  if (any(blank)) names[blank] <- paste0("y", which(blank))
  if (anyDuplicated(names)) make.unique(names) else names
}

# A matrix of doubles, its column `names`, and the `times` if a column has them.
read_table <- function(x) {
  names <- if (is.matrix(x)) colnames(x) else names(x)
  names <- output_names(names, if (is.matrix(x)) ncol(x) else length(x))
  clock <- which(is_time_name(names) & length(names) > 1)[1]
  numbers <- if (is.matrix(x)) is_numbers(x[0]) else vapply(x, is_numbers, NA)
  dated <- !is.matrix(x) && !is.na(clock) && is_date(x[[clock]])
  if (dated) numbers[clock] <- TRUE
  if (!all(numbers)) {
    stop_unreadable(
      "Several outputs must all be numbers, unlike ",
      name_items("column", names[!numbers]), "."
    )
  }
  values <- if (is.matrix(x)) x else unlist(unclass(x), use.names = FALSE)
  values <- matrix(as.double(values), ncol = length(names))
  times <- if (dated) x[[clock]] else if (!is.na(clock)) values[, clock]
  list(values = values, names = names, clock = clock, times = times)
}

is_date <- function(x) inherits(x, c("Date", "POSIXct"))

# A table with a row per draw. A `time` in it is one more output.
tabled_draws <- function(table) {
  if (length(table$names) == 1) {
    return(as.vector(table$values))
  }
  new_draws(table$values, nrow(table$values), table$names)
}

# A table whose `rows`, in this order, go through `count` draws at each time.
timed_draws <- function(table, rows, count) {
  if (!all(is.finite(table$times))) stop_unreadable("A time is NA or infinite.")
  new_draws(
    table$values[rows, -table$clock], count, table$names[-table$clock],
    unique(table$times[rows])
  )
}

# The times that the `names` of `count` columns stand for.
read_times <- function(names, count) {
  names <- names %||% NA_character_
  numbers <- name_numbers(names)
  if (!anyNA(numbers)) {
    return(numbers)
  }
  moments <- as.POSIXct(names, "UTC", format = "%Y-%m-%d %H:%M:%S")
  if (!anyNA(moments)) {
    return(moments)
  }
  days <- as.Date(names, "%Y-%m-%d")
  if (!anyNA(days) && !anyDuplicated(days)) {
    return(days)
  }
  (if (!anyNA(names)) id_numbers(names)) %||% as.double(seq_len(count))
}
