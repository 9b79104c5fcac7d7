# What other stages ask of a sample's layout, and the doubts that it raises.

# For each run, a number that runs share if they share a draw of their inputs.
# In a crossed design, that of the factor with most draws.
run_clusters <- function(columns) {
  layout <- read_layout(columns)
  if (length(layout$draws) == 0) {
    return(row_ranks(columns))
  }
  clusters <- lapply(layout$draws, `[[`, "cluster")
  clusters[[which.max(level_counts(clusters))]][layout$point]
}

# The layout of a large sample's rows, thinned evenly. A slice would hide the
# dependence on the input that it is taken in.
thinned_layout <- function(columns) {
  count <- length(columns[[1]])
  if (count > 2 * screened_rows) {
    rows <- sort(unique(spread_rows(count, screened_rows)))
    columns <- take_codes(columns, rows)
  }
  read_layout(columns)
}

# A row for each pair of dependent columns that belong to different `inputs`.
dependent_pairs <- function(columns, inputs, layout = thinned_layout(columns)) {
  input <- rep(seq_along(inputs), lengths(inputs))[order(unlist(inputs))]
  pairs <- layout$dependent
  pairs[input[pairs[, 1]] != input[pairs[, 2]], , drop = FALSE]
}

# The sets of columns that `pairs` connect.
dependent_sets <- function(pairs, names) {
  set <- components(length(names), pairs[, 1], pairs[, 2])
  sets <- split(names, set)
  unname(sets[lengths(sets) > 1])
}

# For estimators that draw each of the `inputs` apart from the others.
dependence_caveats <- function(columns, inputs) {
  layout <- thinned_layout(columns)
  if (layout$kind == "one at a time") {
    return(list(one_at_a_time_caveat()))
  }
  pairs <- dependent_pairs(columns, inputs, layout)
  sets <- dependent_sets(pairs, names(columns))
  if (length(sets) == 0) {
    return(list())
  }
  named <- enumerate(vapply(sets, name_items, "", noun = "column"), most = 5)
  example <- paste0("groups = list(both = ", deparse1(sets[[1]]), ")")
  list(new_caveat(
    "dependence", "Some inputs depend on each other.",
    columns = unlist(sets), c(
      "The inputs are not independent: see {named}.",
      i = "Drawing them apart gives impossible points, and wrong indices.",
      i = "Keep them together with {.code {example}}, or use {.fn gsa_rank}."
    )
  ))
}

# All that can be found wrong with the samples of a pick-freeze design.
sample_caveats <- function(first, second, inputs) {
  c(
    check_independence(first, second), dependence_caveats(first, inputs),
    counter_caveats(first)
  )
}
