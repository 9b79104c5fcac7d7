# Checking what a simulator returns for one run, and stacking the runs' values.

# These errors are caught, and become the reason why a run failed.
check_draws <- function(draws, n = NULL) {
  if (!is_numbers(draws) || length(draws) != (n %||% max(1, length(draws)))) {
    stop(
      "`f` must return ", if (!is.null(n)) paste0(n, " "), "number",
      if (!isTRUE(n == 1)) "s", ", but it returned ", describe(draws),
      ". Is `form` right?"
    )
  }
  if (!all(is.finite(draws))) stop("A replicate was NA, NaN or Inf.")
  as.double(draws)
}

check_result <- function(result) {
  if (is_failure(result) || (is.numeric(result) && !all(is.finite(result)))) {
    stop("`f` returned NULL, NA, NaN, Inf or an error.")
  }
  result
}

# `draws` has a vector for each run, and NULL for one that failed.
stack_draws <- function(draws, origin) {
  y <- sort_samples(
    list(values = as.double(unlist(draws)), sizes = lengths(draws))
  )
  y$origin <- origin
  y
}

stack_results <- function(results, done) {
  good <- results[done]
  sizes <- unique(lengths(good))
  numbers <- all(vapply(good, is_plain_numbers, NA))
  if (numbers && length(sizes) == 1 && sizes > 1) {
    table <- matrix(NA_real_, length(results), sizes)
    table[done, ] <- do.call(rbind, good)
    colnames(table) <- names(good[[1]])
    table
  } else if (all(vapply(good, is_dists, NA)) && identical(sizes, 1L)) {
    as_dists(results)
  } else if (numbers && all(sizes == 1)) {
    read_listed_outputs(results)$values
  } else {
    results
  }
}
