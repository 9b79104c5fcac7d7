# Each term's share of the variance: a bracket that holds whatever the emulator,
# the standard error of its ends, and an estimate within it. vignette("methods")
# derives them.

# A data frame with a row per term: its `estimate`, the `low` and `high` ends of
# its bracket, and their `variance` with its `df`. `totals` says which terms are
# total variances, and so hold any noise that the index keeps.
bracket_terms <- function(emulator, sampler, sweeps, view, index, totals) {
  space <- index_space(index, view)
  sums <- stacked_sums(sweeps$fits, sampler, emulator$cluster, view, space)
  noise <- space$noise[unlist(sampler$checked)]
  noisy <- c(totals, TRUE) & !isTRUE(index$debias)
  bracket <- form_bracket(sums, sampler, noise, noisy)
  error <- bracket_error(bracket, emulator, sampler, sweeps, view, space$index)
  low <- bracket$low
  estimate <- if (isTRUE(index$quadratic)) {
    missed <- mean(bracket$missed)
    low + bracket$width * error_shares(emulator, sweeps, view, missed, totals)
  } else {
    # An error moves indicators far more than it moves their index, so the
    # emulator's own index is the better guess.
    own <- term_shares(emulated_means(sweeps$fits, view$project, space))
    within <- sqrt(error$variance)
    pmin(pmax(own, low - within), low + bracket$width + within)
  }
  bias <- noise_bias(low, mean(noise) / bracket$variance, totals, index)
  data.frame(
    estimate = estimate, variance = error$variance, df = error$df,
    low = low - bias$below, high = low + bracket$width + bias$above
  )
}

# Allowances for replicate `noise`, as a share of the variance. Its estimate may
# be off. And few replicates blur a gap in a law, such as that between dying out
# and an epidemic, so that some of what passes for noise is signal. That signal
# is rough in the inputs that matter: it raises totals and lowers closed
# indices, in the study's outbreak model by up to the noise times the root of s
# (1 - s).
noise_bias <- function(low, noise, totals, index) {
  share <- pmin(pmax(low, 0), 1)
  freed <- isTRUE(index$debias)
  blur <- freed * sqrt(share * (1 - share))
  off <- ifelse(totals & !freed, 1, share)
  list(
    below = noise * (noise_allowance * off + blur * !totals),
    above = noise * (noise_allowance + blur * totals)
  )
}

# The `low` end of each term, and the `width` and `variance` that all share. The
# matrices have a column per term, and a last for the variance:
# * own, batches: the emulator's own part, by cheap row and by batch.
# * real: by run, what the real runs add. `noisy` columns keep the `noise`.
# * missed: by run, the variance of the emulator's error.
form_bracket <- function(sums, sampler, noise, noisy) {
  missed <- drop(sums$error - 2 * sums$common) + mean(sums$common) - noise
  real <- sums$cross + outer(noise, noisy)
  whole <- ncol(real)
  real[, whole] <- real[, whole] + missed
  batch <- rep(seq_len(fold_count), each = sampler$rows)
  batches <- rowsum(sums$own, batch) / sampler$rows
  means <- drop(prop.table(lengths(sampler$checked)) %*% batches) + colMeans(
    real
  )
  variance <- if (means[whole] > 0) means[whole] else NA_real_
  list(
    low = means[-whole] / variance, width = max(0, mean(missed)) / variance,
    variance = variance, own = sums$own, batches = batches, real = real,
    missed = missed
  )
}

bracket_error <- function(bracket, emulator, sampler, sweeps, view, index) {
  whole <- ncol(bracket$own)
  # What the rows of `x` add to the ratios, when these are `at`.
  linear <- function(x, at = bracket$low) {
    (x[, -whole, drop = FALSE] - outer(x[, whole], at)) / bracket$variance
  }
  runs <- unlist(sampler$checked)
  cluster <- emulator$cluster[runs]
  integrand <- linear(bracket$own)
  high <- linear(bracket$real, bracket$low + bracket$width) +
    bracket$missed / bracket$variance
  scales <- scale_influences(sweeps$fits[[1]], view, index, whole - 1)
  pool_errors(
    real_error(linear(bracket$real), high, cluster),
    cheap_error(linear(bracket$batches)),
    law_error(sampler$bins, integrand, runs, cluster),
    tail_error(integrand, bracket$own[, whole], view, length(sampler$bins) > 0),
    heavy_tail_error(bracket$low, bracket$own[, whole], length(view$spread)),
    clustered_error(scales, emulator$cluster)
  )
}

# The part of the `missed` variance that each term is likely to hold, judged by
# the difference between two fits. What that difference does not show is taken
# for noise or an interaction of high order, which only totals hold.
error_shares <- function(emulator, sweeps, view, missed, totals) {
  means <- emulated_means(
    sweeps$error, view$project, plain_space(index_sobol())
  )
  # The jackknife's factor, from the difference of two fits to the error of one.
  shown <- means[length(means)] * (length(emulator$partial) - 1) / 2
  shares <- term_shares(means) * ifelse(
    totals | shown >= missed, 1, shown / missed
  )
  pmin(pmax(shares, 0), 1)
}
