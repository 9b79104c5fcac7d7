# Outputs are of four kinds: a double vector ("number"), a double matrix with a
# run per row ("vector"), a `wdists` ("distribution") or a list ("object").
output_kind <- function(y) {
  if (is_dists(y)) {
    "distribution"
  } else if (is.list(y)) {
    "object"
  } else if (is.matrix(y)) {
    "vector"
  } else {
    "number"
  }
}

run_count <- function(y) if (is_dists(y)) length(y) else NROW(y)

take_runs <- function(y, runs) {
  if (length(dim(y)) == 2) y[runs, , drop = FALSE] else y[runs]
}

# One output per element, as users' metrics and test functions take them.
split_runs <- function(y) {
  if (is.matrix(y)) lapply(seq_len(nrow(y)), function(i) y[i, ]) else as.list(y)
}

describe_outputs <- function(y) {
  switch(output_kind(y),
    number = "numbers",
    vector = paste("vectors of length", ncol(y)),
    distribution = paste("distributions of", describe_cells(y)),
    object = "objects"
  )
}

# Whatever a model returned, as one of the four kinds. With `as_objects`, the
# index has its own way to compare runs, and a list is left as it is.
read_outputs <- function(y, count, as_objects = FALSE) {
  if (is_distribution(y)) {
    y <- as_dists(y)
  } else if (is.data.frame(y) || length(dim(y)) > 1) {
    y <- numeric_table(y, "y")
    if (ncol(y) == 1) y <- as.vector(y)
  } else if (is.list(y)) {
    if (!as_objects) y <- read_listed_outputs(y)
  } else if (as_objects && is_text(y)) {
    y <- as.list(y)
  } else {
    check_numbers(y, "y")
    y <- as.double(y)
  }
  check_run_count(y, count)
  y
}

read_listed_outputs <- function(y) {
  failed <- failed_runs(y)
  good <- y[!failed]
  y[failed] <- list(NA_real_)
  if (all(vapply(good, is_plain_numbers, NA) & lengths(good) == 1)) {
    as.double(unlist(y, use.names = FALSE))
  } else if (all(vapply(good, is_distribution, NA))) {
    as_dists(unclass(y))
  } else {
    y
  }
}

is_plain_numbers <- function(x) is_numbers(x) && length(dim(x)) < 2

check_run_count <- function(y, count) {
  if (run_count(y) != count || (is.matrix(y) && ncol(y) == 0)) {
    columns <- if (is_dists(y)) unique(y$sizes) else if (is.matrix(y)) ncol(y)
    stop_with("output", c(
      "The design has {count} runs, but there {cli::qty(run_count(y))}{?is/are}
       {run_count(y)} output{?s}.",
      i = if (identical(columns, as.integer(count))) {
        "The matrix has {count} columns, but runs must be rows: use {.fn t}."
      } else {
        "Give one output per row of {.code fit$X}, with NA for a failed run."
      }
    ))
  }
}

failed_runs <- function(y) {
  if (is_dists(y)) {
    is.na(y)
  } else if (is.list(y)) {
    vapply(y, is_failure, NA, USE.NAMES = FALSE)
  } else if (is.finite(cpp_magnitude(y))) {
    logical(NROW(y))
  } else {
    rowSums(!is.finite(as.matrix(y))) > 0
  }
}

is_failure <- function(x) {
  is.null(x) || inherits(x, c("error", "try-error")) ||
    (is.atomic(x) && length(x) == 1 && (is.na(x) || is.infinite(x)))
}

# Numbers and vectors in the layout of distributions. The W2 distance is then
# the Euclidean one, up to a factor.
as_cells <- function(y) {
  if (is_dists(y)) {
    return(y)
  }
  values <- if (is.matrix(y)) as.vector(t(y)) else y
  new_dists(values, rep.int(NCOL(y), NROW(y)))
}

# An ordering of the outputs that owes nothing to the order of the rows.
# Arbitrary objects have none, and get a fixed shuffle.
order_keys <- function(y) {
  switch(output_kind(y),
    number = y,
    object = as.double(cpp_permutation(length(y), 1L)),
    cpp_order_keys(as_cells(y), engine())
  )
}

in_safe_units <- function(y) {
  in_units(y, safe_unit(if (is_dists(y)) cpp_range(y) else y))
}
