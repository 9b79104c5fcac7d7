# What other stages ask of a sample's layout, and the doubts that it raises.

# For each run of a sample `design`, a number that runs share if they share a
# draw of their inputs, or a stretch of a chain. In a crossed design, it is that
# of the factor with most draws.
run_clusters <- function(design) {
  layout <- design$layout
  if (length(layout$draws) == 0) {
    columns <- design_columns(design$sample)
    row <- row_ranks(columns)
    return(dense_ranks(list(row, switched_off_turns(columns, row))))
  }
  clusters <- lapply(layout$draws, `[[`, "cluster")
  clusters[[which.max(level_counts(clusters))]][layout$point]
}

# A matrix with a row for each pair of columns of a `design` that depend on each
# other though its law does not say so, and belong to different `inputs` of a
# question. Leaving out the runs `failed` of a sample can tie further columns.
dependent_pairs <- function(design, inputs, failed = integer()) {
  pairs <- design$layout$dependent
  if (length(failed) > 0) {
    ties <- function(rows) {
      columns <- design_columns(design_inputs(design, rows))
      chain <- if (!is.null(design$layout$chain)) read_chain(columns)
      columns <- independent_rows(columns, chain)
      as.data.frame(dependent_columns(thinned_rows(columns)))
    }
    # Evenly spread points can fail the test with no run left out.
    left <- ties(-failed)
    pairs <- rbind(pairs, as.matrix(left[!vctrs::vec_in(left, ties(NULL)), ]))
  }
  names <- design$columns
  together <- merge_sets(names, c(
    lapply(inputs, function(own) names[own]), block_columns(design$law),
    design$law$ties
  ))
  set <- rep(seq_along(together), lengths(together))
  set <- set[match(names, unlist(together))]
  pairs[set[pairs[, 1]] != set[pairs[, 2]], , drop = FALSE]
}

# The sets of columns that `pairs` connect.
dependent_sets <- function(pairs, names) {
  set <- components(length(names), pairs[, 1], pairs[, 2])
  sets <- split(names, set)
  unname(sets[lengths(sets) > 1])
}

# A list of caveats on a `design`, for estimators that draw each of the `inputs`
# apart from the others. `failed` is as for dependent_pairs().
layout_caveats <- function(design, inputs, failed = integer()) {
  if (design$layout$kind == "one at a time") {
    return(list(one_at_a_time_caveat()))
  }
  pairs <- dependent_pairs(design, inputs, failed)
  sets <- dependent_sets(pairs, design$columns)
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
      i = "Keep them together with {.code {example}}, or give their joint law
           to {.fn gsa} with {.fn input_law}."
    )
  ))
}
