# Intervals for ranks by cells: a jackknife over what the design drew
# independently, be that clusters, points or only replicates.

# The mean of `x` in each one's cell, without those that are NaN.
cell_means <- function(x, cell) {
  known <- !is.nan(x)
  x[!known] <- 0
  (rowsum(x, cell)[, 1] / tabulate(cell[known], max(cell)))[cell]
}

# Each run's jackknife pseudo-value for the mean of `by_run`, less that mean.
# Within a cell of m `units` that is a U-statistic, whose pseudo-values stretch
# each run's deviation by 2 (m - 1) / (m - 2). Deviations of the means over
# `other` partners are stretched by 2.
pseudo_values <- function(by_run, cell, units, other = NULL) {
  paired <- !is.nan(by_run)
  centre <- cell_means(by_run, cell)
  stretch <- 2 + 2 / replace(units - 2, units <= 2, Inf)
  deviation <- stretch * (by_run - centre)
  if (!is.null(other)) {
    other <- 2 * (other - cell_means(other, cell))
    deviation <- ifelse(is.nan(other), deviation, other)
  }
  # Without one of its two units, a cell loses the other too.
  values <- (1 + (units == 2)) * (centre - mean(by_run[paired])) + deviation
  ifelse(paired, values / mean(paired), 0)
}

# The units that were drawn independently: each has its `cluster` by point, and
# the `block` of draws that it stands for, or 0 for the points themselves. The
# stretches of a chain also have their `inflation`: see read_chain().
sampling_units <- function(points) {
  if (length(points$draws) == 0) {
    return(list(list(block = 0L, cluster = seq_len(points$count))))
  }
  lapply(seq_along(points$draws), function(b) {
    draws <- points$draws[[b]]
    list(block = b, cluster = draws$cluster, inflation = draws$inflation)
  })
}

# influence(k, unit, wide) gives each run's influence on the index of term k.
# With `wide`, runs are compared with the other half of their wider cell.
cell_influence <- function(plan, replicates, measured) {
  point <- replicates$point
  tallies <- measured$tallies
  repeated <- 0
  if (!is.null(measured$repeated)) {
    repeated <- pseudo_values(measured$repeated$by_run, point, Inf)
  }
  of_delta <- function(k, unit, wide) {
    term <- plan$terms[[k]]
    near <- measured$deltas[[k]]
    shrink <- measured$shrink[k]
    if (shrink == 0) {
      return(repeated)
    }
    units <- Inf
    if (!is.null(unit) && unit$block %in% c(0L, term$apart)) {
      units <- unit_counts(term$cell, unit$cluster)[term$cell][point]
    }
    other <- if (wide) {
      all <- partner_delta(term$wide, tallies, replicates)
      more <- all$count - near$count
      ifelse(more > 0, (all$sum - near$sum) / more, NaN)
    }
    shrink * pseudo_values(near$by_run, term$cell[point], units, other) +
      (1 - shrink) * repeated
  }
  function(k, unit = NULL, wide = FALSE) {
    all <- of_delta(1, unit, FALSE)
    base <- if (plan$base[k] == 1) all else of_delta(plan$base[k], unit, FALSE)
    deltas <- base - of_delta(k, unit, wide) - measured$estimate[k] * all
    values <- deltas / measured$scale +
      other_influence(tallies, cell_ratio(k, measured))
    values - mean(values)
  }
}

# A run's influence as an anchor, and through the noise and the outputs' scales.
other_influence <- function(tallies, ratio) {
  anchors <- lapply(tallies$per_anchor, function(slot) {
    Reduce(`+`, Map(`*`, slot[ratio$pairings], ratio$slopes))
  })
  values <- Reduce(`+`, anchors, ratio$noise_slope * (tallies$noise %||% 0))
  if (is.null(tallies$scaling)) {
    return(values)
  }
  values + scale_influence(tallies$scaling, ratio)
}

# The derivatives of the index of term k, as form_ratios() gives them.
cell_ratio <- function(k, measured) {
  of_delta <- function(k) {
    shrink <- measured$shrink[k]
    own <- if (shrink > 0) shrink * measured$deltas[[k]]$slopes else 0
    own + (1 - shrink) * (measured$repeated$slopes %||% 0)
  }
  estimate <- measured$estimate[k]
  slopes <- of_delta(measured$base[k]) - of_delta(k) - estimate * of_delta(1)
  slopes <- slopes / measured$scale
  used <- union(1L, which(slopes != 0))
  list(
    pairings = used, slopes = slopes[used],
    noise_slope = 2 * estimate / measured$scale
  )
}

# Errors whose sum of squares is the variance between the clusters of a `unit`.
cluster_errors <- function(values, unit, replicates, strata) {
  sums <- rowsum(values, unit$cluster[replicates$point])[, 1] / length(values)
  if (unit$block > 0) strata <- rep(1L, length(sums))
  size <- tabulate(strata)[strata]
  (sums - cell_means(sums, strata)) *
    sqrt((unit$inflation %||% 1) * size / pmax(size - 1, 1))
}

# The same for the variance between the replicates of each point.
replicate_errors <- function(values, replicates) {
  values[!replicates$original] <- NaN
  count <- tabulate(replicates$point[replicates$original])
  own <- count[replicates$point]
  errors <- (values - cell_means(values, replicates$point)) /
    sqrt(own * pmax(own - 1, 1)) / length(count)
  # Points with one run are taken to be as noisy as the others.
  errors[replicates$original] * sqrt(sum(1 / count) / sum(1 / count[count > 1]))
}

# For term k, `errors` whose cross-products are covariances, and its `variance`.
cell_errors <- function(k, plan, replicates, measured, influence) {
  between <- function(wide) {
    unlist(lapply(sampling_units(plan$points), function(unit) {
      cluster_errors(influence(k, unit, wide), unit, replicates, plan$strata)
    }))
  }
  errors <- between(FALSE)
  variance <- sum(errors^2)
  if (!is.null(plan$terms[[k]]$wide)) {
    # A jackknife counts the noise of each pair twice. Values from other
    # partners have none of it in common with these.
    first_order <- min(max(sum(errors * between(TRUE)), 0), variance)
    variance <- (variance + first_order) / 2
  }
  share <- sampled_share(plan, measured, k)
  within <- if (is_factorial(plan$points) && replicates$each > 1) {
    replicate_errors(influence(k), replicates)
  }
  curves <- curve_errors(influence(k), plan$points, replicates)
  list(
    errors = c(sqrt(share) * errors, sqrt(1 - share) * within, curves),
    variance = share * variance + (1 - share) * sum(within^2) + sum(curves^2)
  )
}

# FAST's curves leave much of the space empty, each in its own way. Where inputs
# interact, that is the main error, and only the curves' disagreement shows it.
curve_errors <- function(values, points, replicates) {
  if (!is.null(points$curve)) {
    unit <- list(block = 1L, cluster = dense_ranks(points$curve))
    cluster_errors(values, unit, replicates)
  }
}

# The share of the variance between points that is sampling error. An array
# balances single inputs only, so their interactions count as noise.
sampled_share <- function(plan, measured, k) {
  share <- plan$imbalance
  if (plan$points$kind == "array") {
    rest <- max(1 - measured$estimate[k], .Machine$double.eps)
    share <- max(share, min(1, unexplained(plan, measured) / rest))
  }
  share
}

# What neither single inputs nor replicate noise account for.
unexplained <- function(plan, measured) {
  first <- pmax(measured$estimate[plan$single], 0)
  noise <- (measured$noise - measured$removed) / measured$scale
  rest <- 1 - sum(first, na.rm = TRUE) - noise
  if (isTRUE(rest > relative_rounding)) rest else 0
}

# `halved` is from halving_errors().
cell_interval <- function(plan, replicates, measured, halved, joint) {
  estimate <- measured$estimate[plan$asked]
  known <- unique(plan$asked[!is.na(estimate)])
  if (length(known) == 0) {
    return(new_interval(estimate))
  }
  influence <- cell_influence(plan, replicates, measured)
  parts <- lapply(known, cell_errors, plan, replicates, measured, influence)
  ratios <- lapply(known, cell_ratio, measured)
  outside <- rbind(
    anchor_errors(measured$tallies$sampling, ratios),
    halved[, known, drop = FALSE]
  )
  at <- match(plan$asked, known)
  variance <- vapply(parts, `[[`, double(1), "variance") + colSums(outside^2)
  variance <- pmax(variance[at], least_variance(plan, replicates, measured))
  errors <- do.call(cbind, lapply(parts, `[[`, "errors"))[, at, drop = FALSE]
  interval <- new_interval(
    estimate, variance, df = cell_df(plan$points, replicates, halved),
    covariance = if (joint) {
      crossprod(rbind(errors, outside[, at, drop = FALSE]))
    }
  )
  # Clusters are few, and the sum of their errors far from normal.
  if (length(plan$points$draws) > 0) with_skew(interval, errors) else interval
}

cell_df <- function(points, replicates, halved) {
  if (!is.null(halved)) {
    nrow(halved) - 1
  } else if (is_factorial(points) && replicates$each > 1) {
    sum(replicates$original) - points$count
  } else if (!is.null(points$curve)) {
    max(1, length(unique(points$curve)) - 1)
  } else {
    min(level_counts(lapply(sampling_units(points), `[[`, "cluster"))) - 1
  }
}

# An index may be a mean of a few large terms among many small ones. A sample
# that misses them is too low and too sure at once. By Edgeworth's expansion,
# that end of a 95% interval moves by (2 z^2 + 1) / 6, or 1.45, standard errors
# per unit of the mean's skewness. Such a sample also understates the skewness,
# so the factor is doubled.
skew_factor <- 2.9

# The `interval` with that move as its part "skew". The error of each term is
# the sum of a column of `errors`.
with_skew <- function(interval, errors) {
  spread <- colSums(errors^2)^1.5
  skewness <- ifelse(spread > 0, colSums(errors^2 * errors) / spread, 0)
  shift <- skew_factor * sqrt(interval$variance) * skewness
  with_reach(interval, "skew", below = -shift, above = shift)
}
