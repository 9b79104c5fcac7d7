# Guessing a quantile, as a problem for the value of information. The options
# are numbers, and the loss is the pinball, whose mean is least at the quantile.

# The spread gets an emulator of its own if the draws' errors hold more than
# this share of the variance. Below that, it could move no index by much.
least_emulated_spread <- 0.02

# An emulated spread is at least this share of the mean one, and at most the
# largest of the runs. A fit to a few large errors can go far beyond them.
spread_floor <- 0.05

# An emulator of the single draws of a `sample` (see fit_sample()), as a list:
# * emulator: that of each run's mean.
# * draws(outputs): the `values` of the runs' draws in a standard unit, with
#   their `weights` and the `run` of each in the emulator's order.
# * emulate(columns, fold, each): a one-column matrix with so many draws for
#   each row, by the fits that have not seen its fold.
# * calls: how many predictions such a row costs as much as.
# A draw is the predicted mean, plus the predicted spread times the scaled error
# of a real draw. That is from a run of another fold, with a like mean.
draw_emulator <- function(sample) {
  means <- output_means(sample$outputs)
  replicates <- unpack_replicates(sample$outputs)
  middle <- stats::median(means)
  unit <- spread_unit(cbind(replicates$variables$y))
  emulator <- sample_emulator(sample, (means - middle) / unit)
  draws <- function(outputs) {
    own <- unpack_replicates(outputs)
    list(
      values = (own$variables$y - middle) / unit,
      run = match(own$run, emulator$order), weights = replicate_weights(own)
    )
  }
  real <- draws(sample$outputs)
  real <- lapply(real, `[`, order(real$run))
  centres <- drop(held_out_values(emulator))
  gaps <- real$values - centres[real$run]
  sizes <- drop(rowsum(real$weights * abs(gaps), real$run))
  noisy <- sum(real$weights * gaps^2) > least_emulated_spread * length(sizes)
  spreads <- if (noisy && stats::sd(sizes) > 0) {
    sample_emulator(sample, cbind(sizes[order(emulator$order)]))
  }
  spread <- function(columns, fold) {
    if (is.null(spreads)) {
      return(matrix(1, length(columns[[1]])))
    }
    emulated <- emulate(spreads, columns, fold)
    clamp(emulated, spread_floor * mean(sizes), max(sizes))
  }
  errors <- gaps / spread(emulator$columns, emulator$fold)[real$run]
  ends <- cumsum(real$weights)
  draw <- function(columns, fold, each = 1) {
    places <- centre <- rep(emulate(emulator, columns, fold), each = each)
    for (k in unique(fold)) {
      own <- rep(fold == k, each = each)
      # Aimed runs lie where the errors are large, so each counts by its weight.
      weights <- emulator$weight * (emulator$fold != k)
      if (!any(weights > 0)) weights <- as.double(emulator$fold != k)
      donors <- resample(weights, sum(weights > 0))
      places[own] <- donor_places(centre[own], centres, donors)
    }
    chosen <- pmin(findInterval(places, ends) + 1L, length(ends))
    cbind(centre + rep(spread(columns, fold), each = each) * errors[chosen])
  }
  list(
    emulator = emulator, draws = draws, emulate = draw,
    calls = 2 + 2 * !is.null(spreads)
  )
}

# For each predicted `centre`, a number whose ceiling is one of the `donors`:
# runs, with these `centres`. Its fraction picks a draw of that run. A donor is
# among the nearest, twice the root of their number. The two choices follow
# evenly spread sequences, the multiples of irrational numbers.
donor_places <- function(centre, centres, donors) {
  donors <- donors[order(centres[donors])]
  width <- min(ceiling(2 * sqrt(length(donors))), length(donors))
  first <- findInterval(centre, centres[donors]) - width %/% 2
  turn <- function(step) (seq_along(centre) * step) %% 1
  place <- clamp(first, 0, length(donors) - width) + width * turn(sqrt(2))
  donors[floor(place) + 1] - turn((1 + sqrt(5)) / 2)
}

# The options are the quantiles at so many evenly spaced normal scores, up to
# this one. They are then 0.05 standard deviations apart for a normal output.
quantile_options <- c(count = 141, score = 3.5)

# All the runs together get about so many emulated draws, within these limits
# for each.
draws_at_runs <- c(all = 2^18, least = 16, most = 256)

# The redraws in a half hold so many beyond the quantile, within these limits.
redraws_beyond <- c(count = 6, least = 32, most = 256)

# A function that gives the problem of guessing the quantile at `prob`, for an
# emulator of `drawn` values (see draw_emulator()) whose cheap `outcomes` and
# real `outputs` set the options.
quantile_problems <- function(drawn, outcomes, outputs) {
  emulator <- drawn$emulator
  runs <- length(emulator$fold)
  scores <- seq(-1, 1, length.out = quantile_options[["count"]])
  levels <- c(0, stats::pnorm(quantile_options[["score"]] * scores), 1)
  options <- sort(unique(c(
    stats::quantile(outcomes, levels, names = FALSE, type = 1),
    common_values(drawn$draws(outputs))
  )))
  each <- floor(stats::median(draws_at_runs / c(runs, 1, 1)))
  emulated <- pinball_sums(
    c(drawn$emulate(emulator$columns, emulator$fold, each)),
    rep(seq_len(runs), each = each), runs, options, 1 / each
  )
  function(prob) {
    needed <- redraws_beyond[["count"]] / min(prob, 1 - prob)
    new_problem(
      emulator, drawn$emulate,
      function(outcomes, cell, count) {
        pinball_sums(c(outcomes), cell, count, options)(prob)
      },
      emulated(prob),
      function(outputs) {
        own <- drawn$draws(outputs)
        pinball_sums(own$values, own$run, runs, options, own$weights)(prob)
      },
      drawn$calls, graded = TRUE,
      inner = stats::median(c(2^ceiling(log2(needed)), redraws_beyond[-1]))
    )
  }
}

# A value that has this share of the probability is an option, as the loss has a
# sharp corner there.
least_common_value <- 0.02

common_values <- function(draws) {
  values <- unique(draws$values[duplicated(draws$values)])
  shares <- sum_by_cell(
    draws$weights, match(draws$values, values, length(values) + 1L),
    length(values) + 1L
  ) / sum(draws$weights)
  values[shares[seq_along(values)] > least_common_value]
}

# A function of `prob` that gives the pinball losses of the `values`, times
# their `weights` and summed in each of `count` cells, with a column for each of
# the sorted `options`. The loss of guessing a for y is
# prob (y - a) + max(a - y, 0), as in Koenker and Bassett (1978).
pinball_sums <- function(values, cell, count, options, weights = 1) {
  width <- length(options) + 1L
  key <- cell + count * findInterval(values, options)
  both <- sum_by_cell(cbind(weights, weights * values), key, count * width)
  mass <- matrix(both[, 1], count)
  sums <- matrix(both[, 2], count)
  for (k in seq_len(width)[-1]) {
    mass[, k] <- mass[, k] + mass[, k - 1]
    sums[, k] <- sums[, k] + sums[, k - 1]
  }
  guesses <- rep(options, each = count)
  short <- guesses * mass[, -width, drop = FALSE] - sums[, -width, drop = FALSE]
  beyond <- sums[, width] - guesses * mass[, width]
  function(prob) short + prob * beyond
}
