# Running the emulator on the blocks of a mixing (see emulator-mixing.R), in one
# batch for each fold. A row of a batch starts from a cheap row or from a real
# run, and each block redraws some of its inputs.

# A batch has more cheap rows the better the emulator, so that their error stays
# small beside its own: `rows`, while the unexplained share is `below` this.
cheap_rows <- data.frame(
  below = c(Inf, 0.02, 0.004, 0.001), rows = c(512, 1024, 2048, 4096)
)
least_cheap_rows <- 128

# Their error grows with the output's kurtosis, which is 3 for a normal one.
# Beyond this, a good emulator gets so many `times` the rows.
cheap_in_tails <- c(kurtosis = 12, times = 4)

# How many cheap rows a batch should have for an output's `view`.
wanted_rows <- function(view) {
  good <- unexplained_share(view) < cheap_rows$below
  moments <- weighted_means(cbind(view$spread, view$spread^2), view$weight)
  heavy <- isTRUE(moments[2] > cheap_in_tails[["kurtosis"]] * moments[1]^2)
  rows <- max(cheap_rows$rows[good])
  if (heavy && sum(good) > 2) rows * cheap_in_tails[["times"]] else rows
}

# Each number that is compared counts as so many operations, which also keeps
# the batches within about 400 MB.
comparison_cost <- 400

# Where the law is estimated from some rows, a batch has about so many cheap
# rows for each of those. More would not lower the error by much. Shapley
# effects have half the blocks, and more noise from their random orders.
cheap_per_law_row <- c(subsets = 2, shapley = 4)
most_estimated_rows <- 2048

# The number of cheap rows in all the batches, for mixings of so many `blocks`.
# * wanted: how many a batch should have, if the `law` is not estimated.
# * compared: how many numbers are compared for each row.
# * most: a further limit for a batch.
cheap_row_count <- function(emulator, question, law, blocks, wanted,
                            compared = 1, most = Inf) {
  input <- column_inputs(emulator$columns, question$inputs)
  more <- comparison_cost * compared
  if (!mixes_freely(law, input)) {
    attempts <- 1 / min(1, unlist(lapply(law$blocks, `[[`, "acceptance")))
    more <- more + 2 * attempts * drawing_cost * length(input)
  }
  estimated <- estimated_blocks(law, input)
  for (block in estimated) {
    each <- cheap_per_law_row[[1 + (blocks == max(input) + 1)]]
    enough <- each * length(block$rows[[1]])
    wanted <- min(2^round(log2(enough)), most_estimated_rows)
  }
  times <- blocks * fold_count * (1 + (length(estimated) > 0))
  limits <- pmax(least_cheap_rows, c(0, min(wanted, most)))
  fold_count * rows_in_budget(emulator, times, limits, more)
}

# A fold's runs are each redrawn often enough to make this many rows, or as many
# as are cheap. Only `most_checked` runs of a fold are used.
redrawn_rows <- 512
most_checked <- 2048

# Where the law is estimated, cheap rows err as random ones do. A fold's runs
# then err under a tenth as much, if they give so many `times` its cheap rows
# times the share of the variance that is missed; and at `least` so many rows.
checks_needed <- c(times = 400, least = 128)

# The most rows of a batch of a `plan` that are worth starting from real runs,
# for the lists of the `views` and the `indices` of its outputs.
most_checking_rows <- function(plan, views, indices) {
  if (length(estimated_blocks(plan$law, plan$input)) == 0) {
    return(most_checked)
  }
  missed <- mapply(function(view, index) {
    sums <- weighted_means(cbind(view$error, view$spread), view$weight)
    # An error moves indicators by its size, and not by its square.
    (sums[1] / sums[2])^if (index$quadratic) 1 else 0.5
  }, views, indices)
  rows <- checks_needed[["times"]] * batch_size(plan) * max(missed)
  min(max(ceiling(rows), checks_needed[["least"]]), most_checked, na.rm = TRUE)
}

# A paired `plan`, ready for its batches, with about the `most` rows from the
# runs of each fold. It gains:
# * checked, redraws: by fold, its runs, and how often each is redrawn. Runs of
#   no weight are left out, unless a fold would then have fewer than two.
# * base: the columns of the cheap rows, and then of the runs.
# * second: under a law that is stated or taken as independent, the values that
#   the redraws give to inputs that depend on no other.
# * encoded: for inputs that mix freely, `base` and `second` for the learner.
# Its `points` go on with those of the runs' redraws.
with_checks <- function(plan, most = most_checked) {
  emulator <- plan$emulator
  plan$checked <- lapply(unname(split(plan$runs, emulator$fold)), function(x) {
    counted <- emulator$weight[x] > 0
    utils::head(x[order(!counted)], clamp(sum(counted), 2, most))
  })
  plan$runs <- unlist(plan$checked)
  sizes <- lengths(plan$checked)
  plan$redraws <- ceiling(min(batch_size(plan), redrawn_rows, most) / sizes)
  plan$points <- Map(rbind, plan$points, plan_points(
    plan, sum(plan$redraws * sizes), 1, length(plan$points)
  ))
  plan$base <- Map(
    function(x, y) join_columns(list(x, y)), plan$columns, emulator$columns
  )
  if (length(plan$points) == 1) plan$second <- draw_rows(plan, plan$points[[1]])
  if (plan$free) {
    plan$encoded <- lapply(
      plan[c("base", "second")], encode_inputs, learner = emulator$learner
    )
  }
  plan
}

batch_size <- function(plan) length(plan$batch) / fold_count

# The batch of fold `k` of a `plan`. Each block of its drawn `mixing` has `size`
# rows: so many `cheap` ones, and then one that starts from each of the real
# `runs`. `base` and `point` are the places of those rows in the plan.
plan_batch <- function(k, plan, mixing, cheap = batch_size(plan),
                       runs = rep(plan$checked[[k]], each = plan$redraws[k])) {
  before <- sum((plan$redraws * lengths(plan$checked))[seq_len(k - 1)])
  own <- (k - 1) * cheap + seq_len(cheap)
  size <- cheap + length(runs)
  list(
    mixing = mixing(size, plan$emulator$seed + k), size = size, cheap = cheap,
    runs = runs, base = c(own, length(plan$batch) + runs),
    point = c(own, length(plan$batch) + before + seq_along(runs))
  )
}

# The `batches` of a `plan`, each with the `scores` of its rows, block after
# block. scores_of(k, predict) gives those of any rows of the k-th batch, where
# predict(fit, learner) runs one fit on those rows.
run_batches <- function(batches, plan, scores_of) {
  if (!plan$free) {
    return(run_redraws(batches, plan, scores_of))
  }
  used <- used_columns(plan$emulator)
  # The columns that no fit reads share one placeholder.
  take <- function(columns, rows) {
    taken <- take_columns(columns[used], rows)
    columns[] <- list(rep(1, length(rows)))
    replace(columns, used, taken)
  }
  map_steps("Running the emulator", seq_along(batches), function(k) {
    batch <- batches[[k]]
    mixtures <- list(
      first = take(plan$encoded$base, batch$base),
      second = take(plan$encoded$second, batch$point),
      turns = batch$mixing$turns[, plan$input, drop = FALSE],
      limits = batch$mixing$limits[plan$input, , drop = FALSE]
    )
    if (isTRUE(plan$aimed)) batch$mixing <- conditional_mixing(batch$mixing)
    batch$scores <- scores_of(k, function(fit, learner) {
      predict_mixtures(learner, fit, mixtures)
    })
    batch
  })
}

# About so many inputs are redrawn at once, which bounds the memory.
redrawn_at_once <- 2^22

# The same for inputs that depend on each other, which must be redrawn given
# those that a block keeps. A block is redrawn in all the batches together, so
# that each regression of an estimated law serves them all.
run_redraws <- function(batches, plan, scores_of) {
  twins <- length(plan$points)
  each <- twins * length(plan$input) * sum(vapply(batches, `[[`, 1, "size"))
  blocks <- seq_len(batches[[1]]$mixing$blocks)
  chunks <- in_chunks(blocks, ceiling(redrawn_at_once / each))
  ran <- map_steps("Running the emulator", chunks, function(blocks) {
    redraw_blocks(batches, blocks, plan, scores_of)
  })
  lapply(seq_along(batches), function(k) {
    batch <- batches[[k]]
    own <- do.call(Map, c(list(rbind), unname(lapply(ran, `[[`, k))))
    batch$scores <- own$scores[order(own$twin), , drop = FALSE]
    batch$mixing <- conditional_mixing(
      batch$mixing, twins > 1, matrix(own$law_bias[own$twin == 1], batch$size)
    )
    batch
  })
}

# For each of the `batches`, the rows of some `blocks` as three matrices: their
# `scores`, which `twin` they are of, and their `law_bias` from redraw_inputs().
redraw_blocks <- function(batches, blocks, plan, scores_of) {
  twins <- length(plan$points)
  copies <- function(field) {
    unlist(lapply(batches, function(x) rep(x[[field]], length(blocks) * twins)))
  }
  sizes <- vapply(batches, `[[`, 1, "size") * length(blocks)
  twin <- rep(rep(seq_len(twins), length(batches)), rep(sizes, each = twins))
  redrawn <- lapply(batches, function(batch) {
    vapply(plan$input, function(own) {
      batch$mixing$turns[, own] >
        repeat_each(batch$mixing$limits[own, blocks], batch$size)
    }, logical(batch$size * length(blocks)))
  })
  point <- copies("point") + (twin - 1L) * nrow(plan$points[[1]])
  columns <- redraw_inputs(
    plan$law, take_columns(plan$base, copies("base")),
    do.call(rbind, rep(redrawn, each = twins)),
    do.call(rbind, plan$points)[point, , drop = FALSE],
    strict = FALSE, half = if (twins > 1) twin
  )
  law_bias <- attr(columns, "law_bias") %||% double(length(twin))
  lapply(seq_along(batches), function(k) {
    rows <- twins * sum(sizes[seq_len(k - 1)]) + seq_len(twins * sizes[k])
    inputs <- encode_inputs(plan$emulator$learner, take_columns(columns, rows))
    list(
      twin = cbind(twin[rows]), law_bias = cbind(law_bias[rows]),
      scores = scores_of(k, function(fit, learner) {
        predict_scores(learner, fit, inputs)
      })
    )
  })
}

# How the emulator's error is shared among the terms is needed only to a digit.
error_rows <- 64

# Two lists with a batch per fold: those of the `fits`, and those of the
# difference between two fits, which stands for the emulator's `error`. A batch
# is as from plan_batch(), with the `scores` of its rows, block after block. The
# field `plan` has their bracket_plan().
emulate_batches <- function(plan, mixing) {
  emulator <- plan$emulator
  folds <- seq_len(fold_count)
  planned <- c(
    lapply(folds, plan_batch, plan, mixing),
    lapply(folds, plan_batch, plan, mixing, error_rows, runs = integer())
  )
  batches <- run_batches(planned, plan, function(i, predict) {
    without <- function(k) {
      fit <- fit_without(emulator, k)
      with_gain(emulator$gain, predict(fit, emulator$learner))
    }
    if (i > fold_count) without(i) - without(i + 1L) else without(i)
  })
  list(
    fits = batches[folds], error = batches[-folds],
    plan = bracket_plan(plan, batches[[1]]$mixing$terms)
  )
}
