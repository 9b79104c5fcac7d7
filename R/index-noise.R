# The noise in a run's replicates.

has_replicates <- function(y, origins = "replicates") {
  is_dists(y) && y$origin %in% origins && all(y$sizes != 1)
}

check_replicates <- function(y, what) {
  if (!has_replicates(y)) {
    stop_with("index", c(
      "{what} needs at least two independent, unweighted replicates per run.",
      i = if (has_replicates(y, "common")) {
        "With {.code common = TRUE} the runs share their noise, and it cannot
         be measured by splitting them."
      } else {
        "Make them with {.fn stochastic_model} or {.fn dists_from_samples}."
      }
    ))
  }
}

# Seeds follow the outputs, not the rows, so that row order changes nothing.
run_seeds <- function(keys) order(order(keys))

replicate_noise <- function(y, keys) {
  cpp_replicate_noise(y, run_seeds(keys), engine())
}
