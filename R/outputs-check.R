# Whether the outputs vary enough to be analysed.

# The usual least count for a normal approximation to a binomial one.
least_unusual <- 10

# Stops if the outputs do not vary, and gives a caveat if they hardly do.
check_variation <- function(outputs) {
  count <- run_count(outputs)
  # Most outputs show their variation in a few runs.
  if (count > 200) {
    some <- take_runs(outputs, round(seq(1, count, length.out = 100)))
    if (!isTRUE(count_unusual(some) < least_unusual)) {
      return(NULL)
    }
  }
  unusual <- count_unusual(outputs)
  if (isTRUE(unusual == 0)) stop_constant()
  if (isTRUE(unusual < min(least_unusual, count / 10))) {
    new_caveat("variation", "The output varies in only {unusual} run{?s}.", c(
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
