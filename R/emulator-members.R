# The members of the built-in emulator: how each kind is fitted and run.
#
# A member is a list of its own parameters, and of:
# * kind: "kernel", "polynomial" or "networks". A fit_ridge() has none.
# * used: the inputs that it reads.
# * columns: the scores that it predicts, or NULL for all.
# * transform: NULL, or one from choose_transform().
# * limits: the least and greatest prediction of each score, before any
#   logarithm is undone; or NULL.
# * slopes: for networks, those of a straight line in the last of the inputs
#   that are `used`, which the networks themselves do not read; or NULL.

# The transform and the members other than the kernel read at most so many runs,
# and so many of the inputs that the kernel ranks highest. These bound the time.
# They take in inputs that the kernel left out, and screen them afresh.
member_runs <- c(transform = 512, polynomial = 2048, networks = 1536)
member_inputs <- c(transform = 24, regression = 40)

# `runs` has their `positions` and `scores`, and says which inputs are a
# `category`. The `kernel` is a fit_ridge() to them. The result has:
# * warps: for each input, the number of a warp in src/emulator_transform.cpp.
# * sign, origin: a lone score becomes log(sign * score - origin), unless the
#   sign is 0.
# * gain: what this adds to an additive model's log likelihood, for each run.
choose_transform <- function(runs, kernel) {
  runs <- take_training(runs, seq_len(member_runs[["transform"]]))
  count <- min(member_inputs[["transform"]], ceiling(nrow(runs$scores) / 4))
  used <- utils::head(kernel$ranking, count)
  transform <- cpp_choose_transform(
    used_points(list(used = used), runs$positions), runs$scores[, 1],
    runs$category[used], ncol(runs$scores) == 1
  )
  transform$warps <- replace(0L * runs$category, used, transform$warps)
  transform
}

# Those of the `runs` whose numbers are among `rows`.
take_training <- function(runs, rows) {
  rows <- rows[rows <= nrow(runs$scores)]
  list(
    positions = lapply(runs$positions, `[`, rows), category = runs$category,
    scores = runs$scores[rows, , drop = FALSE]
  )
}

# fit_ridge() of some `runs`.
fit_kernel <- function(runs, ...) {
  fit_ridge(do.call(cbind, runs$positions), runs$scores, runs$category, ...)
}

# As used_points(), after the member's transform.
member_points <- function(member, positions) {
  warps <- member[["transform"]]$warps
  warped <- intersect(member$used, which(warps > 0))
  positions[warped] <- Map(cpp_warp_positions, positions[warped], warps[warped])
  used_points(member, positions)
}

is_logged <- function(transform) isTRUE(transform$sign != 0)

# No held-out run checks a member far from the runs. So its predictions stop
# this many times the range of their scores beyond them.
prediction_reach <- c(plain = 1, logged = 0.5)

# Outputs near their origin stretch the range of a logarithm without limit, so
# its reach is also at most this factor on the output itself.
most_logged_factor <- 20

# Fits a member of some `kind` to these `columns` of the scores. `runs` and
# `kernel` are as for choose_transform(), and `count` is the number of networks.
fit_member <- function(kind, runs, kernel, transform, columns, count) {
  used <- seq_along(runs$positions)
  if (kind != "kernel") {
    runs <- take_training(runs, seq_len(member_runs[[kind]]))
    most <- max(member_inputs[["regression"]], length(kernel$used))
    used <- utils::head(kernel$ranking, most)
  }
  points <- member_points(
    list(used = used, transform = transform), runs$positions
  )
  scores <- runs$scores[, columns, drop = FALSE]
  logged <- is_logged(transform)
  if (logged) {
    # The transform may have been chosen on only some of these runs.
    least <- min(transform$sign * scores)
    if (least <= transform$origin) {
      transform$origin <- 2 * least - transform$origin - 1e-7
    }
    scores <- log(transform$sign * scores - transform$origin)
  }
  member <- switch(kind,
    kernel = fit_ridge(points, scores, runs$category, list(kernel$parameters)),
    polynomial = cpp_fit_polynomial(points, scores, engine(), logged),
    networks = fit_networks(points, scores, length(kernel$used), count)
  )
  member$used <- used[member$used]
  ends <- apply(scores, 2, range)
  reach <- prediction_reach[[1 + logged]] * (ends[2, ] - ends[1, ])
  if (logged) reach <- pmin(reach, log(most_logged_factor))
  c(member, list(
    kind = kind, columns = columns, transform = transform,
    limits = ends + c(-1, 1) %o% reach
  ))
}

member_kind <- function(member) member[["kind"]] %||% "kernel"

# The member's scores at `positions`, which has a vector for each input.
predict_member <- function(member, positions) {
  member_scores(member, run_member(member, member_points(member, positions)))
}

run_member <- function(member, points) {
  switch(member_kind(member),
    kernel = predict_ridge(member, points),
    polynomial = cpp_predict_polynomial(member, points, engine()),
    networks = run_networks(member, points)[, 1, drop = FALSE]
  )
}

# The scores for `values` on the scale that the member was fitted on.
member_scores <- function(member, values) {
  limits <- member[["limits"]]
  if (!is.null(limits)) {
    values <- scale_columns(values, low = limits[1, ], high = limits[2, ])
  }
  transform <- member[["transform"]]
  if (is_logged(transform)) {
    values <- transform$sign * (exp(values) + transform$origin)
  }
  values
}

# Blocks that differ only in inputs that the member leaves out are run once.
predict_member_mixtures <- function(member, mixtures) {
  limits <- mixtures$limits[member$used, , drop = FALSE]
  alike <- vctrs::vec_group_id(t(limits))
  parts <- list(
    member_points(member, mixtures$first),
    member_points(member, mixtures$second),
    mixtures$turns[, member$used, drop = FALSE],
    limits[, !duplicated(alike), drop = FALSE]
  )
  scores <- member_scores(member, if (member_kind(member) == "kernel") {
    do.call(predict_ridge_mixtures, c(list(member), parts))
  } else {
    run_member(member, do.call(cpp_mixed_rows, parts))
  })
  size <- nrow(mixtures$turns)
  rows <- sequence(rep(size, length(alike)), (alike - 1L) * size + 1L)
  if (length(rows) > nrow(scores)) scores[rows, , drop = FALSE] else scores
}

# The variance among the networks of a `member`, at `positions`.
networks_variance <- function(member, positions) {
  predicted <- run_networks(member, member_points(member, positions))
  spread <- sqrt(predicted[, 2])
  scores <- function(x) c(member_scores(member, cbind(predicted[, 1] + x)))
  (scores(spread) - scores(-spread))^2 / 4
}

# In factors of the kernel. A weight of a network takes about two of those, and
# a term of a polynomial ten.
member_cost <- function(member) {
  switch(member_kind(member),
    kernel = length(member$centres),
    polynomial = 10 * nrow(member$degrees),
    networks = 2 * length(member$weights)
  )
}

# src/emulator_networks.cpp trains the networks. Their time grows as the square
# of their inputs, so they read at most these.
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
