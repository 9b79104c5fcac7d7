# From whatever a simulator returns to the draws of one run.

# The table of results in the object `x` of a simulation package, or else `x`.
plain_result <- function(x) {
  if (inherits(x, "mrgsims")) {
    x@data
  } else if (inherits(x, "epiworld_model")) {
    epiworldR::get_hist_total(x)
  } else {
    x
  }
}

# The result of a call for one replicate: a number, a class, named numbers, or a
# table of trajectories.
read_replicate <- function(x) {
  x <- plain_result(x)
  draws <- if (length(x) == 1 && is.atomic(x)) {
    read_draws(x)
  } else if (is_plain_numbers(x) && !is.null(names(x))) {
    new_draws(as.double(x), 1, output_names(names(x), length(x)))
  } else if (is_table(x) && identical(lengths(x, use.names = FALSE), 1L)) {
    read_replicate(x[[1]])
  } else if (is_table(x)) {
    table <- read_table(x)
    several <- nrow(table$values) > 1
    if (!several || !is.null(table$times)) table_draws(table, several, TRUE)
  }
  draws %||% stop_unreadable(
    "A replicate must be 1 number, a class, named numbers, or a table with a ",
    "`time` column, but it is ", describe(x), ". Is `form` right?"
  )
}

# All the draws of a run. `count` is how many were asked for, if that is known.
read_draws <- function(x, count = NULL) {
  x <- plain_result(x)
  draws <- if (length(x) == 0 || inherits(x, c("error", "try-error"))) {
    NULL
  } else if (is_plain_numbers(x)) {
    as.double(x)
  } else if (is_text(x) && length(dim(x)) < 2) {
    unname(x)
  } else if (is_numbers(x) && length(dim(x)) == 3) {
    new_draws(
      as.double(x), nrow(x), output_names(dimnames(x)[[3]], dim(x)[3]),
      read_times(colnames(x), ncol(x))
    )
  } else if (is_table(x) && !is_replicate_list(x)) {
    read_tabled_draws(x, count)
  } else if (is.list(x)) {
    pool_draws(lapply(unname(x), read_replicate))
  }
  draws %||%
    stop_unreadable("Draws must be numbers or classes, not ", describe(x), ".")
}

is_replicate_list <- function(x) {
  is.list(x) && !is.data.frame(x) && length(x[[1]]) > 1 &&
    identical(names(x[[1]]), names(x[[length(x)]])) && !is.null(names(x[[1]]))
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
  timed <- !is.null(table$times) && (anyDuplicated(table$ids) > 0 ||
    !isTRUE(nrow(table$values) == count) && is_clock(table$times))
  table_draws(table, timed)
}

# Whether a column of `times` runs through trajectories, one after another or
# side by side. Otherwise it is an output, such as the time of a peak.
is_clock <- function(times) {
  times <- as.double(times)
  if (anyNA(times)) {
    return(FALSE)
  }
  steps <- diff(sort(unique(times)))
  copies <- tabulate(dense_rank(times))
  regular <- length(steps) > 0 && all(copies == copies[1]) && copies[1] > 1
  starts <- times[c(TRUE, diff(times) < 0)]
  if (length(starts) > 1) {
    all(starts == min(times)) && all(copies[1:2] > 1) &&
      (regular || length(times) > 2 * length(starts) && length(steps) > 1)
  } else {
    regular || length(steps) > 3 && all(abs(steps / steps[1] - 1) < 1e-6)
  }
}

# The names under which simulation packages number the trajectories in a table.
trajectory_id_names <- c(
  "ID", "id", "replicate", "rep", "sim_num", "node", "subject"
)

# The table `x` as a list of:
# * values: a matrix of doubles with a named column per output, and for time.
# * clock, times: which column holds the time, and its values; or NA and NULL.
# * ids: the trajectory that each row belongs to, or NULL.
# A column of text says which output a row holds, if it names each just once at
# every time.
read_table <- function(x) {
  if (solver_gave_up(x)) stop_unreadable("The solver stopped before the end.")
  columns <- table_columns(x)
  if (length(columns[[1]]) == 0) stop_unreadable("There are no draws.")
  time <- if (length(columns) > 1) Find(is_time_name, names(columns))
  id <- if (!is.null(time) && length(columns) > 2) {
    Find(function(name) name %in% names(columns), trajectory_id_names)
  }
  columns <- wide_columns(columns, c(time, id))
  ids <- if (!is.null(id)) columns[[id]]
  columns[id] <- NULL
  clock <- match(time %||% NA, names(columns))
  numbers <- vapply(columns, is_numbers, NA)
  dated <- !is.null(time) && is_date(columns[[clock]])
  if (dated) numbers[clock] <- TRUE
  if (!all(numbers)) {
    stop_unreadable(
      "Several outputs must all be numbers, unlike ",
      name_items("column", names(columns)[!numbers]), ". A column that says ",
      "which output a row holds must name each of them once at every time."
    )
  }
  values <- matrix(
    as.double(unlist(columns, use.names = FALSE)), ncol = length(columns),
    dimnames = list(NULL, names(columns))
  )
  times <- if (dated) columns[[clock]] else if (!is.null(time)) values[, clock]
  list(values = values, clock = clock, times = unname(times), ids = ids)
}

# The `columns` of a model's table, with one for each output that its text
# names. They stay as they are if it names none. `keys` are the names of the
# columns of times and ids.
wide_columns <- function(columns, keys) {
  text <- vapply(columns, is_text, NA) & !names(columns) %in% keys
  values <- columns[!text & !names(columns) %in% keys]
  count <- length(columns[[1]])
  if (min(sum(text), length(values), count - 1) == 0) {
    return(columns)
  }
  labels <- Filter(Negate(all_identical), columns[text])
  # A label that never changes along a trajectory is no output.
  if (length(labels) == 0) {
    return(if (length(keys) > 0) columns[!text] else columns)
  }
  variable <- do.call(paste, c(unname(labels), sep = "_"))
  slot <- do.call(ids_by, c(list(integer(count)), unname(columns[keys])))
  cells <- max(slot) * length(unique(variable))
  if (count != cells || anyDuplicated(ids_by(slot, variable))) {
    return(columns)
  }
  wide <- widen(values, variable, slot)
  c(lapply(columns[keys], `[`, wide$rows), wide$values)
}

# The draws in a `table` from read_table(): its trajectories if it is `timed`,
# and otherwise its rows, in which a time is one more output. `single` says
# whether it is the result of a call for one replicate.
table_draws <- function(table, timed, single = FALSE) {
  values <- table$values
  if (!timed) {
    return(row_draws(values))
  }
  times <- table$times
  if (!all(is.finite(times))) stop_unreadable("A time is NA or infinite.")
  ids <- table$ids
  if (anyDuplicated(times)) {
    series <- ids_by(integer(length(times)), ids)
    one <- single || !is.null(ids)
    kept <- !superseded_rows(times, series, one)
    if (one && !is_one_each(times, series, kept)) {
      stop_unreadable(
        "A trajectory has several rows at each time. If they are replicates, ",
        "number them in a column `replicate`. If a column says which output a ",
        "row holds, make it text, as with factor()."
      )
    }
    values <- values[kept, , drop = FALSE]
    times <- times[kept]
    ids <- ids[kept]
  }
  values <- values[, -table$clock, drop = FALSE]
  draws <- trajectory_draws(values, times, if (!all_identical(ids)) ids)
  `attr<-`(draws, "replications", NULL)
}

# Whether each `series` is one trajectory, once only the rows that are `kept`
# count. Doses repeat some of its `times`, but not all.
is_one_each <- function(times, series, kept) {
  slot <- ids_by(series, times)
  !anyDuplicated(slot[kept]) && any(tabulate(slot) == 1)
}

# A draw for each row of the matrix `values`, whose columns are named.
row_draws <- function(values) {
  if (ncol(values) == 1) {
    return(as.vector(values))
  }
  new_draws(values, nrow(values), colnames(values))
}
