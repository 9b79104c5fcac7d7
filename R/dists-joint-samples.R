# Joint distributions from the samples that users hand in.

# Whether any run in the list `x` has several outputs.
has_several <- function(x) {
  if (is_dists(x)) {
    return(FALSE)
  }
  any(vapply(x[!are_plain(x)], is_several, NA))
}

are_plain <- function(x) vapply(x, is.vector, NA, mode = "numeric")

# Whether one run's samples are of several outputs.
is_several <- function(x) {
  x <- plain_result(x)
  if (is.data.frame(x)) {
    length(x) > 1
  } else if (rlang::is_bare_list(x)) {
    length(x) > 1 && !is.null(names(x)) || any(lengths(x) > 1)
  } else {
    is_numbers(x) && sum(dim(x) > 1) + is_one_draw(x) > 1
  }
}

is_one_draw <- function(x) is.matrix(x) && nrow(x) == 1 && !is.null(colnames(x))

joint_from_samples <- function(x, weights, na.rm, arg) {
  if (!is.null(weights)) {
    stop_with("argument", "Several outputs cannot have {.arg weights}.")
  }
  present <- which(!vapply(x, is_failure, NA) & lengths(x) > 0)
  runs <- stats::setNames(vector("list", length(x)), names(x))
  runs[present] <- over_runs(x[present], unname(present), function(run) {
    draws <- read_draws(run)
    if (na.rm) complete_draws(draws) else draws
  })
  bad <- unname(which(!vapply(runs, are_finite, NA)))
  if (length(bad) > 0) {
    reject_runs(bad, c(
      "{.arg {arg}} has NA or infinite values in {name_items('run', bad)}.",
      i = "Drop draws that have NA with {.code na.rm = TRUE}, cap infinite ones,
           or set the whole run to NULL to mark it as failed."
    ))
    runs[bad] <- list(NULL)
  }
  if (all(lengths(runs) == 0)) {
    return(missing_dists(length(runs)))
  }
  joint_from_draws(runs)
}
