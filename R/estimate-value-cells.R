# The cheap side of a value of information: the emulator's mean loss of every
# option, in cells of rows that share what is known.
#
# *Cells* are a list of:
# * sums: the summed losses, with a column per option. There is a row for each
#   cell in each half of each fold's batch.
# * sizes, fold, half, cell: for each of those rows, how many cheap rows it
#   sums, and where it belongs.
# * depth: how many times the cells can be merged in twos.
# * at_runs(merged): each real run's mean losses given what is known, by the
#   fit that has not seen it, once cells have been merged so many times.

# The fewest and the most cheap rows of all batches.
valued_rows <- c(2^12, 2^17)

# The plan (see plan_rows()) that all the terms of a `problem` share. It gains
# the `half` of its batch that each row is in, and the `outcomes` there.
problem_rows <- function(problem, question, limits = valued_rows) {
  count <- rows_in_budget(problem$emulator, problem$calls, limits)
  # Stretches of one sequence would share its flaws, which a rule could learn.
  plan <- plan_rows(
    problem$emulator, question, count, sequences = 2 * fold_count, stream = 3
  )
  plan$half <- rep(1:2, each = batch_size(plan) / 2, times = fold_count)
  plan$outcomes <- problem$emulate(plan$columns, plan$batch)
  plan
}

# Cells without `depth` or `at_runs`, from the `outcomes` of cheap rows with
# this `fold`, `half` and `cell`, of `count` cells in a half. The mean losses of
# each half are made those of the `problem` as a whole, which takes most of the
# sampling error out of them.
tabulate_cells <- function(problem, outcomes, fold, half, cell, count) {
  part <- 2L * (fold - 1L) + half
  key <- (part - 1L) * count + cell
  rows <- 2L * fold_count * count
  sizes <- tabulate(key, rows)
  sums <- problem$sum_losses(outcomes, key, rows)
  part <- rep(seq_len(2L * fold_count), each = count)
  means <- sum_by_cell(sums, part) / pmax(c(sum_by_cell(sizes, part)), 1)
  shifts <- less_row(means, problem$overall)
  list(
    sums = sums - sizes * shifts[part, , drop = FALSE], sizes = sizes,
    fold = (part + 1L) %/% 2L, half = 2L - part %% 2L,
    cell = rep.int(seq_len(count), 2L * fold_count), depth = 0
  )
}

# An input is cut into 2 to this power cells, unless it has only so few values.
# A real run's rule comes from one fold's rows, and has coarser cells.
cell_depth <- c(cheap = 7, runs = 5)
most_unmerged <- 32

# Cuts the column `name` of a `plan` into 2 to the power `depth` cells, which
# are narrower toward its ends. Returns a list with:
# * runs, rows, count: the cell of each run and cheap row, and their number.
# * whole: whether each cell is one value instead, as the column has few.
# * ranks: those of the cheap rows among the column's distinct values.
cut_column <- function(plan, name, depth) {
  x <- plan$emulator$columns[[name]]
  runs <- seq_along(x)
  codes <- column_codes(join_columns(list(x, plan$columns[[name]])))
  order <- order(codes[-runs])
  sorted <- codes[length(x) + order]
  new <- c(TRUE, diff(sorted) > 0)
  values <- sorted[new]
  whole <- has_levels(x) || length(values) <= most_unmerged
  edges <- if (whole) {
    values[-length(values)]
  } else {
    turns <- seq_len(2^depth - 1) / 2^depth
    sorted[ceiling(length(sorted) * (1 - cospi(turns)) / 2)]
  }
  cell <- function(x) findInterval(x, edges, left.open = TRUE) + 1L
  unsorted <- function(x) replace(x, order, x)
  list(
    runs = cell(codes[runs]), rows = unsorted(cell(sorted)),
    count = length(edges) + 1L, whole = whole, ranks = unsorted(cumsum(new))
  )
}

# The cells of one column, by its `name`, among the cheap `rows` of a `problem`.
# A choice often changes near its ends, where they are narrow.
column_cells <- function(problem, rows, name) {
  emulator <- problem$emulator
  cut <- cut_column(rows, name, cell_depth[["cheap"]])
  whole <- cut$whole
  half <- rows$half
  # Joint draws come up many times. Each must stay in one half, or a rule would
  # be scored on the draws that it was fitted to.
  joint <- length(law_block(rows$law, name)$columns) > 1
  if (!whole && joint && max(cut$ranks) < length(half) / 2) {
    half <- cut$ranks %% 2L + 1L
  }
  cells <- tabulate_cells(
    problem, rows$outcomes, rows$batch, half, cut$rows, cut$count
  )
  cells$depth <- if (whole) 0 else cell_depth[["cheap"]]
  cells$at_runs <- function(merged) {
    if (!whole) merged <- max(merged, -diff(cell_depth))
    key <- function(fold, cell) fold + fold_count * ((cell - 1L) %/% 2^merged)
    own <- key(cells$fold, cells$cell)
    means <- mean_losses(cells$sums, cells$sizes, own, problem$overall)
    means[key(emulator$fold, cut$runs), , drop = FALSE]
  }
  cells
}

# The mean losses in each `group` of rows of `sums`, which sum so many `sizes`.
# A group with no rows has the `overall` ones.
mean_losses <- function(sums, sizes, group, overall) {
  sizes <- drop(rowsum(sizes, group))
  unname(rowsum(sums, group) + outer(sizes == 0, overall)) / pmax(sizes, 1)
}

# The cells of several columns, by their `names`. Each is a cheap row with the
# other inputs redrawn many times, given those.
group_cells <- function(problem, rows, names) {
  emulator <- problem$emulator
  total <- length(rows$batch)
  inner <- min(problem$inner, total / 2^8)
  count <- total / (2 * inner * fold_count)
  outer <- which((seq_len(total) - 1L) %% (total / fold_count) < count)
  redrawn <- function(columns, fold, each, stream) {
    columns <- redraw_others(rows, columns, names, each, fold, stream)
    problem$emulate(columns, rep(fold, each = each))
  }
  fold <- rows$batch[outer]
  cells <- tabulate_cells(
    problem, redrawn(take_columns(rows$columns, outer), fold, 2 * inner, 1),
    rep(fold, each = 2 * inner), rep(1:2, each = inner, times = length(fold)),
    rep(seq_len(count), each = 2 * inner, times = fold_count), count
  )
  cells$cell <- cells$cell + count * (cells$fold - 1L)
  cells$at_runs <- function(merged) {
    runs <- length(emulator$fold)
    each <- clamp(2^floor(log2(total / runs)), 8, inner)
    outcomes <- redrawn(emulator$columns, emulator$fold, each, 2)
    run <- rep(seq_len(runs), each = each)
    means <- problem$sum_losses(outcomes, run, runs) / each
    # What few redraws get wrong is much the same for all the runs of a fold.
    weight <- emulator$weight
    own <- rowsum(weight * (means - problem$emulated), emulator$fold)
    own <- zero_if_undefined(own / c(rowsum(weight, emulator$fold)))
    means - own[emulator$fold, , drop = FALSE]
  }
  cells
}

# The cells of all the inputs: each of the cheap `rows` is one, in both halves.
row_cells <- function(problem, rows) {
  count <- length(rows$batch) / fold_count
  twice <- rep(seq_along(rows$batch), 2)
  cells <- tabulate_cells(
    problem, rows$outcomes[twice, , drop = FALSE], rows$batch[twice],
    rep(1:2, each = length(rows$batch)), (twice - 1L) %% count + 1L, count
  )
  cells$cell <- cells$cell + count * (cells$fold - 1L)
  cells$at_runs <- function(merged) problem$emulated
  cells
}

# The column of the least of each row of `losses`, and the entries `at` those.
least_of <- function(losses) max.col(-losses, "first")
entries <- function(losses, at) losses[cbind(seq_along(at), at)]

# What the emulator gains by choosing in each of the `cells` of a `problem`.
#
# A rule that is fitted to one half and scored on the other gains too little, by
# its regret. Scored on its own half it gains too much, by about as much. The
# cells are as fine as the first of those scores can bear. Returns:
# * low, estimate, high: the first score, the mean of the two, and the second
#   plus what finer cells and options could add.
# * by_fold: the first score on the rows of each fold.
# * merged: how many times the cells were merged.
cell_gains <- function(cells, problem) {
  base <- problem$base
  halves <- lapply(1:2, function(half) {
    own <- cells$half == half
    # In an empty cell, the rule is the best single choice.
    sums <- sum_by_cell(cells$sums[own, , drop = FALSE], cells$cell[own])
    less_row(sums, -1e-6 * problem$overall)
  })
  score <- function(merged, options = seq_along(problem$overall)) {
    group <- (seq_len(nrow(halves[[1]])) - 1L) %/% 2^merged
    sums <- halves
    if (merged > 0) sums <- lapply(halves, sum_by_cell, group + 1L)
    rules <- lapply(sums, function(x) {
      options[least_of(x[, options, drop = FALSE])]
    })
    gain <- function(x, rule) sum(x[, base] - entries(x, rule))
    list(
      own = sum(mapply(gain, sums, rules)) / sum(cells$sizes),
      other = sum(mapply(gain, sums, rev(rules))) / sum(cells$sizes),
      rules = do.call(cbind, rules)[group + 1L, , drop = FALSE]
    )
  }
  scores <- lapply(seq_len(max(cells$depth, 1)) - 1, score)
  others <- vapply(scores, `[[`, 1, "other")
  merged <- max(which.max(others) - 2, 0)
  chosen <- scores[[merged + 1]]
  options <- seq_along(problem$overall)
  if (problem$graded) options <- options[(options - base) %% 2 == 0]
  coarser <- score(merged + (cells$depth > 0), options)$own
  rule <- chosen$rules[cbind(cells$cell, 3L - cells$half)]
  gains <- cells$sums[, base] - entries(cells$sums, rule)
  # The halves were centred, so each fold's own mean losses come back in here.
  shares <- prop.table(sum_by_cell(cells$sizes, rule, ncol(cells$sums)))
  list(
    low = max(others), high = 2 * chosen$own - coarser, merged = merged,
    estimate = if (max(others) > 0) (chosen$own + chosen$other) / 2 else 0,
    by_fold = drop(
      sum_by_cell(gains, cells$fold) / sum_by_cell(cells$sizes, cells$fold) +
        problem$by_fold[, base] - problem$by_fold %*% shares
    )
  )
}
