# A law with its tails stretched, for runs that search far beyond its bulk.
#
# Each coordinate of the law's points is cut into as many *strata* as there are
# runs, and a Latin hypercube puts one run in each. The outer strata are tiny,
# so every input is run at both of its extremes, however many inputs there are.
# Within a stratum the law is kept, so the density of such runs is known.

# The `count` + 1 ends of the strata. The outermost begin at the normal score
# `reach`. The others follow Student's law, so most values stay moderate.
stretch_strata <- function(count, reach) {
  scores <- stats::qt(seq_len(count - 1) / count, 2)
  c(0, stats::pnorm(reach * scores / max(scores)), 1)
}

# Whether a `block` of a law is stretched. Joint draws and levels have no tails,
# and the points of a copula can be told from its rows only if it has no atoms.
is_stretched <- function(block) {
  if (inherits(block, "wblock_copula")) {
    smooth <- function(x) is.double(x) && !anyDuplicated(x[abs(score_grid) < 4])
    return(all(vapply(block$tables, smooth, NA)) && det(block$cor) > 1e-8)
  }
  !is.null(block$marginal) && is.numeric(marginal_quantile(block$marginal, 0.5))
}

# The `points` of a `law`, moved from equal strata to these `strata`.
stretch_points <- function(law, points, strata) {
  coordinates <- block_coordinates(law)
  for (k in seq_along(law$blocks)) {
    block <- law$blocks[[k]]
    own <- points[, coordinates[[k]], drop = FALSE]
    if (inherits(block, "wblock_constrained")) {
      own <- stretch_points(block$free, own, strata)
    } else if (is_stretched(block)) {
      equal <- seq(0, 1, length.out = length(strata))
      own <- clamp(stats::approx(equal, strata, own)$y, 2^-25, 1 - 2^-25)
    }
    points[, coordinates[[k]]] <- own
  }
  points
}

# The density of the rows that those points give, over that of the `law`, at a
# list of `columns`.
stretch_ratio <- function(law, columns, strata) {
  # The ratio for the normal scores from `low` to `high`, which an atom spans.
  between <- function(low, high) {
    ends <- stats::pnorm(cbind(low - 1e-6, high + 1e-6))
    equal <- seq(0, 1, length.out = length(strata))
    moved <- matrix(stats::approx(strata, equal, ends)$y, ncol = 2)
    (moved[, 2] - moved[, 1]) / (ends[, 2] - ends[, 1])
  }
  ratios <- lapply(law$blocks, function(block) {
    own <- columns[block$columns]
    if (inherits(block, "wblock_constrained")) {
      # Only a row's first attempt is stretched. If it is refused, the row
      # follows the law.
      points <- sobol_points(pilot_rows, law_dimension(block$free), 1)
      points <- stretch_points(block$free, points, strata)
      tried <- draw_inputs(block$free, points)
      block$acceptance * stretch_ratio(block$free, own, strata) +
        mean(!meets_constraint(block$where, tried))
    } else if (!is_stretched(block)) {
      1
    } else if (inherits(block, "wblock_copula")) {
      scores <- Map(function(...) score_bounds(...)$low, block$tables, own)
      scores <- do.call(cbind, scores) %*% matrix_power(block$cor, -1 / 2)
      scores <- clamp(scores, -farthest_score, farthest_score)
      Reduce(`*`, lapply(asplit(scores, 2), function(x) between(c(x), c(x))))
    } else {
      table <- score_quantile(block$marginal, score_grid)
      do.call(between, score_bounds(table, own[[1]]))
    }
  })
  Reduce(`*`, ratios, rep(1, length(columns[[1]])))
}
