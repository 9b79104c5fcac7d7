# Well-spread points for the inner sample of a second-level analysis.

# `count` well-spread points in the unit cube, one per row: a rank-1 lattice,
# whose generator is chosen one coordinate at a time to minimise the worst-case
# integration error (Sloan and Reztsov, doi:10.1090/S0025-5718-01-01342-4).
# Each coordinate takes each of `count` midpoints once.
lattice_points <- function(count, dimension) {
  steps <- seq_len(count) - 1
  candidates <- coprimes(count)
  kernel <- function(cells) {
    x <- cells / count
    1 + coordinate_weight * 2 * pi^2 * (x^2 - x + 1 / 6)
  }
  points <- matrix(0, count, dimension)
  product <- 1
  for (k in seq_len(dimension)) {
    if (length(candidates) > 0) {
      errors <- vapply(candidates, function(z) {
        sum(product * kernel((steps * z) %% count))
      }, double(1))
      best <- which.min(signif(errors, 10))
      cells <- (steps * candidates[best]) %% count
      candidates <- candidates[-best]
    } else {
      # A generator used twice would make two inputs equal.
      cells <- cpp_permutation(count, k) - 1
    }
    product <- product * kernel(cells)
    product <- product / mean(product)
    # Without a shift, one point would lie in the corner of all lower tails.
    shift <- floor(count * ((k - 1) * (sqrt(5) - 1) / 2) %% 1)
    points[, k] <- ((cells + shift) %% count + 0.5) / count
  }
  points
}

# The weight of each coordinate in that error. Below 1, it favours projections
# on few inputs, where the variance of most models lies.
coordinate_weight <- 0.3

# Trying them all would take time quadratic in the number of points.
most_generators <- 200

# Up to `most_generators` numbers below count / 2 that share no factor with it.
coprimes <- function(count) {
  numbers <- seq_len(count %/% 2)
  for (factor in numbers[numbers > 1 & count %% numbers == 0]) {
    numbers <- numbers[numbers %% factor != 0]
  }
  left <- length(numbers)
  numbers[unique(round(seq(1, left, length.out = min(most_generators, left))))]
}
