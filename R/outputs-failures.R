# Failed runs: stopping for them or leaving them out, and what explains them.

check_failures <- function(runs, on_failure) {
  ids <- runs$failures$id
  if (length(ids) == 0 || on_failure == "drop") {
    return(invisible())
  }
  reasons <- failure_lines(runs$failures)
  values <- runs$outputs$values
  causes <- failure_causes(runs)
  empty <- if (is.matrix(values)) colnames(values)[colSums(is.na(values)) > 0]
  if (length(empty) == NCOL(values)) empty <- NULL
  others <- length(ids) < design_size(runs$design)
  stop_with("failed", runs = ids, c(
    "{length(ids)} of {design_size(runs$design)} runs failed or gave NA, NaN or
     Inf: {name_items('run', ids)}.",
    x = if (length(reasons) > 0) "{reasons[[1]]}",
    x = if (length(empty) > 0) "The NA is in {name_items('output', empty)}.",
    i = if (length(causes) > 0) causes_template,
    i = if (is.double(values) && any(is.infinite(values))) {
      "If Inf means \"never\", keep it with
       {.code update(fit, index = \"cvm\", on_failure = \"keep\")}, or cap it at
       a horizon."
    },
    if (others) {
      c(
        i = "The other runs are kept in
             {.code fit <- rlang::last_error()$fit}.",
        i = "Mend {.code fit$y} and {.fn tell} it, or go on without them:
             {.code update(fit, on_failure = \"drop\")}."
      )
    } else {
      c(i = "What they gave is kept in {.code rlang::last_error()$fit$y}.")
    }
  ))
}

# The caveat if runs failed, so that the ids `dropped` were left out. `detail`
# is a line from the estimator, or NULL.
dropped_caveat <- function(runs, dropped, detail) {
  failed <- nrow(runs$failures)
  if (failed > 0) {
    causes <- failure_causes(runs)
    brief <- paste0(
      "{failed} failed run{?s} {?was/were} left out",
      if (length(causes) > 0) ", depending on {enumerate(names(causes))}", "."
    )
    new_caveat("dropped", brief, inputs = names(causes), c(
      "Dropped {length(dropped)} run{?s}, as {failed} failed.",
      i = if (!is.null(detail)) "{detail}",
      "!" = if (length(causes) > 0) causes_template,
      i = "The indices describe only the inputs at which the model works."
    ))
  }
}

causes_template <- "Failure depends on {enumerate(names(causes))}:
  {paste(utils::head(causes, 3), collapse = '; ')}."

# The share of analyses in which failures at random are blamed on an input.
false_cause_rate <- 0.01

# For each input that explains the failures, the strongest first, a phrase that
# says where they are. Only the first block's distinct rows are independent.
failure_causes <- function(runs) {
  ids <- which(design_places(runs$design)$block == 1)
  columns <- design_columns(design_inputs(runs$design, ids))
  codes <- lapply(columns, column_codes)
  rows <- vctrs::vec_unique_loc(list2DF(codes))
  if (length(rows) < length(ids) / 2 && !all(vapply(codes, is_coarse, NA))) {
    ids <- ids[rows]
    columns <- lapply(columns, `[`, rows)
  }
  failed <- is_failed(runs)[ids]
  regions <- Map(worst_region, columns, names(columns), list(failed))
  p <- vapply(regions, `[[`, 1, "p") * length(regions)
  vapply(regions[order(p)][sort(p) < false_cause_rate], `[[`, "", "text")
}

# An input with no more values than this is tried value by value.
most_coarse_values <- 10

is_coarse <- function(x) vctrs::vec_unique_count(x) <= most_coarse_values

# The shares of the runs at which a finer input is cut, closer toward its ends.
region_cuts <- c(0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99)

# The value or range of `x` in which failures are least likely to be chance:
# Fisher's exact test, with Bonferroni's correction for the regions tried.
worst_region <- function(x, name, failed) {
  codes <- column_codes(x)
  ranked <- order(codes)
  last <- which(c(diff(codes[ranked]) != 0, TRUE))
  if (!is_category(x) && length(last) > most_coarse_values) {
    last <- unique(last[findInterval((1 - region_cuts) * length(x), last)])
    last <- sort(last)
  }
  ends <- c(0, last)
  regions <- if (is_category(x)) {
    cbind(seq_along(last), seq_along(last) + 1)
  } else {
    which(upper.tri(diag(length(ends))), arr.ind = TRUE)
  }
  from <- ends[regions[, 1]]
  to <- ends[regions[, 2]]
  so_far <- c(0, cumsum(failed[ranked]))
  inside <- so_far[to + 1] - so_far[from + 1]
  p <- stats::phyper(
    inside - 1, sum(failed), sum(!failed), to - from,
    lower.tail = FALSE, log.p = TRUE
  )
  best <- which.min(p)
  size <- to[best] - from[best]
  limits <- x[ranked[c(from[best] + 1, to[best])]]
  limits <- unique(vapply(1:2, function(k) format(limits[k], digits = 3), ""))
  list(p = exp(p[best]) * length(p), text = sprintf(
    "%.0f%% fail where %s is %s, and %.0f%% elsewhere",
    100 * inside[best] / size, name, paste(limits, collapse = " to "),
    100 * (sum(failed) - inside[best]) / (length(x) - size)
  ))
}
