# How a view sees an emulator with pseudo-observations: their coordinates, and
# how much of their error the jackknife puts down to the emulator.

# The scores of a shift of the whole distribution by the basis's unit.
shift_scores <- function(emulator) {
  loadings <- emulator$basis$loadings
  emulator[["shift"]] %||% rbind(colSums(loadings) / sqrt(nrow(loadings)))
}

# The emulator's mean squared error, in the scores that `project` gives:
# * whole: all of it.
# * smooth: the part of the variance that the pseudo-observations' linear errors
#   leave out. That is all of it for a shift, and little where mass crosses a
#   gap.
jackknife_error <- function(emulator, project) {
  x <- lapply(emulator$jackknife, project)
  whole <- mean(rowSums((x$perturbed - x$own)^2))
  smooth <- mean(rowSums(x$perturbed^2 - x$own^2 - 2 * x$linear * x$own))
  c(whole = whole, smooth = clamp(smooth, 0, whole))
}

# Each run's `surplus` of the error that it shows over the jackknife's. Runs
# with one draw show none, and take the mean of the others if there are enough.
filled_surplus <- function(surplus) {
  known <- is.finite(surplus)
  if (sum(known) < least_emulated) {
    return(double(length(surplus)))
  }
  replace(surplus, !known, mean(surplus[known]))
}

# That `surplus`, raised if need be so that its mean is not negative.
any_surplus <- function(surplus) surplus - min(mean(surplus), 0)

# Distributions are slow to predict, and the pseudo-observations' noise leaves
# an error in any case. So a batch has at most so many cheap `rows`, while that
# noise over the number of runs is `below` this. Their error is then under about
# half of the other.
pseudo_rows <- data.frame(below = c(Inf, 1e-4, 1e-5), rows = c(256, 512, Inf))

# With fewer runs than this, as in a first round, half of those rows will do.
few_pseudo_obs <- 150

# A `view` of the pseudo-observations of an `emulator`, with all but their
# likely error put down to `noise`. It gains the emulator's `jackknife`, and in
# its own scores:
# * missed: by run, the smooth part of that error, and any surplus.
# * crossing: the rest of it.
# * surplus: the `mean` surplus, which may be negative, and its standard
#   `error`.
# * most_rows: how many cheap rows in a batch are worth their time.
with_jackknife_error <- function(view, emulator) {
  error <- jackknife_error(emulator, view$project)
  surplus <- emulator$surplus * sum(view$project(shift_scores(emulator))^2)
  seen <- clustered_error(surplus, seq_along(surplus), view$weight)
  view$surplus <- c(mean = seen$mean, error = sqrt(seen$variance))
  view$missed <- rep(error[["smooth"]] + max(seen$mean, 0), length(surplus))
  view$crossing <- error[["whole"]] - error[["smooth"]]
  view$noise <- view$error - error[["whole"]] - any_surplus(surplus)
  view$jackknife <- emulator$jackknife
  left <- mean(view$error) / length(view$error)
  view$most_rows <- max(pseudo_rows$rows[left < pseudo_rows$below]) /
    if (length(surplus) < few_pseudo_obs) 2 else 1
  view
}

# Whether `view` is one of pseudo-observations that show no effect of any input.
# Held-out predictions must lower their squared error by `least_signal` standard
# errors, or no share of that gain has a bounded interval worth the name.
has_no_signal <- function(view) {
  gain <- clustered_error(
    view$spread - view$error, seq_along(view$error), view$weight
  )
  !is.null(view$missed) && gain$mean <= least_signal * sqrt(gain$variance)
}

# The noise-free variance of such a `view`.
pseudo_variance <- function(view) {
  weighted_means(view$spread - view$error + view$missed, view$weight)
}

# As as_coordinates(), for the pseudo-observations of an `emulator`: all its
# levels, or some `columns` of them. `dists` are the real runs.
pseudo_coordinates <- function(emulator, dists, columns = NULL) {
  scores <- emulator$pseudo_obs[order(emulator$order), , drop = FALSE]
  values <- to_coordinates(emulator$basis, scores)
  list(
    values = if (is.null(columns)) values else values[, columns, drop = FALSE],
    restore = dists_restorer(ncol(values)), dists = dists
  )
}

# The `emulator` with a basis whose coordinates are the quantiles at `probs`. It
# keeps the scores of a `shift`, which that basis no longer shows.
at_levels <- function(emulator, probs) {
  basis <- emulator$basis
  levels <- midpoints(length(basis$mean))
  read <- function(x) stats::approx(levels, x, probs, rule = 2)$y
  emulator$shift <- shift_scores(emulator)
  emulator$basis$mean <- read(basis$mean)
  emulator$basis$loadings <- matrix(
    apply(basis$loadings, 2, read), length(probs)
  )
  emulator
}
