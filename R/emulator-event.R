# An emulator of an event, made from an emulator of its margins.
#
# An indicator is a cliff, which an emulator learns badly and cannot learn at
# all from one or two events. Its margin is smooth, and every run tells of it.
# The event's chance at a row is the chance that the predicted margin, plus an
# error like those of unseen runs near the threshold, is positive.

# An emulator of an event's chance, from an `emulator` of its `margins` (see
# event_margins()). Its one score is that chance, and it says in which of its
# runs the event `happened`. It keeps their `margins`, real and held out.
with_event <- function(emulator, margins) {
  real <- join_margins(margins$join, margins$values)[emulator$order]
  predicted <- join_margins(margins$join, held_out_values(emulator))
  learner <- structure(class = "wlearner_event", c(
    emulator[c("learner", "gain", "basis")],
    list(
      join = margins$join,
      errors = threshold_errors(real, predicted, emulator$weight)
    )
  ))
  emulator[c("learner", "gain", "basis", "held_out")] <- list(
    learner, 1, list(mean = 0, unit = 1, loadings = diag(1)),
    cbind(margin_chance(learner, predicted))
  )
  emulator$happened <- real > 0
  emulator$margins <- list(real = real, unseen = predicted)
  emulator
}

# A search may find margins that dwarf all the others. Those are drawn in beyond
# this many times the size that nine tenths of the law stay within.
largest_margin <- 3

# A margin `x` at runs with these `weights`, on the scale on which it is then
# emulated. Its sign is kept.
compress_margin <- function(x, weights) {
  sorted <- order(abs(x))
  x <- x / step_quantiles(abs(x)[sorted], weights[sorted], 0.9) / largest_margin
  x <- ifelse(abs(x) > 1, sign(x) * (1 + log(abs(x))), x)
  x / spread_of(x)
}

# Runs are near the threshold if they stand for this share of the probability of
# the event's rarer outcome.
near_share <- 0.15

# Among weighted runs, an error is cut off at this many times the median one.
# Carried from the edge of a rare event to the bulk of the law, one gross error
# would outweigh the event. The run that has it counts by its own weight.
largest_gap <- 5

# The law of the errors near the threshold, from the `real` margins of the runs,
# those `predicted` without them, and their `weights`. It has the sorted `gaps`,
# the probability `below` each and then 1, how many `runs` it rests on, and the
# typical `weight` of those.
#
# Runs count less the further they rank from the threshold. The scale of that is
# half the root of their number, or as many as lie within a typical error of it,
# or as many as are near it.
threshold_errors <- function(real, predicted, weights) {
  gaps <- predicted - real
  place <- rank(abs(predicted), ties.method = "first")
  scale <- sqrt(length(real)) / 2
  typical <- stats::median(abs(gaps[place <= 2 * scale]))
  scale <- max(scale, sum(abs(predicted) < typical))
  weighted <- !is_constant(weights)
  if (weighted) {
    rarer <- min(sum(weights[real > 0]), sum(weights[real < 0]))
    within <- cumsum(weights[order(place)]) < near_share * rarer
    scale <- max(scale, sum(within & weights[order(place)] > 0))
  }
  near <- which(place <= 3 * scale)
  near <- near[order(gaps[near])]
  shares <- prop.table(exp(-place[near] / scale))
  most <- if (weighted) largest_gap * stats::median(abs(gaps[near])) else Inf
  list(
    gaps = clamp(gaps[near], -most, most),
    below = c(0, pmin(cumsum(shares), 1)), runs = 1 / sum(shares^2),
    weight = stats::median(weights[near])
  )
}

# The chance of the event where an event's `learner` predicts these `margins`.
# One from margin_learner() gives the margins themselves.
margin_chance <- function(learner, margins) {
  errors <- learner$errors
  if (is.null(errors)) {
    return(margins)
  }
  errors$below[findInterval(margins, errors$gaps, left.open = TRUE) + 1L]
}

# The margin that an event's `learner` makes of the inner learner's `scores`.
scores_margin <- function(learner, scores) {
  values <- to_coordinates(learner$basis, with_gain(learner$gain, scores))
  join_margins(learner$join, values)
}

# The learner of the `emulator` of an event, with the margin as its score.
margin_learner <- function(emulator) {
  replace(emulator$learner, "errors", list(NULL))
}

# The margins that it predicts for a list of `columns`.
emulate_margins <- function(emulator, columns) {
  emulator$learner <- margin_learner(emulator)
  drop(emulate_scores(emulator, columns))
}

# One run that fails in a new way cannot show which of its inputs is to blame,
# and an emulator may bend to it in the wrong ones. This gives, for each of the
# `columns`, the runs that may be such a case: a fit without them sees under
# half of their margin, they lie beyond all the others in that column, and the
# fit with them makes little of that.
# * real, unseen: the runs' margins, and those from a fit without them. Both are
#   positive for the event's rarer outcome.
# * margin_at(columns): the margins from the fit to all the runs.
misread_runs <- function(columns, real, unseen, margin_at) {
  odd <- which(real > 0 & unseen < real / 2)
  Map(columns, names(columns), f = function(x, name) {
    if (has_levels(x) || length(odd) %in% c(0, length(x))) {
      return(integer())
    }
    codes <- column_codes(x)
    own <- odd[codes[odd] < min(codes[-odd]) | codes[odd] > max(codes[-odd])]
    if (length(own) == 0) {
      return(own)
    }
    moved <- rows <- take_columns(columns, own)
    moved[[name]] <- x[rep(order(codes)[length(x) %/% 2], length(own))]
    own[abs(margin_at(moved) - margin_at(rows)) < real[own] / 2]
  })
}

is_event_emulator <- function(emulator) {
  inherits(emulator$learner, "wlearner_event")
}

#' @export
encode_inputs.wlearner_event <- function(learner, columns) {
  encode_inputs(learner$learner, columns)
}

#' @export
predict_scores.wlearner_event <- function(learner, fitted, inputs) {
  scores <- predict_scores(learner$learner, fitted, inputs)
  cbind(margin_chance(learner, scores_margin(learner, scores)))
}

#' @export
predict_mixtures.wlearner_event <- function(learner, fitted, mixtures) {
  scores <- predict_mixtures(learner$learner, fitted, mixtures)
  cbind(margin_chance(learner, scores_margin(learner, scores)))
}

#' @export
prediction_cost.wlearner_event <- function(learner, fitted) {
  prediction_cost(learner$learner, fitted)
}
