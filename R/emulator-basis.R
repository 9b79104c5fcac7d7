# Principal components, so that an emulator learns a few scores and not every
# coordinate. What they leave out counts as unexplained.

# Components are kept until so little of the variance is left, or there are so
# many. The first line serves outputs with a few strong components, and the
# second those with many of like size.
component_rules <- rbind(c(left = 1e-9, most = 16), c(0.01, 64))

# The basis comes from at most so many runs. With more coordinates than
# `searched_dimensions`, it is sought in a subspace of that size, by one step of
# the power method.
basis_runs <- 1024
searched_dimensions <- 96

# The `mean` and `unit` that standardise `values`, and orthonormal `loadings`.
principal_basis <- function(values) {
  mean <- colMeans(values)
  centred <- less_row(values, mean)
  unit <- spread_unit(values)
  # The runs farthest out are taken too, as a rare event may be all that varies.
  far <- order(rowSums((centred / unit)^2), decreasing = TRUE)
  rows <- unique(c(utils::head(far, searched_dimensions / 2), seq_along(far)))
  some <- centred[utils::head(rows, basis_runs), , drop = FALSE] / unit
  list(mean = mean, unit = unit, loadings = leading_directions(some))
}

# The root of the variance of the rows, safe from overflow.
spread_unit <- function(values) {
  centred <- less_row(values, colMeans(values))
  size <- max(abs(centred))
  size * sqrt(mean(rowSums((centred / size)^2)))
}

leading_directions <- function(x) {
  whole <- sum(x^2)
  wide <- ncol(x) > searched_dimensions
  if (wide) {
    start <- cpp_tcrossprod(x, utils::head(x, searched_dimensions), engine())
    x <- product(t(x), qr.Q(qr(start, LAPACK = TRUE)))
  }
  parts <- eigen(product(t(x), x), symmetric = TRUE)
  left <- 1 - cumsum(parts$values) / whole
  count <- max(apply(component_rules, 1, function(rule) {
    min(1 + sum(left > rule[["left"]]), rule[["most"]])
  }))
  kept <- seq_len(min(count, sum(parts$values > 1e-12 * whole)))
  directions <- parts$vectors[, kept, drop = FALSE]
  if (wide) {
    directions <- product(x, with_gain(parts$values[kept]^-0.5, directions))
  }
  # Rounding must not choose their signs, as the tuning's steps depend on those.
  lean <- colSums(directions * sqrt(seq_len(nrow(directions))))
  with_gain(ifelse(lean < 0, -1, 1), directions)
}

standardise <- function(basis, values) less_row(values, basis$mean) / basis$unit

to_scores <- function(basis, values) {
  product(standardise(basis, values), basis$loadings)
}

to_coordinates <- function(basis, scores) {
  less_row(product(scores, t(basis$loadings)) * basis$unit, -basis$mean)
}
