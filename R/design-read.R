# Reading the layout of a sample from its rows alone.
#
# These arguments mean the same throughout the file.
# * columns: the inputs, as a list of vectors with one value per run.
# * codes: input_ranks() of each of `columns`.
# * row: for each run, the number of its row among the distinct rows, in the
#   order of their values.

# How many values of a column are probed, to count its levels or to place a
# slice. So many miss a level that has 1% of the rows once in 20,000 times, and
# place a quantile to within 2% of the rows.
probe_size <- 1000

# The new_layout() of a sample. A large one is first screened by a part of its
# rows, and is read in full only if that part shows some design.
# * replicated: whether each distinct row is known to have been run several
#   times. If only one input varies, the sample is then a grid: the replicates
#   measure all the variation that this input leaves.
read_layout <- function(columns, replicated = FALSE) {
  if (replicated) {
    row <- cell_ids(lapply(columns, input_ranks))
    row <- cell_ids(list(row, switched_off_turns(columns, row)))
    distinct <- take_columns(columns, first_rows(row))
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
  layout <- if (large && seems_plain(columns)) {
    # A slice would hide any dependence on the input that it is taken in.
    new_layout(dependent = dependent_columns(thinned_rows(columns)))
  } else {
    layout_of(columns)
  }
  with_chain_layout(layout, columns)
}

# The `layout` of a sample, revised if its draws come from a Markov chain. A
# sampler that rejects moves leaves ties which can pass for shared draws, but
# only a design reuses its draws equally often.
with_chain_layout <- function(layout, columns) {
  designed <- vapply(layout$draws, function(x) are_reused(x$cluster), NA)
  if (any(designed)) {
    # Each draw of a chain may have been run under several policies.
    layout$draws <- lapply(layout$draws, function(block) {
      chain <- if (!block$differ) read_chain(columns[block$columns])
      if (is.null(chain)) {
        return(block)
      }
      chain_draws(chain, columns, layout$point, block$columns)
    })
    return(layout)
  }
  rigid <- length(layout$even) > 0 || layout$kind == "one at a time"
  chain <- if (!rigid) read_chain(columns)
  if (is.null(chain)) {
    return(layout)
  }
  # A draw that the sampler repeats counts each time, unlike a replicate.
  replicated <- layout$repeats && are_reused(layout$point)
  chain_layout(chain, columns, if (replicated) layout$point)
}

# The layout of runs whose `columns` are rows of a `chain`. Each run is a design
# point of its own, unless `point` numbers those.
chain_layout <- function(chain, columns, point = NULL) {
  point <- point %||% order(order(row_ranks(columns)))
  stretches <- chain_draws(chain, columns, point, seq_along(columns))
  dependent <- dependent_columns(thinned_rows(independent_rows(columns, chain)))
  new_layout(
    "chain", point, list(stretches), dependent = dependent, chain = chain
  )
}

# Like draw_block(), for the `drawn` ones among `columns`, which come from a
# `chain`. Its clusters are stretches, by `point`, and it has their `inflation`.
chain_draws <- function(chain, columns, point, drawn) {
  stretch <- chain_stretches(chain, columns)[first_rows(point)]
  list(
    columns = drawn, cluster = dense_ranks(stretch), differ = FALSE,
    inflation = chain$inflation
  )
}

# The `columns` of a sample, thinned evenly if it is large.
thinned_rows <- function(columns) {
  count <- length(columns[[1]])
  if (count <= 2 * screened_rows) {
    return(columns)
  }
  take_columns(columns, sort(unique(spread_rows(count, screened_rows))))
}

# Whether a part of a large sample looks like independent random draws. FAST's
# curves and Morris's walks show in the order of the first rows, and every other
# design shows in slice_rows(). With two inputs on a few levels that slice may
# still be long, so only its contingency table is tested, in both tails.
seems_plain <- function(columns) {
  first <- take_columns(columns, seq_len(screened_rows / 2))
  first <- lapply(first, input_ranks)
  first <- first[level_counts(first) > 1]
  ordered <- length(first) > 1 && !is.null(find_walks(first))
  if (ordered || follows_curves(first)) {
    return(FALSE)
  }
  slice <- take_columns(columns, slice_rows(columns))
  slice <- Filter(Negate(is_constant), slice)
  some <- lapply(slice, function(x) unique(probe_column(x)))
  if (length(slice) != 2 || any(lengths(some) > few_levels)) {
    return(length(slice) > 1 && is_plain(layout_of(slice)))
  }
  bins <- Map(match, slice, some, nomatch = lengths(some) + 1L)
  table <- pair_tables(bins = unname(bins))
  below <- stats::pchisq(table[, "pearson"], table[, "df"])
  isTRUE(min(below, 1 - below) > false_alarm)
}

# About `screened_rows` rows that lie in a narrow range above the median of one
# input. If ties make them over four times too many, the next input narrows them
# again. Unlike a random subsample, a slice keeps the design's ties and balance.
slice_rows <- function(columns) {
  levels <- vapply(columns, function(x) length(unique(probe_column(x))), 1L)
  rows <- NULL
  for (j in order(levels, decreasing = TRUE)) {
    # Slicing an input with few levels makes it constant, and two must vary.
    if (levels[j] <= few_levels && sum(levels > 1) <= 2) break
    levels[j] <- 1L
    x <- if (is.null(rows)) columns[[j]] else columns[[j]][rows]
    x <- if (is.character(x)) column_codes(x) else unclass(x)
    width <- ceiling(probe_size * screened_rows / length(x))
    ends <- sort(probe_column(x))[probe_size / 2 + c(0, width - 1)]
    inside <- which(x >= ends[1] & x <= ends[2])
    rows <- if (is.null(rows)) inside else rows[inside]
    if (length(rows) <= 4 * screened_rows) break
  }
  rows %||% seq_along(columns[[1]])
}

# `probe_size` values from all over the column `x`.
probe_column <- function(x) x[spread_rows(length(x), probe_size)]

# `size` row numbers, spread over 1 to `count`. They advance by the golden
# ratio, so they cannot fall into step with a design that repeats periodically.
spread_rows <- function(count, size) {
  1 + floor(count * ((seq_len(size) * (sqrt(5) - 1) / 2) %% 1))
}

# The layout from all the rows. Constant columns say nothing about the design,
# so they are set aside, and the result's column numbers are then mapped back.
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

# The layout of two or more `columns`, of which none is constant. The most rigid
# designs are tried first, and a sample is what remains.
varying_layout <- function(columns) {
  codes <- lapply(columns, input_ranks)
  row <- dense_ranks(codes)
  rows <- take_columns(codes, first_rows(row))
  # A column that only restates another, as in other units, moves with it.
  own <- !duplicated(lapply(rows, function(x) match(x, x)))
  if (sum(own) < 2) own[] <- TRUE
  if (varies_one_at_a_time(rows[own], tabulate(row))) {
    return(new_layout("one at a time", row))
  }
  row <- dense_ranks(list(row, switched_off_turns(columns, row)))
  rows <- take_columns(codes, first_rows(row))
  tables <- pair_tables(codes)
  factorial <- factorial_layout(codes, rows, row, tables) %||%
    grid_with_strays(codes, rows, row)
  if (!is.null(factorial) && length(lone_draws(rows, columns)) == 0) {
    return(factorial)
  }
  if (follows_curves(columns)) {
    return(curves_layout(codes, row))
  }
  walks <- walks_layout(codes, row, find_walks(codes[own]))
  if (!is.null(walks)) {
    walks
  } else if (repeats_by_design(codes, rows)) {
    sampled_layout(rows, columns, row)
  } else {
    # Rows that repeat by chance are points of their own.
    sorted <- order(row)
    draws <- lapply(shared_draws(rows), take_clusters, row[sorted])
    points <- take_columns(codes, sorted)
    sampled_layout(points, columns, order(sorted), draws, tables)
  }
}

# In a random sample of rare events, too, no row may move two inputs. But then
# most runs are at the baseline, whereas a design that reruns its baseline
# beside every move has half of them there. The bound is that half and a margin.
most_at_baseline <- 0.55

# Whether no row differs in two inputs from the baseline, which is the commonest
# level of each input.
# * rows: the codes of the distinct rows.
# * runs: how many runs each of those rows has.
varies_one_at_a_time <- function(rows, runs) {
  moved <- Reduce(`+`, lapply(rows, function(x) x != which.max(tabulate(x))))
  # A dose whose values all differ has no baseline, though its switch has one.
  shared <- vapply(rows, anyDuplicated, 1L) > 0
  all(shared, moved <= 1) &&
    sum(runs[moved == 0]) <= most_at_baseline * sum(runs)
}

# The layout of extended FAST (Saltelli, Tarantola and Chan, 1999), which has a
# search curve of equal length for each input, one after another. The input that
# moves furthest along a curve has the high frequency there.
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

# The layout of Morris's design, in which the rows of each walk are a cluster;
# or NULL if the rows are not walks. `walk` is from find_walks().
walks_layout <- function(codes, row, walk) {
  if (!is.null(walk)) {
    # A walk that was run again, for another seed, is the same walk.
    walk <- dense_ranks(list(
      row[first_rows(walk)], rowsum(as.double(row), walk)[, 1],
      rowsum(as.double(row)^2, walk)[, 1]
    ))[walk]
    point <- dense_ranks(list(walk, row))
    first <- first_rows(point)
    block <- draw_block(
      take_columns(codes, first), seq_along(codes), walk[first]
    )
    new_layout("shared", point, list(block))
  }
}

# The layout of points that were sampled: the draws that they share, the inputs
# that are balanced, and the pairs of inputs that depend on each other. Sharing
# a draw looks like dependence, so that is tested on points that share none.
# * points: the codes of the design points.
# * point: for each run, the number of its design point.
# * draws, tables: shared_draws() and pair_tables() of `points`.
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
    points <- lapply(take_columns(points, lone_points(draws)), dense_ranks)
    tables <- pair_tables(points)
  }
  pairs <- tables[are_dependent_pairs(points, tables, even), 1:2, drop = FALSE]
  new_layout(kind, point, draws, sort(even), pairs)
}
