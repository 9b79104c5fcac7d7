# Inputs that are balanced against each other: grids among random inputs, and
# low-discrepancy points.

# The columns in a pair that is too even for chance; or all, if the other pairs
# are so when taken together.
even_columns <- function(codes, tables = pair_tables(codes)) {
  even <- vapply(seq_len(nrow(tables)), function(pair) {
    are_too_even(tables[pair, , drop = FALSE], false_alarm / nrow(tables))
  }, NA)
  columns <- unique(c(tables[even, 1:2]))
  others <- !(tables[, 1] %in% columns & tables[, 2] %in% columns)
  if (are_too_even(tables[others, , drop = FALSE])) columns <- seq_along(codes)
  as.integer(union(columns, orthogonal_columns(codes, tables)))
}

# FAST's tables are anything but even, yet its inputs are all but uncorrelated.
orthogonal_columns <- function(codes, tables) {
  fine <- which(level_counts(codes) > length(codes[[1]]) / 10 + few_levels)
  pairs <- tables[, 1] %in% fine & tables[, 2] %in% fine
  squares <- length(codes[[1]]) * pair_correlations(codes, tables)[pairs]^2
  chance <- stats::pchisq(sum(squares), sum(pairs))
  if (sum(pairs) >= 3 && chance < false_alarm) fine
}

# Whether every input moves at a steady pace from row to row, as along FAST's
# curves. Second differences are 1.7 times the first in a random sample, and 1.4
# times in a random walk.
follows_curves <- function(columns) {
  is_steady <- function(x) {
    steps <- diff(mid_ranks(dense_ranks(utils::head(x, screened_rows))))
    stats::median(abs(diff(steps))) < 0.8 * stats::median(abs(steps))
  }
  length(columns) > 2 && length(columns[[1]]) >= 50 &&
    is.na(Position(Negate(is_steady), columns))
}

# Crossing balances a block of draws against all else, so its columns are judged
# among themselves. Any other column may be balanced against its clusters.
even_among_draws <- function(codes, draws, even) {
  drawn <- drawn_columns(draws)
  even <- setdiff(even, drawn)
  levelled <- setdiff(which(level_counts(codes) <= few_levels), drawn)
  for (block in draws) {
    own <- distinct_codes(codes[block$columns])
    if (length(own) > 1) even <- c(even, block$columns[even_columns(own)])
    even <- union(even, Filter(function(j) {
      are_too_even(pair_tables(bins = list(block$cluster, codes[[j]])))
    }, levelled))
  }
  even
}
