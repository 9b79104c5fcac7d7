# Inference on the closed indices, with one entry per term.
# * estimate, variance.
# * centre, floor, slope: an interval holds the values s for which
#   (centre - s)^2 <= z^2 (floor + slope * max(s, 0)). With a slope of 0 this is
#   the usual normal interval.
# * covariance: from the influence values, if there are subsets to combine.
new_inference <- function(estimate, variance = NA * estimate, centre = estimate,
                          floor = variance, slope = 0 * estimate,
                          covariance = NULL) {
  list(
    estimate = estimate, variance = variance, centre = centre, floor = floor,
    slope = slope, covariance = covariance
  )
}

settle_known <- function(found, known, with_errors) {
  settled <- !is.na(known)
  found$estimate[settled] <- found$centre[settled] <- known[settled]
  if (with_errors) {
    found$variance[settled] <- found$floor[settled] <- found$slope[settled] <- 0
  }
  if (!is.null(found$covariance)) {
    found$covariance[settled, ] <- found$covariance[, settled] <- 0
  }
  found
}

interval_ends <- function(found, conf) {
  z2 <- stats::qnorm((1 + (conf %||% NA)) / 2)^2
  end <- function(side) {
    flat <- found$centre + side * sqrt(z2 * found$floor)
    shift <- z2 * found$slope / 2
    square <- shift^2 + z2 * (found$floor + found$slope * found$centre)
    ifelse(flat > 0, found$centre + shift + side * sqrt(pmax(square, 0)), flat)
  }
  list(low = pmin(end(-1), found$estimate), high = pmax(end(1), found$estimate))
}

index_table <- function(estimate, variance, low, high, names) {
  data.frame(
    original = estimate, `std. error` = sqrt(variance),
    `min. c.i.` = as.double(low), `max. c.i.` = as.double(high),
    row.names = names, check.names = FALSE
  )
}

# The tables `S` and `T`. A total is 1 less the closed index of the complement.
index_tables <- function(fit, conf) {
  found <- fit$result$inference
  ends <- interval_ends(found, conf)
  names <- names(fit$subsets)
  own <- seq_along(names)
  list(
    S = index_table(
      found$estimate[own], found$variance[own], ends$low[own], ends$high[own],
      names
    ),
    T = if (fit$total) {
      index_table(
        1 - found$estimate[-own], found$variance[-own], 1 - ends$high[-own],
        1 - ends$low[-own], names
      )
    }
  )
}

# The error from using only some anchors, with a column per ratio. Its
# cross-product is a covariance.
anchor_errors <- function(errors, ratios) {
  if (is.null(errors)) {
    return(matrix(0, 0, length(ratios)))
  }
  do.call(cbind, lapply(ratios, function(ratio) {
    errors[, ratio$pairings, drop = FALSE] %*% ratio$slopes
  }))
}

# Takes out what the roles count too often, but never more than could be.
less_overcount <- function(variance, tallies, ratios) {
  overcount <- colSums(anchor_errors(tallies$overcount, ratios)^2)
  pmax(variance - overcount, variance / max(1, length(tallies$per_anchor)))
}
