# Matching outputs that carry ids to the rows of a design.

# The run table, with the outputs that were `told` in the order of the rows of
# `X`, and any doubt about that raised and kept. `X` is NULL if it is too large.
match_runs <- function(runs, X, told) {
  count <- design_size(runs$design)
  ids <- if (told) output_ids(runs$y)
  keyed <- is_keyed(runs$y)
  columns <- if (!is.null(ids) && !is.null(X)) design_columns(X)
  if (!keyed && echo_input(ids, columns)) {
    return(runs)
  }
  check_told_once(ids, count, rownames(X))
  doubts <- caveats_of(
    if (keyed) values_caveat(ids, columns),
    if (!keyed) names_caveat(ids, count, rownames(X))
  )
  runs$y <- align_outputs(runs$y, count, rownames(X), !told)
  raise_caveats(doubts)
  runs$caveats <- c(runs$caveats, doubts)
  runs
}

# Which runs the outputs `y` are of, if they are not one for each of the `count`
# rows of `X`. Returns a list with their `ids` and any `caveats`. It has no ids
# if `y` names no runs, and may then be of the runs `in_order`.
runs_of_part <- function(y, X, count, in_order) {
  names <- output_ids(y)
  columns <- if (!is.null(names) && !is.null(X)) design_columns(X)
  if (!is_keyed(y)) {
    ordered <- length(names) == length(in_order)
    echoes <- ordered && echo_input(names, lapply(columns, `[`, in_order))
    if (!echoes) check_told_once(names, count, rownames(X))
    if (echoes || !are_ids(names, max(NROW(y), 1))) {
      return(list())
    }
    stray <- is.na(numbered_rows(names, count)) & !names %in% rownames(X)
    if (ordered && any(stray)) {
      return(list(caveats = list(stray_names_caveat(names[stray]))))
    }
  }
  caveats <- caveats_of(values_caveat(names, columns))
  list(ids = rows_of_ids(names, count, rownames(X), FALSE), caveats = caveats)
}

# Stops if the names `ids` are those of runs, and some run is named twice, as
# when a rerun was added to a file. Names that mostly repeat are mere labels.
check_told_once <- function(ids, count, row_names) {
  twice <- unique(ids[duplicated(ids)])
  if (length(twice) == 0 || length(unique(ids)) <= length(ids) / 2) {
    return(invisible())
  }
  if (!anyNA(numbered_rows(ids, count)) || all(ids %in% row_names)) {
    stop_with("output", c(
      "There are several outputs for {name_items('run', twice)}.",
      i = "Keep one for each run. If they are replicates, use
           {.code dists_from_samples(by = )}.",
      i = "If the names are no run ids, drop them with {.fn unname}."
    ))
  }
}

# Whether the outputs `y` were grouped by run ids, which no order can overrule.
is_keyed <- function(y) is_dists(y) && y$keyed

# Whether the names `ids` are the values of one of the input `columns`, in
# order. sapply() and lookups name their results so.
echo_input <- function(ids, columns) {
  any(vapply(columns, function(x) {
    identical(ids[1], as.character(x[1])) && identical(ids, as.character(x))
  }, NA))
}

# The names of the runs in `y`, or NULL. A data frame's automatic ones are none.
output_ids <- function(y) {
  if (length(dim(y)) < 2) {
    names(y)
  } else if (!is.data.frame(y) || .row_names_info(y) > 0) {
    rownames(y)
  }
}

# Puts outputs that carry ids in the order of the design's rows. A model's own
# outputs are numbered by position, whatever the row names of its design.
align_outputs <- function(y, count, row_names, from_model) {
  if (is_keyed(y)) {
    rows <- rows_of_ids(names(y), count, row_names, from_model)
    aligned <- take_dists(y, match(seq_len(count), rows))
    return(mark_durations(aligned, duration_units(y)))
  }
  rows <- rows_of_names(output_ids(y), count, row_names, from_model)
  if (is.unsorted(rows)) vctrs::vec_slice(y, order(rows)) else y
}

# Whether the names `ids` can tell `count` runs apart: there is one for each
# run, and none is missing or repeated.
are_ids <- function(ids, count) {
  length(ids) == count && !anyNA(ids) && !anyDuplicated(ids)
}

# The row that each name stands for, or NULL if they stand for no rows.
rows_of_names <- function(ids, count, row_names, from_model) {
  if (!are_ids(ids, count)) {
    return(NULL)
  }
  named <- match(ids, row_names)
  if (identical(ids, row_names)) {
    return(named)
  }
  numbered <- numbered_rows(ids, count)
  if (is_counted(ids, count)) {
    return(numbered)
  }
  # A model's numbers may as well be the values of an input.
  readings <- if (!from_model) {
    list(named, numbered)
  } else if (!all(grepl("^[0-9]+$", ids))) {
    list(named)
  }
  Find(function(rows) are_ids(rows, count), readings)
}

# Ids such as "7", "run_007" or "out7.csv" as row numbers, from 1 or from 0.
numbered_rows <- function(ids, count) {
  # R writes 100000 as "1e+05", which must be read as a whole.
  numbers <- suppressWarnings(as.numeric(ids))
  if (anyNA(numbers)) {
    numbers <- id_numbers(ids) %||% id_numbers(sub("\\D+$", "", ids)) %||%
      rep(NA, length(ids))
  }
  if (setequal(numbers, seq_len(count) - 1)) numbers <- numbers + 1
  match(numbers, seq_len(count))
}

# Whether `ids` are the row numbers as split() and tapply() order them: 1, 2, 3
# if they were numbers, and 1, 10, 2 if they were text.
is_counted <- function(ids, count) {
  if (!identical(ids[1], "1")) {
    return(FALSE)
  }
  numbers <- as.character(seq_len(count))
  identical(ids, numbers) || identical(ids, sort(numbers, method = "radix"))
}

formula_remedy <- "For a table of inputs and outputs,
  {.code gsa(y ~ a + b, data)} finds the runs itself."

by_position <- "The outputs were matched to the runs by position."

stray_names_caveat <- function(stray) {
  new_caveat("names", by_position, c(
    "The outputs' names match no row of the design, so they were matched by
     position.",
    x = "No row fits {name_items('name', utils::head(stray, 3))}.",
    i = "{.fn split} and {.fn tapply} sort by name. If the order is right, drop
         the names with {.fn unname}.",
    i = formula_remedy
  ))
}

names_caveat <- function(ids, count, row_names) {
  if (!are_ids(ids, count) || identical(ids, row_names)) {
    return(NULL)
  }
  rows <- rows_of_names(ids, count, row_names, FALSE)
  named <- match(ids, row_names)
  if (is.null(rows)) {
    stray_names_caveat(ids[is.na(named)])
  } else if (!anyNA(named) && !identical(named, rows)) {
    new_caveat("names", by_position, c(
      "The outputs' names were taken for row numbers, but could be the design's
       row names, which differ.",
      i = "For row numbers, clear the names: {.code rownames(X) <- NULL}.",
      i = "For row names, use {.code y[rownames(X)]}."
    ))
  }
}

# The caveat if the run `ids` are also the values of one of the input `columns`,
# so that the user may have grouped by that input. It is an error if several
# runs share such a value.
values_caveat <- function(ids, columns) {
  values <- Filter(function(x) {
    levels <- unique(x)
    length(levels) == length(ids) && setequal(ids, as.character(levels)) &&
      !identical(ids, as.character(x))
  }, columns)
  if (length(values) == 0) {
    return(NULL)
  }
  template <- c(
    "The run ids are also the values of
     {name_items('column', names(values)[1])}.",
    i = "{.arg by} must hold the row numbers or the row names of {.code fit$X},
         not the values of an input.",
    i = formula_remedy
  )
  if (length(ids) < length(values[[1]])) stop_with("output", template)
  new_caveat("names", "The run ids were taken for row numbers.", template)
}

rows_of_ids <- function(ids, count, row_names, from_model) {
  readings <- list(numbered_rows(ids, count), match(ids, row_names))
  valid <- Filter(function(rows) !anyNA(rows) && !anyDuplicated(rows), readings)
  if (length(valid) == 0) {
    stop_unmatched(ids, is.na(readings[[1]]) & is.na(readings[[2]]), count)
  }
  # Ids such as "run_7" that are row names are meant as such.
  if (!all(grepl("^[0-9]+$", ids))) {
    return(valid[[length(valid)]])
  }
  if (!from_model && length(unique(valid)) > 1) {
    stop_with("output", c(
      "The run ids could be row numbers or row names, and these differ.",
      i = "For row numbers, clear the names: {.code rownames(X) <- NULL}.",
      i = "For row names, use {.code y[rownames(X)]}."
    ))
  }
  valid[[1]]
}

stop_unmatched <- function(ids, stray, count) {
  if (!any(stray)) stray <- duplicated(id_numbers(ids) %||% ids)
  stop_with("output", c(
    "The outputs' ids do not each name one of the design's {count} rows.",
    x = if (any(stray)) "No row fits {name_items('run id', ids[stray])}.",
    i = "Ids must be the row numbers or the row names of {.code fit$X}.",
    i = formula_remedy
  ))
}
