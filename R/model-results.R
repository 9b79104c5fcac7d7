# Checking what each call of a simulator returns, and joining the results.
#
# The checks give plain data (see dists-draws.R). Their errors are caught, and
# become the reason why a run failed.

# The `result` of one run of a rowwise model, unless it is a failure. An
# infinite number passes, since `on_failure = "keep"` may take it as a value.
check_result <- function(result) {
  if (is.double(result) && !is.object(result) && !anyNA(result)) {
    return(result)
  }
  if (solver_gave_up(result)) read_replicate(result)
  if (is_missing_result(result)) {
    named <- is_plain_numbers(result) && length(names(result)) > 1
    stop_unreadable("`f` returned ", if (named) {
      paste("NA for", name_items("output", names(result)[is.na(result)]))
    } else {
      "NULL, NA, NaN or an error"
    }, ".")
  }
  plain_result(result)
}

# A map may have NA in the pixels that it masks.
is_missing_result <- function(result) {
  if (is_map(result)) {
    return(anyNA(result) && all(is.na(result)))
  }
  if (is.numeric(result)) anyNA(result) else is_failure(result)
}

# The result of one call for one replicate.
check_replicate <- function(draw) {
  plain <- is.double(draw) && !is.object(draw)
  if (plain && length(draw) == 1 && is.finite(draw)) {
    name <- if (!is.null(attributes(draw))) lone_name(draw)
    return(`attr<-`(as.double(draw), "output", name))
  }
  read <- check_finite(read_in_one_unit(draw, read_replicate))
  with_lone_name(read, list(draw))
}

# The `draws` of one call for `n` replicates. If `exact` there must be `n` of
# them, and otherwise there may be any number.
check_draws <- function(draws, n, exact) {
  plain <- is.double(draws) && is.null(attributes(draws))
  if (plain && length(draws) == n && is.finite(sum(draws))) {
    return(draws)
  }
  read <- read_in_one_unit(draws, function(draws) read_draws(draws, n))
  if (exact && draw_count(read) != n) {
    stop_unreadable(
      "`f` must return ", n, " number", if (n != 1) "s", ", or as many rows, ",
      "but it returned ", describe(draws), ". Is `form` right?"
    )
  }
  with_lone_name(check_finite(read), list(draws))
}

check_finite <- function(draws) {
  if (!are_finite(draws)) {
    stop_unreadable(
      "A replicate was NA, NaN or Inf.",
      if (any(is.infinite(unlist(draws)))) {
        " If Inf means \"never\", cap it at a horizon, as in min(t, 365)."
      }
    )
  }
  draws
}

# The `results` of a rowwise model, NULL for a failed run. What does not stack
# into a vector, a matrix or a `wdists` stays a list, as a metric would take it.
stack_results <- function(results) {
  done <- !vapply(results, is.null, NA)
  good <- results[done]
  single <- all(lengths(good) == 1)
  if (single && all(vapply(good, is_plain_numbers, NA))) {
    with_lone_name(join_in_one_unit(results, stack_numbers), good)
  } else if (are_rows(good)) {
    # The fault in runs whose names differ is raised when the list is read.
    tryCatch(
      join_in_one_unit(good, function(rows) {
        stack_by_name(rows)[match(seq_along(done), which(done)), , drop = FALSE]
      }),
      wassersens_error_output = function(condition) results
    )
  } else if (single && all(vapply(good, is_dists, NA))) {
    join_in_one_unit(results, as_dists)
  } else {
    results
  }
}

# The `values` of the runs of a stochastic model, as stack_runs() gives them.
# Only a simulator of the `form` "sample" can give draws that are dependent.
stack_draws <- function(values, form, common) {
  origin <- if (common) "common" else if (form != "sample") "replicates"
  y <- join_in_one_unit(values, function(runs) stack_runs(runs, origin))
  with_lone_name(y, values)
}

# Whether the draws within a call seem to depend on each other.
calls_depend <- function(values) {
  values <- Filter(function(draws) length(draws) > 0 && !is.list(draws), values)
  values <- lapply(values, function(draws) {
    first <- which(attr(draws, "replications") == 1L)
    draws <- if (length(first) > 0) take_draws(draws, first) else draws
    structure(draws, replications = NULL)
  })
  shapes <- lapply(values, function(draws) dim(draws)[3])
  length(values) > 0 && all_identical(shapes) &&
    draws_origin(values) == "dependent"
}

# Whether there are replicates, and at every design point they are all equal.
are_frozen <- function(values) {
  several <- FALSE
  for (draws in values) {
    if (draw_count(draws) < 2) next
    if (is.list(draws) || vctrs::vec_unique_count(draws) > 1) {
      return(FALSE)
    }
    several <- TRUE
  }
  several
}
