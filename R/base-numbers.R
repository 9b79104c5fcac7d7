# Reading the numbers that users hand in as outputs or as distributions.

is_numbers <- function(x) {
  is.numeric(x) || is.logical(x) || inherits(x, "difftime")
}

# R writes every number with options(OutDec), also in names and in paste(). That
# is right for what people read. Text that is code, or that is stored to be read
# back, is made by `code` within this function, and so has decimal points.
with_decimal_point <- function(code) {
  rlang::local_options(OutDec = ".")
  code
}

# The numbers that some `names` stand for, with NA for a name that is no number.
# A user's names may have been made from numbers under options(OutDec).
name_numbers <- function(names) {
  names <- sub(getOption("OutDec"), ".", names, fixed = TRUE, useBytes = TRUE)
  suppressWarnings(as.numeric(names))
}

check_numbers <- function(x, arg) {
  if (is_text(x)) {
    stop_with("text", c(
      "{.arg {arg}} must be numbers, but is text.",
      i = "{text_hint(x)}"
    ))
  }
  if (!is_numbers(x)) {
    stop_argument(arg, "numbers", x, hint = if (is.null(x)) absent_hint)
  }
}

absent_hint <- paste(
  "If it is a column of a table, check the column's name and the separator",
  "that the file was read with."
)

# A matrix or data frame as a matrix of doubles. A vector is one row.
numeric_table <- function(x, arg) {
  if (is.data.frame(x)) {
    for (k in seq_along(x)) {
      check_numbers(x[[k]], paste0(arg, "$", names(x)[k]))
    }
    check_no_run_column(x, arg)
    x <- data.matrix(as.data.frame(x))
  }
  check_numbers(x, arg)
  if (length(dim(x)) > 2) stop_argument(arg, "a matrix with a run per row", x)
  if (!is.matrix(x)) x <- matrix(x, nrow = 1)
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

check_no_run_column <- function(x, arg) {
  named <- grepl("^(run|id|row|run[._]?id)$", names(x), ignore.case = TRUE)
  counts <- vapply(x, function(column) {
    is.integer(column) && length(column) > 4 &&
      identical(column, seq_along(column))
  }, logical(1))
  ids <- names(x)[named | counts]
  if (length(x) > 1 && length(ids) > 0) {
    stop_with("text", c(
      "In {.arg {arg}}, {name_items('column', ids)} seems to number the runs.",
      i = "Drop it, or for long results use
           {.code dists_from_samples(value, by = run)}.",
      i = "If it is an output, pass a matrix."
    ))
  }
}

is_plain_numbers <- function(x) is_numbers(x) && length(dim(x)) < 2
