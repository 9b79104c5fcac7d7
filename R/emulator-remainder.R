# What the runs tell of each term's remainder: the part of the emulator's error
# that the term holds (see emulator-bracket.R).
#
# Remainders are a list, in shares of the output's variance:
# * low, high, guess: by term, the bounds and an estimate.
# * low_by_run, high_by_run: each checked run's influence on those bounds, with
#   a column per term.

# The bounds, for the `terms` of a mixing. `measured`, `sums` and `space` are as
# in bracket_terms().
#
# Any remainder is between 0 and the missed variance. Nested indicators allow
# more. Their error e marks the anchors between G and Z, so it cannot stay the
# same when redrawing some inputs moves G far, to H. The total remainder of
# those inputs is at least the mean of min(|e|^2, delta(G, H) / 2), and the
# closed remainder of the other inputs is smaller by as much.
bound_remainders <- function(measured, sums, terms, space) {
  count <- nrow(terms)
  missed <- measured$missed_by_run
  moved <- matrix(0, length(missed), count)
  if (isTRUE(space$nested) && !anyNA(terms$block)) {
    moved <- sums$moved[, terms$block, drop = FALSE] / measured$variance
  }
  least <- pmin(weighted_means(moved, measured$weight), measured$missed)
  total <- rep(terms$total, each = length(missed))
  list(
    low = least * terms$total, high = measured$missed - least * !terms$total,
    low_by_run = moved * total, high_by_run = missed - moved * !total
  )
}

# The likely remainder of each term, judged by the difference between the fits
# of two folds of an `emulator`. That has this `variance`, of which the terms
# hold these `shares`. What it does not show of the `missed` variance is taken
# for noise or an interaction of high order, which only a `total` holds.
likely_remainders <- function(shares, variance, missed, total, emulator) {
  # The jackknife's factor, from the difference of two fits to the error of one.
  shown <- variance * (length(emulator$partial) - 1) / 2
  clamp(shares * ifelse(total, missed, pmin(shown, missed)), 0, missed)
}

# The `remainder`, with those of first-order indices estimated in place of
# bounded. Such a remainder is the variance of the regression of e on one input.
# It is the mean product of the errors of runs that are neighbours in that
# input, unless the regression is too rough for neighbours to follow. The other
# arguments are as in bracket_terms().
with_main_effects <- function(remainder, terms, measured, plan, view, space) {
  emulator <- plan$emulator
  single <- !terms$total & !is.na(terms$input) &
    tabulate(plan$input)[terms$input] == 1
  # Errors that were shrunk to free them of noise have lost their main effects.
  hidden <- any(lengths(space[c("kept", "missed")]) > 0)
  runs <- neighbour_runs(emulator, plan$runs)
  if (any(!any(single), hidden, is.na(measured$variance), is.null(runs))) {
    return(remainder)
  }
  errors <- view$scores - view$held_out
  on_scores <- function(order, lags) neighbour_products(errors, order, lags)
  on_index <- if (space$quadratic) on_scores else error_products(space, view)
  lags <- lag_count(length(runs))
  # The runs are in a shuffled order, so these products are of the mean error.
  shuffled <- list(runs = runs, factors = emulator$weight[runs])
  common <- mean(on_index(shuffled, common_lags * lags)) /
    mean(shuffled$factors)^2
  for (term in which(single)) {
    column <- emulator$columns[[match(terms$input[term], plan$input)]]
    order <- sort_neighbours(emulator, runs, column)
    # Roughness shows best in the outputs themselves, whatever the index.
    plain <- on_scores(order, lags)
    products <- if (space$quadratic) plain else on_index(order, lags)
    products <- (products - common) / measured$variance
    remainder <- if (is_rough(plain)) {
      with_ripple(remainder, which(terms$input == terms$input[term]), products)
    } else {
      places <- match(order$runs, plan$runs)
      with_neighbours(remainder, term, products, places, measured$weight, space)
    }
  }
  remainder
}

# The `remainder` where an input's regression is rough. Its `terms`, closed and
# total, keep their brackets. But no covariance of a regression exceeds its
# variance, so their guesses are at least the largest mean of the `products`.
with_ripple <- function(remainder, terms, products) {
  seen <- max(abs(colMeans(products)))
  remainder$guess[terms] <- clamp(
    remainder$guess[terms], seen, remainder$high[terms]
  )
  remainder
}

# The `remainder` with that of one `term` estimated from `products`, as
# neighbour_products() gives them. `places` are those of the sorted runs among
# the checked ones, which have this `weight`.
with_neighbours <- function(remainder, term, products, places, weight, space) {
  # Held-out errors do not show the part that each fold's fit has to itself, as
  # neighbours are in different folds. likely_remainders() has measured it.
  of_folds <- if (space$quadratic) remainder$guess[term] else 0
  value <- min(max(mean(products), 0) + of_folds, remainder$high[term])
  influence <- double(nrow(remainder$low_by_run))
  centred <- (products - mean(products)) * length(influence) / length(products)
  first <- seq_len(nrow(products))
  for (lag in seq_len(ncol(products))) {
    for (at in list(places[first], places[first + lag])) {
      influence[at] <- influence[at] + centred[, lag]
    }
  }
  # The products hold the runs' weights, which the error applies once more.
  influence <- zero_if_undefined(influence * mean(weight) / weight)
  for (field in c("low", "high", "guess")) remainder[[field]][term] <- value
  remainder$low_by_run[, term] <- remainder$high_by_run[, term] <- influence
  remainder
}

# Each run is compared with up to `most` of the next ones. They span at most
# this `share` of the runs, and beyond so many `pairs` in all there are fewer.
# More lags would lower a variance that is already below the other errors.
neighbour_lags <- c(least = 2, most = 8, share = 1 / 16, pairs = 16384)

# The mean error is measured with so many times the lags, to add little noise.
common_lags <- 4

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
sort_neighbours <- function(emulator, runs, column) {
  runs <- runs[order(column_codes(column)[runs])]
  weight <- emulator$weight[runs] / mean(emulator$weight[runs])
  reach <- ceiling(sqrt(length(runs)))
  from <- pmax(seq_along(runs) - reach, 1)
  to <- pmin(seq_along(runs) + reach, length(runs))
  sums <- c(0, cumsum(weight))
  around <- (sums[to + 1] - sums[from]) / (to + 1 - from)
  list(runs = runs, factors = weight / sqrt(around))
}

# The inner products of the rows of `errors`, one for each run, with those of
# the next runs in an `order` from sort_neighbours(). There is a column for each
# of so many `lags`.
neighbour_products <- function(errors, order, lags) {
  scaled <- errors[order$runs, , drop = FALSE] * order$factors
  cpp_neighbour_products(t(scaled), lags)
}

# neighbour_products() as a function of its last two arguments, for the held-out
# errors of a `view` in a `space` that has only deltas.
error_products <- function(space, view) {
  predicted <- space$embed(view$held_out)
  plain <- thin(view$weight)
  slots <- seq_len(space$index$slots)
  anchors <- lapply(slots, function(slot) {
    own <- rep_len(plain, max(length(plain), slots))
    own <- own[seq(slot, length(own), length(slots))]
    space$real[utils::head(own, batch_anchors), , drop = FALSE]
  })
  function(order, lags) {
    rows <- lapply(list(space$real, predicted), function(x) {
      x[order$runs, , drop = FALSE]
    })
    z <- 0L
    g <- length(order$runs)
    lag <- seq_len(lags)
    pairs <- list(
      zg = cbind(z, g + lag), gz = cbind(g, z + lag),
      zz = cbind(z, z + lag), gg = cbind(g, g + lag)
    )
    delta <- measure_pairs(space, rows, pairs, rep(g - lags, 4), anchors)
    (delta$zg + delta$gz - delta$zz - delta$gg) / 2 *
      cpp_neighbour_products(rbind(order$factors), lags)
  }
}

# The chance that a smooth regression is called rough. That only widens the
# interval back to its bracket.
rough_false_alarm <- 0.01

# Whether the means of the `products` differ between lags, by a chi-squared
# test. They do if the emulator has missed a fast ripple in the input.
is_rough <- function(products) {
  means <- colMeans(products)
  variance <- mean(less_row(products, means)^2) / nrow(products)
  limit <- stats::qchisq(1 - rough_false_alarm, length(means) - 1)
  sum((means - mean(means))^2) > limit * variance
}
