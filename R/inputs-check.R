# Checking a table of inputs.

# `rows` numbers the rows of `X` in messages.
check_design <- function(X, arg = caller_arg(X), rows = seq_len(NROW(X))) {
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
    check_column(columns[[k]], where, rows)
  }
  X
}

check_column <- function(x, where, rows = seq_along(x)) {
  if (!mode(x) %in% c("numeric", "logical", "character") || NCOL(x) != 1) {
    stop_with("input", c(
      "{where} is {describe(x)}.",
      i = "An input must be numbers, dates, logicals, a factor or text."
    ))
  }
  if (anyNA(x) || (is_text(x) && "" %in% x)) {
    rows <- rows[is.na(x) | as.character(x) == ""]
    if (is_text(x)) check_categories(x[!is.na(x) & x != ""], where)
    stop_with("input", c(
      "{where} is missing in {name_items('row', rows)}.",
      i = "Fill in or remove those rows. A row of units or of totals is no
           run.",
      i = if (length(rows) >= 5) {
        "If the input does not apply there, include the input that says when it
         does. A pick-freeze design cannot take such inputs."
      }
    ))
  }
  if (is_text(x)) check_categories(x, where)
}

# A phrase that says where the first of `columns` with an infinite value has it,
# or NULL. `rows` numbers the rows in that phrase.
infinite_input <- function(columns, rows = seq_along(columns[[1]])) {
  k <- Position(function(x) is.double(x) && any(is.infinite(x)), columns)
  if (!is.na(k)) {
    paste(
      name_items("column", names(columns)[k]), "is infinite in",
      name_items("row", rows[is.infinite(columns[[k]])])
    )
  }
}

# The emulator has no place for such an input.
check_finite_inputs <- function(...) {
  where <- infinite_input(...)
  if (!is.null(where)) {
    stop_with("input", c(
      "The emulator cannot take infinite inputs, and {where}.",
      i = "Mend or remove those rows. If the value is meant, use a large number
           or {.code estimator = \"rank\"}."
    ))
  }
}

# A list of caveats on the `columns` of the user's own sample.
column_caveats <- function(columns, rows = seq_along(columns[[1]])) {
  where <- infinite_input(columns, rows)
  c(counter_caveats(columns), caveats_of(if (!is.null(where)) {
    new_caveat("infinite", "An input is infinite.", c(
      "Among the inputs, {where}.",
      i = "It is taken for a value beyond all the others."
    ))
  }))
}

# Text is a category, unless it looks like numbers misread or like ids.
check_categories <- function(x, where) {
  levels <- text_levels(x)
  many <- length(levels) >= 5 && length(levels) > 0.8 * length(x)
  if (are_misread(x, levels, many || length(levels) > most_choices)) {
    stop_misread(x, where, "input")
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

check_rows <- function(rows, least, dropped = 0) {
  if (rows < least) {
    stop_with("size", c(
      "This estimate needs at least {least} rows, but has {rows}.",
      i = if (dropped > 0) "{dropped} more {?was/were} dropped for failed runs."
    ))
  }
}

# `X` with the columns of `X1`, in their order.
match_design <- function(X, X1, arg) {
  X <- check_design(X, arg)
  names <- design_names(X1)
  unnamed <- is.null(colnames(X)) || is.null(colnames(X1))
  places <- if (unnamed) seq_along(names) else match(names, design_names(X))
  if (anyNA(places) || ncol(X) != ncol(X1)) {
    stop_with("input", c(
      "{.arg X1} and {.arg {arg}} must have the same columns.",
      i = "{.arg X1} has {name_items('column', names)}.",
      i = "{.arg {arg}} has {name_items('column', design_names(X))}."
    ))
  }
  columns <- design_columns(X)[places]
  type <- function(x) {
    if (is_text(x)) "text" else if (is.numeric(x)) "numbers" else class(x)[1]
  }
  differ <- vapply(columns, type, "") != vapply(design_columns(X1), type, "")
  if (any(differ)) {
    stop_with("input", "{.arg X1} and {.arg {arg}} have different types in
      {name_items('column', names[differ])}.")
  }
  list2DF(stats::setNames(columns, names))
}

stop_no_design <- function(arg) {
  stop_with("argument", c(
    "{.arg {arg}} is missing.",
    i = "The first argument is {.arg model}. Without one, name the others."
  ))
}
