# Stops or warns as `on_failure` says. `reasons` are errors that are known.
report_failures <- function(failed, on_failure, reasons) {
  if (!any(failed) || on_failure == "drop") {
    return(invisible())
  }
  runs <- which(failed)
  stop_with("failed", runs = runs, c(
    "{length(runs)} of {length(failed)} runs failed or gave NA, NaN or Inf:
     {name_items('run', runs)}.",
    x = if (length(reasons) > 0) "{reasons[[1]]}",
    i = "The other runs are kept in {.code fit <- rlang::last_error()$fit}.",
    i = "Mend {.code fit$y} and {.fn tell} it, or go on without them:
         {.code update(fit, on_failure = \"drop\")}."
  ))
}

check_variation <- function(y) {
  if (output_kind(y) == "object") {
    return(invisible())
  }
  count <- run_count(y)
  # Most outputs show their variation in a few runs.
  if (count > 200) {
    some <- take_runs(y, round(seq(1, count, length.out = 100)))
    if (count_unusual(some) >= 10) {
      return(invisible())
    }
  }
  unusual <- count_unusual(y)
  if (unusual == 0) stop_constant()
  if (unusual < min(10, count / 10)) {
    warn_with("variation", c(
      "The output is the same in all but {unusual} of {count} runs.",
      i = "The indices rest on those few, and their intervals are not reliable."
    ))
  }
}

stop_constant <- function() {
  stop_with("constant", c(
    "The output does not vary, or varies only by rounding.",
    i = "No input can explain it. Check that the model uses its inputs."
  ))
}

# How many runs differ from the middle one by more than rounding.
count_unusual <- function(y) {
  rounding <- 1e-13
  count <- run_count(y)
  middle <- take_runs(y, order(order_keys(y))[ceiling(count / 2)])
  if (is_dists(y)) {
    gaps <- cpp_distances(y, middle, count, Inf, engine())
    return(sum(gaps > rounding * cpp_magnitude(middle$values)))
  }
  middle <- rep(middle, each = count)
  sum(rowSums(as.matrix(abs(y - middle) > rounding * abs(middle))) > 0)
}
