# Narrowing totals by pairs of runs, where the emulator cannot learn the model.
#
# Such pairs are confirming runs, with a trial for each total. They measure what
# the emulator's error adds to that input's total: see sharper_evidence().

# They take this share of a budget, and a trial gets at least so many.
narrowing_share <- 0.4
least_narrowing <- 12

# From m pairs, the interval of a total has a half-width of about this over the
# root of m, and its error is half of that. The emulator's error can reach half
# the share that it misses.
pair_width <- 1.6

# The limits of the power of the number of runs at which the unexplained share
# may be taken to fall. Until there are two rounds to measure it on, it is about
# what a jump in the output allows.
learning_rates <- c(0, 2)
first_learning_rate <- 0.5

# The sets of inputs of a `fit` that such pairs would redraw, as a list of named
# lists of columns. Redrawing an input measures its total. Redrawing all the
# others measures its closed index, if that is too rough for neighbours to show.
narrowed_sets <- function(fit) {
  question <- fit$question
  single <- which(lengths(question$subsets) == 1 & fit$T$`max. c.i.` > 0)
  rough <- fit$result$inference$parts$bracket
  rough <- (rough$below + rough$above)[single] > fit$result$unexplained / 2
  places <- as.integer(unlist(question$subsets[single]))
  sets <- lapply(c(places, -places[which(rough)]), function(k) {
    question$inputs[k]
  })
  unique(sets[lengths(sets) > 0])
}

# How many runs of a `budget` should go to such pairs: 0 unless they promise
# narrower intervals for a `fit` than main runs do. A fit that is to stop at a
# precision may never spend its budget, so its pairs keep up with its main runs.
narrowing_reserve <- function(fit, budget) {
  question <- fit$question
  result <- fit$result
  able <- all(
    isTRUE(fit$estimator$aims), budget$main, !is.null(result$emulator),
    question$total, !is.null(question$conf), seems_noiseless(all_runs(fit)),
    !is_event_emulator(result$emulator), !has_condition(question)
  )
  if (!able) {
    return(0)
  }
  spent <- spent_runs(fit)
  stepwise <- !is.null(fit$progress$precision)
  runs <- if (stepwise) spent / (1 - narrowing_share) else budget$runs
  pairs <- floor(narrowing_share * if (stepwise) runs else budget$size)
  each <- pairs / length(narrowed_sets(fit))
  history <- fit$progress$history
  rate <- falling_rate(history$runs, history$unexplained, learning_rates)
  if (nrow(history) == 1) rate <- first_learning_rate
  # A mean of squares errs more as the root of their kurtosis, which is 3 for
  # normal outputs. Indicators have no tails.
  tails <- max(isTRUE(result$index$quadratic) * result$kurtosis / 3, 1)
  pays <- is.finite(each) && each >= least_narrowing &&
    result$unexplained * (spent / runs)^rate > pair_width * sqrt(tails / each)
  made <- vapply(open_narrowing(fit), function(trial) NROW(trial$pairs), 1)
  pays * max(pairs - stepwise * sum(made), 0)
}

# The trials of a `fit`, with NULL for all but those for narrowing that may go
# on. One whose candidates are far fewer than today's main runs should not.
open_narrowing <- function(fit) {
  least <- 0.6 * fit$result$used
  if (!isTRUE(fit$result$index$quadratic)) least <- min(least, most_candidates)
  lapply(fit$runs$design$confirming$trials, function(trial) {
    if (isTRUE(trial$narrowing) && length(trial$candidates) >= least) trial
  })
}

# However little its first pairs show, a set gets this share of the further
# pairs that the most variable one gets. Its effect may be a rare one.
least_pair_share <- 0.25

# The design of a `fit` with up to `count` more such pairs. Unless they must be
# made `at_once`, a first round has a third of them. The others then go to each
# set in proportion to the spread of what its pairs showed.
narrowing_points <- function(fit, count, at_once) {
  quadratic <- isTRUE(fit$result$index$quadratic)
  setup <- trial_setup(fit, if (quadratic) Inf else most_candidates)
  design <- setup$runs$design
  sets <- narrowed_sets(fit)
  trials <- open_narrowing(fit)
  place <- match(sets, lapply(trials, `[[`, "inputs"))
  evidence <- fit$result$inference$confirmed$trials
  spread <- vapply(place, function(k) {
    if (is.na(k)) NA else stats::sd(evidence[[k]]$values %||% NA)
  }, 1)
  if (!isTRUE(max(spread) > 0)) spread[] <- 1
  if (anyNA(place) && !at_once) {
    count <- min(count, max(count %/% 3, least_narrowing * length(sets)))
  }
  shares <- pmax(spread, least_pair_share * max(spread))
  pairs <- tabulate(resample(shares, count), length(sets))
  for (k in which(pairs > 0)) {
    trial <- if (is.na(place[k])) {
      open_trial(setup, sets[[k]], narrowing = TRUE)
    } else {
      trials[[place[k]]]
    }
    design <- with_step(design, list(
      place = if (!is.na(place[k])) place[k],
      make = function(size) add_pairs(trial, setup, pairs[k], size)
    ))
  }
  design
}
