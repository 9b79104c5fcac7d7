# The allowances for noise in the outputs. It is part of every total, and where
# it is taken out, few replicates have also blurred the laws.

# A smaller share of noise than this moves no index by 0.01, even one that feels
# its square root.
least_noise <- 1e-4

# The `interval` with the part "output_noise", which lowers the totals' lower
# ends. Noise adds the same to every total, so it is at most the least of them.
# * terms: how many terms each output has, as there may be several outputs.
# * noise: for each output, another bound on what noise adds. It may be costly,
#   and is evaluated only if the first bound is large enough to matter.
with_output_noise <- function(interval, terms, noise) {
  open <- interval$total & is_estimated(interval)
  high <- assemble_interval(interval, 0.95)$conf.high
  least <- apply(matrix(ifelse(open, high, NA), terms), 2, min, 1, na.rm = TRUE)
  # Distant neighbours pass for noise too, and have their own part.
  allowed <- interval$parts$dimension$above %||% 0
  reach <- function(most) {
    most <- rep(ifelse(most > least_noise, most, 0), each = terms)
    open * bias_reach(most - allowed, interval)
  }
  if (!any(reach(least) > 0)) {
    return(interval)
  }
  with_part(interval, "output_noise", above = reach(pmin(least, noise)))
}

# Which terms of an `interval` are neither missing nor known to be 0 or 1.
is_estimated <- function(interval) {
  known <- interval$variance %in% 0 & interval$estimate %in% 0:1
  !is.na(interval$estimate) & !known
}

# What independent replicates of these `outputs` add to a total of this `index`.
# An index of indicators feels about the square root of their share of the
# variance, by an amount that only the least total bounds.
replicate_noise_bound <- function(outputs, index) {
  worked <- take_runs(outputs, which(!failed_runs(outputs)))
  noise <- frechet_noise_share(in_safe_units(worked))
  if (isTRUE(index$indicators) && isTRUE(noise > least_noise)) 1 else noise
}

# The `interval` of a noise-free index that has next to nothing left to explain
# (see noise_caveat()). It may be anything from 0 to 1.
with_no_signal <- function(interval) {
  reach <- function(gap) ifelse(is_estimated(interval), pmax(gap, 0), 0)
  estimate <- interval$estimate
  with_part(interval, "output_noise", reach(estimate), reach(1 - estimate))
}

# Whether the model of these `runs` is random, and no replicates show how much.
# Two runs then differ by noise, whichever inputs they share.
has_unmeasured_noise <- function(runs) {
  outputs <- whole_outputs(runs)
  isTRUE(runs$random) && !identical(outputs$origin, "common") &&
    !has_replicates(outputs, drawn_origins)
}

# with_output_noise() for `runs` without replicates. Ranks bound their noise by
# what is `left` between near neighbours. In blocks and grids nothing but the
# least total does, and an emulator's bracket includes it.
with_single_run_noise <- function(interval, terms, estimator, runs, left) {
  layout <- runs$design$layout
  ranked <- inherits(estimator, "westimator_rank")
  paired <- inherits(estimator, "westimator_blocks") ||
    (ranked && is_factorial(layout) && !layout$repeats)
  if (paired && has_unmeasured_noise(runs)) {
    with_output_noise(interval, terms, 1)
  } else if (ranked) {
    with_output_noise(interval, terms, left)
  } else {
    interval
  }
}

# Whether an `index` of these `outputs` needs the part "blur". It does where
# the `question` is noise-free, and for joint distributions.
allows_for_blur <- function(index, outputs, question) {
  isTRUE(index$quadratic) && !is.null(question$conf) &&
    (isTRUE(question$noise_free) || !is.null(output_scales(outputs)))
}

# The `interval` with the part "blur", for a `blur` from replicate_blur().
#
# Blur shrinks the part of an index S that lies in the laws' shapes. If that
# part is `own`, then without blur the index is (S + lost own) / (1 + lost
# shape). The interval reaches to the least and the most that `own` can be.
with_blur <- function(interval, blur) {
  if (is.null(blur)) {
    return(interval)
  }
  share <- clamp(interval$estimate, 0, 1)
  move <- function(own) {
    (share + blur$lost * own) / (1 + blur$lost * blur$shape) - share
  }
  with_part(
    interval, "blur",
    below = bias_reach(-move(pmax(share + blur$shape - 1, 0)), interval),
    above = bias_reach(move(pmin(share, blur$shape)), interval)
  )
}

# The `interval` of these `terms` with the part "gaps", for the variance that is
# hidden. That variance lowers every share that holds none of it. A total may
# hold it all, as a gap moves with even the weakest input. Any other term holds
# it in proportion to the shapes' variance.
with_gaps <- function(interval, terms, blur) {
  if (is.null(blur)) {
    return(interval)
  }
  share <- clamp(terms$estimate, 0, 1)
  held <- ifelse(terms$total, 1, pmin(share / blur$shape, 1, na.rm = TRUE))
  hidden <- blur$hidden / (1 + blur$hidden)
  down <- share * hidden
  up <- pmax(held - share, 0) * hidden
  with_part(
    interval, "gaps",
    below = ifelse(terms$total, up, down), above = ifelse(terms$total, down, up)
  )
}
