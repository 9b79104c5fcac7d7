# Which runs are held out together.

# A power of two, as each fold takes its own stretch of a Sobol' sequence.
fold_count <- 8L

# An order of the runs that is shuffled, and owes nothing to that of the rows.
# `keys` settle ties between equal inputs.
canonical_order <- function(columns, keys) {
  keys <- c(unname(lapply(columns, column_codes)), list(keys))
  sorted <- do.call(order, c(keys, method = "radix"))
  sorted[cpp_permutation(length(sorted), 1L)]
}

# A run whose near copy was seen in training would flatter the emulator. Runs
# are near copies if they share a cell this many times the usual spacing wide.
copy_cell <- 0.1

copy_cells <- function(columns) {
  positions <- place_inputs(lapply(columns, input_scale), columns)
  count <- length(positions[[1]])
  many <- lengths(lapply(positions, unique)) > sqrt(count)
  width <- copy_cell * count^(-1 / max(1, sum(many)))
  positions[many] <- lapply(positions[many], function(x) round(x / width))
  vctrs::vec_group_id(list2DF(positions))
}

# Numbers from 1, equal for runs that share inputs, or nearly do.
# `shared` is from run_clusters(), for the runs with these `columns`.
emulator_clusters <- function(columns, shared) {
  first <- function(labels) match(labels, labels)
  runs <- seq_along(columns[[1]])
  # Chance copies would merge the few long stretches of a Markov chain.
  # Equal runs that `shared` keeps apart are equal by chance too.
  alone <- !vctrs::vec_duplicate_detect(shared) &
    !vctrs::vec_duplicate_detect(list2DF(columns))
  links <- c(first(shared), ifelse(alone, first(copy_cells(columns)), runs))
  labels <- components(length(runs), c(runs, runs), links)
  match(labels, unique(labels))
}

# Clusters are dealt out from the largest, so that folds are of like size.
deal_folds <- function(cluster) {
  place <- order(order(tabulate(cluster), decreasing = TRUE))
  (place[cluster] - 1L) %% fold_count + 1L
}
