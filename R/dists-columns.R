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

# The columns of a table, as a list with distinct names.
table_columns <- function(x) {
  names <- if (is.matrix(x)) colnames(x) else names(x)
  x <- unclass(x)
  if (is.matrix(x)) x <- lapply(seq_len(ncol(x)), function(k) x[, k])
  stats::setNames(c(x), output_names(names, length(x)))
}

is_date <- function(x) inherits(x, c("Date", "POSIXct"))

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
