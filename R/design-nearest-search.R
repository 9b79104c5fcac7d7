# Finding the nearest cells (see find_cells()) in several sets of columns.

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
