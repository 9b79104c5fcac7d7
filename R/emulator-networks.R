# The built-in emulator's networks, which src/emulator_networks.cpp trains.

# Their time grows as the square of their inputs, so they read at most these.
network_inputs <- 16

# A network's training magnifies any change in its runs, such as a change of
# units makes in their last digits. So it reads them to one part in so many.
network_grid <- 2^18

# An input that the kernel left out gets a slope if its t statistic is this
# large, as an idle one's is about once in a thousand times.
least_slope_score <- 3.3

# So many networks, `count`, for one column of `scores`. The columns of `points`
# are ranked by the kernel, which uses the first so many, `trusted`. The
# networks read only the strongest, and weaker ones enter by a straight line.
fit_networks <- function(points, scores, trusted, count) {
  on_grid <- function(x) round(x * network_grid) / network_grid
  points <- on_grid(points)
  own <- seq_len(min(ncol(points), network_inputs))
  weak <- setdiff(seq_len(ncol(points)), own)
  if (length(weak) > nrow(points) / 4) weak <- integer()
  slopes_of <- function(y, columns) {
    fit <- stats::.lm.fit(cbind(1, points[, columns, drop = FALSE]), y)
    fit$coefficients[order(fit$pivot)][-1]
  }
  lined <- intersect(weak, seq_len(trusted))
  slopes <- if (length(lined) > 0) slopes_of(scores, c(own, lined))[-own]
  line <- points[, lined, drop = FALSE] %*% as.double(slopes)
  left <- on_grid(scores - line)
  member <- cpp_fit_networks(
    points[, own, drop = FALSE], left, min(trusted, length(own)), count,
    seed = sum(utils::head(order(abs(left)), 20)), engine()
  )
  if (length(weak) == 0) {
    return(member)
  }
  # The networks' own errors show those slopes far more sharply.
  read <- points[, member$used, drop = FALSE]
  errors <- c(scores) - run_networks(member, read)[, 1]
  left <- errors - line
  shown <- suppressWarnings(stats::cor(points[, weak], left)) * sqrt(nrow(left))
  lined <- union(lined, weak[which(abs(shown) > least_slope_score)])
  member$used <- c(member$used, lined)
  if (length(lined) > 0) member$slopes <- slopes_of(errors, lined)
  member
}

# A matrix of the mean and the variance of the networks of a `member`.
run_networks <- function(member, points) {
  slopes <- member[["slopes"]]
  if (is.null(slopes)) {
    return(cpp_predict_networks(member$weights, points, engine()))
  }
  own <- seq_len(ncol(points) - length(slopes))
  predicted <- cpp_predict_networks(
    member$weights, points[, own, drop = FALSE], engine()
  )
  predicted[, 1] <- predicted[, 1] + points[, -own, drop = FALSE] %*% slopes
  predicted
}
