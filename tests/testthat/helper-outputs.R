# Two outputs in very different units: `size` follows a, and `day` follows b
# and, through the spread of both, c.
two_outputs <- function(x, n) {
  noise <- matrix(rnorm(2 * n, sd = 0.1 + x$c / 2), n)
  cbind(size = 1000 * (x$a + noise[, 1]), day = 2 * x$b + noise[, 2])
}

# Its noise-free Fréchet indices. Between normal laws with round covariances,
# the squared sliced distance is the mean over outputs of the squared gaps of
# the means and of the spreads.
two_output_indices <- local({
  weights <- 1 / (c(1, 4) / 12 + 0.35^2 + 1 / 48)
  prop.table(c(a = weights[1], b = 4 * weights[2], c = sum(weights) / 4))
})

line_times <- 0:4

# Linear trajectories, of which `flat` never varies.
line_model <- function(x) {
  cbind(
    time = line_times, up = x$a + line_times * x$b, late = line_times * x$c,
    flat = 7
  )
}

noisy_lines <- function(x) line_model(x) + cbind(0, rnorm(5), rnorm(5), 0)

# The waits of `n` customers in turn in one queue, by Lindley's recursion.
queue_waits <- function(x, n) {
  backlog <- cumsum(rexp(n) - rexp(n, 0.5 + 0.4 * x$a))
  backlog - pmin(0, cummin(backlog))
}

# Calls f(x) on each row of `X`, as a list.
over_rows <- function(X, f, ...) {
  lapply(seq_len(nrow(X)), function(i) f(as.list(X[i, , drop = FALSE]), ...))
}

# The squared sliced distance, written out for clouds of one size.
literal_sliced <- function(a, b, q = 2) {
  mean(apply(spread_directions(ncol(a)), 2, function(u) {
    mean(abs(sort(a %*% u) - sort(b %*% u))^q)
  }))^(1 / q)
}
