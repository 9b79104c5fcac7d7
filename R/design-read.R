# Reading the layout of a sample from its rows alone.

# With `replicated`, each distinct row is known to have been run several times.
# A sweep of one input is then a grid: its replicates tell all that is left.
read_layout <- function(columns, replicated = FALSE) {
  if (replicated) {
    row <- cell_ids(lapply(columns, input_ranks))
    distinct <- take_codes(columns, first_rows(row))
    varying <- unname(which(!vapply(distinct, is_constant, NA)))
    layout <- if (length(varying) == 1) {
      new_layout("grid", even = varying)
    } else {
      read_layout(distinct)
    }
    layout$point <- (layout$point %||% row_ranks(distinct))[row]
    layout$repeats <- has_repeats(layout$point)
    return(layout)
  }
  large <- length(columns[[1]]) > 2 * screened_rows
  if (large && seems_plain(columns)) new_layout() else layout_of(columns)
}

# Curves and walks show in the first rows, and all else in a slice. That of two
# inputs on a few levels may still be long, and only its counts are looked at.
seems_plain <- function(columns) {
  first <- lapply(take_codes(columns, seq_len(screened_rows / 2)), input_ranks)
  first <- first[level_counts(first) > 1]
  ordered <- length(first) > 1 && !is.null(find_walks(first))
  if (ordered || follows_curves(first)) {
    return(FALSE)
  }
  slice <- take_codes(columns, slice_rows(columns))
  slice <- Filter(Negate(is_constant), slice)
  some <- lapply(slice, function(x) unique(x[spread_rows(length(x), 1000)]))
  if (length(slice) != 2 || any(lengths(some) > few_levels)) {
    return(length(slice) > 1 && is_plain(layout_of(slice)))
  }
  bins <- Map(match, slice, some, nomatch = lengths(some) + 1L)
  table <- pair_tables(bins = unname(bins))
  below <- stats::pchisq(table[, "pearson"], table[, "df"])
  isTRUE(min(below, 1 - below) > false_alarm)
}

# The rows in a narrow range of one input or more. Unlike a random subsample,
# they keep the design's ties and its balance.
slice_rows <- function(columns) {
  seen <- 1000
  some <- function(x) x[spread_rows(length(x), seen)]
  levels <- vapply(columns, function(x) length(unique(some(x))), integer(1))
  rows <- NULL
  for (j in order(levels, decreasing = TRUE)) {
    # A slice of a few levels is one level, and two inputs must be left.
    if (levels[j] <= few_levels && sum(levels > 1) <= 2) break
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
  layout$fastest <- varying[layout$fastest]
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
    return(curves_layout(codes, row))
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

# Extended FAST has a curve for each input, one after another.
curves_layout <- function(codes, row) {
  curve <- ceiling(seq_along(row) / length(row) * length(codes))
  steps <- lapply(codes, function(x) abs(diff(mid_ranks(x))))
  fastest <- max.col(rowsum(do.call(cbind, steps), curve[-1]), "first")
  new_layout(
    "balanced", order(order(row)), even = seq_along(codes),
    curve = curve[order(row)],
    fastest = if (anyDuplicated(fastest)) integer() else fastest
  )
}

walks_layout <- function(codes, row) {
  walk <- find_walks(codes)
  if (!is.null(walk)) {
    # A walk that was run again, for another seed, is the same walk.
    walk <- dense_ranks(list(
      row[first_rows(walk)], rowsum(as.double(row), walk)[, 1],
      rowsum(as.double(row)^2, walk)[, 1]
    ))[walk]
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
