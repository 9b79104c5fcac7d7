# Checking an emulator of distributions against runs, whose sorted draws are a
# blurred view of their distributions at best. vignette("methods") derives it.
#
# Each run is replaced by a *pseudo-observation*: its predicted distribution,
# plus an error whose mean is the emulator's true error (see linear_errors() in
# src/distreg.h). That corrects the indices, and gives their standard errors.
# But the pseudo-observations are too noisy to show how large the true error is.
# The folds' fits show that, and replicates check it.

# The folds' fits are compared at so many runs.
compared_runs <- 128

# An `emulator` of distributions, with their own scores and a basis for those.
# It gains:
# * pseudo_obs: the scores of each run's pseudo-observation.
# * jackknife: see perturbed_scores().
# * surplus: by run, the error that replicates show beyond the jackknife's.
# `outputs` are those of its runs, and `coordinates` are theirs.
with_pseudo_obs <- function(emulator, outputs, coordinates) {
  distreg <- emulator$distreg
  outputs <- take_runs(outputs, emulator$order)
  outputs$values <- in_standard_units(distreg, outputs$values)
  root <- sqrt(quantile_counts[["cheap"]])
  predicted <- quantiles_of_parts(distreg)
  basis <- quantile_basis(predicted / root)
  turn <- basis$loadings / (root * basis$unit)
  of_runs <- if (!has_few_draws(outputs)) new_view(emulator, coordinates)
  emulator <- with_reading(emulator, list(
    turn = turn, offset = -drop(basis$mean %*% basis$loadings) / basis$unit,
    plain = 0
  ))
  emulator$basis <- list(
    mean = in_output_units(distreg, basis$mean * root) / root,
    unit = basis$unit * distreg$basis$unit, loadings = basis$loadings
  )
  emulator$pseudo_obs <- emulator$held_out +
    cpp_linear_errors(predicted, outputs$values, engine()) %*% turn
  emulator$jackknife <- perturbed_scores(emulator)
  emulator$surplus <- if (is.null(of_runs)) {
    surplus_of_means(emulator, outputs, rowMeans(predicted), basis$unit)
  } else {
    seen <- seen_errors(of_runs$error, of_runs$noise, emulator) / basis$unit^2
    filled_surplus(seen - jackknife_error(emulator, identity)[["whole"]])
  }
  emulator
}

# principal_basis() of predicted distributions, which may all be the same. Its
# span holds a shift of the whole distribution, the one error that every run
# measures exactly.
quantile_basis <- function(values) {
  shift <- matrix(1 / sqrt(ncol(values)), ncol(values))
  if (!isTRUE(spread_unit(values) > relative_rounding)) {
    return(list(mean = colMeans(values), unit = 1, loadings = shift))
  }
  basis <- principal_basis(values)
  both <- qr(cbind(shift, basis$loadings))
  basis$loadings <- qr.Q(both)[, seq_len(both$rank), drop = FALSE]
  basis
}

# The jackknife sees the part of the error that comes from the noise, and not
# what smoothing and tuning add. The whole error was about so many times the
# jackknife's on the tuning half of bench/models-bank.R.
jackknife_factor <- 2.5

# Distributions that are as far from the `emulator`'s as the true ones are
# likely to be. Each fold's fit differs a little from the mean of all, and that
# difference is magnified, either way. This is done to the parts and not to the
# distributions, whose squared distance grows only in proportion where mass
# crosses a gap. Returns two matrices of quantiles with the same rows: the
# emulator's `own`, and those of the `perturbed` distributions.
perturbed_quantiles <- function(emulator) {
  distreg <- emulator$distreg
  inputs <- encode_inputs(
    distreg$learner, lapply(emulator$columns, utils::head, compared_runs)
  )
  fits <- lapply(emulator$partial, function(fitted) {
    fitted_parts(distreg, fitted, predict_scores, inputs)
  })
  reach <- sqrt(jackknife_factor * length(fits))
  quantiles <- function(reach) {
    parts <- do.call(Map, c(fits, f = function(...) {
      mean <- Reduce(`+`, list(...)) / length(fits)
      means <- mean[rep(seq_len(nrow(mean)), length(fits)), , drop = FALSE]
      gaps <- reach * (rbind(...) - means)
      rbind(means + gaps, means - gaps)
    }))
    quantiles_of_parts(distreg, parts)
  }
  list(own = quantiles(0), perturbed = quantiles(reach))
}

# perturbed_quantiles() as scores, with those of the `linear` error that draws
# from the perturbed ones would show on average.
perturbed_scores <- function(emulator) {
  x <- perturbed_quantiles(emulator)
  turn <- emulator$learner$turn
  linear <- cpp_linear_errors(x$own, dists_from_rows(x$perturbed), engine())
  c(
    lapply(x, function(x) less_row(x %*% turn, -emulator$learner$offset)),
    list(linear = linear %*% turn)
  )
}

# Each run's held-out `error` beyond its `noise`. The stages' kernels were tuned
# on all the runs, which hides about one run's error for each input.
seen_errors <- function(error, noise, emulator) {
  error * (1 + length(emulator$columns) / length(error)) - noise
}

# The surplus of runs whose few draws measure only the error of their mean.
# * outputs, means: the runs, and their predicted means.
# * unit: that of the scores, in the units of those.
surplus_of_means <- function(emulator, outputs, means, unit) {
  moments <- run_moments(outputs)
  seen <- seen_errors(
    (c(moments$means) - means)^2, c(noise_of_means(outputs, moments)), emulator
  )
  expected <- jackknife_error(emulator, function(scores) {
    tcrossprod(scores, shift_scores(emulator))
  })
  surplus <- seen / unit^2 - expected[["whole"]]
  filled_surplus(replace(surplus, draw_counts(outputs) < 2, NA))
}
