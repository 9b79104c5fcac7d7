# The law of a random output given the inputs, learned from all the draws.
# vignette("methods") gives the reasons for each step.
#
# No one form suits every model, so the quantiles of four are averaged:
# * scaled: one shape, with a mean and a spread that follow the inputs.
# * warped: the same for the draws' normal scores.
# * cdf: a regression of the distribution function, inverted.
# * quantiles: the plain emulator's, less the blur of few replicates.
# A rising map then makes the predictions of all runs together follow the law of
# all the draws, with its range, atoms and gaps.
#
# Draws are measured from `centre`, in the plain emulator's unit. *Parts* are a
# list of matrices with a row per law: that emulator's scores as `runs`, and
# each stage's.

# The stages that each form reads.
form_stages <- list(
  scaled = c("mean", "spread"), warped = c("normal_mean", "normal_spread"),
  cdf = c("cdf", "cdf_rest"), quantiles = "spread"
)

# A law is held as so many quantiles: in the many `cheap` rows, to fit the
# rising `map`, and `predicted` for users.
law_levels_of <- c(cheap = 40, map = 100, predicted = 200)

# The law of all the draws is held at so many levels.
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

# Learns the laws of the `wdists` `y`, whose runs are those of the plain
# `emulator`, in its order. Returns a list with:
# * centre, basis, gain, sizes: see above; the plain emulator's; and some of the
#   runs'.
# * stages: see learn_stage(). Only those of forms with some weight.
# * pooled: the `values` of all the draws at some `probs`.
# * shapes: for the first two forms, their residuals' quantiles at those.
# * cdf: for the third, see learn_cdf().
# * weights, map: by form; and the rising map.
# * held_out: the parts of the runs, each from the fits that have not seen it.
learn_laws <- function(emulator, y) {
  basis <- emulator$basis
  laws <- list(
    centre = sum(basis$mean) / sqrt(length(basis$mean)), basis = basis,
    gain = emulator$gain,
    sizes = sort(y$sizes)[ceiling(midpoints(blurred_sizes) * length(y))]
  )
  y <- in_law_units(laws, y)
  tail <- 0.25 / max(length(y$values), pooled_levels)
  probs <- c(tail, midpoints(pooled_levels), 1 - tail)
  laws$pooled <- list(probs = probs, values = pooled_quantiles(y, probs))
  laws$pooled$values[c(1, length(probs))] <- range(y$values)
  scaled <- learn_scaled(emulator, y, probs)
  warped <- learn_scaled(emulator, as_normal_scores(y, laws$pooled), probs)
  cdf <- learn_cdf(emulator, y, laws$pooled)
  laws$shapes <- list(scaled = scaled$shape, warped = warped$shape)
  laws$cdf <- cdf[c("at", "weights")]
  laws$stages <- list(
    mean = scaled$mean, spread = scaled$spread, normal_mean = warped$mean,
    normal_spread = warped$spread, cdf = cdf$first, cdf_rest = cdf$rest
  )
  laws$held_out <- c(
    list(runs = emulator$held_out), lapply(laws$stages, `[[`, "held_out")
  )
  weigh_forms(laws, y)
}

# The `wdists` `y` in the units of `laws`, and the way back for any values `x`.
in_law_units <- function(laws, y) {
  y$values <- (y$values - laws$centre) / laws$basis$unit
  y
}

in_output_units <- function(laws, x) x * laws$basis$unit + laws$centre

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
# `values` of the pooled law. Between two points, every law is taken to have the
# pooled shape. Points by level alone would thus leak a mode's mass across the
# gap beside it, and points by value find that gap's edge.
regressed_points <- function(values) {
  by_level <- ceiling(midpoints(cdf_points[["level"]]) * pooled_levels) + 1
  even <- values[1] + diff(range(values)) * midpoints(cdf_points[["value"]])
  unique(values[sort(c(by_level, findInterval(even, values)))])
}

# With less weight than this, a point would be lost among the components.
least_cdf_weight <- 0.01

# The `laws` with their `weights` and `map`, from the draws `y` of held-out
# runs.
weigh_forms <- function(laws, y) {
  runs <- seq_len(min(length(y), most_weighing_runs))
  y <- take_dists(y, runs)
  parts <- lapply(laws$held_out, function(x) x[runs, , drop = FALSE])
  # Single draws have no order statistics beyond their mean.
  names <- setdiff(names(form_stages), if (all(y$sizes == 1)) "quantiles")
  forms <- lapply(names, function(name) {
    laws$weights <- stats::setNames(1, name)
    laws_of_parts(laws, parts, law_levels_of[["cheap"]])
  })
  weights <- drop(cpp_weigh_forms(forms, y, form_picks, engine()))
  laws$weights <- stats::setNames(weights, names)[weights > 0]
  needed <- unique(unlist(form_stages[names(laws$weights)]))
  laws$stages <- lapply(laws$stages[needed], `[[<-`, "held_out", NULL)
  laws$held_out <- laws$held_out[c("runs", needed)]
  predicted <- sort(laws_of_parts(laws, parts, law_levels_of[["map"]]))
  probs <- laws$pooled$probs
  from <- settle_digits(predicted[ceiling(probs * length(predicted))])
  # An atom of the predictions goes to the middle of the draws that it meets.
  knots <- unique(from)
  middle <- (match(knots, from) + findInterval(knots, from)) %/% 2
  laws$map <- list(from = knots, to = pooled_quantiles(y, probs)[middle])
  laws
}

# The form of this `name` at some `parts`, as src/laws.h describes it.
law_form <- function(name, laws, parts, levels, weight = 1) {
  pooled <- laws$pooled
  stages <- laws$stages
  form <- function(features, directions, from = NULL, at = double()) {
    list(
      features = features, directions = directions, at = at, weight = weight,
      map = if (!is.null(from)) list(from = from, to = pooled$values)
    )
  }
  shape <- function(name) {
    stats::approx(pooled$probs, laws$shapes[[name]], midpoints(levels))$y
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
        cbind(1, parts$cdf, parts$cdf_rest), directions / laws$cdf$weights,
        pooled$probs, laws$cdf$at
      )
    },
    quantiles = {
      basis <- laws$basis
      count <- length(basis$mean)
      at <- ceiling(midpoints(levels) * count)
      scaled <- shape("scaled")
      form(cbind(1, spread("spread"), parts$runs), cbind(
        (basis$mean[at] * sqrt(count) - laws$centre) / basis$unit,
        scaled - drop(scaled %*% blur_matrix(laws$sizes, levels, levels)),
        basis$loadings[at, , drop = FALSE] * sqrt(count)
      ))
    }
  )
}

# The matrix of the laws that have these `parts`, at so many `levels`, times the
# matrix `turn` if there is one. Until `laws` have their map, none is applied.
laws_of_parts <- function(laws, parts, levels, turn = NULL) {
  forms <- Map(function(name, weight) {
    law_form(name, laws, parts, levels, weight)
  }, names(laws$weights), laws$weights)
  cpp_blend_forms(
    forms, levels, laws$map, turn %||% matrix(0, 0, 0), engine()
  )
}

# The matrix that takes a law's quantiles at `from` levels to the expected
# quantiles, at `to` levels, of a sample with one of these `sizes`. The level of
# the k-th of n sorted draws has a beta law.
blur_matrix <- function(sizes, from, to) {
  blurs <- lapply(unique(sizes), function(n) {
    mean(sizes == n) * diff(outer(
      0:from / from, ceiling(midpoints(to) * n),
      function(level, k) stats::pbeta(level, k, n + 1 - k)
    ))
  })
  Reduce(`+`, blurs)
}
