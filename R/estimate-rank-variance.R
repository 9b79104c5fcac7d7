# The variances and intervals of the rank estimator.

rank_inference <- function(estimate, ratios, tallies, pairings, joint) {
  rows <- length(pairings[[1]]$runs)
  terms <- lapply(ratios, rank_term, tallies, pairings)
  moments <- cpp_rank_variance(terms, rows, joint, engine())
  # rank_variance() works in units of the mean over pairs.
  unit <- vapply(ratios, function(ratio) ratio$slopes[1], double(1))
  first_order <- moments$parts[, 1] * unit^2
  degenerate <- pmax(moments$parts[, 2], 0) * unit^2
  variance <- pmax(first_order + moments$parts[, 2] * unit^2, degenerate)
  variance <- ifelse(variance > 0, variance, moments$parts[, 3] * unit^2)
  sampling <- anchor_errors(tallies$sampling, ratios)
  outside <- colSums(sampling^2)
  inference <- new_inference(
    estimate, less_overcount(variance, tallies, ratios) + outside
  )
  if (joint) {
    errors <- error_of_mean(moments$influence) * rep(unit, each = rows)
    inference$covariance <- crossprod(rbind(errors, sampling))
  }

  # With a few large tie groups, a small index is distributed like a scaled
  # chi-squared, and its variance grows in step with it.
  centre <- estimate + (1 - estimate) / rows
  inflated <- centre + (1 - estimate) * moments$parts[, 4] / rows
  slope <- (inference$variance - outside + degenerate) / inflated
  slope <- ifelse(
    first_order > 0, slope, pmax(first_order + 2 * degenerate, 0) / inflated
  )
  grouped <- vapply(terms, function(term) is_grouped(term$pairing), NA) &
    is.finite(slope) & inflated > 0
  inference$centre[grouped] <- centre[grouped]
  inference$floor[grouped] <- (degenerate + outside)[grouped]
  inference$slope[grouped] <- slope[grouped]
  inference
}

is_grouped <- function(pairing) {
  large <- pairing$shapes == shapes[["clique"]] & pairing$sizes >= 10
  sum(pairing$sizes[large]) >= 0.9 * length(pairing$runs)
}

# A pairing's tallies, and the other `parts` of each run's influence with their
# weights.
rank_term <- function(ratio, tallies, pairings) {
  own <- ratio$pairings[1]
  everyone <- ratio$pairings[2]
  relative <- c(ratio$slopes, ratio$noise_slope) / ratio$slopes[1]
  slots <- length(tallies$per_anchor)
  noisy <- !is.null(tallies$noise)
  list(
    pairing = pairings[[own]], per_run = tallies$per_run[[own]],
    per_pair = tallies$per_pair[[own]],
    parts = c(
      tallies$per_run[everyone],
      do.call(c, lapply(tallies$per_anchor, `[`, ratio$pairings)),
      if (noisy) list(tallies$noise)
    ),
    weights = c(
      2 * relative[2], rep(relative[1:2], slots), if (noisy) relative[3]
    )
  )
}
