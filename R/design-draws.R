# Runs that share a draw of some inputs: replicates, scenarios crossed with
# policies, the rows of a Saltelli or Morris design. They show as ties that
# coincide between columns more often than chance allows.
#
# `codes` are columns of dense_ranks().

# Up to this many values, a column lists levels; ties in it are no news.
few_levels <- 10

level_counts <- function(codes) vapply(codes, max, integer(1))

take_codes <- function(codes, rows) lapply(codes, `[`, rows)

# dense_ranks() of an input. A level that was reached by adding steps may differ
# from itself in its last few digits.
input_ranks <- function(x) dense_ranks(signif(column_codes(x), 12))

# The same number for equal rows of `columns`, in the order of their values.
row_ranks <- function(columns) dense_ranks(lapply(columns, input_ranks))

# The first row of each of the dense ranks `ids`.
first_rows <- function(ids) match(seq_len(max(ids)), ids)

distinct_codes <- function(codes) {
  take_codes(codes, vctrs::vec_unique_loc(list2DF(unname(codes))))
}

# A number for each combination of `codes`, in no set order.
cell_ids <- function(codes) {
  c(vctrs::vec_group_id(list2DF(unname(codes))))
}

tied_pairs <- function(codes) sum(choose(tabulate(cell_ids(codes)), 2))

tie_rates <- function(codes) {
  tied <- vapply(codes, function(x) sum(choose(tabulate(x), 2)), double(1))
  tied / choose(length(codes[[1]]), 2)
}

# Counts of tied pairs are only roughly Poisson, hence the small `level` for a
# test that is made of every pair of columns.
exceeds_chance <- function(seen, expected, times, level = 1e-7) {
  seen > times * expected &&
    stats::ppois(seen - 1, expected, lower.tail = FALSE) < level
}

# Rows repeat by design if runs that agree in all the other inputs agree in each
# one, too. Dependence among inputs can do a little of that, but not tenfold.
# `rows` are the distinct rows of `codes`.
repeats_by_design <- function(codes, rows) {
  if (length(rows[[1]]) == length(codes[[1]])) {
    return(FALSE)
  }
  repeated <- tied_pairs(codes)
  dependent <- any(are_dependent_pairs(rows, pair_tables(rows)))
  times <- if (dependent) 10 else 1.25
  rates <- tie_rates(codes)
  for (j in order(rates, decreasing = TRUE)) {
    expected <- tied_pairs(codes[-j]) * rates[j]
    if (!exceeds_chance(repeated, expected, times, false_alarm / 10)) {
      return(FALSE)
    }
  }
  TRUE
}

# The blocks of columns that were drawn together and used in several of these
# distinct rows. Each has its `columns`, the `cluster` of each row, and whether
# the rows of a cluster `differ` in the block.
shared_draws <- function(codes) {
  rates <- tie_rates(codes)
  tied <- which(level_counts(codes) > few_levels & rates > 0)
  edges <- if (length(tied) > 1) utils::combn(tied, 2) else matrix(0L, 2, 0)
  together <- vapply(seq_len(ncol(edges)), function(e) {
    drawn_together(codes[edges[, e]], rates[edges[, e]])
  }, NA)
  block <- components(length(codes), edges[1, together], edges[2, together])
  blocks <- unname(split(seq_along(codes), block))
  blocks <- lapply(blocks[lengths(blocks) > 1], function(columns) {
    draw_block(codes, columns, draw_clusters(codes[columns]))
  })
  # Ties may coincide, as on FAST's curves, and still form no groups.
  Filter(function(block) max(block$cluster) < length(block$cluster), blocks)
}

drawn_columns <- function(draws) unlist(lapply(draws, `[[`, "columns"))

take_clusters <- function(block, rows) {
  block$cluster <- dense_ranks(block$cluster[rows])
  block
}

# Points of which no two share a draw.
lone_points <- function(draws) {
  points <- cpp_permutation(length(draws[[1]]$cluster), 1L)
  for (block in draws) points <- points[!duplicated(block$cluster[points])]
  points
}

draw_block <- function(codes, columns, cluster) {
  cluster <- dense_ranks(cluster)
  list(
    columns = columns, cluster = cluster,
    differ = max(cell_ids(codes[columns])) > max(cluster)
  )
}

# Whether each of the `ids` is used several times, and far more equally than
# chance would have it.
are_reused <- function(ids) {
  counts <- tabulate(ids)
  mean(counts) > 1.5 && stats::var(counts) < mean(counts) / 4
}

# In a random sample, a column that follows from another shares its ties too.
# But it shows its dependence among the distinct pairs of values.
drawn_together <- function(pair, rates) {
  expected <- choose(length(pair[[1]]), 2) * prod(rates)
  if (!exceeds_chance(tied_pairs(pair), expected, 2)) {
    return(FALSE)
  }
  distinct <- distinct_codes(pair)
  are_reused(cell_ids(pair)) ||
    !are_dependent_pairs(distinct, pair_tables(distinct))
}

# Rows are linked if they share any value; or, where rounding makes that join
# too many, all values but one; or else all.
draw_clusters <- function(codes) {
  whole <- cell_ids(codes)
  distinct <- take_codes(codes, !duplicated(whole))
  keys <- list(
    function(j) distinct[[j]], function(j) cell_ids(distinct[-j])
  )
  for (key in keys) {
    first <- unlist(lapply(seq_along(codes), function(j) {
      ids <- key(j)
      match(ids, ids)
    }))
    rows <- rep(seq_len(max(whole)), length(codes))
    cluster <- components(max(whole), rows, first)
    # A design's groups are of one size, and those that chance makes are not.
    sizes <- tabulate(cluster)[cluster]
    typical <- stats::median(sizes)
    alike <- mean(abs(sizes - typical) <= typical / 4) > 0.6
    if (alike && typical > 2 && max(sizes) <= length(sizes) / 4) {
      return(cluster[whole])
    }
  }
  whole
}

# Columns of random values, each used equally often: a factor of a crossed
# design. Levels that someone chose have regular gaps. Random gaps are
# exponential, and the median ratio of neighbouring ones is 3.
lone_draws <- function(codes, columns) {
  random <- vapply(seq_along(codes), function(j) {
    if (is_category(columns[[j]]) || max(codes[[j]]) <= most_choices) {
      return(FALSE)
    }
    gaps <- diff(sort(unique(signif(column_codes(columns[[j]]), 12))))
    are_reused(codes[[j]]) &&
      isTRUE(stats::median(abs(diff(log(gaps)))) > log(1.5))
  }, NA)
  lapply(which(random), function(j) draw_block(codes, j, codes[[j]]))
}

# The trajectory of each row, if the rows are walks that move each input once,
# as in Morris's method. On a few levels, only the order of the rows shows them.
find_walks <- function(codes) {
  moved <- do.call(cbind, lapply(codes, function(x) diff(x) != 0))
  moves <- rowSums(moved)
  # Each walk has a step per input, and then a jump to the next walk's start.
  steps <- length(codes) / (length(codes) + 1)
  if (sum(moves == 1) < (steps - 0.1) * sum(moves > 0)) {
    return(NULL)
  }
  # A sorted sample also moves one input at a time, but mostly the last.
  by_input <- colSums(moved[moves == 1, , drop = FALSE])
  kept <- tie_rates(codes)
  chance <- prod(kept) / (1 - prod(kept)) * sum((1 - kept) / kept)
  by_design <- stats::pbinom(
    sum(by_input) - 1, sum(moves > 0), min(1, chance, na.rm = TRUE), FALSE
  ) < false_alarm / 100
  walk <- cumsum(c(TRUE, moves > 1))
  if (by_design && min(by_input) >= 0.7 * max(by_input) && max(walk) >= 4) walk
}
