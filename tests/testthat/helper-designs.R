# Designs that people bring, in four inputs on the unit interval. The study of
# designs uses them too.

as_inputs <- function(M) {
  stats::setNames(as.data.frame(unname(M)), letters[seq_len(ncol(M))])
}

random_points <- function(N, p = 4) as_inputs(matrix(stats::runif(N * p), N))

latin_points <- function(N, p = 4) {
  as_inputs(replicate(p, (sample(N) - stats::runif(N)) / N))
}

scrambled_points <- function(N, p = 4) {
  as_inputs(spacefillr::generate_sobol_owen_set(N, p, sample(1e6, 1)))
}

halton_points <- function(N) {
  as_inputs(sapply(c(2, 3, 5, 7), function(base) {
    digits <- outer(seq_len(N), base^(0:12), `%/%`) %% base
    (digits %*% base^-(1:13) + stats::runif(1)) %% 1
  }))
}

# Extended FAST, with a random phase for each curve.
fast_points <- function(n) {
  top <- (n - 1) %/% 8
  low <- floor(seq(1, top %/% 8, length.out = 3))
  as_inputs(do.call(rbind, lapply(0:3, function(j) {
    angles <- outer(2 * pi * seq_len(n) / n, append(low, top, j))
    0.5 + asin(sin(angles + stats::runif(1, 0, 2 * pi))) / pi
  })))
}

# The midpoints of equal steps.
on_levels <- function(X, levels) (ceiling(X * levels) - 0.5) / levels

grid_inputs <- function(levels, p = 4) {
  as_inputs(as.matrix(expand.grid(rep(list((1:levels - 0.5) / levels), p))))
}

# Taguchi's L9.
array_points <- function() {
  mixes <- rbind(c(1, 0, 1, 1), c(0, 1, 1, 2))
  as_inputs(((as.matrix(expand.grid(0:2, 0:2)) %*% mixes) %% 3 + 0.5) / 3)
}

repeat_rows <- function(X, times) {
  rows <- rep(seq_len(nrow(X)), rep_len(times, nrow(X)))
  as_inputs(as.matrix(X[rows, ]))
}

crossed_points <- function(first, second) {
  as_inputs(as.matrix(merge(first, second, by = NULL)))
}

saltelli_points <- function(both) {
  A <- both[1:4]
  B <- stats::setNames(both[5:8], names(A))
  do.call(rbind, c(list(A, B), lapply(1:4, function(j) replace(A, j, B[j]))))
}

morris_points <- function(walks, levels = 4) {
  steps <- lapply(seq_len(walks), function(walk) {
    moved <- outer(0:4, sample(4), `>=`)
    (rep(sample(levels, 4, TRUE), each = 5) + moved * levels / 2) %% levels
  })
  as_inputs((do.call(rbind, steps) + 0.5) / levels)
}

one_at_a_time <- function(n) {
  as_inputs(0.5 + kronecker(diag(4), stats::ppoints(n) - 0.5))
}
