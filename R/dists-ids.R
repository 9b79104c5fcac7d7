# Reading the run ids of long results.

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
