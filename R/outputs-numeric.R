# Outputs that are a fixed set of numbers per run.
#
# The `values` are a vector, for the kind "number"; a matrix with a run per row,
# for "vector"; or an array of run x time x output, for "trajectory". All three
# are handled as such an array.

# * scaled: whether the outputs are scaled to equal variance. Trajectories are.
# * errors: if the values are estimates from replicates, their standard errors,
#   as a matrix with a run per row.
numeric_outputs <- function(values, scaled = FALSE, caveats = list(),
                            errors = NULL) {
  kind <- c("number", "vector", "trajectory")[max(1, length(dim(values)))]
  if (kind == "trajectory") {
    outputs <- output_names(draw_outputs(values), dim(values)[3])
    names <- list(rownames(values), colnames(values), outputs)
    if (!is.double(values)) storage.mode(values) <- "double"
    if (!identical(dimnames(values), names)) dimnames(values) <- names
  }
  new_outputs(
    kind, values, "sobol", numeric_advice[[kind]],
    scaled = scaled && kind == "vector", caveats = caveats, errors = errors,
    spans = time_spans(numeric_times(values)), class = "woutputs_numeric"
  )
}

numeric_advice <- c(
  number = "For numbers, use {.val sobol}, {.val cvm} or {.val ball}. For a
    random simulator, see {.fn stochastic_model}.",
  vector = "If each row stands for a distribution, say how with
    {.fn dists_from_samples} or {.fn dists_from_quantiles}.",
  trajectory = "For trajectories, use {.val sobol} or {.val ball}."
)

# Columns that are named by numbers are the times of one output.
has_named_columns <- function(values) {
  !is.null(colnames(values)) && anyNA(name_numbers(colnames(values)))
}

# The times of the `values`, or NULL if they have none.
numeric_times <- function(values) {
  labelled <- is.matrix(values) && !is.null(colnames(values))
  if (length(dim(values)) == 3 || labelled && !has_named_columns(values)) {
    read_times(colnames(values), ncol(values))
  }
}

# The values of the `outputs` as draws (see new_draws()), one for each run.
numeric_draws <- function(outputs) {
  y <- outputs$values
  times <- numeric_times(y)
  names <- if (outputs$kind == "trajectory") {
    draw_outputs(y)
  } else if (is.matrix(y) && is.null(times)) {
    output_names(colnames(y), ncol(y))
  }
  new_draws(y, NROW(y), names %||% output_name(outputs), times)
}

# What each column is multiplied by in distances, or NULL if none is.
column_weights <- function(outputs) {
  weights <- scale_weights(outputs)
  if (!is.null(weights) || !is.null(outputs$spans)) {
    count <- length(outputs$values) / run_count(outputs)
    weights <- weights %||% 1
    rep(weights, each = count / length(weights)) * sqrt(outputs$spans %||% 1)
  }
}

#' @export
take_runs.woutputs_numeric <- function(outputs, ids) {
  y <- outputs$values
  outputs$errors <- outputs$errors[ids, , drop = FALSE]
  with_values(outputs, switch(outputs$kind,
    number = y[ids], vector = y[ids, , drop = FALSE], y[ids, , , drop = FALSE]
  ))
}

# Trajectories on other times stay a list of them, to be aligned when read.
#' @export
bind_values.woutputs_numeric <- function(outputs, parts) {
  values <- values_of(parts)
  if (outputs$kind == "number") {
    return(NextMethod())
  }
  if (outputs$kind == "vector") {
    odd <- Find(function(x) ncol(x$values) != ncol(outputs$values), parts)
    if (!is.null(odd)) stop_unlike(outputs, odd)
    return(stack_by_name(values))
  }
  shapes <- lapply(values, function(y) list(dim(y)[-1], dimnames(y)[-1]))
  if (!all_identical(shapes)) {
    return(do.call(c, lapply(parts, split_runs)))
  }
  rows <- do.call(rbind, lapply(values, function(y) matrix(y, nrow(y))))
  array(rows, c(nrow(rows), shapes[[1]][[1]]), c(list(NULL), shapes[[1]][[2]]))
}

# A trajectory is a matrix with a column of times, as deSolve gives it.
#' @export
split_runs.woutputs_numeric <- function(outputs) {
  y <- outputs$values
  if (outputs$kind != "trajectory") {
    row <- function(i) y[i, ]
    return(if (is.matrix(y)) lapply(seq_len(nrow(y)), row) else as.list(y))
  }
  time <- as.double(numeric_times(y))
  failed <- failed_runs(outputs)
  lapply(seq_len(nrow(y)), function(i) {
    run <- matrix(y[i, , ], ncol(y), dimnames = list(NULL, draw_outputs(y)))
    if (!failed[i]) cbind(time, run)
  })
}

#' @export
failed_runs.woutputs_numeric <- function(outputs) {
  if (is.finite(cpp_magnitude(outputs$values))) {
    return(logical(run_count(outputs)))
  }
  rowSums(!is.finite(matrix(outputs$values, run_count(outputs)))) > 0
}

#' @export
describe_outputs.woutputs_numeric <- function(outputs) {
  y <- outputs$values
  if (outputs$kind == "number") {
    "numbers"
  } else if (outputs$kind == "vector" && !outputs$scaled) {
    paste("vectors of length", ncol(y))
  } else {
    names <- dimnames(y)[[length(dim(y))]]
    paste0(
      name_outputs(names, numeric_times(y)),
      if (length(names) > 1) ", scaled to equal variance"
    )
  }
}

#' @export
order_keys.woutputs_numeric <- function(outputs) {
  if (outputs$kind == "number") outputs$values else NextMethod()
}

#' @export
in_safe_units.woutputs_numeric <- function(outputs) {
  unit <- safe_unit(outputs$values)
  outputs$errors <- if (!is.null(outputs$errors)) outputs$errors / unit
  with_values(outputs, in_units(outputs$values, unit))
}

#' @export
output_scales.woutputs_numeric <- function(outputs) {
  if (outputs$kind == "trajectory" || isTRUE(outputs$scaled)) {
    new_scales(weigh_times(numeric_draws(outputs), outputs$spans))
  }
}

#' @export
as_columns.woutputs_numeric <- function(outputs) {
  weights <- column_weights(outputs)
  y <- outputs$values
  if (is.null(weights)) y else matrix(y, nrow(y)) * rep(weights, each = nrow(y))
}

# The variance over reruns of each of as_columns(), for outputs with `errors`.
column_noise <- function(outputs) {
  errors <- outputs$errors
  (errors * rep(column_weights(outputs) %||% 1, each = nrow(errors)))^2
}

#' @export
as_coordinates.woutputs_numeric <- function(outputs) {
  y <- outputs$values
  weights <- column_weights(outputs)
  restore <- if (outputs$kind != "number") {
    restorer(weights %||% rep(1, ncol(y)), take_runs(outputs, 1)$values)
  } else if (isTRUE(outputs$event)) {
    as_chances
  } else {
    as.vector
  }
  values <- as_columns(outputs)
  list(
    values = if (is.matrix(values)) unname(values) else matrix(values),
    restore = restore,
    noise = if (!is.null(outputs$errors)) {
      rowSums(column_noise(in_safe_units(outputs)))
    },
    noise_unit = if (is.null(scale_weights(outputs))) safe_unit(y)
  )
}

as_chances <- function(x) pmin(pmax(as.vector(x), 0), 1)

# The way back from columns that have these `weights` to values like those of
# one `run`. A column whose weight is 0 is constant.
restorer <- function(weights, run) {
  force(weights)
  force(run)
  function(columns) {
    count <- nrow(columns)
    values <- columns / rep(weights, each = count)
    values[, weights == 0] <- rep(run[weights == 0], each = count)
    array(values, c(count, dim(run)[-1]), c(list(NULL), dimnames(run)[-1]))
  }
}

#' @export
single_outputs.woutputs_numeric <- function(outputs) {
  if (outputs$kind == "number") {
    return(NextMethod())
  }
  y <- outputs$values
  one <- numeric_draws(take_runs(outputs, 1))
  list(
    labels = output_labels(draw_outputs(one), draw_times(one)), means = y,
    part = function(k) {
      own <- y[(k - 1) * nrow(y) + seq_len(nrow(y))]
      numeric_outputs(own, errors = outputs$errors[, k, drop = FALSE])
    }
  )
}

# Whether the list `results` holds vectors of numbers, all of one length.
are_rows <- function(results) {
  sizes <- unique(lengths(results))
  length(sizes) == 1 && sizes > 1 && all(vapply(results, is_plain_numbers, NA))
}

# One number for each of `results`: NA for a failure, unless it is infinite.
stack_numbers <- function(results) {
  numbers <- vapply(results, is_plain_numbers, NA) & lengths(results) == 1
  results[!numbers] <- list(NA_real_)
  as.double(unlist(results, use.names = FALSE))
}

# One matrix from `parts` of one width: vectors, which are a row each, or
# matrices. Columns are matched by name, and by position in a part that has no
# names. Stops if two parts name different outputs.
stack_by_name <- function(parts) {
  names <- lapply(parts, function(part) {
    if (is.matrix(part)) colnames(part) else names(part)
  })
  first <- Find(Negate(is.null), names)
  wanted <- output_names(first, length(first))
  for (i in which(lengths(names) > 0 & !vapply(names, identical, NA, first))) {
    own <- output_names(names[[i]], length(first))
    places <- match_outputs(own, wanted) %||% stop_with("output", c(
      "Some runs gave {name_items('output', wanted)}, and others
       {name_items('output', own)}. All must give the same outputs.",
      i = "If the names mean nothing, drop them with {.fn unname}. If each run
           is a sample, use {.fn dists_from_samples}."
    ))
    parts[[i]] <- rbind(parts[[i]], deparse.level = 0)[, places, drop = FALSE]
  }
  table <- do.call(rbind, unname(parts))
  storage.mode(table) <- "double"
  dimnames(table) <- if (!is.null(c(rownames(table), first))) {
    list(rownames(table), first)
  }
  table
}
