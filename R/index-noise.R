# How much of the Fréchet variance is replicate noise.

# For outputs with independent replicates, and no failed run.
frechet_noise_share <- function(outputs) {
  everyone <- list(pair_all(seq_len(run_count(outputs))))
  variance <- mean(compare_slices(as_slices(outputs), everyone)$means) / 2
  mean(known_noise(outputs)) / variance
}

# A noise-free index divides by the variance less the noise. What is left must
# be this many of its standard errors, or that ratio has no bounded interval
# worth the name. At N runs of pure noise, the standard error of the share is at
# most about sqrt(2 / N), that of the variance of normal means.
least_signal <- 3

# So many runs show whether the means alone stand well above their noise.
screening_runs <- 200

# The caveat if a noise-free index has next to nothing left to explain.
noise_caveat <- function(outputs, subsets) {
  worked <- which(!failed_runs(outputs))
  count <- min(length(worked), screening_runs)
  some <- take_runs(outputs, worked[ceiling(midpoints(count) * length(worked))])
  if (!has_replicates(outputs) || means_stand_out(in_safe_units(some))) {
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
