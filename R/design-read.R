# Reading the layout of a sample from its rows alone.

# With `replicated`, equal rows are known to be replicates.
read_layout <- function(columns, replicated = FALSE) {
  if (replicated) {
    point <- row_ranks(columns)
    layout <- read_layout(take_codes(columns, first_rows(point)))
    layout$point <- (layout$point %||% seq_len(max(point)))[point]
    layout$repeats <- has_repeats(layout$point)
    return(layout)
  }
  if (length(columns[[1]]) > 2 * screened_rows && !follows_curves(columns)) {
    slice <- take_codes(columns, slice_rows(columns))
    if (sum(!vapply(slice, is_constant, NA)) > 1) {
      layout <- layout_of(slice)
      if (is_plain(layout)) {
        return(new_layout(dependent = layout$dependent))
      }
    }
  }
  layout_of(columns)
}

# The rows in a narrow range of one input or more. Unlike a random subsample,
# they keep the design's ties and its balance.
slice_rows <- function(columns) {
  seen <- 1000
  some <- function(x) x[spread_rows(length(x), seen)]
  levels <- vapply(columns, function(x) length(unique(some(x))), integer(1))
  rows <- NULL
  for (j in order(levels, decreasing = TRUE)) {
    # A slice of a few levels is one level, and three inputs must be left.
    if (levels[j] <= few_levels && sum(levels > 1) <= 3) break
    levels[j] <- 1L
    x <- if (is.null(rows)) columns[[j]] else columns[[j]][rows]
    x <- if (is.character(x)) column_codes(x) else unclass(x)
    width <- ceiling(seen * screened_rows / length(x))
    ends <- sort(some(x))[seen / 2 + c(0, width - 1)]
    inside <- which(x >= ends[1] & x <= ends[2])
    rows <- if (is.null(rows)) inside else rows[inside]
    if (length(rows) <= 4 * screened_rows) break
  }
  rows %||% seq_along(columns[[1]])
}

# `size` of `count` rows, by steps of the golden ratio, which no design's period
# divides.
spread_rows <- function(count, size) {
  1 + floor(count * ((seq_len(size) * (sqrt(5) - 1) / 2) %% 1))
}

layout_of <- function(columns) {
  varying <- unname(which(!vapply(columns, is_constant, NA)))
  if (length(varying) < 2) {
    return(new_layout())
  }
  layout <- varying_layout(unname(columns[varying]))
  layout$even <- varying[layout$even]
  layout$dependent[] <- varying[layout$dependent]
  for (b in seq_along(layout$draws)) {
    layout$draws[[b]]$columns <- varying[layout$draws[[b]]$columns]
  }
  layout
}

varying_layout <- function(columns) {
  codes <- lapply(columns, input_ranks)
  row <- dense_ranks(codes)
  rows <- take_codes(codes, first_rows(row))
  if (varies_one_at_a_time(rows, tabulate(row))) {
    return(new_layout("one at a time", row))
  }
  tables <- pair_tables(codes)
  factorial <- factorial_layout(codes, rows, row, tables) %||%
    grid_with_strays(codes, rows, row)
  if (!is.null(factorial) && length(lone_draws(rows, columns)) == 0) {
    return(factorial)
  }
  if (follows_curves(columns)) {
    return(new_layout("balanced", order(order(row)), even = seq_along(codes)))
  }
  walks <- walks_layout(codes, row)
  if (!is.null(walks)) {
    walks
  } else if (repeats_by_design(codes, rows)) {
    sampled_layout(rows, columns, row)
  } else {
    # Rows that repeat by chance are points of their own.
    sorted <- order(row)
    draws <- lapply(shared_draws(rows), take_clusters, row[sorted])
    points <- take_codes(codes, sorted)
    sampled_layout(points, columns, order(sorted), draws, tables)
  }
}

# No row differs from a baseline in two inputs. In a random sample of rare
# events that may be so too, but then most `runs` are at the baseline.
varies_one_at_a_time <- function(rows, runs) {
  moved <- Reduce(`+`, lapply(rows, function(x) x != which.max(tabulate(x))))
  all(moved <= 1) && sum(runs[moved == 0]) <= 0.55 * sum(runs)
}

walks_layout <- function(codes, row) {
  walk <- find_walks(codes)
  if (!is.null(walk)) {
    point <- dense_ranks(list(walk, row))
    first <- first_rows(point)
    block <- draw_block(take_codes(codes, first), seq_along(codes), walk[first])
    new_layout("shared", point, list(block))
  }
}

# `points` has the codes of each design point, and `point` says which a run is.
sampled_layout <- function(points, columns, point, draws = shared_draws(points),
                           tables = pair_tables(points)) {
  even <- even_columns(points, tables)
  if (length(draws) > 0 || length(even) > 0) {
    drawn <- drawn_columns(draws)
    lone <- lone_draws(points, columns)
    draws <- c(draws, Filter(function(block) !block$columns %in% drawn, lone))
  }
  kind <- if (length(even) > 0) "balanced" else "sample"
  if (length(draws) > 0) {
    kind <- if (length(draws) == 1 && draws[[1]]$differ) "shared" else "crossed"
    even <- even_among_draws(points, draws, even)
    points <- lapply(take_codes(points, lone_points(draws)), dense_ranks)
    tables <- pair_tables(points)
  }
  pairs <- tables[are_dependent_pairs(points, tables, even), 1:2, drop = FALSE]
  new_layout(kind, point, draws, sort(even), pairs)
}
