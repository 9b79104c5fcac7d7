# The further regressions that an emulator of laws needs, on the same folds.
#
# A *stage* is one ridge regression of some numbers of each run. It has a
# `basis`, `gain`, `partial`, `whole` and `held_out`, as an emulator has.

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
  partial <- lapply(seq_along(emulator$partial), function(k) fit(part != k))
  held_out <- predict_unseen(learner, partial, part, inputs, scores)
  list(partial = partial, whole = fit(TRUE), held_out = held_out)
}

# The numbers of a `stage` that has these `scores`.
stage_values <- function(stage, scores = stage$held_out) {
  to_coordinates(stage$basis, scores)
}
