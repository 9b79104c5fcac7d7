# Finding runs that share a draw of some inputs: replicates, scenarios crossed
# with policies, the rows of a Saltelli or Morris design. They show as ties that
# coincide between columns more often than chance allows.
#
# These arguments mean the same throughout the file.
# * codes: a list of input_ranks(), one integer vector per input.
# * ids: an integer vector that numbers groups of rows from 1, with no gaps.
# * draws: a list of blocks, as draw_block() makes them.
#
# Unless a comment derives it, a threshold here is a judgement: a round value
# between what designs give and what random samples give. test-design-read.R
# checks both sides, and bench/study-designs.R the intervals that follow.

# A column with up to this many values is a list of chosen levels, so its ties
# are no sign of a shared draw. Factorial designs seldom have more.
few_levels <- 10

# How many different values each column has.
level_counts <- function(codes) vapply(codes, max, integer(1))

# Inputs that agree to this many digits are equal. A level that was reached by
# adding steps may be off in the last few of a double's 16 digits.
input_digits <- 12

# The input `x` as ranks 1, 2, ..., in which equal values share a rank.
input_ranks <- function(x) dense_ranks(signif(column_codes(x), input_digits))

# For a list of input `columns`, a number for each row. Equal rows have the same
# number, and the numbers follow the order of the values.
row_ranks <- function(columns) dense_ranks(lapply(columns, input_ranks))

# The first row of each group.
first_rows <- function(ids) match(seq_len(max(ids)), ids)

# `codes` with each distinct row once.
distinct_codes <- function(codes) {
  take_columns(codes, vctrs::vec_unique_loc(list2DF(unname(codes))))
}

# As row_ranks(), but quicker: rows are numbered as they first appear.
cell_ids <- function(codes) {
  c(vctrs::vec_group_id(list2DF(unname(codes))))
}

# How many pairs of rows agree in every column.
tied_pairs <- function(codes) sum(choose(tabulate(cell_ids(codes)), 2))

# For each column, the share of all pairs of rows that agree in it.
tie_rates <- function(codes) {
  tied <- vapply(codes, function(x) sum(choose(tabulate(x), 2)), double(1))
  tied / choose(length(codes[[1]]), 2)
}

# How many times more ties than chance gives are a sign of design: among whole
# `rows`; among whole rows if some inputs are `dependent`, which itself adds
# ties, though not tenfold; and in a `pair` of columns.
tie_excess <- c(rows = 1.25, dependent = 10, pair = 2)

# The tests for repeated rows and for walks divide `false_alarm` by these. Their
# null distributions are only approximate, so they need a margin.
stricter <- c(repeats = 10, walks = 100)

# Whether a count of tied pairs is both much and significantly above chance.
# * seen, expected: the count, and its mean if the columns were independent.
# * times: the least ratio of the two that counts.
# * level: that of the Poisson test. The default is so small because the counts
#   are only roughly Poisson, and every pair of columns is tested.
exceeds_chance <- function(seen, expected, times, level = 1e-7) {
  seen > times * expected &&
    stats::ppois(seen - 1, expected, lower.tail = FALSE) < level
}

# Whether rows were repeated on purpose. That is so if, for every input, runs
# that agree in all the others agree in this one more often than by chance.
# * rows: the distinct rows of `codes`.
repeats_by_design <- function(codes, rows) {
  if (length(rows[[1]]) == length(codes[[1]])) {
    return(FALSE)
  }
  repeated <- tied_pairs(codes)
  dependent <- any(are_dependent_pairs(rows, pair_tables(rows)))
  times <- tie_excess[[if (dependent) "dependent" else "rows"]]
  level <- false_alarm / stricter[["repeats"]]
  rates <- tie_rates(codes)
  for (j in order(rates, decreasing = TRUE)) {
    expected <- tied_pairs(codes[-j]) * rates[j]
    if (!exceeds_chance(repeated, expected, times, level)) {
      return(FALSE)
    }
  }
  TRUE
}

# The blocks of columns that were drawn together and then used in several rows,
# as a list of draw_block(). The rows of `codes` must be distinct.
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
  # Ties may coincide, as on FAST's curves, and still form no clusters.
  Filter(function(block) max(block$cluster) < length(block$cluster), blocks)
}

# The positions of the columns that are in any block.
drawn_columns <- function(draws) unlist(lapply(draws, `[[`, "columns"))

# A draw_block() for only the given `rows`, with its clusters renumbered.
take_clusters <- function(block, rows) {
  block$cluster <- dense_ranks(block$cluster[rows])
  block
}

# Some rows of which no two share a draw. They are picked in a fixed shuffled
# order, because the first of each cluster of a crossed design would all fall in
# one cluster of the other block.
lone_points <- function(draws) {
  points <- cpp_permutation(length(draws[[1]]$cluster), 1L)
  for (block in draws) points <- points[!duplicated(block$cluster[points])]
  points
}

# Inputs that were drawn together. The block keeps these two arguments, and
# whether the rows of a cluster `differ` in those inputs, as Saltelli's do.
# * columns: the positions of the inputs in `codes`.
# * cluster: for each row, a number that rows with the same draw share.
draw_block <- function(codes, columns, cluster) {
  cluster <- dense_ranks(cluster)
  list(
    columns = columns, cluster = cluster,
    differ = max(cell_ids(codes[columns])) > max(cluster)
  )
}

# Reused draws have a mean count above `uses`, which is halfway from one use to
# two. The variance of the counts over their mean is 0 in a complete design and
# near 1 by chance, and `dispersion` leaves room for some failed runs.
reuse <- c(uses = 1.5, dispersion = 1 / 4)

# Whether the groups have several rows each, and are far more equal in size than
# chance would make them.
are_reused <- function(ids) {
  counts <- tabulate(ids)
  mean(counts) > reuse[["uses"]] &&
    stats::var(counts) < reuse[["dispersion"]] * mean(counts)
}

# Whether two columns were drawn together and then reused. Their ties coincide
# in that case, but also in a random sample where one follows from the other.
# The latter has unequal counts, and shows dependence among its distinct rows.
# * pair, rates: the codes of the two columns, and their tie_rates().
drawn_together <- function(pair, rates) {
  expected <- choose(length(pair[[1]]), 2) * prod(rates)
  if (!exceeds_chance(tied_pairs(pair), expected, tie_excess[["pair"]])) {
    return(FALSE)
  }
  distinct <- distinct_codes(pair)
  are_reused(cell_ids(pair)) ||
    !are_dependent_pairs(distinct, pair_tables(distinct))
}

# A design's clusters are of one size, and those that chance makes are not. So
# over a `share` of the rows must be in clusters whose size is `near` the median
# size, as a fraction of it. That median must be above the `chance` size of a
# lone tie, and the `largest` cluster may hold only this fraction of the rows.
cluster_rule <- list(share = 0.6, near = 1 / 4, chance = 2, largest = 1 / 4)

# The cluster of each row, from the `codes` of one block. Rows are first linked
# if they share any value. If that gives no clusters that a design would make,
# as when values are rounded, rows must share all values but one; and failing
# that, all values.
draw_clusters <- function(codes) {
  whole <- cell_ids(codes)
  distinct <- take_columns(codes, !duplicated(whole))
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
    sizes <- tabulate(cluster)[cluster]
    typical <- stats::median(sizes)
    alike <- abs(sizes - typical) <= cluster_rule$near * typical
    if (mean(alike) > cluster_rule$share && typical > cluster_rule$chance &&
          max(sizes) <= cluster_rule$largest * length(sizes)) {
      return(cluster[whole])
    }
  }
  whole
}

# The gaps between random values are exponential, so the median ratio of the
# larger of two neighbouring gaps to the smaller is 3. For evenly spaced levels
# it is 1. Values count as random above half the former.
random_gap_ratio <- 1.5

# A draw_block() for each single column of random values that are reused equally
# often, as a factor of a crossed design is.
# * columns: the values of the inputs, in the order of `codes`.
lone_draws <- function(codes, columns) {
  random <- vapply(seq_along(codes), function(j) {
    if (is_category(columns[[j]]) || max(codes[[j]]) <= most_choices) {
      return(FALSE)
    }
    gaps <- diff(sort(unique(signif(column_codes(columns[[j]]), input_digits))))
    are_reused(codes[[j]]) &&
      isTRUE(stats::median(abs(diff(log(gaps)))) > log(random_gap_ratio))
  }, NA)
  lapply(which(random), function(j) draw_block(codes, j, codes[[j]]))
}

# In complete walks, all moves but the jumps between walks change one input, and
# every input moves equally often. To allow for missing rows, the share of such
# moves may fall short by `slack`, and the least moved input needs only this
# `balance` against the most moved. Studies seldom have fewer than four `walks`.
walk_rule <- list(slack = 0.1, balance = 0.7, walks = 4)

# The number of each row's walk, if the rows are walks that move each input once
# (Morris, 1991); otherwise NULL. The inputs have few levels, so ties say
# nothing, and only the order of the rows shows the walks.
find_walks <- function(codes) {
  moved <- do.call(cbind, lapply(codes, function(x) diff(x) != 0))
  moves <- rowSums(moved)
  # Each walk has a step per input, and then a jump to the next walk's start.
  steps <- length(codes) / (length(codes) + 1)
  if (sum(moves == 1) < (steps - walk_rule$slack) * sum(moves > 0)) {
    return(NULL)
  }
  by_input <- colSums(moved[moves == 1, , drop = FALSE])
  # The chance that a move between two random rows changes exactly one input.
  kept <- tie_rates(codes)
  chance <- prod(kept) / (1 - prod(kept)) * sum((1 - kept) / kept)
  by_design <- stats::pbinom(
    sum(by_input) - 1, sum(moves > 0), min(1, chance, na.rm = TRUE), FALSE
  ) < false_alarm / stricter[["walks"]]
  walk <- cumsum(c(TRUE, moves > 1))
  # A sorted sample also moves one input at a time, but mostly the last.
  balanced <- min(by_input) >= walk_rule$balance * max(by_input)
  if (by_design && balanced && max(walk) >= walk_rule$walks) walk
}
