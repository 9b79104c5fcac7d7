# A design stays as the user gave it. These read and check its columns.

design_names <- function(X) {
  given <- colnames(X) %||% character(ncol(X))
  ifelse(is.na(given) | given == "", paste0("X", seq_along(given)), given)
}

design_columns <- function(X) {
  columns <- lapply(seq_len(ncol(X)), function(k) {
    if (is.matrix(X)) unname(X[, k]) else X[[k]]
  })
  stats::setNames(columns, design_names(X))
}

check_design <- function(X, arg = caller_arg(X)) {
  force(arg)
  if (rlang::is_atomic(X) && is.null(dim(X))) X <- data.frame(X1 = X)
  if (length(dim(X)) != 2 || ncol(X) == 0 || isS4(X)) {
    stop_argument(arg, "a data frame or matrix with a column per input", X)
  }
  names <- design_names(X)
  if (anyDuplicated(names)) {
    stop_with("input", "{.arg {arg}} has more than one
      {name_items('column', names[duplicated(names)][1])}.")
  }
  columns <- design_columns(X)
  for (k in seq_along(columns)) {
    where <- paste0("In `", arg, "`, ", name_items("column", names[k]))
    check_column(columns[[k]], where)
  }
  X
}

check_column <- function(x, where) {
  if (!mode(x) %in% c("numeric", "logical", "character") || NCOL(x) != 1) {
    stop_with("input", c(
      "{where} is {describe(x)}.",
      i = "An input must be numbers, dates, logicals, a factor or text."
    ))
  }
  if (anyNA(x) || (is_text(x) && "" %in% x)) {
    rows <- which(is.na(x) | as.character(x) == "")
    stop_with("input", c(
      "{where} is missing in {name_items('row', rows)}.",
      i = "Fill in or remove those rows."
    ))
  }
  if (is_text(x)) check_categories(x, where)
}

# Text is a category, unless it looks like numbers misread or like ids.
check_categories <- function(x, where) {
  levels <- trimws(unique(as.character(x)))
  many <- length(levels) >= 5 && length(levels) > 0.8 * length(x)
  if (are_misread(levels, many || length(levels) > 20)) {
    stop_with("input", c(
      "{where} is text, but looks like numbers.",
      i = "{text_hint(levels)}"
    ))
  }
  if (many) {
    stop_with("input", c(
      "{where} is text with {length(levels)} different values in {length(x)}
       rows.",
      i = "If it is an id, drop it. If it holds numbers or dates, convert it,
           or check the separator that the file was read with."
    ))
  }
}

# Decimal commas; or `many` fractions, perhaps among a few words.
are_misread <- function(levels, many) {
  commas <- has_decimal_comma(levels)
  numeric <- commas | grepl("^[-+]?[0-9.][0-9., eE+%-]*$", levels)
  (any(commas) && all(numeric)) ||
    (many && mean(numeric) > 0.8 && any(grepl("[0-9][.,][0-9]", levels)))
}

check_rows <- function(rows, least, dropped = 0) {
  if (rows < least) {
    stop_with("size", c(
      "This estimate needs at least {least} rows, but has {rows}.",
      i = if (dropped > 0) "{dropped} more {?was/were} dropped for failed runs."
    ))
  }
}

is_category <- function(x) is_text(x) || is.logical(x)

# Numbers in the order of a column, and equal where it is equal.
column_codes <- function(x) {
  if (is.character(x)) x <- match(x, sort(unique(x), method = "radix"))
  as.double(if (is.factor(x)) as.integer(x) else x)
}

is_constant <- function(x) x[1] == x[length(x)] && all(x == x[1])

design_rows <- function(X, rows) {
  as_design(lapply(design_columns(X), `[`, rows), X)
}

# Columns in the container of `like`, with no row names.
as_design <- function(columns, like) {
  if (is.matrix(like)) {
    values <- unlist(columns, use.names = FALSE)
    names <- list(NULL, colnames(like))
    return(matrix(values, ncol = length(columns), dimnames = names))
  }
  attributes(columns) <- list(
    names = names(like), row.names = c(NA, -length(columns[[1]])),
    class = class(like)[!class(like) %in% c("grouped_df", "rowwise_df")]
  )
  if (inherits(like, "data.table")) columns <- data.table::setalloccol(columns)
  columns
}
