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

# Variance falls with more neighbours, and bias rises as their number over N.
# The factor keeps that bias small beside the standard error in the study of
# neighbours (vignette("methods")). Beyond the cap, the variance hardly falls.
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
  exact <- vapply(columns, is_category, NA)
  used <- unique(unlist(sets[!single]))
  codes[used] <- lapply(codes[used], function(x) rank(x) / length(keys))
  pairings[!single] <- lapply(sets[!single], function(set) {
    pair_nearest(codes[set], exact[set], nearest, keys)
  })
  pairings
}
