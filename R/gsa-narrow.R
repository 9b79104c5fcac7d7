# Narrowing totals by pairs of runs, where the emulator cannot learn the model.
#
# Such pairs are confirming runs, with a trial for each input. They measure what
# the emulator's error adds to that input's total: see sharper_evidence().

# They take this share of a budget, and an input gets at least so many.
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

# The named list of the inputs of a `fit` whose totals pairs could narrow.
narrowed_inputs <- function(fit) {
  question <- fit$question
  single <- lengths(question$subsets) == 1 & fit$T$`max. c.i.` > 0
  question$inputs[unlist(question$subsets[single %in% TRUE])]
}

# How many runs of a `budget` should go to such pairs: 0 unless they promise
# narrower intervals for a `fit` than main runs do.
narrowing_reserve <- function(fit, budget) {
  question <- fit$question
  result <- fit$result
  able <- all(
    isTRUE(fit$estimator$aims), budget$main, !is.null(result$emulator),
    question$total, !is.null(question$conf), seems_noiseless(all_runs(fit)),
    !is_event_emulator(result$emulator)
  )
  if (!able) {
    return(0)
  }
  pairs <- floor(narrowing_share * budget$size)
  each <- pairs / length(narrowed_inputs(fit))
  history <- fit$progress$history
  rate <- falling_rate(history$runs, history$unexplained, learning_rates)
  if (nrow(history) == 1) rate <- first_learning_rate
  expected <- result$unexplained * (spent_runs(fit) / budget$runs)^rate
  # A mean of squares errs more as the root of their kurtosis, which is 3 for
  # normal outputs. Indicators have no tails.
  tails <- max(isTRUE(result$index$quadratic) * result$kurtosis / 3, 1)
  pays <- is.finite(each) && each >= least_narrowing &&
    expected > pair_width * sqrt(tails / each)
  if (pays) pairs else 0
}

# However little its first pairs show, an input gets this share of the further
# pairs that the most variable one gets. Its effect may be a rare one.
least_pair_share <- 0.25

# The design of a `fit` with up to `count` more such pairs. Unless they must be
# made `at_once`, a first round has a third of them. The others then go to each
# input in proportion to the spread of what its pairs showed.
narrowing_points <- function(fit, count, at_once) {
  ground <- trial_ground(fit)
  design <- ground$runs$design
  inputs <- narrowed_inputs(fit)
  trials <- design$confirming$trials
  place <- match(names(inputs), vapply(trials, function(trial) {
    if (isTRUE(trial$narrowing)) names(trial$inputs) else NA_character_
  }, ""))
  evidence <- fit$result$inference$confirmed$trials
  spread <- vapply(place, function(k) {
    if (is.na(k)) NA else stats::sd(evidence[[k]]$values %||% NA)
  }, 1)
  if (!isTRUE(max(spread) > 0)) spread[] <- 1
  if (anyNA(place) && !at_once) {
    count <- min(count, max(count %/% 3, least_narrowing * length(inputs)))
  }
  shares <- pmax(spread, least_pair_share * max(spread))
  pairs <- tabulate(resample(shares, count), length(inputs))
  for (k in which(pairs > 0)) {
    trial <- if (is.na(place[k])) {
      open_trial(ground, inputs[k], narrowing = TRUE)
    } else {
      trials[[place[k]]]
    }
    design <- with_step(design, list(
      place = if (!is.na(place[k])) place[k],
      make = function(size) add_pairs(trial, ground, pairs[k], size)
    ))
  }
  design
}
