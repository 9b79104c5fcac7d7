# A table of inputs stays as the user gave it. These read its columns.

design_names <- function(X) {
  given <- colnames(X) %||% character(ncol(X))
  invalid <- !validEnc(given)
  given[invalid] <- as_utf8(given[invalid])
  ifelse(is.na(given) | given == "", paste0("X", seq_along(given)), given)
}

design_columns <- function(X) {
  columns <- lapply(seq_len(ncol(X)), function(k) {
    if (is.matrix(X)) unname(X[, k]) else X[[k]]
  })
  stats::setNames(columns, design_names(X))
}

# A name in lower case, without its punctuation or what read.csv() puts for it.
bare_name <- function(x) {
  x <- sub("^X(?=[.\\d])", "", as_utf8(x), perl = TRUE)
  gsub("[^\\p{L}\\p{N}]", "", tolower(x), perl = TRUE)
}

is_category <- function(x) is_text(x) || is.logical(x)

# Numbers in the order of a column, and equal where it is equal.
column_codes <- function(x) {
  if (is.character(x)) {
    levels <- unique(x)
    text <- as_utf8(levels)
    x <- match(text, sort(unique(text), method = "radix"))[match(x, levels)]
  }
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

# The values `x`, as text or a factor if the column `like` is.
like_column <- function(x, like) {
  if (is.factor(like)) {
    levels <- union(levels(like), as.character(x))
    factor(as.character(x), levels, ordered = is.ordered(like))
  } else if (is.character(like)) {
    as.character(x)
  } else {
    x
  }
}

join_columns <- function(parts) {
  if (is.character(parts[[1]])) parts <- lapply(parts, as.character)
  if (!is.factor(parts[[1]])) {
    return(do.call(c, parts))
  }
  levels <- unique(unlist(lapply(parts, function(x) levels(as.factor(x)))))
  values <- unlist(lapply(parts, as.character))
  factor(values, levels, ordered = is.ordered(parts[[1]]))
}

# The rows of `tables` that have the same columns, in the first one's container.
# Any that is NULL is passed over.
stack_tables <- function(tables) {
  tables <- Filter(Negate(is.null), tables)
  columns <- lapply(tables, design_columns)
  as_design(lapply(seq_along(columns[[1]]), function(k) {
    join_columns(lapply(columns, `[[`, k))
  }), tables[[1]])
}

# The column `x` with these `values` in its `rows`. A factor gains their levels.
put_values <- function(x, rows, values) {
  values <- like_column(values, x)
  if (is.factor(x)) levels(x) <- levels(values)
  x[rows] <- values
  x
}

# The same `rows`, by position or as a logical vector, of every column.
take_columns <- function(columns, rows) lapply(columns, `[`, rows)
