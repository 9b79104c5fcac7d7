# The sliced Wasserstein distance.

#' The sliced Wasserstein distance between joint distributions
#'
#' Projects two distributions on a direction, takes \eqn{W_q^q} between the
#' projections, and averages over the directions. For trajectories it also sums
#' over the times. The result is the \eqn{q}-th root. It costs a sort for each
#' direction, where the exact distance of [wasserstein()] solves a transport
#' problem.
#'
#' The directions are fixed and evenly spread: 10 for each output, or about 120
#' in all for more than 12 outputs. For `q = 2`, a shift by \eqn{m} in \eqn{d}
#' outputs gives exactly \eqn{|m| / \sqrt{d}}. Outputs keep their own units
#' here, though the indices scale them. On the real line this is the Wasserstein
#' distance.
#'
#' @param x,y A [wjoint] or a [wdists], or a list of matrices with a row per
#'   draw. They are compared element by element, and one of length 1 is
#'   recycled.
#' @param q Number of at least 1, or `Inf`: the order of the distance.
#' @return A numeric vector, with `NA` for missing distributions.
#'   `sliced_wasserstein(x)` gives all pairs as a [stats::dist] object.
#' @family distributions
#' @examples
#' z <- matrix(rnorm(400), ncol = 2)
#' x <- dists_from_samples(list(
#'   plain = z, shifted = z + 1, tied = z[, c(1, 1)]
#' ))
#' sliced_wasserstein(x)
#' sliced_wasserstein(x, x[1], q = 1)
#' @export
sliced_wasserstein <- function(x, y = NULL, q = 2) {
  q <- check_exponent(q)
  x <- as_any_dists(x)
  if (!is.null(y)) y <- as_any_dists(y)
  if (!is_joint(x) && !is_joint(y)) {
    return(wasserstein(x, y, q))
  }
  both <- join_compared(x, y)
  unit <- power_unit(both)
  directions <- spread_directions(length(joint_names(x))) / unit
  if (!is.null(y)) {
    count <- pair_count(x, y)
    return(unit * sliced_pairs(both, length(x), count, directions, q))
  }
  check_all_pairs(x, copies = 6)
  table <- sliced_table(x, seq_along(x), directions, q)
  new_dist(unit * table[lower.tri(table)], x, paste0("SW", q))
}

# The first `size` runs of `both` against the others.
sliced_pairs <- function(both, size, count, directions, q) {
  sum <- double(count)
  if (all(is.na(both)) || count == 0) {
    return(sum + NA)
  }
  for (time in seq_len(time_count(both))) {
    for (slice in slices_at(both, time, directions, some_draw(both, time))) {
      gaps <- cpp_distances(
        slice[seq_len(size)], slice[-seq_len(size)], count, q, engine()
      )
      sum <- add_powers(sum, if (is.finite(q)) gaps^q else gaps, q)
    }
  }
  root_of_mean(sum, ncol(directions), q)
}
