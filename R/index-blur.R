# How much of what passes for replicate noise is signal that few replicates have
# blurred.
#
# The mean M of a run's empirical quantile function is flatter than the
# distribution's own Q. The draws have the distribution's second moment, so
# |Q|^2 - |M|^2 is the run's noise. For smooth distributions, differences in
# shape shrink by about that share, and those in the mean not at all. A gap
# between modes loses more. M is linear in Q, so the variance of Q exceeds that
# of M by the runs' mean noise, less the noise that a sample of their barycentre
# would have.

# The share that is lost is capped at about what two replicates of a normal law
# lose, which is 1 - 1 / pi.
most_blur <- 0.7

# NULL unless the `outputs` are distributions with independent replicates. Else
# a list:
# * shape: the share of the noise-free variance that is not in the means.
# * lost: what that part has lost if the distributions are smooth, as a multiple
#   of what is left.
# * hidden: what gaps hide besides, as a share of the noise-free variance.
replicate_blur <- function(outputs) {
  outputs <- screened_runs(outputs)
  slices <- as_slices(outputs)
  keys <- order_keys(outputs)
  weights <- screened_times(outputs, slices$times)
  sums <- 0
  for (time in which(weights > 0)) {
    for (slice in slices$at(time)) {
      if (!has_replicates(slice)) {
        return(NULL)
      }
      sums <- sums + weights[time] * variance_parts(slice, keys)
    }
  }
  sums <- as.list(sums)
  blur <- min(sums$noise / sums$within, most_blur)
  if (isTRUE(sums$signal > 0 && blur > 0)) {
    shape <- clamp(1 - sums$means / sums$signal, 0, 1)
    lost <- blur / (1 - blur)
    hidden <- (1 - sums$barycentre / sums$split) * sums$noise / sums$signal
    hidden <- max(0, hidden - lost * shape, na.rm = TRUE)
    list(shape = shape, lost = lost, hidden = hidden)
  }
}

# Those shares are needed only to a digit, and are read at so many times.
blurred_times <- 8

# A weight for each of the `count` times of some `outputs`, of which all but a
# few are 0. Times are chosen in proportion to the variance of all their draws.
screened_times <- function(outputs, count) {
  if (count <= blurred_times) {
    return(rep(1, count))
  }
  moments <- run_moments(outputs)
  means <- moments$means
  squares <- (means - rep(colMeans(means), each = nrow(means)))^2
  sizes <- drop(colMeans(squares + moments$sds^2) %*% scale_weights(outputs)^2)
  sizes <- sizes + mean(sizes) / count + .Machine$double.xmin
  tabulate(resample(sizes, blurred_times), count) * max(sizes) / sizes
}

# For the `wdists` `x`, whose runs have these order_keys():
# * noise: its replicate noise.
# * signal, means: without that, its variance and that of its means.
# * within: the variance within a run.
# * split, barycentre: the noise of its runs and of a sample of their
#   barycentre, if all their draws were independent.
variance_parts <- function(x, keys) {
  outputs <- distribution_outputs(x)
  moments <- run_moments(outputs)
  of_means <- mean(noise_of_means(outputs, moments))
  split <- mean(cpp_replicate_noise(x, run_seeds(keys), engine()))
  noise <- if (is.null(x$replications)) split else mean(replication_noise(x))
  c(
    noise = noise, signal = frechet_variance(outputs) - noise,
    means = stats::var(c(moments$means)) - of_means,
    within = mean(moments$sds^2) + of_means,
    split = split, barycentre = barycentre_noise(x)
  )
}

# The noise of m draws falls as m to a power within these bounds: 1 for a
# bounded smooth distribution, 1/2 for one with a gap, and less for a heavy
# tail.
noise_powers <- c(0.25, 1)

# That power is measured from two steps, each to this share of the draws. Longer
# steps put the noise of the queue of bench/models-bank.R a fifth too high.
thinning_step <- 0.8

# Thinning takes time in the square of the draws, so distributions with more
# than these are read at so many levels.
most_thinned <- 2000

# The noise that a sample from the barycentre of the runs of the `wdists` `x`
# would have, at their number of draws. The runs' mean order statistics give
# those of any smaller sample exactly, and with them how much more noise it has.
# Returns 0 if the draws are too few to extrapolate from.
barycentre_noise <- function(x) {
  size <- round(1 / mean(1 / x$sizes))
  count <- min(size, most_thinned)
  if (count < 3) {
    return(0)
  }
  means <- colMeans(quantile(x, midpoints(count)))
  means <- means - mean(means)
  sizes <- count - c(0, 1, 2) * max(1, floor(count * (1 - thinning_step)))
  squares <- double(count)
  for (m in count:sizes[3]) {
    squares[m] <- mean(means^2)
    # The order statistics of m - 1 draws, from those of m.
    k <- seq_len(m - 1)
    means <- ((m - k) * means[k] + k * means[k + 1]) / m
  }
  gains <- -diff(squares[sizes])
  if (any(gains <= 0)) {
    return(0)
  }
  power <- 2 * log(gains[2] / gains[1]) / log(sizes[1] / sizes[3]) - 1
  power <- clamp(power, noise_powers[1], noise_powers[2])
  gains[1] / ((sizes[1] / sizes[2])^power - 1) * (count / size)^power
}
