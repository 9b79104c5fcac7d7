# A view: some outputs of the runs beside the emulator's for them, and the space
# in which an index compares the two.

# `coordinates` are from as_coordinates(). They are those that the emulator was
# trained on, or else `unit` times its `columns`. The view has, with the runs in
# the emulator's order:
# * values, restore, noise: the coordinates' own. The noise is standardised.
# * basis: one for these outputs, as from principal_basis().
# * project(scores): the emulator's scores, turned to that basis.
# * scores, held_out: the runs and their predictions, in that basis.
# * lost, error: each run's squared distance from the span of the basis, and
#   from its prediction.
# * weight, spread: each run's weight, and its squared distance from the mean.
# * dists: the runs' own draws, if they are a `wdists`.
# * most_rows: under an emulated condition, the most cheap rows in a batch.
# If the emulator has pseudo-observations, they take the runs' place: see
# with_jackknife_error().
new_view <- function(emulator, coordinates, columns = NULL, unit = 1) {
  standing <- !is.null(emulator$pseudo_obs)
  if (standing) {
    coordinates <- pseudo_coordinates(emulator, coordinates$dists, columns)
  }
  basis <- emulator$basis
  values <- coordinates$values[emulator$order, , drop = FALSE]
  project <- identity
  if (!is.null(columns)) {
    loadings <- basis$loadings[columns, , drop = FALSE]
    basis <- list(mean = basis$mean[columns] * unit, unit = basis$unit * unit)
    basis$loadings <- predicted_directions(
      tcrossprod(emulator$held_out, loadings), standardise(basis, values)
    )
    turn <- crossprod(loadings, basis$loadings)
    project <- function(scores) product(scores, turn)
  }
  noise <- coordinates$noise[emulator$order] %||% double(nrow(values))
  noise_unit <- basis$unit / (coordinates$noise_unit %||% 1)
  standard <- standardise(basis, values)
  scores <- product(standard, basis$loadings)
  lost <- rowSums((standard - product(scores, t(basis$loadings)))^2)
  held_out <- project(emulator$held_out)
  centre <- weighted_means(standard, emulator$weight)
  view <- list(
    values = values, restore = coordinates$restore,
    noise = noise / noise_unit / noise_unit, basis = basis, project = project,
    scores = scores, held_out = held_out, lost = lost,
    error = rowSums((scores - held_out)^2) + lost, weight = emulator$weight,
    spread = rowSums(less_row(standard, centre)^2),
    dists = if (!is.null(coordinates$dists)) {
      take_dists(coordinates$dists, emulator$order)
    }
  )
  if (!is.null(emulator$misfit)) view$most_rows <- most_conditioned_rows
  if (standing) with_jackknife_error(view, emulator) else view
}

# A view of some columns leaves out the directions in which the predictions vary
# by less than this share of their squared error. That saves much time.
least_predicted <- 0.002

# The others, for the matrix of `predicted` runs and that of the `real` ones.
predicted_directions <- function(predicted, real) {
  parts <- svd(predicted, nu = 0)
  from_each <- rev(cumsum(rev(parts$d^2)))
  count <- sum(from_each > least_predicted * sum((real - predicted)^2))
  parts$v[, seq_len(max(count, 1)), drop = FALSE]
}

# The rows of an emulated condition are many, which makes their redraws slow.
# These batches use each twice, and more would hardly narrow the intervals.
most_conditioned_rows <- 1024

# The share of the variation beyond replicate noise that the emulator misses.
unexplained_share <- function(view) {
  signal <- weighted_means(view$spread - view$noise, view$weight)
  missed <- max(0, weighted_means(view$error - view$noise, view$weight))
  if (missed < signal) missed / signal else 1
}

# How `index` sees a view:
# * index: the one to compare with.
# * real: a matrix with a row per run.
# * embed(scores): the rows of that space for scores of the view.
# * outputs(rows): those rows as outputs that the index takes.
# * noise: by run, the part of its error's delta that is replicate noise.
# * missed: by run, its error's delta without noise, if that is known apart.
# * kept: if the runs were freed of noise, see denoised().
index_space <- function(index, view) UseMethod("index_space")

# The space in which the real runs check the emulator. It also says:
# * quadratic: whether delta is the squared distance between rows.
# * nested: whether the test functions are indicators of nested sets, given the
#   centre of a ball.
# * lost: by run, the part of its error's delta that the rows leave out.
checking_space <- function(index, view) {
  space <- index_space(index, view)
  space$quadratic <- isTRUE(index$quadratic)
  space$nested <- !space$quadratic &&
    (inherits(index, "windex_ball") || ncol(view$values) == 1)
  space$lost <- view$lost * space$quadratic
  if (space$quadratic) {
    # As one more column, what the scores lose would look like an error that all
    # runs have in common, which is no part of a variance.
    space[c("real", "embed")] <- list(view$scores, identity)
  }
  space
}

# Enough of a space for the emulator's outputs alone.
plain_space <- function(index) {
  list(index = index, outputs = numeric_outputs, embed = identity)
}

# The scores keep Euclidean distances, with one more column for what they lose.
score_space <- function(index, view, noise = 0 * view$noise) {
  whole <- all(view$lost < relative_rounding^2)
  list(
    index = index, outputs = numeric_outputs, noise = noise,
    real = cbind(view$scores, if (!whole) sqrt(view$lost)),
    embed = function(scores) if (whole) scores else cbind(scores, 0)
  )
}

#' @export
index_space.windex <- function(index, view) {
  if (isTRUE(index$quadratic)) {
    space <- score_space(index_sobol(), view, view$noise)
    return(c(space, list(missed = view$missed)))
  }
  with_ties(view, list(
    index = index, noise = 0 * view$noise, real = view$values,
    embed = function(scores) to_coordinates(view$basis, scores),
    outputs = function(rows) read_outputs(view$restore(rows), nrow(rows))
  ))
}

#' @export
index_space.windex_energy <- function(index, view) {
  if (is.null(view$dists)) {
    return(NextMethod())
  }
  levels <- ncol(view$values)
  space <- list(
    index = index_energy(), noise = 0 * view$noise,
    real = unname(quantile(view$dists, midpoints(levels))) / sqrt(levels),
    embed = function(scores) to_coordinates(view$basis, scores),
    outputs = function(rows) distribution_outputs(view$restore(rows))
  )
  if (!is.null(view$missed)) {
    space$missed <- energy_missed(space, view)
  } else if (isTRUE(index$debias)) {
    space$noise <- energy_noise(view$dists)
  }
  space
}

# The `missed` of an energy `space`, whose `view` is of pseudo-observations. It
# is that of the perturbed fits, unless runs with two draws or more show that it
# is larger.
energy_missed <- function(space, view) {
  delta <- function(x, y) {
    own <- seq_len(nrow(x))
    matched_deltas(space, rbind(x, y), own, nrow(x) + own, list())
  }
  jackknife <- lapply(view$jackknife[c("own", "perturbed")], space$embed)
  expected <- mean(delta(jackknife$own, jackknife$perturbed))
  seen <- delta(space$real, space$embed(view$held_out)) -
    energy_noise(view$dists)
  expected + any_surplus(filled_surplus(seen - expected))
}

#' @export
index_space.windex_ball <- function(index, view) {
  space <- if (index$q == 2) {
    with_ties(view, score_space(index, view))
  } else {
    NextMethod()
  }
  space$index <- index_ball(index$q)
  if (isTRUE(index$debias)) denoised(space, view) else space
}

# The `space` of a ball index, with the runs of the `view` freed of replicate
# noise. The ball's delta is no sum of a signal's and a noise's. So each run is
# moved toward its prediction, until the errors are as large as they may be
# without noise: two standard errors above their estimate. The space gains the
# share of each error that is `kept`.
denoised <- function(space, view) {
  excess <- clustered_error(
    view$error - view$noise, seq_along(view$error), view$weight
  )
  most <- max(0, excess$mean) + 2 * sqrt(excess$variance)
  error <- weighted_means(view$error, view$weight)
  predicted <- space$embed(view$held_out)
  space$kept <- if (most > 0 && most < error) sqrt(most / error) else 1
  space$real <- space$real - (1 - space$kept) * (space$real - predicted)
  space
}

# An emulator breaks ties, and they decide an index of indicators. If at least
# this share of the runs have an output in common with another, a prediction
# whose nearest run is one of those takes that output.
least_tied <- 0.05

with_ties <- function(view, space) {
  tied <- vctrs::vec_duplicate_detect(view$values)
  if (mean(tied) < least_tied) {
    return(space)
  }
  distinct <- vctrs::vec_unique_loc(view$values)
  known <- view$scores[distinct, , drop = FALSE]
  embed <- space$embed
  real <- space$real
  space$embed <- function(scores) {
    nearest <- distinct[RANN::nn2(known, scores, 1)$nn.idx]
    rows <- embed(scores)
    rows[tied[nearest], ] <- real[nearest[tied[nearest]], ]
    rows
  }
  space
}
