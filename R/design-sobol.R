# Owen-scrambled Sobol' points.

# spacefillr has direction numbers for this many dimensions.
most_sobol_dimensions <- 21201

# The `count` points that follow the first `skip`, as the rows of a matrix. A
# coordinate depends only on the seed, its point and its dimension.
sobol_points <- function(count, dimension, seed, skip = 0) {
  if (dimension > most_sobol_dimensions) {
    stop_with("size", "Sobol' points have at most {most_sobol_dimensions}
      dimensions, and this design needs {dimension}.")
  }
  points <- spacefillr::generate_sobol_owen_set(skip + count, dimension, seed)
  # They are in single precision, and may be 0. The middle of their cell never
  # gives an infinite quantile.
  cells <- 2^24
  points <- points[skip + seq_len(count), , drop = FALSE]
  (pmin(floor(points * cells), cells - 1) + 0.5) / cells
}

# A data frame of `count` rows of a `law`, at such points.
sobol_rows <- function(law, count, seed = 1) {
  draw_inputs(law, sobol_points(count, law_dimension(law), seed))
}
