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

# Sets are searched together if each has at least this many columns, and this
# share of all theirs. At N = 1e5, nine columns take as long either way; at
# N = 2000, 99 are 18 times quicker together. Results do not depend on these.
least_shared_columns <- 9
least_shared_part <- 0.75

# For each set's `cells`, the links that pair_cells() takes.
link_sets <- function(columns, cells, neighbours) {
  links <- vector("list", length(cells))
  for (batch in search_batches(cells)) {
    links[batch] <- link_batch(columns, cells[batch], neighbours)
  }
  links
}

# The sets that one search serves have the same runs in the same strata.
search_batches <- function(cells) {
  placed <- lapply(cells, `[[`, "placed")
  wide <- which(lengths(placed) >= least_shared_columns)
  strata <- vapply(cells[wide], function(own) {
    stratum <- own$stratum[order(own$run)]
    rlang::hash(list(sort(own$run), match(stratum, stratum)))
  }, "")
  shared <- lapply(unname(split(wide, strata)), function(batch) {
    used <- unique(unlist(placed[batch]))
    batch[lengths(placed[batch]) >= least_shared_part * length(used)]
  })
  c(shared[lengths(shared) > 0], setdiff(seq_along(cells), unlist(shared)))
}

link_batch <- function(columns, cells, neighbours) {
  used <- unique(unlist(lapply(cells, `[[`, "placed")))
  omitted <- lapply(cells, function(own) which(!used %in% own$placed))
  points <- do.call(cbind, columns[used])
  engine <- engine()
  strata <- split(cells[[1]]$run, cells[[1]]$stratum)
  by_stratum <- lapply(strata, function(runs) {
    count <- min(neighbours + 1L, length(runs))
    nearest <- cpp_nearest(points[runs, , drop = FALSE], omitted, count, engine)
    Map(link_stratum, cells, nearest, list(runs), list(columns))
  })
  lapply(seq_along(cells), function(s) {
    do.call(rbind, lapply(by_stratum, `[[`, s))
  })
}

# `nearest` is from cpp_nearest() on these `runs`, one for each cell.
link_stratum <- function(cells, nearest, runs, columns) {
  stratum <- cells$cell[runs]
  lone <- cells$alone[stratum]
  from <- stratum[lone]
  to <- nearest[lone, , drop = FALSE]
  to[] <- c(NA, stratum)[to + 1L]
  tied <- is.na(to[, 1])
  if (any(tied)) {
    points <- do.call(cbind, columns[cells$placed])[cells$run, , drop = FALSE]
    to[tied, ] <- break_ties(points, sort(stratum), from[tied], ncol(to))
  }
  links <- cbind(rep(from, ncol(to)), c(to))
  links[links[, 1] != links[, 2], , drop = FALSE]
}

# A call of the ANN library is kept to about a second, so that an interrupt is
# soon heard. A query costs about three times as much for every dimension.
least_queries <- 2000
queries_in_no_dimension <- 2e6

# The `count` rows among `within` that are nearest to the rows `from`. Between
# rows equally far, the ANN library chooses, and results depend on its choice.
break_ties <- function(points, within, from, count) {
  size <- max(least_queries, queries_in_no_dimension %/% 3^ncol(points))
  chunks <- split(from, (seq_along(from) - 1L) %/% as.integer(size))
  among <- points[within, , drop = FALSE]
  within[do.call(rbind, lapply(chunks, function(chunk) {
    RANN::nn2(among, points[chunk, , drop = FALSE], count)$nn.idx
  }))]
}
