# An emulator of distributions, in the shape of any other emulator.
#
# It has the fields of train_emulator(), and the `distreg` of learn_distreg().
# Each of its fits is a list with one ridge regression for each part. Its
# learner turns their predictions into distributions, and those into scores by a
# *reading*: the quantiles at the cheap levels times the matrix `turn`, plus
# `offset`, plus the share `plain` of the plain emulator's scores.
#
# For an index with the noise left in, the scores are those that the
# distributions lead one to expect of a run. For a noise-free one they are the
# distributions' own, as with_pseudo_obs() makes them.

# Whether the distributions of these `outputs` can be learned with this
# `learner`.
takes_distreg <- function(outputs, learner) {
  outputs$kind == "distribution" && outputs$origin %in% drawn_origins &&
    is.null(outputs$values$ends) && is.null(learner)
}

# The plain `emulator` of runs with these `coordinates`, made one of their
# distributions.
with_distreg <- function(emulator, coordinates) {
  view <- new_view(emulator, coordinates)
  distreg <- learn_distreg(emulator, view$dists)
  fits <- function(pick) {
    c(list(runs = pick(emulator)), lapply(distreg$stages, pick))
  }
  emulator[c("whole", "partial")] <- list(
    fits(function(x) x$whole),
    lapply(seq_along(emulator$partial), function(k) {
      fits(function(x) x$partial[[k]])
    })
  )
  distreg$stages <- lapply(distreg$stages, function(stage) {
    stage[setdiff(names(stage), c("partial", "whole"))]
  })
  distreg$learner <- emulator$learner
  distreg$of_runs <- reading_of_runs(distreg, view)
  emulator$distreg <- distreg
  with_reading(emulator, distreg$of_runs)
}

# The distributions are run on cheap rows only if they take at least this share
# of the plain emulator's error on held-out runs. Less is not worth their time.
least_distreg_gain <- 0.1

# The reading that best predicts the held-out runs of a plain `view`. It moves
# the plain scores some way toward the expected quantiles of a sample from each
# distribution that `distreg` predicts.
reading_of_runs <- function(distreg, view) {
  levels <- quantile_counts[["cheap"]]
  loadings <- distreg$basis$loadings
  turn <- blur_matrix(distreg$sizes, levels, nrow(loadings)) %*% loadings /
    sqrt(nrow(loadings))
  move <- quantiles_of_parts(distreg, turn = turn) - view$held_out
  offset <- -colMeans(move)
  move <- less_row(move, -offset)
  along <- sum(move * (view$scores - view$held_out))
  share <- clamp(along / sum(move^2), 0, 1)
  gain <- 2 * share * along - share^2 * sum(move^2)
  if (!isTRUE(gain > least_distreg_gain * abs(sum(view$error - view$noise)))) {
    share <- 0
  }
  list(turn = share * turn, offset = share * offset, plain = 1 - share)
}

# An `emulator` of distributions, with the scores of a `reading`.
with_reading <- function(emulator, reading) {
  distreg <- emulator$distreg
  reading$distreg <- distreg[setdiff(names(distreg), c("held_out", "of_runs"))]
  emulator$learner <- structure(reading, class = "wlearner_distreg")
  emulator$gain <- rep(1, ncol(reading$turn))
  emulator$held_out <- scores_of_parts(reading, distreg$held_out)
  emulator
}

# Any `emulator`, or NULL, as one whose scores are of the runs' own coordinates.
run_emulator <- function(emulator) {
  if (is.null(emulator$pseudo_obs)) {
    return(emulator)
  }
  emulator[c("pseudo_obs", "jackknife", "surplus")] <- NULL
  emulator$basis <- emulator$distreg$basis
  with_reading(emulator, emulator$distreg$of_runs)
}

# Any `emulator` as train_emulator() gave it, without its distributions.
plain_emulator <- function(emulator) {
  distreg <- emulator$distreg
  if (is.null(distreg)) {
    return(emulator)
  }
  emulator[c("distreg", "pseudo_obs", "jackknife", "surplus")] <- NULL
  emulator[c("learner", "basis", "gain", "held_out", "whole", "partial")] <- c(
    distreg[c("learner", "basis", "gain")], list(
      distreg$held_out$runs, emulator$whole$runs,
      lapply(emulator$partial, `[[`, "runs")
    )
  )
  emulator
}

# The parts of `distreg` by one of their fits. predict(learner, ridge, rows)
# gives the scores of a ridge regression at some `rows`. The plain scores are
# left out, unless the distributions need them or `plain` asks for them.
fitted_parts <- function(distreg, fitted, predict, rows, plain = FALSE) {
  gains <- lapply(distreg$stages, `[[`, "gain")
  plain <- plain || "quantiles" %in% names(distreg$weights)
  if (plain) gains$runs <- distreg$gain
  Map(function(gain, ridge) {
    with_gain(gain, predict(distreg$learner, ridge, rows))
  }, gains, fitted[names(gains)])
}

scores_of_parts <- function(reading, parts) {
  if (reading$plain == 1) {
    return(parts$runs)
  }
  turn <- reading$turn
  scores <- quantiles_of_parts(reading$distreg, parts, nrow(turn), turn)
  scores <- less_row(scores, -reading$offset)
  if (reading$plain > 0) scores + reading$plain * parts$runs else scores
}

# The scores of a `learner` of distributions. The other arguments are
# fitted_parts()'s.
read_scores <- function(learner, fitted, predict, rows) {
  distreg <- learner$distreg
  if (learner$plain == 1) distreg$stages <- list()
  scores_of_parts(
    learner, fitted_parts(distreg, fitted, predict, rows, learner$plain > 0)
  )
}

#' @export
encode_inputs.wlearner_distreg <- function(learner, columns) {
  encode_inputs(learner$distreg$learner, columns)
}

#' @export
predict_scores.wlearner_distreg <- function(learner, fitted, inputs) {
  read_scores(learner, fitted, predict_scores, inputs)
}

#' @export
predict_mixtures.wlearner_distreg <- function(learner, fitted, mixtures) {
  read_scores(learner, fitted, predict_mixtures, mixtures)
}

# One quantile of one form takes about as long as so many factors of the kernel.
quantile_cost <- 300

#' @export
prediction_cost.wlearner_distreg <- function(learner, fitted) {
  distreg <- learner$distreg
  if (learner$plain == 1) {
    return(prediction_cost(distreg$learner, fitted$runs))
  }
  ridges <- vapply(fitted, prediction_cost, 1, learner = distreg$learner)
  sum(ridges) +
    quantile_cost * nrow(learner$turn) * (length(distreg$weights) + 1)
}

# A matrix of the quantiles that an `emulator` of distributions predicts at so
# many `levels`, with a row for each of the table `X`. They come from the fit
# without a `fold`, if one is given.
predicted_quantiles <- function(emulator, X, fold = NULL,
                                levels = quantile_counts[["predicted"]]) {
  distreg <- emulator$distreg
  fitted <- if (is.null(fold)) emulator$whole else fit_without(emulator, fold)
  inputs <- encode_inputs(
    distreg$learner, design_columns(X)[names(emulator$columns)]
  )
  parts <- fitted_parts(distreg, fitted, predict_scores, inputs)
  in_output_units(distreg, quantiles_of_parts(distreg, parts, levels))
}

# The same for some of the `runs`, which are numbered in the emulator's order.
# Each comes from the fit that has not seen it.
held_out_quantiles <- function(emulator,
                               levels = quantile_counts[["predicted"]],
                               runs = seq_along(emulator$order)) {
  distreg <- emulator$distreg
  parts <- lapply(distreg$held_out, function(x) x[runs, , drop = FALSE])
  in_output_units(distreg, quantiles_of_parts(distreg, parts, levels))
}

# What the draws of the `wdists` `y` show of their support:
# * range: their least and greatest.
# * whole: whether all are whole numbers.
# * atoms: the sorted values that more than one run gave.
# * edges: for each atom, the two ends of the stretch that is nearer to it than
#   to any other draw.
draw_support <- function(y) {
  run <- rep.int(seq_along(y), y$sizes)
  # A run's values are sorted, so its repeats are next to each other.
  own <- sort(y$values[c(TRUE, diff(y$values) != 0 | diff(run) != 0)])
  values <- unique(own)
  atoms <- which(tabulate(match(own, values)) > 1)
  middles <- c(-Inf, values[-1] / 2 + utils::head(values, -1) / 2, Inf)
  list(
    range = range(values), whole = is_whole(values), atoms = values[atoms],
    edges = c(rbind(middles[atoms], middles[atoms + 1]))
  )
}

# The predicted values `x`, moved onto a `support`.
on_support <- function(x, support) {
  x[] <- clamp(c(x), support$range[1], support$range[2])
  stretch <- findInterval(x, support$edges)
  near <- stretch %% 2 == 1
  x[near] <- support$atoms[(stretch[near] + 1) / 2]
  if (support$whole) round(x) else x
}
