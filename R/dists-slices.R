# Slices of joint distributions: their projections on fixed, evenly spread
# directions.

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

# For each column of `directions`, the `wdists` of the projections on it of the
# draws at one `time`, measured from `origin`.
slices_at <- function(x, time, directions, origin = double(nrow(directions))) {
  runs <- joint_runs(x)
  sizes <- joint_sizes(x)
  replications <- all_replications(runs)
  if (is.null(replications)) {
    values <- cpp_slice(runs, time, origin, directions, engine())
    return(lapply(values, new_dists, sizes, origin = attr(x, "origin")))
  }
  # The replications must follow their draws through the sort.
  draws <- draws_at(x, time)
  projected <- (draws - rep(origin, each = nrow(draws))) %*% directions
  lapply(seq_len(ncol(directions)), function(k) {
    sort_replications(projected[, k], sizes, replications, attr(x, "origin"))
  })
}

# A `wdists` for each output of `x` on its own, at the position `time`.
outputs_at <- function(x, time) {
  outputs <- joint_names(x)
  stats::setNames(slices_at(x, time, diag(length(outputs))), outputs)
}

#' @rdname wjoint
#' @export
quantile.wjoint <- function(x, probs = seq(0, 1, 0.25), ...) {
  probs <- check_probabilities(probs)
  outputs <- joint_names(x)
  times <- joint_times(x)
  shape <- c(length(x), length(probs), time_count(x), length(outputs))
  values <- array(NA_real_, shape)
  for (time in seq_len(time_count(x))) {
    values[, , time, ] <- unlist(
      lapply(outputs_at(x, time), cpp_quantiles, probs), use.names = FALSE
    )
  }
  labels <- list(
    names(x), percent_labels(probs), with_decimal_point(as.character(times)),
    outputs
  )
  kept <- c(TRUE, TRUE, !is.null(times), TRUE)
  array(values, shape[kept], labels[kept])
}

# The draws of all the runs at one `time`, with a column per output.
draws_at <- function(x, time) {
  do.call(rbind, lapply(joint_runs(x)[!is.na(x)], function(run) {
    matrix(run[, time, ], nrow(run))
  }))
}

# A draw at `time`. Measured from there, an offset costs no digits.
some_draw <- function(x, time) {
  joint_runs(x)[[which.max(joint_sizes(x))]][1, time, ]
}

# W_q^q from every run to each of `centres`, averaged over the `directions` and
# summed over the times, to the power 1 / q. The times have the weights `spans`,
# or equal ones.
sliced_table <- function(x, centres, directions, q, spans = NULL) {
  table <- 0
  map_steps("Measuring distances", seq_len(time_count(x)), function(time) {
    weighed <- directions * (spans[time] %||% 1)^(1 / q)
    slices <- slices_at(x, time, weighed, some_draw(x, time))
    powers <- cpp_sliced_powers(slices, length(x), centres, q, engine())
    table <<- add_powers(table, powers, q)
    NULL
  })
  root_of_mean(table, ncol(directions), q)
}

add_powers <- function(sum, powers, q) {
  if (is.finite(q)) sum + powers else pmax(powers, sum)
}

root_of_mean <- function(sum, count, q) {
  if (is.finite(q)) (sum / count)^(1 / q) else sum
}
