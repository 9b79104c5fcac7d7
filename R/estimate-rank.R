# The scheme (see estimate()) of the rank estimator.

rank_scheme <- function(fit, index, failed) {
  runs <- if (any(failed)) which(!failed) else seq_along(failed)
  rows <- length(runs)
  check_rows(rows, least_rows(fit), sum(failed))
  columns <- design_columns(fit$X)
  if (any(failed)) columns <- lapply(columns, `[`, runs)
  varying <- which(!vapply(columns, is_constant, NA))
  subsets <- subset_columns(fit)
  sets <- c(
    lapply(subsets, intersect, varying),
    if (fit$total) lapply(subsets, function(u) setdiff(varying, u))
  )
  # A set with nothing in it is settled by known_indices(); any pairing will do.
  sets[lengths(sets) == 0] <- list(
    c(which(!seq_along(columns) %in% varying), 1L)[1]
  )
  distinct <- unique(unname(sets))
  everyone <- length(distinct) + 1L
  reach <- fit$neighbours %||% default_neighbours(rows)
  list(
    runs = runs, rows = rows, dropped = which(failed), leave_out = 0L,
    note = paste(reach, if (reach == 1) "neighbour" else "neighbours"),
    terms = lapply(match(subset_key(sets), subset_key(distinct)), c, everyone),
    varied = function(term) seq_len(rows),
    pair = function(keys) {
      c(
        pair_neighbours(columns, distinct, fit$neighbours, keys),
        list(pair_all(seq_len(rows)))
      )
    },
    anchors = function(slots) rep(list(seq_len(rows)), slots),
    weights = function(tallies) pooled_weights(rows),
    infer = rank_inference,
    review = function(found, tallies) {
      spacing <- neighbour_spacing(columns, sets, fit$neighbours)
      if (any(spacing > 0)) {
        apart <- tallies$per_run[[everyone]]
        bias <- neighbour_bias(found$estimate, spacing, index$slots, apart)
        warn_bias(found, bias, fit, rows)
      }
    }
  )
}

rank_inference <- function(found, ratios, tallies, pairings, joint) {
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
  estimate <- found$estimate
  found <- new_inference(
    estimate, less_overcount(variance, tallies, ratios) + outside
  )
  if (joint) {
    errors <- error_of_mean(moments$influence) * rep(unit, each = rows)
    found$covariance <- crossprod(rbind(errors, sampling))
  }

  # With a few large tie groups, a small index is distributed like a scaled
  # chi-squared, and its variance grows in step with it.
  centre <- estimate + (1 - estimate) / rows
  inflated <- centre + (1 - estimate) * moments$parts[, 4] / rows
  slope <- (found$variance - outside + degenerate) / inflated
  slope <- ifelse(
    first_order > 0, slope, pmax(first_order + 2 * degenerate, 0) / inflated
  )
  grouped <- vapply(terms, function(term) is_grouped(term$pairing), NA) &
    is.finite(slope) & inflated > 0
  found$centre[grouped] <- centre[grouped]
  found$floor[grouped] <- (degenerate + outside)[grouped]
  found$slope[grouped] <- slope[grouped]
  found
}

is_grouped <- function(pairing) {
  large <- pairing$shapes == 0L & pairing$sizes >= 10
  sum(pairing$sizes[large]) >= 0.9 * length(pairing$runs)
}

# A pairing's tallies, and each run's other roles with their weights.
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
      unlist(lapply(tallies$per_anchor, `[`, ratio$pairings), recursive = FALSE),
      if (noisy) list(tallies$noise)
    ),
    weights = c(
      2 * relative[2], rep(relative[1:2], slots), if (noisy) relative[3]
    )
  )
}
