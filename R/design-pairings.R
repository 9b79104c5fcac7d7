# A pairing says which runs are compared (see src/pairing.h). Its runs count
# from 0.

# How the runs of a segment are paired: the values of `Shape` in the core.
shapes <- c(clique = 0L, matched = 1L, chain = 2L, ring = 3L, linked = 4L)

new_pairing <- function(runs, shape) {
  list(
    runs = runs - 1L, sizes = length(runs), shapes = shapes[[shape]],
    single_pairs = FALSE
  )
}

# Each run with every other.
pair_all <- function(runs) new_pairing(runs, "clique")

# The same within each of consecutive groups of these `sizes`.
pair_cliques <- function(runs, sizes) {
  pairing <- pair_all(runs)
  pairing$sizes <- sizes
  pairing$shapes <- rep(shapes[["clique"]], length(sizes))
  pairing
}

# Variance falls with more neighbours, and bias rises as their number over N.
# The factor keeps that bias small beside the standard error in the study of
# neighbours (vignette("estimators")). Past the cap, the variance hardly falls.
neighbour_factor <- 0.7
most_neighbours <- 8

default_neighbours <- function(rows) {
  wanted <- round(neighbour_factor * rows^(1 / 3))
  as.integer(max(1, min(most_neighbours, wanted)))
}

# For each of `sets` of columns, runs whose values there are equal or close.
# `reach` is the number of neighbours in one input, and `nearest` in several.
pair_neighbours <- function(columns, sets, reach, nearest, keys) {
  codes <- lapply(columns, column_codes)
  single <- lengths(sets) == 1
  pairings <- vector("list", length(sets))
  pairings[single] <- cpp_pair_by_rank(
    codes[unlist(sets[single])], reach, keys, engine()
  )
  for (k in which(single)) {
    j <- sets[[k]]
    if (has_small_ties(pairings[[k]], reach) && is_rounded(columns[[j]])) {
      untied <- list(untie(codes[[j]], keys, 2 * reach))
      pairings[k] <- cpp_pair_by_rank(untied, reach, keys, engine())
    }
  }
  exact <- vapply(columns, is_category, NA)
  used <- unique(unlist(sets[!single]))
  codes[used] <- lapply(codes[used], function(x) rank(x) / length(keys))
  pairings[!single] <- pair_nearest_sets(
    codes, sets[!single], exact, nearest, keys
  )
  pairings
}

# A pseudo-random order of the runs that follows their `keys`, not their rows.
shuffled_ranks <- function(keys) {
  ranks <- integer(length(keys))
  ranks[order(keys)] <- cpp_permutation(length(keys), 1L)
  ranks
}

# Rounding ties runs in small groups, which give each fewer partners than its
# neighbours would. That costs little until one run in twenty is in one.
has_small_ties <- function(pairing, reach) {
  small <- pairing$shapes == shapes[["clique"]] & pairing$sizes <= 2 * reach
  sum(pairing$sizes[small]) > length(pairing$runs) / 20
}

# Whether a column is more likely a rounded measure than a list of levels, whose
# effects need have nothing in common. Whole numbers must have three digits.
is_rounded <- function(x) {
  !is_category(x) &&
    length(unique(x)) > if (is_whole(unclass(x))) 200 else most_choices
}

# Ranks in which only groups of more than `most` runs stay tied.
untie <- function(x, keys, most) {
  code <- dense_ranks(x)
  small <- tabulate(code)[code] <= most
  as.double(dense_ranks(list(code, small * shuffled_ranks(keys))))
}
