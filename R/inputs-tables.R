# Whether inputs occur together as independent draws would: less evenly than
# that (dependent inputs), or more evenly (grids, low-discrepancy points).

# Whole numbers from 1, in the order of `x` and equal where it is equal. `x` is
# a column, or a list of columns that are ordered one after another.
dense_ranks <- function(x) {
  dense_rank(if (is.list(x)) list2DF(unname(x)) else column_codes(x))
}

# From dense ranks: the share of the runs below each, with ties counting half.
mid_ranks <- function(code) {
  counts <- tabulate(code)
  ((cumsum(counts) - counts / 2) / length(code))[code]
}

# Bins of about equal size. Eight a side show any dependence that a plot would,
# and five runs a cell is the usual condition for a chi-squared test.
bin_ranks <- function(code) {
  most <- 8
  if (max(code) <= most) {
    return(code)
  }
  bins <- max(2, min(most, floor(sqrt(length(code) / 5))))
  dense_ranks(ceiling(mid_ranks(code) * bins))
}

# A row for each pair of columns, on their contingency table.
# * first, second: the columns.
# * pearson, deviance, df: the two chi-squared statistics.
# * chance: the log probability of this very table, given its margins.
# * least: the least expected count.
pair_tables <- function(codes, bins = lapply(codes, bin_ranks)) {
  count <- length(bins[[1]])
  margins <- lapply(bins, tabulate)
  pairs <- which(upper.tri(diag(length(bins))), arr.ind = TRUE)
  tables <- vapply(seq_len(nrow(pairs)), function(pair) {
    j <- pairs[pair, 1]
    k <- pairs[pair, 2]
    sides <- lengths(margins[c(j, k)], use.names = FALSE)
    seen <- tabulate(bins[[j]] + sides[1] * (bins[[k]] - 1L), prod(sides))
    expected <- tcrossprod(margins[[j]], margins[[k]]) / count
    c(
      sum((seen - expected)^2 / expected),
      2 * sum(seen * log(seen / expected), na.rm = TRUE), prod(sides - 1),
      sum(lfactorial(c(margins[[j]], margins[[k]]))) -
        sum(lfactorial(c(count, seen))),
      min(expected)
    )
  }, c(pearson = 0, deviance = 0, df = 0, chance = 0, least = 0))
  cbind(first = pairs[, 1], second = pairs[, 2], t(tables))
}

# The share of analyses of independent random inputs that each test of balance
# may mistake. That only changes how runs are paired, and the few such tests
# stay well under 1% together. Dependence raises a warning, so is held to less.
false_alarm <- 1e-3
false_dependence <- 1e-6

# The rank correlation of each pair in `tables`; 0 for a constant column.
pair_correlations <- function(codes, tables) {
  products <- crossprod(do.call(cbind, lapply(codes, mid_ranks)) - 0.5)
  scale <- sqrt(pmax(diag(products), .Machine$double.eps))
  (products / tcrossprod(scale))[tables[, 1:2, drop = FALSE]]
}

# The tests below have no power on under 25 rows. But from so many `rows`, two
# independent columns without ties reach this rank correlation at most once in
# a million times.
perfect_order <- c(rows = 12, correlation = 0.99)

# The one test of dependence: which rows of `tables` show it. It goes by the
# table, or by rank correlation, which sees a weak trend sooner but is
# unreliable for rare levels. The tables of `even` columns, such as those of a
# grid, have patterns of their own and do not count.
are_dependent_pairs <- function(codes, tables, even = integer()) {
  level <- false_dependence / max(1, nrow(tables))
  beyond <- function(x, df) x > stats::qchisq(level, df, lower.tail = FALSE)
  count <- length(codes[[1]])
  squares <- pair_correlations(codes, tables)^2
  patterned <- tables[, 1] %in% even & tables[, 2] %in% even
  uneven <- tables[, "df"] > 0 & beyond(tables[, "deviance"], tables[, "df"])
  ordered <- count >= perfect_order[["rows"]] &
    vapply(codes, max, 1)[tables[, 1]] == count &
    squares > perfect_order[["correlation"]]^2
  trend <- tables[, "least"] >= 2 & beyond((count - 1) * squares, 1)
  (uneven & !patterned) | trend | ordered
}

# A matrix with a row for each pair of `columns` that depend on each other.
dependent_columns <- function(columns) {
  codes <- lapply(unname(columns), dense_ranks)
  tables <- pair_tables(codes)
  tables[are_dependent_pairs(codes, tables), 1:2, drop = FALSE]
}

# The names of those `columns` whose levels determine `x`, as a country does its
# region; or none. Rows that agree in them always agree in `x`, far too often
# for chance. A column has levels if it is a category, or has at `most` so many
# values.
determining_columns <- function(x, columns, most = length(x) / 5) {
  x <- dense_ranks(x)
  codes <- lapply(Filter(function(column) {
    is_category(column) || vctrs::vec_unique_count(column) <= most
  }, columns), dense_ranks)
  log_shares <- log(tabulate(x) / length(x))[x]
  determine <- function(names) {
    if (length(names) == 0) {
      return(FALSE)
    }
    first <- vctrs::vec_duplicate_id(list2DF(codes[names]))
    all(x == x[first]) &&
      sum(log_shares[first != seq_along(x)]) < log(false_dependence / 100)
  }
  needed <- Find(determine, c(as.list(names(codes)), list(names(codes))))
  for (name in needed) {
    if (determine(setdiff(needed, name))) needed <- setdiff(needed, name)
  }
  as.character(needed)
}

# Whether `tables`, taken together, are too close to proportional for chance.
# Small tables are often exactly so, which their own probability allows for.
are_too_even <- function(tables, level = false_alarm) {
  sums <- colSums(tables)
  sums[["df"]] > 0 && sums[["chance"]] < log(level) &&
    stats::pchisq(sums[["pearson"]], sums[["df"]]) < level
}

# 1 for random inputs, and 0 where every pair is in exact proportion.
imbalance <- function(tables) {
  round(sum(tables[, "pearson"]) / max(1, sum(tables[, "df"])), 12)
}

# For each of `count` nodes, the least node that edges connect it to.
components <- function(count, from, to) {
  label <- seq_len(count)
  repeat {
    ends <- cbind(label[from], label[to])
    ends <- ends[ends[, 1] != ends[, 2], , drop = FALSE]
    if (nrow(ends) == 0) {
      return(label)
    }
    label[pmax(ends[, 1], ends[, 2])] <- pmin(ends[, 1], ends[, 2])
    while (any(label != label[label])) label <- label[label]
  }
}

# The partition of `names` in which each of the `sets` of them stays together.
merge_sets <- function(names, sets) {
  places <- lapply(sets, function(set) stats::na.omit(match(set, names)))
  first <- rep(vapply(places, `[`, 1L, 1), lengths(places))
  unname(split(names, components(length(names), first, unlist(places))))
}
