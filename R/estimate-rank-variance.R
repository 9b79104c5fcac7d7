# The variances and intervals of the rank estimator. vignette("estimators")
# derives them, under the same names.

rank_interval <- function(estimate, ratios, tallies, pairings, joint) {
  rows <- length(pairings[[1]]$runs)
  terms <- lapply(ratios, rank_term, tallies, pairings)
  solved <- cpp_rank_variance(terms, rows, joint, engine())
  unit <- vapply(ratios, function(ratio) ratio$slopes[1], double(1))
  sampling <- anchor_errors(tallies$sampling, ratios)
  interval <- score_interval(
    estimate, unit, solved$parts,
    vapply(terms, function(term) is_grouped(term$pairing), NA), rows,
    outside = colSums(sampling^2),
    correct = function(variance) less_overcount(variance, tallies, ratios)
  )
  if (joint) {
    errors <- error_of_mean(solved$influence) * rep(unit, each = rows)
    interval$covariance <- crossprod(rbind(errors, sampling))
  }
  interval
}

# Gives new_interval(), for terms on so many `rows`.
# * parts: a row per term, with the fields of RankVariance (see
#   src/rank_variance.h) in their order.
# * unit: the slope of each index in its mean over pairs.
# * grouped: see is_grouped().
# * outside: the variance from using only some anchors.
# * correct(variance): takes out what was counted twice.
score_interval <- function(estimate, unit, parts, grouped, rows, outside = 0,
                           correct = identity) {
  first_order <- parts[, 1] * unit^2
  degenerate <- parts[, 2] * unit^2
  least <- pmax(degenerate, 0)
  variance <- pmax(first_order + degenerate, least)
  variance <- correct(ifelse(variance > 0, variance, parts[, 3] * unit^2))

  # With a few large tie groups, a small index is distributed like a scaled
  # chi-squared, and its variance grows in step with it.
  centre <- estimate + (1 - estimate) / rows
  between <- centre + (1 - estimate) * parts[, 4] / rows
  slope <- ifelse(
    first_order > 0, variance + least, pmax(first_order + 2 * least, 0)
  ) / between
  score <- grouped & is.finite(slope) & between > 0
  new_interval(
    estimate, variance + outside,
    centre = ifelse(score, centre, estimate),
    floor = ifelse(score, least, variance) + outside,
    slope = ifelse(score, slope, 0)
  )
}

# The chi-squared law needs group means that are about normal, and few runs
# outside the groups. Both limits are judgements; the five-level model of the
# coverage study tests the result.
least_group_size <- 10
least_grouped_share <- 0.9

is_grouped <- function(pairing) {
  large <- pairing$shapes == shapes[["clique"]] &
    pairing$sizes >= least_group_size
  sum(pairing$sizes[large]) >= least_grouped_share * length(pairing$runs)
}

# A pairing's tallies, and the `parts` of h with their weights. h is a run's
# influence other than through its partners, in units of the mean over pairs.
rank_term <- function(ratio, tallies, pairings) {
  own <- ratio$pairings[1]
  everyone <- ratio$pairings[2]
  noisy <- !is.null(tallies$noise)
  scaled <- !is.null(tallies$scaling)
  as_anchor <- lapply(tallies$per_anchor, packed_per_anchor, ratio$pairings)
  list(
    pairing = pairings[[own]], per_run = tallies$per_run[[own]],
    per_pair = tallies$per_pair[[own]],
    parts = c(
      tallies$per_run[everyone], do.call(c, as_anchor),
      if (noisy) list(tallies$noise),
      if (scaled) list(scale_influence(tallies$scaling, ratio))
    ),
    weights = c(
      2 * ratio$slopes[2], rep(ratio$slopes, length(as_anchor)),
      if (noisy) ratio$noise_slope, if (scaled) 1
    ) / ratio$slopes[1]
  )
}
