# Aims: where further runs would teach the emulator most.
#
# A round of aimed runs is drawn from the law of the inputs times its *aim*, a
# function with a mean of 1. Each aim is kept, so the density of all the runs
# together is known. A run's weight is the law's density over that one, which is
# the balance heuristic of Veach and Guibas (1995).
#
# The design's field `aims` has:
# * start: how many runs were made before, under other laws or weights.
# * rounds: for each aimed round, its `aim` and its `count` of runs.
# * density: for each run since `start`, the sum of the counts times the aims.

# This share of every round is not aimed, so that no weight is large, and runs
# still fall where the emulator is sure and wrong.
unaimed_share <- 0.2

# The rest goes where the emulator's members disagree, and toward the extremes
# of the inputs, where a model most often does something new. The extremes get
# at `least` this share, and over half if the emulator misses under `missed`.
leaning_share <- c(least = 0.2, missed = 0.001)

# The density of each input rises by this factor at its ends, if there are at
# most so many `inputs`. With more it rises less, as their product would rest on
# a few rows.
leaning <- c(factor = 1.2, inputs = 10)

# The law of each input is kept as so many of its quantiles.
aim_quantiles <- 128

# An aim for a round of `count` runs. `pool` has the columns of rows from the
# law, among which those runs will be chosen.
# * emulator, missed: of the runs so far, or NULL; and the share that it misses.
# * runs, failed: the columns of those runs, and whether each failed.
new_aim <- function(pool, count, emulator, missed, runs, failed) {
  aim <- list(
    quantiles = lapply(pool, function(x) {
      places <- ceiling(midpoints(aim_quantiles) * length(x))
      if (!has_levels(x)) x[order(column_codes(x))[places]]
    }),
    emulator = emulator[c("learner", "whole")]
  )
  if (any(failed)) aim[c("runs", "failed")] <- list(runs, failed)
  parts <- aim_parts(aim, pool)
  lean <- max(1 / (1 + missed / leaning_share[["missed"]]), leaning_share[[1]])
  shares <- c(1 - lean, lean) * (colMeans(parts) > 0)
  aim$factors <- zero_if_undefined(prop.table(shares) / colMeans(parts))
  # No row of the pool may be chosen twice.
  aim$most <- nrow(parts) / count / 4
  aim$mean <- mean(pmin(parts %*% aim$factors, aim$most))
  aim
}

# The value of an `aim` at each row of a list of `columns`, from this `law`. An
# aim of another class than new_aim()'s serves another question.
aim_at <- function(aim, columns, law) UseMethod("aim_at")

#' @export
aim_at.default <- function(aim, columns, law) {
  aimed <- pmin(drop(aim_parts(aim, columns) %*% aim$factors), aim$most)
  if (!isTRUE(aim$mean > 0)) {
    return(rep(1, length(aimed)))
  }
  unaimed_share + (1 - unaimed_share) * aimed / aim$mean
}

# A matrix with the two parts of an `aim` at some `columns`, before scaling: the
# emulator's predictive variance, and the lean. Both are 0 next to a run that
# failed.
aim_parts <- function(aim, columns) {
  places <- aim_places(aim, columns)
  ordered <- lengths(aim$quantiles) > 0
  rise <- leaning[["factor"]] * min(1, sqrt(leaning[["inputs"]] / sum(ordered)))
  ends <- 6 * (places[, ordered, drop = FALSE] - 0.5)^2 - 0.5
  learner <- aim$emulator$learner
  variance <- if (!is.null(learner)) {
    inputs <- encode_inputs(learner, columns)
    predict_variance(learner, aim$emulator$whole, inputs)
  }
  cbind(variance %||% 0, exp(rowSums(log1p(rise * ends)))) *
    may_work(aim, columns)
}

# For each row of some `columns`, whether the nearest of the runs that an `aim`
# knows did not fail.
may_work <- function(aim, columns) {
  if (is.null(aim$failed)) {
    return(TRUE)
  }
  scales <- lapply(aim$runs, input_scale)
  place <- function(x) do.call(cbind, place_inputs(scales, x[names(scales)]))
  !aim$failed[RANN::nn2(place(aim$runs), place(columns), 1)$nn.idx]
}

# A matrix of where each of some `columns` lies in its law, from 0 to 1. Levels
# without an order are all in the middle.
aim_places <- function(aim, columns) {
  do.call(cbind, Map(function(quantiles, x) {
    if (is.null(quantiles)) {
      return(rep(0.5, length(x)))
    }
    codes <- column_codes(join_columns(list(quantiles, x)))
    known <- codes[seq_along(quantiles)]
    codes <- codes[-seq_along(known)]
    below <- findInterval(codes, known, left.open = TRUE)
    tied <- which(known[below + 1L] == codes)
    below[tied] <- (below[tied] + findInterval(codes[tied], known)) / 2
    below / length(known)
  }, aim$quantiles, columns[names(aim$quantiles)]))
}

# The sample `design`, with the weights of any runs that have been added to it.
with_aim_weights <- function(design) {
  aims <- design$aims
  if (is.null(aims) && is.null(design$weights)) {
    return(design)
  }
  start <- aims$start %||% length(design$weights)
  size <- design_size(main_design(design)) - start
  known <- length(aims$density)
  if (size > known) {
    rows <- start + seq(known + 1, size)
    columns <- design_columns(design_rows(design$sample, rows))
    aims$density <- c(aims$density, Reduce(function(sum, round) {
      sum + round$count * aim_at(round$aim, columns, design$law)
    }, aims$rounds, double(length(rows))))
  }
  plain <- size - sum(vapply(aims$rounds, `[[`, 1, "count"))
  earlier <- (design$weights %||% rep(1, start))[seq_len(start)]
  weights <- c(earlier, size / (plain + aims$density))
  aims$start <- start
  design$aims <- aims
  design$weights <- if (!is_constant(weights)) weights
  design
}

# The sample `design` with the runs at the rows of `X`, drawn by an `aim`.
add_aimed <- function(design, X, aim) {
  design$aims$start <- design$aims$start %||% length(design$weights)
  design <- with_aim_weights(design)
  aims <- design$aims
  if (length(aims$density) > 0) {
    since <- design_rows(design$sample, aims$start + seq_along(aims$density))
    aims$density <- aims$density +
      nrow(X) * aim_at(aim, design_columns(since), design$law)
  }
  aims$rounds <- c(aims$rounds, list(list(aim = aim, count = nrow(X))))
  design$aims <- aims
  with_aim_weights(grow_sample(design, nrow(X), function(...) X))
}

# How many tilted rows a round of `count` runs is chosen among.
tilted_pool <- function(count) 2^clamp(ceiling(log2(256 * count)), 14, 18)

# The sample `design` with `count` runs, drawn by an `aim` among a `pool` from
# tilted_draws(). The aim's method must divide by its `mean`, which is set here.
add_tilted <- function(design, aim, pool, count) {
  columns <- Map(
    like_column, pool$columns[design$columns], design_columns(design$sample)
  )
  aim$mean <- 1
  shares <- pool$weight * aim_at(aim, columns, design$law)
  aim$mean <- mean(shares)
  # No row may be chosen twice. Only a pool that has failed needs this limit.
  shares <- zero_if_undefined(shares / max(shares)) + 1e-300
  largest <- sort(shares, decreasing = TRUE)
  limits <- rev(cumsum(rev(largest)))[seq_len(count)] / rev(seq_len(count))
  shares <- pmin(shares, limits[which.max(largest[seq_len(count)] <= limits)])
  likely <- which(shares > 1e-6 * max(shares))
  likely <- likely[spreading_order(take_columns(columns, likely))]
  chosen <- likely[resample(shares[likely], count)]
  X <- list2DF(pool$columns[design$columns])
  add_aimed(design, design_rows(X, chosen), aim)
}

# The rounds among some `aims` that searched the tails for an event.
searches_of <- function(aims) {
  Filter(function(round) inherits(round$aim, "waim_search"), aims$rounds)
}

# Rows of the law of a `design` whose runs searched its tails; or else NULL.
# Such runs look skewed or heavy-tailed whatever the law is.
typical_rows <- function(design) {
  first <- design$other$before
  if (length(c(searches_of(design$aims), searches_of(first$aims))) > 0) {
    law <- if (length(first$aims$rounds) > 0) first$law else design$law
    sobol_rows(law, 4096)
  }
}
