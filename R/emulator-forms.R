# Distributional regression, or *distreg*: the distribution of a random output
# given the inputs, learned from all the draws. vignette("methods") gives the
# reasons for each step.
#
# No one form suits every model, so the quantiles of four are averaged:
# * scaled: one shape, with a mean and a spread that follow the inputs.
# * warped: the same for the draws' normal scores.
# * cdf: a regression of the distribution function, inverted.
# * quantiles: the plain emulator's, less the blur of few replicates.
# A rising map then makes the predictions of all runs together follow the
# distribution of all the draws, with its range, atoms and gaps.
#
# Draws are measured from `centre`, in the plain emulator's unit. *Parts* are a
# list of matrices with a row per distribution: that emulator's scores as
# `runs`, and each stage's.

# A *stage* is one further ridge regression of some numbers of each run, on the
# same folds. It has a `basis`, `gain`, `partial`, `whole` and `held_out`, as an
# emulator has.

# A stage keeps at most so many principal components. Further ones of a
# distribution function are mostly noise.
stage_components <- 12

# A stage's targets are noisy, so few centres lose nothing: `least`, or so many
# `times` the root of the number of runs.
stage_centres <- c(least = 256, times = 2.5)

# Learns the matrix `targets`, with a row for each run of the plain `emulator`,
# by at most so many principal `components`.
learn_stage <- function(emulator, targets, components = stage_components) {
  if (!isTRUE(spread_unit(targets) > 0)) {
    # There is nothing to learn, so any fits will do if they have no loadings.
    none <- matrix(0, ncol(targets), length(emulator$gain))
    return(c(
      emulator[c("gain", "partial", "whole", "held_out")],
      list(basis = list(mean = colMeans(targets), unit = 1, loadings = none))
    ))
  }
  basis <- principal_basis(targets)
  kept <- seq_len(min(ncol(basis$loadings), components))
  basis$loadings <- basis$loadings[, kept, drop = FALSE]
  scores <- settle_digits(to_scores(basis, targets))
  stage <- fit_stage(emulator, scores)
  gain <- score_gains(stage$held_out, scores)
  stage$held_out <- with_gain(gain, stage$held_out)
  c(stage, list(basis = basis, gain = gain))
}

# The `partial` and `whole` fits of some `scores`, and their `held_out` values.
#
# Few draws are too noisy for a part of the runs to show which inputs act, and
# tuning is what costs time. So all the fits share one kernel, and only their
# weights leave a fold out.
fit_stage <- function(emulator, scores) {
  learner <- emulator$learner
  inputs <- encode_inputs(learner, emulator$columns)
  points <- do.call(cbind, unname(inputs))
  category <- category_inputs(learner)
  part <- fold_parts(emulator$fold, length(emulator$partial))
  centres <- ceiling(max(
    stage_centres[["least"]], stage_centres[["times"]] * sqrt(length(part))
  ))
  tuned <- tune_kernel(points, scores, category, noisy = TRUE)
  fit <- function(rows) {
    fit_ridge(
      points[rows, , drop = FALSE], scores[rows, , drop = FALSE], category,
      tuned = tuned, centres = centres
    )
  }
  partial <- map_steps(
    "Training the emulator", seq_along(emulator$partial), function(k) {
      fit(part != k)
    }
  )
  held_out <- predict_unseen(learner, partial, part, inputs, scores)
  list(partial = partial, whole = fit(TRUE), held_out = held_out)
}

# The numbers of a `stage` that has these `scores`.
stage_values <- function(stage, scores = stage$held_out) {
  to_coordinates(stage$basis, scores)
}

# The stages that each form reads.
form_stages <- list(
  scaled = c("mean", "spread"), warped = c("normal_mean", "normal_spread"),
  cdf = c("cdf", "cdf_rest"), quantiles = "spread"
)

# A distribution is held as so many quantiles: in the many `cheap` rows, to fit
# the rising `map`, and `predicted` for users.
quantile_counts <- c(cheap = 40, map = 100, predicted = 200)

# The distribution of all the draws is held at so many levels.
pooled_levels <- 1024

# The distribution function is regressed at so many points, evenly spaced in the
# `level` of the draws and in their `value`. More gained nothing on the bank.
cdf_points <- c(level = 48, value = 16)

# The forms' weights are multiples of one over this.
form_picks <- 8

# No more runs than these choose the weights and fit the map.
most_weighing_runs <- 10000

# Runs of unequal sizes are represented by so many of those sizes.
blurred_sizes <- 16

# Learns the distributions of the `wdists` `y`, whose runs are those of the
# plain `emulator`, in its order. Returns a list with:
# * centre, basis, gain, sizes: see above; the plain emulator's; and some of the
#   runs'.
# * stages: see learn_stage(). Only those of forms with some weight.
# * pooled: the `values` of all the draws at some `probs`.
# * shapes: for the first two forms, their residuals' quantiles at those.
# * cdf: for the third, see learn_cdf().
# * weights, map: by form; and the rising map.
# * held_out: the parts of the runs, each from the fits that have not seen it.
learn_distreg <- function(emulator, y) {
  basis <- emulator$basis
  distreg <- list(
    centre = sum(basis$mean) / sqrt(length(basis$mean)), basis = basis,
    gain = emulator$gain,
    sizes = sort(y$sizes)[ceiling(midpoints(blurred_sizes) * length(y))]
  )
  y <- in_standard_units(distreg, y)
  tail <- 0.25 / max(length(y$values), pooled_levels)
  probs <- c(tail, midpoints(pooled_levels), 1 - tail)
  distreg$pooled <- list(probs = probs, values = pooled_quantiles(y, probs))
  distreg$pooled$values[c(1, length(probs))] <- range(y$values)
  scaled <- learn_scaled(emulator, y, probs)
  warped <- learn_scaled(emulator, as_normal_scores(y, distreg$pooled), probs)
  cdf <- learn_cdf(emulator, y, distreg$pooled)
  distreg$shapes <- list(scaled = scaled$shape, warped = warped$shape)
  distreg$cdf <- cdf[c("at", "weights")]
  distreg$stages <- list(
    mean = scaled$mean, spread = scaled$spread, normal_mean = warped$mean,
    normal_spread = warped$spread, cdf = cdf$first, cdf_rest = cdf$rest
  )
  distreg$held_out <- c(
    list(runs = emulator$held_out), lapply(distreg$stages, `[[`, "held_out")
  )
  weigh_forms(distreg, y)
}

# The `wdists` `y` in the units of `distreg`, and the way back for any values
# `x`.
in_standard_units <- function(distreg, y) {
  y$values <- (y$values - distreg$centre) / distreg$basis$unit
  y
}

in_output_units <- function(distreg, x) x * distreg$basis$unit + distreg$centre

# A column with the mean of each run of the `wdists` `y`.
run_means <- function(y) {
  unname(rowsum(y$values, rep.int(seq_along(y), y$sizes))) / y$sizes
}

# The quantiles at `probs` of all the values of `y`, with each run counted once.
pooled_quantiles <- function(y, probs) {
  ranked <- order(y$values)
  reached <- cumsum(rep.int(1 / y$sizes, y$sizes)[ranked]) / length(y)
  # A level that falls on a step, up to rounding, is below it.
  below <- findInterval(probs - relative_rounding, reached)
  y$values[ranked[pmin(below + 1L, length(ranked))]]
}

# `y` with each value at its normal score among the `pooled` draws. Tied values
# share the middle of their levels.
as_normal_scores <- function(y, pooled) {
  first <- findInterval(y$values, pooled$values, left.open = TRUE) + 1L
  last <- findInterval(y$values, pooled$values)
  y$values <- stats::qnorm((pooled$probs[first] + pooled$probs[last]) / 2)
  y
}

# A spread is at least this share of the mean spread. A regression may reach 0,
# and residuals there would swamp the shape.
least_relative_spread <- 0.1

floored_spread <- function(stage, scores = stage$held_out) {
  spread <- drop(stage_values(stage, scores))
  pmax(spread, least_relative_spread * stage$basis$mean, relative_rounding)
}

# The stages for the `mean` of `y` and for its `spread`, which is the mean size
# of the held-out residuals; and the `shape`: the quantiles at `probs` of those
# residuals over their spread.
learn_scaled <- function(emulator, y, probs) {
  mean <- learn_stage(emulator, run_means(y))
  residuals <- y$values - rep.int(stage_values(mean), y$sizes)
  y$values <- abs(residuals)
  spread <- learn_stage(emulator, run_means(y))
  y$values <- residuals / rep.int(floored_spread(spread), y$sizes)
  list(mean = mean, spread = spread, shape = pooled_quantiles(y, probs))
}

# The stages for the distribution function of `y`, which is read `at` some
# levels of the `pooled` draws. Its `first` principal component has a kernel of
# its own, as the inputs that weigh the modes are often not those that move
# them, which the `rest` shows. The `weights` of the points follow the stretches
# of line that they stand for, so that squared errors add up to the score.
learn_cdf <- function(emulator, y, pooled) {
  points <- regressed_points(pooled$values)
  cell <- findInterval(y$values, points, left.open = TRUE)
  run <- rep.int(seq_along(y), y$sizes)
  cdfs <- matrix(
    tabulate(run + length(y) * cell, length(y) * length(points)), length(y)
  )
  for (k in seq_along(points)[-1]) cdfs[, k] <- cdfs[, k] + cdfs[, k - 1]
  gaps <- diff(points)
  weights <- if (length(gaps) > 0) sqrt(c(0, gaps) + c(gaps, 0)) else 1
  weights <- pmax(weights / max(weights), least_cdf_weight)
  targets <- with_gain(weights, cdfs / y$sizes)
  first <- learn_stage(emulator, targets, components = 1)
  along <- to_scores(first$basis, targets)
  rest <- settle_digits(targets - stage_values(first, along))
  list(
    first = first, rest = learn_stage(emulator, rest), weights = weights,
    at = pooled$probs[findInterval(points, pooled$values)]
  )
}

# The points at which to regress the distribution function, among the sorted
# `values` of the pooled distribution. Between two points, every distribution is
# taken to have the pooled shape. Points by level alone would thus leak a mode's
# mass across the gap beside it, and points by value find that gap's edge.
regressed_points <- function(values) {
  by_level <- ceiling(midpoints(cdf_points[["level"]]) * pooled_levels) + 1
  even <- values[1] + diff(range(values)) * midpoints(cdf_points[["value"]])
  unique(values[sort(c(by_level, findInterval(even, values)))])
}

# With less weight than this, a point would be lost among the components.
least_cdf_weight <- 0.01

# The `distreg` with their `weights` and `map`, from the draws `y` of held-out
# runs.
weigh_forms <- function(distreg, y) {
  runs <- seq_len(min(length(y), most_weighing_runs))
  y <- take_dists(y, runs)
  parts <- lapply(distreg$held_out, function(x) x[runs, , drop = FALSE])
  # Single draws have no order statistics beyond their mean.
  names <- setdiff(names(form_stages), if (all(y$sizes == 1)) "quantiles")
  forms <- lapply(names, function(name) {
    distreg$weights <- stats::setNames(1, name)
    quantiles_of_parts(distreg, parts)
  })
  weights <- drop(cpp_weigh_forms(forms, y, form_picks, engine()))
  distreg$weights <- stats::setNames(weights, names)[weights > 0]
  needed <- unique(unlist(form_stages[names(distreg$weights)]))
  distreg$stages <- lapply(distreg$stages[needed], `[[<-`, "held_out", NULL)
  distreg$held_out <- distreg$held_out[c("runs", needed)]
  predicted <- quantiles_of_parts(distreg, parts, quantile_counts[["map"]])
  predicted <- sort(predicted)
  probs <- distreg$pooled$probs
  from <- settle_digits(predicted[ceiling(probs * length(predicted))])
  # An atom of the predictions goes to the middle of the draws that it meets.
  knots <- unique(from)
  middle <- (match(knots, from) + findInterval(knots, from)) %/% 2
  distreg$map <- list(from = knots, to = pooled_quantiles(y, probs)[middle])
  distreg
}

# The form of this `name` at some `parts`, as src/distreg.h describes it.
form_terms <- function(name, distreg, parts, levels, weight = 1) {
  pooled <- distreg$pooled
  stages <- distreg$stages
  form <- function(features, directions, from = NULL, at = double()) {
    list(
      features = features, directions = directions, at = at, weight = weight,
      map = if (!is.null(from)) list(from = from, to = pooled$values)
    )
  }
  shape <- function(name) {
    stats::approx(pooled$probs, distreg$shapes[[name]], midpoints(levels))$y
  }
  mean <- function(name) stage_values(stages[[name]], parts[[name]])
  spread <- function(name) floored_spread(stages[[name]], parts[[name]])
  switch(name,
    scaled = form(
      cbind(mean("mean"), spread("spread")), cbind(1, shape("scaled"))
    ),
    warped = form(
      cbind(mean("normal_mean"), spread("normal_spread")),
      cbind(1, shape("warped")), stats::qnorm(pooled$probs)
    ),
    cdf = {
      first <- stages$cdf$basis
      rest <- stages$cdf_rest$basis
      directions <- cbind(
        first$mean + rest$mean, first$loadings * first$unit,
        rest$loadings * rest$unit
      )
      form(
        cbind(1, parts$cdf, parts$cdf_rest), directions / distreg$cdf$weights,
        pooled$probs, distreg$cdf$at
      )
    },
    quantiles = {
      basis <- distreg$basis
      count <- length(basis$mean)
      at <- ceiling(midpoints(levels) * count)
      scaled <- shape("scaled")
      form(cbind(1, spread("spread"), parts$runs), cbind(
        (basis$mean[at] * sqrt(count) - distreg$centre) / basis$unit,
        scaled - drop(scaled %*% blur_matrix(distreg$sizes, levels, levels)),
        basis$loadings[at, , drop = FALSE] * sqrt(count)
      ))
    }
  )
}

# The matrix of the distributions that have these `parts`, at so many `levels`,
# times the matrix `turn` if there is one. Until `distreg` have their map, none
# is applied.
quantiles_of_parts <- function(distreg, parts = distreg$held_out,
                               levels = quantile_counts[["cheap"]],
                               turn = NULL) {
  forms <- Map(function(name, weight) {
    form_terms(name, distreg, parts, levels, weight)
  }, names(distreg$weights), distreg$weights)
  cpp_blend_forms(
    forms, levels, distreg$map, turn %||% matrix(0, 0, 0), engine()
  )
}

# The matrix that takes a distribution's quantiles at `from` levels to the
# expected quantiles, at `to` levels, of a sample with one of these `sizes`. The
# level of the k-th of n sorted draws has a beta law.
blur_matrix <- function(sizes, from, to) {
  blurs <- lapply(unique(sizes), function(n) {
    mean(sizes == n) * diff(outer(
      0:from / from, ceiling(midpoints(to) * n),
      function(level, k) stats::pbeta(level, k, n + 1 - k)
    ))
  })
  Reduce(`+`, blurs)
}
