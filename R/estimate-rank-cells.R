# Ranks on a design that is not a plain sample: each run against the others in
# its cell that share no draw with it, corrected for the design's balance.
# vignette("estimators") derives it.

# The runs to compare: for each point in turn, the same number of its own, so
# that each counts once. A point with fewer uses some again. `copies` is how
# often each is used, and `original` marks its first use.
even_replicates <- function(point, keys) {
  counts <- tabulate(point)
  each <- min(max(counts), round(2 * mean(counts)))
  shuffled <- if (!is_constant(counts)) shuffled_ranks(keys) else point
  slot <- rep(seq_len(each) - 1L, length(counts))
  own <- rep(counts, each = each)
  taken <- rep(cumsum(counts) - counts, each = each) + slot %% own + 1L
  list(
    runs = order(point, shuffled)[taken], each = each, original = slot < own,
    copies = tabulate(taken)[taken], point = rep(seq_along(counts), each = each)
  )
}

# All of each cell's runs with each other, where a cell has more than one.
pair_within <- function(ids, replicates) {
  cell <- ids[replicates$point]
  sizes <- tabulate(cell)
  runs <- order(cell)
  pair_cliques(runs[sizes[cell[runs]] > 1], sizes[sizes > 1])
}

# The index's tallies on each of the plan's partitions. They gain sums(part):
# for each run, its `delta` summed over its `partners` in that partition, and
# the number of its `pairing`, which is NA if there are none.
tally_cells <- function(plan, replicates, outputs, index) {
  pairings <- lapply(plan$parts, pair_within, replicates)
  used <- vapply(pairings, function(pairing) length(pairing$runs) > 0, NA)
  pairings <- pairings[used]
  runs <- length(replicates$runs)
  sample <- rlang::env(
    anchors = rep(list(seq_len(runs)), index$slots), leave_out = 0L
  )
  rlang::env_bind_lazy(sample, keys = order_keys(outputs))
  tallies <- compare_runs(index, outputs, pairings, sample)
  if (!any(tallies$mean > 0)) stop_constant()
  tallies$sums <- function(part) {
    k <- Position(function(own) identical(own, part), plan$parts[used])
    delta <- partners <- double(runs)
    if (!is.na(k)) {
      at <- pairings[[k]]$runs + 1L
      partners[at] <- rep(pairings[[k]]$sizes, pairings[[k]]$sizes) - 1
      # The ball index has its mean from more centres than each run's share.
      share <- tallies$per_run[[k]]
      scale <- if (any(share > 0)) tallies$mean[k] / mean(share) else 1
      delta[at] <- scale * share * partners[at]
    }
    list(delta = delta, partners = partners, pairing = k)
  }
  tallies
}

# Delta between each run and its partners, whose runs number `count`.
# * sum, by_run: each run's sum and mean, which is NaN if it has no partner.
# * mean: the mean of those means.
# * slopes: its derivative in the mean of each pairing.
partner_delta <- function(partners, tallies, replicates, count = NULL) {
  count <- count %||% (replicates$each * partners$count[replicates$point])
  paired <- count > 0
  sum <- 0
  slopes <- double(length(tallies$mean))
  for (k in seq_along(partners$parts)) {
    part <- tallies$sums(partners$parts[[k]])
    if (is.na(part$pairing)) next
    sum <- sum + partners$signs[k] * part$delta
    slopes[part$pairing] <- slopes[part$pairing] +
      partners$signs[k] * mean((part$partners / count)[paired])
  }
  by_run <- ifelse(paired, sum / count, NaN)
  list(
    sum = sum, count = count, by_run = by_run, mean = mean(by_run[paired]),
    slopes = slopes
  )
}

# The `estimate` of each of the plan's terms, and what it is made of.
# * deltas: partner_delta() of each term.
# * repeated: the same between the replicates of a point, or NULL.
# * shrink: what each term's delta, beyond noise, is multiplied by.
# * importance: each input's first-order index, before that correction.
# * scale: the denominator.
# * base: the plan's.
# * noise: the delta of two runs at one point, as far as it is known. `removed`
#   is the part of it that the denominator is without.
measure_cells <- function(plan, replicates, outputs, index) {
  tallies <- tally_cells(plan, replicates, outputs, index)
  deltas <- lapply(plan$terms, function(term) {
    partner_delta(term$near, tallies, replicates)
  })
  repeated <- if (replicates$each > 1) {
    own <- list(parts = plan$parts[1], signs = 1)
    partner_delta(own, tallies, replicates, replicates$each - replicates$copies)
  }
  removed <- 2 * mean(tallies$noise %||% 0)
  noise <- repeated$mean %||% removed
  means <- vapply(deltas, `[[`, double(1), "mean")
  importance <- double(length(plan$points$codes))
  importance[plan$points$varying[seq_along(plan$single)]] <-
    pmax(1 - (means / means[plan$base])[plan$single], 0, na.rm = TRUE)
  corrected <- mapply(
    correct_delta, plan$terms, deltas,
    MoreArgs = list(noise, importance, replicates)
  )
  means <- corrected["mean", ]
  scale <- means[1] - removed
  estimate <- (means[plan$base] - means) / if (isTRUE(scale > 0)) scale else NA
  estimate[!vapply(plan$terms, `[[`, NA, "identified")] <- NA
  list(
    estimate = estimate, deltas = deltas, repeated = repeated,
    shrink = corrected["shrink", ], importance = importance, scale = scale,
    noise = noise, removed = removed, tallies = tallies, base = plan$base
  )
}

# A term's mean delta, as independent draws of the other inputs would give it.
# In a census, that is with each point also a partner of itself.
correct_delta <- function(term, delta, noise, importance, replicates) {
  if (term$whole) {
    return(c(shrink = 0, mean = noise))
  }
  shrink <- if (term$census) {
    (term$near$count / (term$near$count + 1))[replicates$point]
  } else {
    balance_factor(term$near$likeness, importance[term$others])
  }
  excess <- shrink * (delta$by_run - noise)
  counted <- if (term$census) length(excess) else sum(delta$count > 0)
  c(shrink = mean(shrink), mean = noise + sum(excess, na.rm = TRUE) / counted)
}

# Balance sets partners further apart in the other inputs than independent draws
# would be, and so inflates delta by 1 - likeness. On a grid that is the same
# for each input, and the correction gives the analysis of variance. Otherwise
# each counts by its importance, and none for less than a hundredth.
balance_factor <- function(likeness, importance) {
  weights <- pmax(importance, 0.01)
  1 / (1 - sum(weights * likeness) / max(sum(weights), 0.01))
}
