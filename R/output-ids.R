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
  # split() and tapply() put ids that are text in the order 1, 10, 2.
  ids <- if (is.null(dim(y)) || length(dim(y)) == 1) names(y) else rownames(y)
  if (length(ids) == count && identical(ids[2], "10") &&
    identical(ids, sort(as.character(seq_len(count)), method = "radix")) &&
    !identical(ids, rownames(X))) {
    return(take_runs(y, order(as.integer(ids))))
  }
  y
}

rows_of_ids <- function(ids, count, row_names, from_model) {
  named <- match(ids, row_names)
  numbers <- id_numbers(ids)
  if (length(numbers) == count && setequal(numbers, seq_len(count) - 1)) {
    numbers <- numbers + 1
  }
  numbered <- match(numbers %||% rep(NA, length(ids)), seq_len(count))
  fits <- function(rows) !anyNA(rows) && !anyDuplicated(rows)
  if (!fits(named) && !fits(numbered)) {
    stop_unmatched(ids, is.na(named) & is.na(numbered), count)
  }
  if (!fits(named) || !fits(numbered)) {
    return(if (fits(named)) named else numbered)
  }
  plain <- all(grepl("^[0-9]+$", ids))
  if (plain && !from_model && any(named != numbered)) {
    stop_with("output", c(
      "The run ids could be row numbers or row names, and these differ.",
      i = "For row numbers, clear the names: {.code rownames(X) <- NULL}.",
      i = "For row names, use {.code y[rownames(X)]}."
    ))
  }
  if (plain) numbered else named
}

stop_unmatched <- function(ids, stray, count) {
  if (!any(stray)) stray <- duplicated(id_numbers(ids) %||% ids)
  stop_with("output", c(
    "The outputs do not match the design's {count} rows one to one.",
    x = if (any(stray)) "No row fits {name_items('run id', ids[stray])}.",
    i = "Ids must be the row numbers or the row names of {.code fit$X}."
  ))
}
