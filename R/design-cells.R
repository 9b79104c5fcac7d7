# Cells of design points that agree, or nearly, in a set of inputs.

# The points of a `layout` that the runs `kept` are at.
# * codes, ranks: their inputs, as dense_ranks() and a matrix of mid_ranks().
# * coarse: whether each column lists a few levels or categories.
# * point: the point of each of those runs.
# The layout's other fields follow, for these points.
design_points <- function(layout, columns, kept) {
  point <- dense_ranks(layout$point[kept])
  first <- kept[first_rows(point)]
  codes <- unname(lapply(take_columns(columns, first), input_ranks))
  layout$draws <- lapply(layout$draws, take_clusters, layout$point[first])
  layout$curve <- layout$curve[layout$point[first]]
  layout$point <- point
  c(layout, list(
    count = max(point), codes = codes,
    ranks = do.call(cbind, lapply(codes, mid_ranks)),
    varying = which(level_counts(codes) > 1),
    coarse = level_counts(codes) <= few_levels |
      unname(vapply(columns, is_category, NA))
  ))
}

# For the columns `set`:
# * cell: each point's cell.
# * near: its partners there (see new_partners()).
# * wide: the same in the cell that was last halved to give it, or NULL.
# * apart: the numbers of the blocks of draws that partners do not share.
cells_of <- function(points, set) {
  whole <- all(points$varying %in% set)
  inside <- vapply(points$draws, function(b) all(b$columns %in% set), NA)
  inside <- inside & !whole
  matched <- drawn_columns(points$draws[inside])
  if (is_factorial(points)) matched <- set
  paired <- frozen_pairs(points, set)
  if (!is.null(paired)) {
    return(paired)
  }
  apart <- which(!inside)
  clusters <- lapply(points$draws[apart], `[[`, "cluster")
  start <- cell_ids(c(list(rep(1L, points$count)), points$codes[matched]))
  split <- divide_points(start, points, setdiff(set, matched), clusters)
  cells <- list(
    cell = split$cell, apart = apart, near = new_partners(split$cell, clusters)
  )
  if (!is.null(split$wide)) cells$wide <- new_partners(split$wide, clusters)
  cells
}

# The same within one of FAST's curves. Other points have no partners.
cells_on_curve <- function(points, set, curve) {
  on <- which(points$curve == curve)
  own <- points
  own$count <- length(on)
  own$codes <- take_columns(points$codes, on)
  own$ranks <- points$ranks[on, , drop = FALSE]
  split <- divide_points(rep(1L, length(on)), own, set, list())
  with_others <- function(cell) {
    dense_ranks(replace(-seq_len(points$count), on, cell))
  }
  cell <- with_others(split$cell)
  list(
    cell = cell, apart = integer(), near = new_partners(cell, list()),
    wide = if (!is.null(split$wide)) {
      new_partners(with_others(split$wide), list())
    }
  )
}

# The pairs of a Saltelli design that agree exactly in `set` and have their own
# draws of every other input are pick-freeze pairs, and have no bias from
# distance. Morris's steps are of one length, which is no such draw.
frozen_pairs <- function(points, set) {
  others <- setdiff(points$varying, set)
  home <- Find(function(block) {
    block$differ && all(others %in% block$columns)
  }, points$draws)
  drawn <- level_counts(points$codes[others]) > most_choices
  if (is.null(home) || !all(drawn, length(set) > 0, length(others) > 0)) {
    return(NULL)
  }
  cell <- cell_ids(points$codes[set])
  pairs <- tied_pairs(list(cell))
  shared <- vapply(others, function(j) {
    tied_pairs(list(cell, points$codes[[j]]))
  }, double(1))
  # Some runs may have failed, and rounding ties a few values by chance.
  if (pairs < max(home$cluster) / 2 || any(shared > pairs / 10)) {
    return(NULL)
  }
  near <- new_partners(cell, list())
  likeness <- input_likeness(points, near)[others]
  # Four standard errors, and for Morris's steps it is -0.5 or less.
  if (all(abs(likeness) < max(0.15, 4 / sqrt(pairs)))) {
    list(cell = cell, apart = integer(), near = near)
  }
}

# A jackknife of the pairs in a cell needs this many independent units.
least_units <- 3

# Halves the cells at the median of one column after another, for as long as
# both halves keep enough independent units. Columns of a few levels go first.
# Gives each point's `cell`, and the `wide` one that was last halved.
divide_points <- function(cell, points, set, clusters) {
  units <- if (length(clusters) > 0) clusters else list(seq_along(cell))
  coarse <- points$codes[set[points$coarse[set]]]
  cell <- keep_halving(cell, coarse, units, least_units)$cell
  fine <- set[!points$coarse[set]]
  spread <- setdiff(points$even, c(set, which(points$coarse)))
  least <- cell_units(level_counts(units), length(fine), length(spread) > 0)
  keep_halving(cell, points$codes[fine], units, least, function(halved) {
    chance <- max(halved) / length(halved)
    length(spread) > 0 && max(halved) > least_cells &&
      aliasing(points, halved, spread) > chance + resonance
  })
}

# Cells hold from this many of `count` units to twice as many. In one input that
# gives about as many partners as ranks use. Points that are `spread` evenly are
# balanced only over larger cells.
cell_units <- function(count, inputs, spread) {
  least <- if (inputs == 1) 1.5 * vapply(count, default_neighbours, 1L) else 0
  pmax(least_units, least, spread * count^(1 / (inputs + 1)) / 1.5)
}

# Narrow cells resonate with FAST's other frequencies. Halving stops when cells
# would tell this share of another input, beyond chance; but not before there
# are enough for the four harmonics that FAST is designed to resolve.
resonance <- 0.01
least_cells <- 8

# The largest share of another input's variance that lies between the cells.
aliasing <- function(points, cell, others) {
  ranks <- points$ranks[, others, drop = FALSE] - 0.5
  # A curve can resonate with an effect that is even, and with no other.
  if (!is.null(points$curve)) ranks <- cbind(ranks, abs(ranks) - 0.25)
  max(colSums(rowsum(ranks, cell)^2 / tabulate(cell)) / colSums(ranks^2))
}

keep_halving <- function(cell, codes, units, least,
                         too_far = function(halved) FALSE) {
  wide <- NULL
  repeat {
    before <- max(cell)
    for (code in codes) {
      halves <- halve_cells(cell, code, units, least)
      if (!any(halves$split) || too_far(halves$cell)) next
      wide <- wide %||% cell
      wide[halves$split] <- max(wide) + cell[halves$split]
      cell <- halves$cell
    }
    if (max(cell) == before) {
      return(list(cell = cell, wide = wide))
    }
  }
}

halve_cells <- function(cell, code, units, least) {
  size <- tabulate(cell)
  middle <- code[order(cell, code)][cumsum(size) - (size - 1) %/% 2][cell]
  # Ties with the middle value go to the side that has fewer.
  below <- tabulate(cell[code < middle], length(size))
  above <- tabulate(cell[code > middle], length(size))
  half <- 2L * cell - (code < middle | (code == middle & (below < above)[cell]))
  enough <- Reduce(`&`, Map(function(unit, least) {
    counts <- unit_counts(half, unit, 2L * length(size))
    counts[c(TRUE, FALSE)] >= least & counts[c(FALSE, TRUE)] >= least
  }, units, least))
  half[!enough[cell]] <- 2L * cell[!enough[cell]]
  used <- tabulate(half) > 0
  list(cell = cumsum(used)[half], split = enough[cell])
}

# How many different units each cell holds.
unit_counts <- function(cell, unit, cells = max(cell)) {
  if (max(unit) < length(unit)) cell <- distinct_codes(list(cell, unit))[[1]]
  tabulate(cell, cells)
}

# Balanced inputs are averaged over almost exactly, so only the variation within
# small cells of them is error, as for collapsed strata in a survey.
even_strata <- function(points) {
  cell <- rep(1L, points$count)
  if (points$kind == "balanced") {
    for (columns in split(points$even, !points$coarse[points$even])) {
      units <- list(seq_along(cell))
      cell <- keep_halving(cell, points$codes[columns], units, least_units)$cell
    }
  }
  cell
}

# A point's partners are those in its `cell` that are in none of its `clusters`.
# By inclusion and exclusion, a sum over them is a signed sum over the cells of
# a few partitions, `parts`. `count` is the number of each point's partners.
new_partners <- function(cell, clusters) {
  if (length(clusters) == 0) clusters <- list(seq_along(cell))
  parts <- list(cell_ids(list(cell)))
  signs <- 1
  for (cluster in clusters) {
    parts <- c(parts, lapply(parts, function(ids) cell_ids(list(ids, cluster))))
    signs <- c(signs, -signs)
  }
  sizes <- Map(function(ids, sign) sign * tabulate(ids)[ids], parts, signs)
  list(parts = parts, signs = signs, count = Reduce(`+`, sizes))
}

# The mean of each column of `x` over each point's partners.
partner_means <- function(partners, x) {
  sums <- Map(function(ids, sign) {
    sign * rowsum(x, ids, reorder = FALSE)[ids, , drop = FALSE]
  }, partners$parts, partners$signs)
  Reduce(`+`, sums) / partners$count
}

# For each input, the mean squared gap in rank between partners.
input_gaps <- function(points, partners) {
  ranks <- points$ranks
  gaps <- ranks^2 - 2 * ranks * partner_means(partners, ranks) +
    partner_means(partners, ranks^2)
  pmax(colMeans(gaps[partners$count > 0, , drop = FALSE]), 0)
}

# The index that each input would get if it were the output: 0 if partners are
# independent in it, 1 if they share it, and negative if they are further apart
# than chance would have them.
input_likeness <- function(points, partners) {
  1 - input_gaps(points, partners) / (2 * colMeans((points$ranks - 0.5)^2))
}
