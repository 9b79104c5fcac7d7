# From a batch of the emulator's outputs to the sums of deltas that make each
# term. Every index goes this one way, by its compare_runs().

# The most anchors of a slot in one batch. The ball index gives each run's delta
# from no more centres than this.
batch_anchors <- 128

# Measures delta between stretches of rows.
# * space: as from index_space().
# * rows: a list of matrices in that space, which are taken as stacked.
# * pairs: a named list of two-column matrices. A row of one names two
#   stretches, each by the number of rows that come before it.
# * sizes: the length of the stretches, for each entry of `pairs`.
# * anchors: a matrix in that space for each slot of the index.
# * turns: the rows of a stretch take so many shares of the first slot in turn.
# Returns for each entry of `pairs` a matrix of deltas, with a column per pair.
measure_pairs <- function(space, rows, pairs, sizes, anchors, turns = 1) {
  rows <- do.call(rbind, rows)
  # Most of the work is on plain distances, which need no pairings.
  if (inherits(space$index, "windex_sobol") &&
    identical(space$outputs, numeric_outputs)) {
    return(Map(cpp_stretch_distances, starts = pairs, size = sizes,
      MoreArgs = list(x = rows)
    ))
  }
  starts <- do.call(rbind, pairs)
  counts <- vapply(pairs, nrow, integer(1))
  spans <- rep(sizes, counts)
  deltas <- double(sum(spans))
  for (turn in seq_len(turns)) {
    taken <- (spans - turn) %/% turns + 1L
    every <- function(before) sequence(taken, before + turn, turns)
    own <- anchors
    if (turns > 1) own[[1]] <- spread_share(anchors[[1]], turn, turns)
    deltas[every(cumsum(spans) - spans)] <- matched_deltas(
      space, rows, every(starts[, 1]), every(starts[, 2]), own
    )
  }
  ends <- cumsum(sizes * counts)
  Map(counts, sizes, ends, f = function(count, size, end) {
    matrix(deltas[seq(to = end, length.out = count * size)], size)
  })
}

# The share of a `turn` among so many `turns` of some `rows`, evenly spread.
spread_share <- function(rows, turn, turns) {
  rows[order(rowSums(rows))[seq(turn, nrow(rows), turns)], , drop = FALSE]
}

# Delta between the `first` and the `second` of some `rows` of a `space`, by
# their places. `anchors` are as for measure_pairs().
matched_deltas <- function(space, rows, first, second, anchors) {
  used <- tabulate(c(first, second), nrow(rows)) > 0
  pairing <- new_pairing(cumsum(used)[c(first, second)], "matched")
  outputs <- space$outputs(
    do.call(rbind, c(list(rows[used, , drop = FALSE]), anchors))
  )
  slots <- vapply(anchors, nrow, integer(1))
  anchor_rows <- sum(used) + seq_len(sum(slots))
  sample <- rlang::env(
    anchors = unname(split(anchor_rows, rep(seq_along(slots), slots))),
    leave_out = 0L
  )
  rlang::env_bind_lazy(sample, keys = order_keys(outputs))
  tallies <- compare_runs(space$index, outputs, list(pairing), sample)
  tallies$per_run[[1]][seq_along(first)]
}

# The ball index takes time in proportion to rows times centres. So a row of a
# batch gets only so many `centres`, if each of them still serves so many
# `rows`. That adds little to the variance between rows.
centre_turns <- c(centres = 8, rows = 64)

# measure_pairs() for the rows of a batch.
measure_batch <- function(space, rows, pairs, sizes, anchors) {
  turns <- 1
  if (inherits(space$index, "windex_ball")) {
    turns <- max(1, min(c(nrow(anchors[[1]]), sizes[1]) %/% centre_turns))
  }
  measure_pairs(space, rows, pairs, sizes, anchors, turns)
}

block_starts <- function(blocks, batch) (blocks - 1L) * batch$size

cheap_pairs <- function(batch) {
  pairs <- c(list(apart = cbind(1L, 2L)), batch$mixing$pairs)
  lapply(pairs, block_starts, batch)
}

# By cheap row, each term of the emulator's own variance, and then all of it.
own_terms <- function(batch, delta) {
  rows <- seq_len(batch$cheap)
  mixing <- batch$mixing
  whole <- if (is.null(mixing$whole)) delta$apart / 2 else mixing$whole(delta)
  cbind(mixing$own(delta, rows), whole, deparse.level = 0)
}

# Anchors for each slot of the index of a `space`, from the emulated `rows` of a
# `batch`.
emulated_anchors <- function(rows, batch, space) {
  lapply(block_starts(seq_len(space$index$slots), batch), function(start) {
    rows[start + seq_len(min(batch_anchors, batch$cheap)), , drop = FALSE]
  })
}

# The means of own_terms() over all `batches`, with anchors from the emulator
# too. `project` is a view's, and `space` is as from index_space().
emulated_means <- function(batches, project, space) {
  rowMeans(do.call(cbind, lapply(batches, function(batch) {
    rows <- space$embed(project(batch$scores))
    anchors <- emulated_anchors(rows, batch, space)
    pairs <- cheap_pairs(batch)
    sizes <- rep(batch$cheap, length(pairs))
    colMeans(
      own_terms(batch, measure_batch(space, list(rows), pairs, sizes, anchors))
    )
  })))
}

# Each term of those `means` over the last, which is the variance.
term_shares <- function(means) {
  zero_if_undefined(utils::head(means, -1) / means[length(means)])
}

# The mean over each run's redraws of the rows of `x`, one for each of the real
# runs of a `batch`.
mean_by_run <- function(batch, x) {
  redraws <- sum(batch$runs == batch$runs[1])
  matrix(.colMeans(x, redraws, length(x) / redraws), ncol = NCOL(x))
}

# Each term's contrast of `x`, and then that of all the inputs, by run. `x` has
# a row for each of the real runs of a `batch`, and a column for each block.
contrasts_by_run <- function(batch, x) {
  real <- batch$cheap + seq_along(batch$runs)
  mean_by_run(batch, cbind(batch$mixing$contrast(x, real), x[, 1] - x[, 2]))
}

# For each redraw of each of `count` runs, the place of another run.
other_runs <- function(count, redraws) {
  places <- seq_len(count * redraws) - 1L
  shift <- places %% min(redraws, count - 1L) + 1L
  (places + shift * redraws) %% length(places) + 1L
}

# The sums of one `batch`, where e is a real run's error in the space in which
# delta is a squared distance. `anchors` are the real runs of each slot, or NULL
# to take the emulator's own outputs. Returns:
# * own: see own_terms().
# * apart: by cheap row, half the delta to an independent one.
# * law_bias: see conditional_mixing(), or NULL.
# * cross: by run, twice the product of e with each term's contrast, and then
#   with that of all the inputs.
# * error: by run, the square of e.
# * common: by run, the product of e with that of runs of other clusters. Its
#   mean is the square of the mean error.
# * moved: by run and block, the lesser of the square of e and half the delta
#   from the run's prediction to the block's. See src/bracket.cpp.
checked_sums <- function(batch, anchors, emulator, view, space) {
  runs <- batch$runs
  real <- batch$cheap + seq_along(runs)
  redraws <- sum(runs == runs[1])
  other <- other_runs(length(runs) %/% redraws, redraws)
  emulated <- space$embed(view$project(batch$scores))
  real_rows <- function(runs) space$real[runs, , drop = FALSE]
  rows <- list(
    emulated, real_rows(runs), real_rows(runs[other]),
    emulated[real[other], , drop = FALSE]
  )
  blocks <- block_starts(seq_len(batch$mixing$blocks), batch) + batch$cheap
  fit <- blocks[1]
  run <- nrow(emulated)
  other_run <- run + length(runs)
  other_fit <- other_run + length(runs)
  checks <- list(
    from_run = cbind(run, blocks), from_fit = cbind(fit, blocks),
    unlike = cbind(c(run, fit), c(other_fit, other_run)),
    like = cbind(c(run, fit), c(other_run, other_fit))
  )
  pairs <- cheap_pairs(batch)
  sizes <- rep(c(batch$cheap, length(runs)), lengths(list(pairs, checks)))
  anchors <- if (is.null(anchors)) {
    emulated_anchors(emulated, batch, space)
  } else {
    lapply(anchors, real_rows)
  }
  delta <- measure_batch(space, rows, c(pairs, checks), sizes, anchors)
  weight <- emulator$weight[runs[other]]
  apart <- (emulator$cluster[runs] != emulator$cluster[runs[other]]) *
    zero_if_undefined(weight / mean(weight))
  by_run <- function(x) mean_by_run(batch, x)
  list(
    own = own_terms(batch, delta), apart = delta$apart / 2,
    law_bias = if (!is.null(batch$mixing$law_bias)) {
      batch$mixing$law_bias(delta, seq_len(batch$cheap))
    },
    # This is twice the product of e with a block, but for a term that cancels.
    cross = contrasts_by_run(batch, delta$from_fit - delta$from_run),
    error = by_run(delta$from_run[, 1]),
    moved = by_run(pmin(delta$from_fit / 2, delta$from_run[, 1])),
    common = by_run(apart * rowSums(delta$unlike - delta$like) / 2)
  )
}

# A fold's runs serve as anchors only if they count as so many, by their
# weights.
least_anchors <- 2

# The checked_sums() of all the `batches` of a `plan`, stacked. A fold's anchors
# come from the next folds.
stacked_sums <- function(batches, plan, view, space) {
  anchors <- lapply(plan$checked, function(runs) {
    weight <- plan$emulator$weight[runs]
    if (isTRUE(effective_size(weight) >= least_anchors)) {
      if (!is_constant(weight)) runs <- runs[resample(weight, 2 * length(runs))]
      utils::head(runs, batch_anchors)
    }
  })
  sums <- map_steps("Estimating", seq_along(batches), function(k) {
    own <- anchors[(k + seq_len(space$index$slots) - 1L) %% fold_count + 1L]
    if (any(lengths(own) == 0)) own <- NULL
    checked_sums(batches[[k]], own, plan$emulator, view, space)
  })
  do.call(Map, c(list(rbind), sums))
}
