# Rows from a law times a function whose mean may be tiny, such as the chance of
# a rare event or a likelihood. The law is *tilted* by that function.
#
# A row comes from a point of the unit cube, whose normal scores are standard
# normal under the law. They are drawn from a mixture of other normal laws,
# which is fitted to the tilted one by the cross-entropy method, through rising
# powers of the function (Papaioannou, Geyer and Straub, 2019). Whatever that
# mixture is, its density is known, and so each row has an exact weight.

# The mixture is fitted in at `most` so many stages of so many `rows`. Each
# takes the highest power at which they still count as so many `effective` ones.
tilt_stages <- c(most = 16, rows = 4096, effective = 300)

# Plain rows serve if they keep this share of their effective number when
# tilted.
least_plain_share <- 1 / 8

# These shares of the rows follow the law itself, which bounds the weights, and
# the law with its scores doubled, which finds regions that were overlooked.
defensive_shares <- c(law = 0.1, wide = 0.1)

# `count` rows of a `law`, most of them where a function is large. Its logarithm
# is log_tilt(columns), which should be finite and rise toward such rows.
# Returns:
# * columns, log_tilt: the rows, and that logarithm at each.
# * weight: for each row, the law's density over the one that it was drawn from.
# So mean(weight * exp(log_tilt)) estimates the function's mean under the law.
# The rows are in the order of one Sobol' sequence.
tilted_draws <- function(law, log_tilt, count, seed) {
  size <- law_dimension(law)
  draw <- function(mixture, count, seed) {
    drawn <- mixture_scores(mixture, count, seed)
    points <- stats::pnorm(clamp(drawn$scores, -farthest_score, farthest_score))
    columns <- as.list(draw_inputs(law, points))
    c(drawn, list(columns = columns, log_tilt = c(log_tilt(columns))))
  }
  around_zero <- function(share, sd) {
    list(share = share, mean = double(size), sd = sd)
  }
  defensive <- Map(around_zero, defensive_shares, 1:2)
  mixture <- defensive
  power <- 0
  for (stage in seq_len(tilt_stages[["most"]])) {
    rows <- draw(mixture, tilt_stages[["rows"]], seed + stage)
    if (!any(rows$log_tilt > -Inf)) break
    tilt <- function(power) exp(power * (rows$log_tilt - max(rows$log_tilt)))
    kept <- weighted_means(tilt(1), rows$weight)^2 /
      weighted_means(tilt(2), rows$weight)
    if (stage == 1 && isTRUE(kept > least_plain_share)) {
      mixture <- defensive["law"]
      break
    }
    settled <- power == 1
    power <- highest_power(function(power) rows$weight * tilt(power))
    mixture <- c(defensive, fit_mixture(rows$scores, rows$weight * tilt(power)))
    if (settled && power == 1) break
  }
  draw(mixture, count, seed)[c("columns", "weight", "log_tilt")]
}

# The highest power, up to 1, at which weights(power) are even enough to fit a
# mixture to; or the one at which they are the most even.
highest_power <- function(weights) {
  best <- function(powers) {
    sizes <- vapply(powers, function(x) effective_size(weights(x)), double(1))
    sizes <- zero_if_undefined(sizes)
    max(powers[sizes >= min(tilt_stages[["effective"]], max(sizes))])
  }
  best(pmin(best(8^-(0:20)) * 8^(0:11 / 12), 1))
}

# A `mixture` is a list of normal laws. Each has a `share` and a `mean`, and the
# standard deviations `sd` along some orthonormal `axes`, with 1 across them.
# One without axes has the same `sd` in all directions.
#
# Returns a matrix of `count` rows of `scores` from it, and the `weight` of each
# under the standard normal law.
mixture_scores <- function(mixture, count, seed) {
  size <- length(mixture[[1]]$mean)
  points <- sobol_points(count, size + 1, seed)
  shares <- prop.table(vapply(mixture, `[[`, double(1), "share"))
  from <- findInterval(points[, size + 1], cumsum(shares)[-length(shares)]) + 1
  scores <- stats::qnorm(points[, seq_len(size), drop = FALSE])
  for (k in unique(from)) {
    part <- mixture[[k]]
    z <- scores[from == k, , drop = FALSE]
    z <- if (is.null(part$axes)) {
      z * part$sd
    } else {
      z + (z %*% part$axes) %*% (t(part$axes) * (part$sd - 1))
    }
    scores[from == k, ] <- less_row(z, -part$mean)
  }
  list(scores = scores, weight = 1 / mixture_ratio(mixture, scores))
}

# The density of a `mixture` over the standard normal one, at rows of `scores`.
mixture_ratio <- function(mixture, scores) {
  shares <- prop.table(vapply(mixture, `[[`, double(1), "share"))
  Reduce(`+`, Map(function(part, share) {
    stretch <- if (is.null(part$axes)) {
      rowSums(scores^2) * (1 - part$sd^-2) / 2 - ncol(scores) * log(part$sd)
    } else {
      along <- less_row(scores %*% part$axes, drop(part$mean %*% part$axes))
      along^2 %*% (1 - part$sd^-2) / 2 - sum(log(part$sd))
    }
    share * exp(drop(scores %*% part$mean + stretch) - sum(part$mean^2) / 2)
  }, mixture, shares))
}

# A mixture is fitted to so many resampled `rows`, in at `most` so many
# clusters.
mixture_sizes <- c(rows = 2048, most = 6)

# The laws of a mixture for the rows of `scores` with these `weights`. The rows
# are clustered by k-means, from centres that lie far apart. Small clusters
# cannot show that a law is narrow, so a single one is taken if it fits better.
fit_mixture <- function(scores, weights) {
  weights <- tabulate(resample(weights, mixture_sizes[["rows"]]), nrow(scores))
  scores <- scores[weights > 0, , drop = FALSE]
  weights <- weights[weights > 0]
  count <- effective_size(weights) %/% (20 + 2 * ncol(scores))
  centres <- scores[which.max(weights), , drop = FALSE]
  nearest <- function() RANN::nn2(centres, scores, 1)
  for (k in seq_len(clamp(count, 1, mixture_sizes[["most"]]) - 1)) {
    centres <- rbind(centres, scores[which.max(nearest()$nn.dists), ])
  }
  for (step in 1:4) {
    cluster <- c(nearest()$nn.idx)
    centres <- rowsum(weights * scores, cluster) / c(rowsum(weights, cluster))
  }
  mixtures <- lapply(list(cluster, 0 * cluster), function(cluster) {
    # A small cluster gets more than its share, so that it is not lost.
    shares <- prop.table(sqrt(c(rowsum(weights, cluster))))
    laws <- Map(function(rows, share) {
      cluster_laws(scores[rows, , drop = FALSE], weights[rows], share)
    }, split(seq_along(cluster), cluster), shares * (1 - sum(defensive_shares)))
    unlist(unname(laws), recursive = FALSE)
  })
  fits <- vapply(mixtures, function(mixture) {
    weighted_means(log(mixture_ratio(mixture, scores)), weights)
  }, double(1))
  mixtures[[1 + isTRUE(fits[2] > fits[1])]]
}

# Two normal laws with this `share` in all, for a cluster of `scores` with these
# `weights`. They depart from the standard normal only by more than chance
# would: for the variances, that is beyond the limits of Marchenko and Pastur.
# The second is wider where the first is narrow, as the tilted law may have
# longer tails.
cluster_laws <- function(scores, weights, share) {
  size <- effective_size(weights)
  mean <- weighted_means(scores, weights)
  parts <- svd(sqrt(prop.table(weights)) * less_row(scores, mean), nu = 0)
  chance <- sqrt(ncol(scores) / size) + 1 / sqrt(size)
  wide <- parts$d > 1 + chance
  narrow <- parts$d < 1 - chance & chance < 0.7
  sd <- ifelse(wide, parts$d, pmin(1.1 * parts$d / sqrt(abs(1 - chance)), 1))
  sd <- pmax(sd[wide | narrow], 1e-6)
  # Among many inputs, the noise of all their means would add up.
  noise <- 2 * log(max(ncol(scores) / 10, 1)) / size
  law <- list(
    mean = mean * (mean^2 > noise),
    axes = parts$v[, wide | narrow, drop = FALSE]
  )
  list(
    c(law, list(share = 0.75 * share, sd = sd)),
    c(law, list(share = 0.25 * share, sd = pmax(sd, pmin(2.5 * sd, 1))))
  )
}
