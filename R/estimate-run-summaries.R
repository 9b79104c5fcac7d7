# One number for each run and each output, whose mean over the runs is to be
# explained: the run's mean, or a quantile of its replicates.

# For the runs of a `sample`, a list with the `labels` of its single outputs
# (see single_outputs()), and a matrix of `values` with a column for each. They
# are the runs' means, or with a `prob` their quantiles at that level.
run_summaries <- function(sample, prob = NULL) {
  outputs <- sample$outputs
  if (!is.null(prob) && !outputs$kind %in% c("distribution", "joint")) {
    stop_with("argument", "{.arg prob} needs numbers with replicates, or
      distributions. This fit has {describe_outputs(outputs)}.")
  }
  if (outputs$kind == "object") {
    stop_with("output", c(
      "Outputs that are {describe_outputs(outputs)} have no mean.",
      i = "Ask for some numbers first, with {.code update(fit, output = )}."
    ))
  }
  if (isTRUE(outputs$event)) {
    values <- cbind(as.double(event_chances(outputs)))
    return(list(labels = output_labels("y"), values = values))
  }
  each <- single_outputs(outputs)
  kept <- setdiff(seq_len(nrow(each$labels)), each$masked)
  values <- if (!is.null(prob)) {
    vapply(kept, function(k) {
      sample$outputs <- each$part(k)
      run_quantiles(sample, prob, length(kept) <= most_separate_parts)
    }, double(run_count(outputs)))
  } else if (is.null(each$means)) {
    output_means(outputs)
  } else {
    single_means(each, !logical(run_count(outputs)), kept)
  }
  list(labels = each$labels[kept, ], values = unname(values))
}

# A run's own quantile is nearly unbiased if so many of its draws are expected
# beyond it. With under the `least`, it is that of a less extreme level.
draws_beyond <- c(enough = 3, least = 0.6)

# An estimate of the quantile at `prob` of each run of a `sample` of
# distributions. With few draws, an emulator of their distributions lends its
# help if it is `affordable`.
run_quantiles <- function(sample, prob, affordable) {
  outputs <- sample$outputs
  y <- outputs$values
  if (!outputs$origin %in% drawn_origins || !is.null(y$ends)) {
    return(c(quantile(y, prob)))
  }
  beyond <- min(prob, 1 - prob) / mean(1 / y$sizes)
  if (beyond < draws_beyond[["enough"]] && affordable &&
    takes_distreg(outputs, sample$learner)) {
    return(one_step_quantiles(sample, prob))
  }
  if (beyond < draws_beyond[["least"]]) stop_unresolved(prob, affordable)
  # Blom's place among the sorted draws, which is unbiased for a normal law.
  place <- clamp(prob * (y$sizes + 1 / 4) + 3 / 8, 1, y$sizes)
  at <- function(place) y$values[cumsum(as.double(y$sizes)) - y$sizes + place]
  at(floor(place)) + place %% 1 * (at(ceiling(place)) - at(floor(place)))
}

stop_unresolved <- function(prob, affordable = TRUE) {
  stop_with("size", c(
    "The runs have too few replicates to show the quantile at {prob}.",
    i = "Ask for a less extreme level, or use more replicates.",
    i = if (!affordable) {
      "For one output, chosen with {.code update(fit, output = )}, the draws of
       all the runs can show it together."
    }
  ))
}

# Each run's quantile as an emulator of distributions predicts it without that
# run, plus one step of Newton's method toward the level `prob` among the run's
# own draws. The mean of these is right to first order, even with one draw for
# each run.
one_step_quantiles <- function(sample, prob) {
  y <- sample$outputs$values
  tail <- min(prob, 1 - prob)
  levels <- midpoints(quantile_counts[["predicted"]])
  if (sum(y$sizes) * tail < least_pooled_past || tail < 2 * levels[1]) {
    stop_unresolved(prob)
  }
  coordinates <- as_coordinates(sample$outputs)
  emulator <- sample_emulator(sample, coordinates$values)
  emulator <- with_distreg(emulator, coordinates)
  predicted <- held_out_quantiles(emulator, runs = order(emulator$order))
  quantiles <- apply(predicted, 1, interpolate, from = levels, x = prob + c(
    -tail / 2, 0, tail / 2
  ))
  run <- rep.int(seq_along(y), y$sizes)
  guess <- quantiles[2, ]
  below <- (y$values < guess[run]) + (y$values == guess[run]) * prob
  slope <- (quantiles[3, ] - quantiles[1, ]) / tail
  guess + (prob - c(rowsum(below, run)) / y$sizes) * slope
}
