# Runs that are neighbours in one input. The mean product of their errors is the
# variance of the main effect of that input which the emulator has missed.

# Each run is compared with up to `most` of the next ones. They span at most
# this `share` of the runs, and beyond so many `pairs` in all there are fewer.
# More lags would lower a variance that is already below the other errors.
neighbour_lags <- c(least = 2, most = 8, share = 1 / 16, pairs = 16384)

lag_count <- function(runs) {
  wanted <- min(
    runs * neighbour_lags[["share"]], neighbour_lags[["pairs"]] / runs
  )
  clamp(floor(wanted), neighbour_lags[["least"]], neighbour_lags[["most"]])
}

# Those of some `runs` of an `emulator` that may be neighbours: one of each
# cluster, if it has any weight. NULL if they are too few.
neighbour_runs <- function(emulator, runs = seq_along(emulator$fold)) {
  runs <- runs[emulator$weight[runs] > 0]
  runs <- sort(runs[!duplicated(emulator$cluster[runs])])
  if (length(runs) >= least_emulated) runs
}

# Those `runs` in the order of a `column`, with the `factors` on their errors. A
# product of two neighbours holds both their weights, and a mean over the law
# needs only one. So the mean weight of the runs around them is divided out.
#
# `by_gap` lists their neighbour_products() from the nearest pair to the
# farthest. Runs are unevenly spaced, so a ripple would wash out of each lag.
# Distances are in units of the spacing around them, or else the farthest pairs
# would be those in the law's tails, where errors are alike for other reasons.
sort_neighbours <- function(emulator, runs, column) {
  codes <- column_codes(column)
  runs <- runs[order(codes[runs])]
  weight <- emulator$weight[runs] / mean(emulator$weight[runs])
  steps <- diff(codes[runs])
  places <- c(0, cumsum(zero_if_undefined(steps / mean_around(steps))))
  lags <- seq_len(lag_count(length(runs)))
  first <- seq_len(length(runs) - length(lags))
  list(
    runs = runs, factors = weight / sqrt(mean_around(weight)),
    by_gap = order(places[outer(first, lags, `+`)] - places[first])
  )
}

# The moving mean of `x`, over the root of its length on each side.
mean_around <- function(x) {
  reach <- ceiling(sqrt(length(x)))
  from <- pmax(seq_along(x) - reach, 1)
  to <- pmin(seq_along(x) + reach, length(x))
  sums <- c(0, cumsum(x))
  (sums[to + 1] - sums[from]) / (to + 1 - from)
}

# The inner products of the rows of `errors`, one for each run, with those of
# the next runs in an `order` from sort_neighbours(). There is a column for each
# of so many `lags`.
neighbour_products <- function(errors, order,
                               lags = lag_count(length(order$runs))) {
  cpp_neighbour_products(errors, order, lags)
}

# Those products as a function of the places and the factors of an order among
# the checked `runs`, and of the lags. It is for the held-out errors of a `view`
# in a `space` that has only deltas.
error_products <- function(space, view, runs) {
  predicted <- space$embed(view$held_out)
  plain <- thin(view$weight)
  slots <- seq_len(space$index$slots)
  anchors <- lapply(slots, function(slot) {
    own <- rep_len(plain, max(length(plain), slots))
    own <- own[seq(slot, length(own), length(slots))]
    space$real[utils::head(own, batch_anchors), , drop = FALSE]
  })
  function(places, factors, lags) {
    rows <- lapply(list(space$real, predicted), function(x) {
      x[runs[places], , drop = FALSE]
    })
    z <- 0L
    g <- length(places)
    lag <- seq_len(lags)
    pairs <- list(
      zg = cbind(z, g + lag), gz = cbind(g, z + lag),
      zz = cbind(z, z + lag), gg = cbind(g, g + lag)
    )
    delta <- measure_pairs(space, rows, pairs, rep(g - lags, 4), anchors)
    order <- list(runs = seq_len(g), factors = factors)
    (delta$zg + delta$gz - delta$zz - delta$gg) / 2 *
      neighbour_products(matrix(1, g), order, lags)
  }
}

# What the brackets of the `terms` of a mixing share on a `plan`, as
# src/bracket.h lists it, and whether its law is `unbounded`. Runs are numbered
# by their places among those that are checked.
bracket_plan <- function(plan, terms) {
  emulator <- plan$emulator
  weight <- emulator$weight[plan$runs]
  cluster <- emulator$cluster[plan$runs]
  first_order <- !terms$total &
    terms$input %in% which(tabulate(plan$input) == 1)
  alone <- if (any(first_order)) neighbour_runs(emulator, plan$runs)
  placed <- function(runs = NULL, factors = NULL, ...) {
    list(runs = match(runs, plan$runs), factors = as.double(factors), ...)
  }
  sorted <- rep(list(placed()), nrow(terms))
  for (term in which(first_order & !is.null(alone))) {
    column <- emulator$columns[[match(terms$input[term], plan$input)]]
    sorted[[term]] <- do.call(placed, sort_neighbours(emulator, alone, column))
  }
  list(
    weight = weight / mean(weight), cluster = match(cluster, unique(cluster)),
    total = terms$total, input = replace(terms$input, is.na(terms$input), 0L),
    sorted = sorted, shuffled = placed(alone, emulator$weight[alone]),
    lags = lag_count(length(alone)), fits = length(emulator$partial),
    unbounded = goes_beyond_runs(plan)
  )
}
