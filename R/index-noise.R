# How much of the Fréchet variance is replicate noise.

# The Fréchet variance of `outputs`, replicate noise included: half the mean
# delta between two runs. No run may have failed.
frechet_variance <- function(outputs) {
  everyone <- list(pair_all(seq_len(run_count(outputs))))
  mean(compare_slices(as_slices(outputs), everyone)$means) / 2
}

# The share of that variance which is replicate noise. The replicates must be
# independent.
frechet_noise_share <- function(outputs) {
  # The cells of a point have its mean square, where its noise is a sum.
  columns <- NCOL(outputs$errors %||% 1)
  mean(known_noise(outputs)) / (columns * frechet_variance(outputs))
}

# A noise-free index divides by the variance less the noise. What is left must
# be this many of its standard errors, or that ratio has no bounded interval
# worth the name. At N runs of pure noise, the standard error of the share is at
# most about sqrt(2 / N), that of the variance of normal means.
least_signal <- 3

# Quick checks of the noise read at most this many runs, which is enough to show
# whether their means stand well above it.
screening_runs <- 200

# That many of the `outputs` that did not fail, evenly spaced and in safe units.
screened_runs <- function(outputs) {
  worked <- which(!failed_runs(outputs))
  count <- min(length(worked), screening_runs)
  some <- worked[ceiling(midpoints(count) * length(worked))]
  in_safe_units(take_runs(outputs, some))
}

# The caveat if, once the noise is taken out of `outputs`, next to nothing is
# left for an index to explain. It names all the `subsets` of inputs.
noise_caveat <- function(outputs, subsets) {
  worked <- which(!failed_runs(outputs))
  drawn <- has_replicates(outputs) && !means_stand_out(screened_runs(outputs))
  if (!drawn && is.null(outputs$errors)) {
    return(NULL)
  }
  share <- frechet_noise_share(in_safe_units(take_runs(outputs, worked)))
  if (isTRUE(1 - share < min(0.5, least_signal * sqrt(2 / length(worked))))) {
    new_caveat(
      "noise", "Nearly all the variation is replicate noise.",
      closed = names(subsets), total = names(subsets), c(
        "Replicate noise is about {round(100 * min(share, 1))}% of the
         variation, and what is left cannot be told from nothing.",
        i = "The noise-free indices are shares of that rest, and not reliable.",
        i = "Use more replicates, or check that the model uses its inputs."
      )
    )
  }
}

# Whether, for some output, noise is under half the variance of the runs' means.
means_stand_out <- function(outputs) {
  moments <- run_moments(outputs)
  means <- moments$means
  gaps <- means - rep(colMeans(means), each = nrow(means))
  noise <- colSums(noise_of_means(outputs, moments))
  any(2 * noise < colSums(sum_over_times(gaps^2)), na.rm = TRUE)
}
