# Checking what a simulator returns for one run, and stacking the runs' values.
#
# The checks give plain data (see dists-draws.R). Their errors are caught, and
# become the reason why a run failed.

# The result of a rowwise model. An infinite number may yet be kept.
check_result <- function(result) {
  if (is.double(result) && !is.object(result) && !anyNA(result)) {
    return(result)
  }
  if (solver_gave_up(result)) read_replicate(result)
  if (if (is.numeric(result)) anyNA(result) else is_failure(result)) {
    stop_unreadable("`f` returned NULL, NA, NaN or an error.")
  }
  result
}

# The result of one call for one replicate.
check_replicate <- function(draw) {
  if (is.double(draw) && length(draw) == 1 && is.finite(draw)) {
    return(as.double(draw))
  }
  check_finite(read_replicate(draw))
}

# The result of one call for `n` replicates. Unless `exact`, any number will do.
check_draws <- function(draws, n, exact) {
  plain <- is.double(draws) && is.null(attributes(draws))
  if (plain && length(draws) == n && is.finite(sum(draws))) {
    return(draws)
  }
  read <- read_draws(draws, n)
  if (exact && draw_count(read) != n) {
    stop_unreadable(
      "`f` must return ", n, " number", if (n != 1) "s", ", or as many rows, ",
      "but it returned ", describe(draws), ". Is `form` right?"
    )
  }
  check_finite(read)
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

# `values` has the draws of each run, and NULL for one that failed. Only a
# simulator of the `form` "sample" can give draws that depend on each other.
stack_draws <- function(values, form, common) {
  origin <- if (common) "common" else if (form != "sample") "replicates"
  join_draws(values, origin)
}

# With no `origin`, the draws are checked for dependence. Runs that do not fit
# together stay a list, and the fault is named when that is read.
join_draws <- function(runs, origin = NULL) {
  forms <- rep("numbers", length(runs))
  other <- !are_plain(runs)
  forms[other] <- vapply(runs[other], draw_form, "")
  present <- lengths(runs) > 0
  # Among numbers, text is a simulator's way to say that it failed.
  if (any(present & forms != "classes")) runs[forms == "classes"] <- list(NULL)
  forms <- unique(forms[lengths(runs) > 0])
  if (length(forms) == 0) {
    return(missing_dists(length(runs)))
  }
  if (identical(forms, "numbers")) {
    return(dists_from_draws(runs, origin %||% draws_origin(runs)))
  }
  if (identical(forms, "classes")) {
    return(structure(runs, origin = origin %||% draws_origin(runs)))
  }
  unfit <- structure(runs, origin = origin %||% "replicates")
  tryCatch(
    joint_from_draws(runs, origin),
    wassersens_error_output = function(condition) unfit
  )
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

# The `results` of a rowwise model, NULL for a failed run. What does not stack
# into a vector, a matrix or a `wdists` stays a list, as a metric would take it.
stack_results <- function(results) {
  done <- !vapply(results, is.null, NA)
  good <- results[done]
  sizes <- unique(lengths(good))
  numbers <- all(vapply(good, is_plain_numbers, NA))
  if (numbers && all(sizes == 1)) {
    stack_numbers(results)
  } else if (numbers && length(sizes) == 1 && sizes > 1) {
    stack_rows(results, done)
  } else if (all(vapply(good, is_dists, NA)) && identical(sizes, 1L)) {
    as_dists(results)
  } else {
    results
  }
}

# Runs that give the same names in another order are matched by name.
stack_rows <- function(results, done) {
  good <- results[done]
  names <- names(good[[1]])
  if (!is.null(names) && !anyDuplicated(names)) {
    moved <- which(!vapply(good, function(x) identical(names(x), names), NA))
    moved <- Filter(function(i) setequal(names(good[[i]]), names), moved)
    good[moved] <- lapply(good[moved], `[`, names)
  }
  table <- matrix(NA_real_, length(results), length(good[[1]]))
  table[done, ] <- do.call(rbind, good)
  colnames(table) <- names
  table
}
