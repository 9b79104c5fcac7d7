# Fixed, evenly spread directions in R^d, for the sliced Wasserstein distance.

# bench/study-outputs.R measures the error that these counts leave. Beyond a
# dozen outputs, the directions are a few whole orthonormal bases.
directions_per_output <- 10
most_spread_outputs <- 12

known_directions <- new.env(parent = emptyenv())

# A column per direction. They are a tight frame: the mean of u u' is I / d, as
# for the uniform law, so a shift of a distribution is measured exactly.
spread_directions <- function(d) {
  key <- as.character(d)
  if (is.null(known_directions[[key]])) {
    known_directions[[key]] <- find_directions(d)
  }
  known_directions[[key]]
}

find_directions <- function(d) {
  if (d == 1) {
    return(matrix(1))
  }
  if (d == 2) {
    angles <- pi * midpoints(2 * directions_per_output)
    return(rbind(cos(angles), sin(angles)))
  }
  bases <- ceiling(directions_per_output * min(1, most_spread_outputs / d))
  directions <- do.call(cbind, lapply(seq_len(bases), function(seed) {
    normal <- stats::qnorm(midpoints(bases * d^2))
    qr.Q(qr(matrix(normal[cpp_permutation(bases * d^2, seed)[1:d^2]], d)))
  }))
  if (d > most_spread_outputs) directions else repel(directions)
}

# Gradient steps on the sum of the cosines' sixth powers, which is least when
# polynomials of that degree have the right mean. The last steps only tighten.
repel <- function(directions) {
  for (step in c(rep(0.1, 300), double(40))) {
    cosines <- crossprod(directions)
    squares <- cosines * cosines
    push <- directions %*% (squares * squares * cosines)
    along <- rep(colSums(push * directions), each = nrow(push))
    push <- push - along * directions
    parts <- svd(directions - step * push)
    directions <- tcrossprod(parts$u, parts$v)
    directions <- directions /
      rep(sqrt(colSums(directions^2)), each = nrow(directions))
  }
  directions
}
