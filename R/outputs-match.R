# Run ids: reading them from long results, and matching them to a design.

# The distinct `ids` as text, in their natural order, and each value's run.
read_run_ids <- function(by, arg) {
  distinct <- unique(by)
  text <- trimws(as.character(distinct))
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
  if (length(unique(stems)) == 1 && all(stems != ids)) {
    as.numeric(substring(ids, nchar(stems) + 1))
  }
}

# Puts outputs that carry ids in the order of the design's rows. A model's own
# outputs are numbered by position, whatever the row names of its design.
align_outputs <- function(y, X, from_model) {
  count <- nrow(X)
  if (is_dists(y) && y$keyed) {
    rows <- rows_of_ids(names(y), count, rownames(X), from_model)
    return(take_dists(y, match(seq_len(count), rows)))
  }
  ids <- if (length(dim(y)) < 2) names(y) else rownames(y)
  if (are_text_sorted(ids, count) && !identical(ids, rownames(X))) {
    return(take_runs(y, order(as.integer(ids))))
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
