# Matching outputs that carry ids to the rows of a design.

# Puts outputs that carry ids in the order of the design's rows. A model's own
# outputs are numbered by position, whatever the row names of its design.
align_outputs <- function(y, count, row_names, from_model) {
  if (is_dists(y) && y$keyed) {
    rows <- rows_of_ids(names(y), count, row_names, from_model)
    return(take_dists(y, match(seq_len(count), rows)))
  }
  ids <- if (length(dim(y)) < 2) names(y) else rownames(y)
  if (are_text_sorted(ids, count) && !identical(ids, row_names)) {
    rows <- order(as.integer(ids))
    return(if (length(dim(y)) == 2) y[rows, , drop = FALSE] else y[rows])
  }
  y
}

# split() and tapply() put ids that are text in the order 1, 10, 2.
are_text_sorted <- function(ids, count) {
  length(ids) == count && identical(ids[2], "10") &&
    identical(ids, sort(as.character(seq_len(count)), method = "radix"))
}

rows_of_ids <- function(ids, count, row_names, from_model) {
  numbers <- id_numbers(ids) %||% rep(NA, length(ids))
  if (setequal(numbers, seq_len(count) - 1)) numbers <- numbers + 1
  readings <- list(match(numbers, seq_len(count)), match(ids, row_names))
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
    "The outputs do not match the design's {count} rows one to one.",
    x = if (any(stray)) "No row fits {name_items('run id', ids[stray])}.",
    i = "Ids must be the row numbers or the row names of {.code fit$X}."
  ))
}
