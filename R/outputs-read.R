# From whatever a model returned to one kind of outputs.

# With `as_objects`, the index has its own way to compare runs, and a list is
# left as it is.
read_outputs <- function(y, count, as_objects = FALSE) {
  outputs <- if (is_distribution(y)) {
    distribution_outputs(as_dists(y))
  } else if (is.data.frame(y) || length(dim(y)) > 1) {
    y <- numeric_table(y, "y")
    if (ncol(y) == 1) number_outputs(as.vector(y)) else vector_outputs(y)
  } else if (is.list(y)) {
    if (as_objects) object_outputs(y) else read_listed_outputs(y)
  } else if (as_objects && is_text(y)) {
    object_outputs(as.list(y))
  } else {
    check_numbers(y, "y")
    number_outputs(as.double(y))
  }
  check_run_count(outputs, count)
}

read_listed_outputs <- function(y) {
  failed <- failed_runs(object_outputs(y))
  good <- y[!failed]
  y[failed] <- list(NA_real_)
  if (all(vapply(good, is_plain_numbers, NA) & lengths(good) == 1)) {
    number_outputs(as.double(unlist(y, use.names = FALSE)))
  } else if (all(vapply(good, is_distribution, NA))) {
    distribution_outputs(as_dists(unclass(y)))
  } else {
    object_outputs(y)
  }
}

check_run_count <- function(outputs, count) {
  y <- outputs$values
  told <- run_count(outputs)
  if (told != count || (is.matrix(y) && ncol(y) == 0)) {
    columns <- if (is_dists(y)) unique(y$sizes) else if (is.matrix(y)) ncol(y)
    stop_with("output", c(
      "The design has {count} runs, but there {cli::qty(told)}{?is/are} {told}
       output{?s}.",
      i = if (identical(columns, as.integer(count))) {
        "The matrix has {count} columns, but runs must be rows: use {.fn t}."
      } else {
        "Give one output per row of {.code fit$X}, with NA for a failed run."
      }
    ))
  }
  outputs
}

# The run table with these `outputs`, and the failures that they show.
with_outputs <- function(runs, outputs) {
  runs$outputs <- outputs
  runs$failures <- failures_among(which(failed_runs(outputs)), runs$failures)
  runs
}

# The run table with its `y` read, for an analysis with these settings.
read_runs <- function(runs, settings) {
  as_objects <- isTRUE(settings$index$custom)
  with_outputs(runs, read_outputs(runs$y, design_size(runs$design), as_objects))
}
