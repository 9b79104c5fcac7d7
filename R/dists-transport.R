# The exact Wasserstein distance between joint distributions.

# `x` and `y` are as for wasserstein().
transport_distances <- function(x, y, q) {
  both <- join_compared(x, y)
  if (is.infinite(q)) {
    stop_argument("q", "finite for joint distributions", q,
      hint = "sliced_wasserstein() takes q = Inf."
    )
  }
  rlang::check_installed(
    "transport", "for the exact distance. `sliced_wasserstein()` needs nothing."
  )
  unit <- power_unit(both)
  runs <- joint_runs(both)
  between <- function(first, second) {
    unit * vapply(seq_along(first), function(k) {
      transport_distance(runs[[first[k]]], runs[[second[k]]], q, unit)
    }, double(1))
  }
  if (!is.null(y)) {
    count <- pair_count(x, y)
    return(between(
      rep_len(seq_along(x), count), rep_len(length(x) + seq_along(y), count)
    ))
  }
  check_all_pairs(x, copies = 6)
  pairs <- which(lower.tri(diag(length(x))), arr.ind = TRUE)
  new_dist(between(pairs[, 1], pairs[, 2]), x, paste0("W", q))
}

# In multiples of `unit`, with the costs of the times summed.
transport_distance <- function(a, b, q, unit) {
  if (is.null(a) || is.null(b)) {
    return(NA_real_)
  }
  check_memory(
    4 * nrow(a) * as.double(nrow(b)), "The exact distance",
    "Use sliced_wasserstein()"
  )
  costs <- vapply(seq_len(ncol(a)), function(time) {
    squares <- 0
    for (k in seq_len(dim(a)[3])) {
      squares <- squares + (outer(a[, time, k], b[, time, k], `-`) / unit)^2
    }
    least_cost(squares^(q / 2))
  }, double(1))
  sum(costs)^(1 / q)
}

# Of moving equal masses on the rows to equal masses on the columns.
least_cost <- function(costs) {
  if (min(dim(costs)) == 1 || max(costs) == 0) {
    return(mean(costs))
  }
  even <- function(count) rep(1 / count, count)
  plan <- transport::transport(
    even(nrow(costs)), even(ncol(costs)), costs / max(costs),
    method = "networkflow"
  )
  sum(plan$mass * costs[cbind(plan$from, plan$to)])
}
