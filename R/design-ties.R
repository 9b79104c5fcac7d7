# The inputs of a design that depend on each other, and reading their law off a
# sample that someone else drew.

# A list of the sets of columns of a `design` that depend on each other, by its
# law or by its rows.
design_ties <- function(design) {
  design <- under_condition(design)
  found <- dependent_sets(design$layout$dependent, design$columns)
  sets <- merge_sets(design$columns, c(law_sets(design$law), found))
  sets[lengths(sets) > 1]
}

# For each of a list of `subsets` of the columns of a `design`, given by place,
# whether it depends on a column outside it.
are_tied <- function(design, subsets) {
  sets <- design_ties(design)
  vapply(subsets, function(u) cuts_set(design$columns[u], sets), NA)
}

# Evenly spread points are searched for ties only with so many rows per input.
# With fewer, Sobol' points are themselves correlated.
even_rows_per_input <- 20

# The sample `design`, with the ties among its columns. Its layout gains those
# that pairs alone do not show. Its law gains those of the columns whose law is
# not stated, if the rows are enough to read it from.
# * inputs: the columns of each input of the question.
# * wary: whether to allow for dependence that is too weak to be found. A
#   chain may hide much, so that is always allowed for.
with_read_ties <- function(design, inputs, wary = FALSE) {
  if (!is.null(design$weights)) {
    return(with_weighted_ties(design, design$weights))
  }
  kind <- design$layout$kind
  if (!kind %in% c("sample", "chain", "balanced")) {
    return(design)
  }
  columns <- distinct_columns(design)
  stated <- names(columns) %in% law_columns(design$law)
  sets <- searched_ties(design, columns, stated)
  design$layout$dependent <- set_pairs(sets, names(columns))
  ties <- Filter(function(set) !any(set %in% names(columns)[stated]), sets)
  cut <- vapply(inputs, function(own) cuts_set(names(columns)[own], ties), NA)
  wanted <- (wary && kind == "sample") || kind == "chain" || any(cut)
  if (wanted && can_read_ties(columns[!stated], ties)) {
    design$law <- design$law %||% new_input_law()
    design$law$ties <- ties
  }
  if (kind == "chain") {
    design$law <- design$law %||% new_input_law()
    design$law$chain <- design$layout$chain
  }
  design
}

# The same for runs with these `weights`. Weights can tie inputs that were drawn
# apart, even in a grid, and weak ties are always allowed for.
with_weighted_ties <- function(design, weights) {
  read <- setdiff(design$columns, law_columns(design$law))
  columns <- design_columns(design$sample)[read]
  design$law <- design$law %||% new_input_law()
  design$law$chain <- design$layout$chain
  ties <- if (length(read) > 1) {
    ties_of_draws(columns, design$layout$chain, weights)
  }
  ties <- as.list(ties[lengths(ties) > 1])
  design$layout$dependent <- set_pairs(ties, design$columns)
  readable <- length(read) > 1 && can_read_ties(
    take_columns(columns, representative_rows(columns, weights)), ties
  )
  design$law$ties <- if (readable) ties
  design
}

# A matrix with the places among `names` of each pair within one of the `sets`.
set_pairs <- function(sets, names) {
  do.call(rbind, c(
    list(matrix(0L, 0, 2)),
    lapply(sets, function(set) t(utils::combn(match(set, names), 2)))
  ))
}

# design_ties(), joined where a search of the distinct `columns` of the `design`
# finds more. `stated` says which of them have their law stated.
searched_ties <- function(design, columns, stated) {
  sets <- design_ties(design)
  random <- design$layout$kind != "balanced"
  if (!random && length(columns[[1]]) < even_rows_per_input * length(columns)) {
    return(sets)
  }
  tested <- thinned_rows(independent_rows(columns, design$layout$chain))
  # Against the user's word, it takes as much as a warning does.
  sets <- merge_sets(names(columns), c(
    sets,
    if (sum(!stated) > 1) find_ties(tested[!stated], sets, false_tie, random),
    if (any(stated)) find_ties(tested, sets, false_dependence, random)
  ))
  sets[lengths(sets) > 1]
}

# The columns of a sample `design`, with each of its design points once.
distinct_columns <- function(design) {
  columns <- design_columns(design$sample)
  if (!design$layout$repeats) {
    return(columns)
  }
  take_columns(columns, first_rows(design$layout$point))
}

can_read_ties <- function(columns, ties) {
  length(columns) > 1 && is.null(infinite_input(columns)) &&
    is_readable(columns, "across") &&
    all(vapply(ties, function(set) is_readable(columns[set]), NA))
}
