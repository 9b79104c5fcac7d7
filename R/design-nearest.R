# Pairing runs that are nearest in several inputs.

# Runs that agree in all of `columns` form a cell, and are all paired. A run
# alone in its cell is linked to the nearest that agree in the `exact` columns.
pair_nearest <- function(columns, exact, neighbours, keys) {
  columns <- unname(c(columns[exact], columns[!exact]))
  exact <- sort(exact, decreasing = TRUE)
  ranked <- do.call(order, c(columns, method = "radix"))
  starts <- function(used) {
    changes <- lapply(columns[used], function(x) diff(x[ranked]) != 0)
    c(TRUE, Reduce(`|`, changes, logical(length(ranked) - 1)))
  }
  first <- starts(TRUE)
  cell <- integer(length(ranked))
  cell[ranked] <- cumsum(first)
  alone <- tabulate(cell) == 1
  if (!any(alone)) {
    return(cpp_pair_by_links(cell, integer(), integer(), keys))
  }
  stratum <- pool_lone_strata(cumsum(starts(exact))[first], alone)
  placed <- if (all(exact)) columns else columns[!exact]
  points <- do.call(cbind, placed)[ranked[first], , drop = FALSE]
  links <- do.call(rbind, lapply(
    split(seq_along(alone), stratum), link_cells, points, alone, neighbours
  ))
  # A run with none but shared cells around it joins the nearest of those.
  kept <- alone[links[, 2]]
  stranded <- setdiff(which(alone), links[kept, ])
  merged <- seq_along(alone)
  merged[stranded] <- links[match(stranded, links[, 1]), 2]
  cpp_pair_by_links(merged[cell], links[kept, 1], links[kept, 2], keys)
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

# A row (from, to) for each lone cell and each of its nearest, nearest first.
link_cells <- function(cells, points, alone, neighbours) {
  from <- cells[alone[cells]]
  if (length(from) == 0) {
    return(NULL)
  }
  count <- min(neighbours + 1L, length(cells))
  # Short searches, so that an interrupt is soon heard. Each costs about three
  # times as much for every dimension.
  per_chunk <- max(2000, 2e6 %/% 3^ncol(points))
  chunks <- split(from, (seq_along(from) - 1L) %/% as.integer(per_chunk))
  nearest <- do.call(rbind, lapply(chunks, function(chunk) {
    RANN::nn2(
      points[cells, , drop = FALSE], points[chunk, , drop = FALSE], count
    )$nn.idx
  }))
  links <- cbind(rep(from, count), cells[nearest])
  links[links[, 1] != links[, 2], , drop = FALSE]
}
