# What confirming runs say of the joint total of the inputs that they redraw.
# vignette("methods") derives the estimate and its limits.

# A *trial* tests one set of inputs, its suspects. Each of its pairs is a main
# run, the *base*, and a confirming run with the suspects redrawn.
# * inputs: a named list with the columns of each suspect.
# * candidates: the ids of the main runs that bases are chosen from.
# * chance: the probability of choosing each, which follows its error.
# * scores, centres: the emulator's scores of the candidates, and its
#   predictions of them without the suspects; or NULL if there is no emulator.
# * pairs: a data frame with the `base`'s place among the candidates and the id
#   of its partner `run`. A noisy pair is run `again` on other random numbers
#   with the probability `rate`: `again` is the id of the base's new run, and
#   the partner's comes next.
# * weights: the design's own weights of the candidates, or NULL.
# * narrowing: TRUE if it was made to narrow a total, and not for a verdict.
# * looks: how many times the pairs so far could have ended the trial.
# * probes: for a trial that failed, the runs that look for the cause: a matrix
#   of ids with a row per base, named by its id, and a column per suspect.
new_trial <- function(inputs, candidates, chance, scores, centres) {
  list(
    inputs = inputs, candidates = candidates, chance = chance, scores = scores,
    centres = centres, pairs = NULL, looks = 1, probes = NULL
  )
}

# The `result` of the main runs, with the evidence of the confirming ones among
# these `runs`. The last step of the interval then applies it.
with_confirmation <- function(result, runs, question) {
  confirming <- runs$design$confirming
  if (is.null(confirming)) {
    return(result)
  }
  failed <- intersect(confirming$ids, runs$failures$id)
  result$confirming <- length(confirming$ids) - length(failed)
  result$dropped <- sort(c(main_ids(runs$design)[result$dropped], failed))
  if (length(failed) > 0) {
    result$caveats <- c(result$caveats, list(new_caveat(
      "dropped", "{length(failed)} confirming run{?s} failed.", c(
        "Dropped {length(failed)} confirming run{?s} that failed.",
        i = "The verdicts describe only the inputs at which the model works."
      )
    )))
  }
  trials <- lapply(confirming$trials, function(trial) {
    evidence <- trial_evidence(trial, runs, result$index)
    if (isTRUE(trial$narrowing)) {
      evidence <- sharper_evidence(evidence, trial, runs, question, result)
      evidence$narrowing <- TRUE
    }
    evidence
  })
  # Noise can make a pair differ though the suspects are idle. So pairs can show
  # that an input matters only if the model has none. Outputs that were told may
  # be random, unless some pair came out equal.
  tried <- !is.null(runs$model) || 0 %in% unlist(lapply(trials, `[[`, "values"))
  result$inference$confirmed <- list(
    subsets = unname(subset_columns(question)), trials = trials,
    columns = seq_along(runs$design$columns),
    noiseless = tried && seems_noiseless(runs)
  )
  result
}

# The `evidence` of a `trial` for narrowing, or a sharper one. The `result` of
# the main runs has measured the emulator's part of its suspects' total, so the
# pairs need to measure only the remainder: half the mean squared change in the
# emulator's error. That is far less noisy where the emulator has learnt much.
sharper_evidence <- function(evidence, trial, runs, question, result) {
  emulator <- result$emulator
  interval <- result$inference
  # A term is the closed index of the columns that its pairs keep.
  subsets <- unname(lapply(subset_columns(question), sort))
  redrawn <- lapply(subsets, setdiff, x = seq_along(emulator$columns))
  term <- match(
    subset_key(list(evidence$columns)), subset_key(c(redrawn, subsets))
  )
  usable <- all(
    isTRUE(result$index$quadratic), !is.null(emulator),
    is.null(emulator$distreg), !is_event_emulator(emulator),
    !is.na(evidence$estimate)
  )
  # Neighbours may have estimated a closed index, which then has no bounds.
  bracket <- interval$parts$bracket
  width <- (bracket$below + bracket$above)[term]
  if (!usable || !isTRUE(width > result$unexplained / 2)) {
    return(evidence)
  }
  trial <- surviving_trial(trial, is_failed(runs))
  main <- main_runs(runs)
  ids <- main_ids(runs$design)[!is_failed(main)][emulator$order]
  places <- match(trial$candidates, ids)
  trial$scores <- stored_view(main, result)$scores[places, , drop = FALSE]
  trial$centres <- emulator$held_out[places, , drop = FALSE]
  trial$moved <- emulate_scores(
    emulator, design_columns(design_inputs(runs$design, trial$pairs$run)),
    emulator$fold[places[trial$pairs$base]]
  )
  sharper <- trial_evidence(trial, runs, result$index)
  measured <- 1 - (interval$centre + bracket$above)[term]
  sharper$estimate <- sharper$estimate + measured
  sharper$variance <- sharper$variance + interval$variance[term]
  reach <- function(x) diff(unlist(joint_limits(x, question$conf)))
  if (isTRUE(reach(sharper) < reach(evidence))) sharper else evidence
}

# The weight of each candidate of a `trial` under the law of a `design`, with a
# mean of 1.
trial_weights <- function(trial, design) {
  weights <- trial$weights %||% rep(1, length(trial$candidates))
  moved <- design$other$columns
  if (length(moved) > 0) {
    columns <- design_columns(design_inputs(design, trial$candidates))
    weights <- weights_under(design$law, columns[moved], weights)
  }
  weights / mean(weights)
}

# The space of a `trial`, for its candidates and the other runs `ids`, of which
# none may have failed.
trial_space <- function(trial, runs, index, ids = NULL) {
  usable <- !is.null(trial$centres) && !index$custom &&
    !isTRUE(runs$outputs$infinite)
  ids <- union(trial$candidates, ids)
  weights <- trial_weights(trial, runs$design)
  space <- confirming_space(runs, index, ids, trial$candidates, weights, usable)
  space$weights <- weights
  if (usable) {
    space$centres <- scores_as_rows(trial$centres, trial$scores, space$sample)
  }
  space
}

# With no emulator, a run's error is its distance from the others: this.
error_unaided <- 1 / 2

# The most that a pair can show, as a multiple of its base's error under an
# `index`. Delta is a squared distance. For indicators of the output it is also
# a distance, so the triangle inequality loses nothing. With no prediction to be
# `aided` by, a pair is taken to show at most the whole variance.
pair_reach <- function(index, aided) {
  if (aided && index$name %in% c("ball", "cvm")) 1 else 2
}

# relative_deltas() of `pairs` in a trial's `space`. It gains the `errors` of
# the candidates, which hold their weights.
trial_deltas <- function(space, pairs = list()) {
  count <- nrow(space$sample)
  if (!is.null(space$centres)) {
    pairs$errors <- list(
      first = denoised_rows(space),
      second = space$centres, near = seq_len(count)
    )
  }
  deltas <- relative_deltas(space, pairs)
  deltas$errors <- space$weights * (deltas$errors %||% error_unaided)
  deltas
}

# The `trial` without the runs that have `failed`, a logical by id. A corrected
# round may even have made candidates fail.
surviving_trial <- function(trial, failed) {
  kept <- !failed[trial$candidates]
  pairs <- trial$pairs
  pairs <- pairs[kept[pairs$base] & !failed[pairs$run], ]
  pairs$base <- cumsum(kept)[pairs$base]
  # Such a pair counts with its noise left in.
  lost <- (failed[pairs$again] | failed[pairs$again + 1L]) %in% TRUE
  pairs[lost, c("rate", "again")] <- NA
  trial[c("candidates", "chance", "pairs")] <- list(
    trial$candidates[kept], prop.table(trial$chance[kept]), pairs
  )
  trial$weights <- trial$weights[kept]
  for (name in c("scores", "centres")) {
    trial[name] <- list(trial[[name]][kept, , drop = FALSE])
  }
  trial
}

# Noise only adds to what pairs show, and taking it out costs precision. So it
# is left in if repeats put more than this share down to the suspects.
most_signal <- 1 / 3

# What a `trial` shows of its suspects' joint total under `index`, as a list of:
# * columns, looks, pairs: its columns, its looks, and its number of pairs.
# * estimate, variance, third: the total, and its second and third cumulants.
# * event: the most that one more pair could add to that estimate.
# * noisy: whether noise was taken out of them.
# * values: by the id of its partner run, what each pair shows, noise and all.
# If the trial has the predictions for its partners, as `moved`, all this is of
# the emulator's error in place of the output.
trial_evidence <- function(trial, runs, index) {
  trial <- surviving_trial(trial, is_failed(runs))
  pairs <- trial$pairs
  count <- nrow(pairs)
  evidence <- list(
    columns = sort(unlist(trial$inputs, use.names = FALSE)),
    looks = trial$looks, pairs = count, noisy = FALSE, estimate = NA_real_,
    variance = NA_real_, third = NA_real_, event = NA_real_
  )
  if (count < 2) {
    return(evidence)
  }
  again <- pairs$again[!is.na(pairs$again)]
  space <- trial_space(trial, runs, index, c(pairs$run, again, again + 1L))
  base <- space$sample[pairs$base, , drop = FALSE]
  partner <- space$rows(pairs$run)
  if (!is.null(trial$moved)) {
    partner <- partner + space$centres[pairs$base, , drop = FALSE] -
      scores_as_rows(trial$moved, trial$scores, space$sample)
  }
  deltas <- pair_deltas(space, base, partner, pairs$base)
  weights <- zero_if_undefined(1 / (length(trial$chance) * trial$chance))
  raw <- (space$weights * weights)[pairs$base] * deltas$pairs
  values <- raw
  if (isTRUE(space$index$quadratic)) {
    signal <- raw * signal_shares(pairs, base - partner, space, runs$outputs)
    rated <- !is.na(pairs$rate)
    evidence$noisy <- isTRUE(sum(signal[rated]) < most_signal * sum(raw[rated]))
    if (evidence$noisy) values <- signal
  }
  errors <- deltas$errors
  gaps <- (values - mean(values)) / count
  # The candidates are themselves a sample, of the errors and of the variance.
  drawn <- zero_if_undefined(errors / mean(errors)) -
    deltas$spread / mean(deltas$spread)
  evidence[c("estimate", "variance", "third", "event", "values")] <- list(
    mean(values),
    sum(gaps^2) * count / (count - 1) +
      mean(values)^2 * stats::var(drawn) / length(drawn),
    2 * sum(gaps^3),
    pair_reach(index, !is.null(space$centres)) / count *
      zero_if_undefined(sum(errors^2 * weights) / sum(errors)),
    stats::setNames(raw, pairs$run)
  )
  evidence
}

# trial_deltas() of the pairs whose rows are `base` and `partner`, and which
# start from the candidates `near`. Its `pairs` has the part of each one's delta
# that is put down to its base: in proportion to the deltas of its two runs from
# their common prediction, or half if there is none.
pair_deltas <- function(space, base, partner, near) {
  between <- function(x, y) list(first = x, second = y, near = near)
  pairs <- list(pairs = between(base, partner))
  if (!is.null(space$centres)) {
    centres <- space$centres[near, , drop = FALSE]
    pairs$base <- between(base, centres)
    pairs$partner <- between(partner, centres)
  }
  deltas <- trial_deltas(space, pairs)
  both <- (deltas$base %||% 1) + (deltas$partner %||% 1)
  deltas$pairs <- deltas$pairs * zero_if_undefined((deltas$base %||% 1) / both)
  deltas
}

# For each of `pairs`, whose runs differ by the rows of `gaps`, an unbiased
# factor that takes the noise out of its delta. Two differences on independent
# random numbers have a product with no noise in it.
signal_shares <- function(pairs, gaps, space, outputs) {
  shares <- as.double(is.na(pairs$rate))
  k <- which(!is.na(pairs$again))
  second <- space$rows(pairs$again[k]) - space$rows(pairs$again[k] + 1L)
  if (outputs$kind == "distribution") second <- smooth_levels(second)
  gaps <- gaps[k, , drop = FALSE]
  shares[k] <- rowSums(gaps * second) / rowSums(gaps^2) / pairs$rate[k]
  zero_if_undefined(shares)
}

# With more replicates than this, noise is slight and smoothing would be slow.
most_smoothed_levels <- 1000

# The rows of `quantiles` with the weights of Harrell and Davis (1982), which
# average over where each order statistic might have fallen. A draw that crosses
# a gap in the law is a narrow spike, and the product of two spikes is erratic.
smooth_levels <- function(quantiles) {
  n <- ncol(quantiles)
  if (n > most_smoothed_levels) {
    return(quantiles)
  }
  quantiles %*% diff(outer(0:n / n, 1:n, function(level, k) {
    stats::pbeta(level, k, n + 1 - k)
  }))
}
