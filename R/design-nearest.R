# Pairing runs that are nearest in several inputs.

# A pairing for each of `sets` of the `columns`. Runs that agree in all of a set
# form a cell, and are all paired. A run alone in its cell is linked to the
# nearest cells that agree with it in the `exact` columns.
pair_nearest_sets <- function(columns, sets, exact, neighbours, keys) {
  columns <- unname(columns)
  cells <- lapply(sets, function(set) {
    find_cells(columns, set[exact[set]], set[!exact[set]])
  })
  linked <- vapply(cells, function(own) any(own$alone), NA)
  links <- rep(list(matrix(0L, 0, 2)), length(sets))
  links[linked] <- link_sets(columns, cells[linked], neighbours)
  unname(Map(pair_cells, cells, links, list(keys)))
}

# Cells are numbered in the order of their values.
# * cell: by run.
# * run, alone, stratum: by cell, its first run, whether that is its only one,
#   and the cells that it may be linked to.
# * placed: the columns in which distances are measured.
find_cells <- function(columns, exact, others) {
  ranked <- do.call(order, c(columns[c(exact, others)], method = "radix"))
  in_stratum <- repeat_places(columns[exact], ranked, seq_along(ranked)[-1])
  in_cell <- repeat_places(columns[others], ranked, in_stratum)
  starts <- function(repeats) replace(rep(TRUE, length(ranked)), repeats, FALSE)
  first <- starts(in_cell)
  cell <- integer(length(ranked))
  cell[ranked] <- cumsum(first)
  alone <- tabulate(cell) == 1
  list(
    cell = cell, run = ranked[first], alone = alone,
    stratum = pool_lone_strata(cumsum(starts(in_stratum))[first], alone),
    placed = if (length(others) > 0) others else exact
  )
}

# Those `places` in `ranked` whose run agrees in all `columns` with the last.
repeat_places <- function(columns, ranked, places) {
  for (x in columns) {
    places <- places[x[ranked[places]] == x[ranked[places - 1L]]]
  }
  places
}

# A run that no other matches has no partner. Such runs are put together; and a
# last one goes to the smallest stratum.
pool_lone_strata <- function(stratum, alone) {
  sizes <- tabulate(stratum)
  lone <- alone & sizes[stratum] == 1
  others <- unique(stratum[!lone])
  stratum[lone] <- if (sum(lone) == 1) others[which.min(sizes[others])] else 0L
  stratum
}

# `links` has a row (from, to) for each lone cell and each of its nearest, in
# which a cell's nearest comes first.
pair_cells <- function(cells, links, keys) {
  # A run with none but shared cells around it joins the nearest of those.
  kept <- cells$alone[links[, 2]]
  ends <- tabulate(links[kept, ], length(cells$alone))
  stranded <- which(cells$alone & ends == 0)
  merged <- seq_along(cells$alone)
  merged[stranded] <- links[match(stranded, links[, 1]), 2]
  cpp_pair_by_links(merged[cells$cell], links[kept, 1], links[kept, 2], keys)
}
