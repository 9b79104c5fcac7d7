# The next points: how each estimator spends more runs.

# The estimators that gsa() offers. Each has:
# * estimator(): its constructor.
# * points: how its inputs are sampled. Ranks, and the intervals of
#   U-statistics, need independent rows.
# * least_rows: the fewest rows that it can work with.
# * trusted_rows(columns): how many rows its intervals need before they may stop
#   the work, for so many `columns`.
offered_estimators <- function() {
  offer <- function(estimator, points, least_rows, trusted_rows) {
    as.list(environment())
  }
  list(
    emulator = offer(estimator_emulator, "sobol", least_emulated, function(p) {
      max(64, 10 * p)
    }),
    pickfreeze = offer(estimator_centred, "sobol", least_rows, function(p) 128),
    rank = offer(estimator_rank, "random", least_rows, function(p) 400),
    ustat = offer(estimator_ustat, "random", least_rows, function(p) 400)
  )
}

# The estimator that "auto" takes for a `question`: the emulator, which then
# aims its later runs. Where that cannot serve it is the `other`, with the
# `reason` that print() gives. `obstacle` is such a reason, or NULL.
auto_estimator <- function(other, question, obstacle = NULL) {
  if (isTRUE(question$index$custom)) {
    obstacle <- "The emulator cannot serve an index of your own."
  }
  if (is.null(obstacle)) {
    replace(estimator_emulator(), "aims", TRUE)
  } else {
    chosen(other, obstacle)
  }
}

chosen <- function(estimator, reason) replace(estimator, "reason", reason)

is_auto <- function(estimator) {
  isTRUE(estimator$aims) || !is.null(estimator$reason)
}

offer_of <- function(estimator) offered_estimators()[[estimator$name]]

frozen_for <- function(estimator, question) {
  needed_blocks(block_formula(estimator, question$index), question)
}

# The runs that one row of the sample takes.
runs_per_row <- function(estimator, question) {
  paired <- inherits(estimator, "westimator_blocks")
  1L + if (paired) length(frozen_for(estimator, question)) else 0L
}

trusted_runs <- function(fit) {
  rows <- offer_of(fit$estimator)$trusted_rows(length(fit$runs$design$columns))
  rows * runs_per_row(fit$estimator, fit$question)
}

# The design of a `fit` with at most `count` more runs, as `estimator` would
# choose them. It may add none.
next_points <- function(estimator, fit, count) UseMethod("next_points")

#' @export
next_points.westimator <- function(estimator, fit, count) {
  design <- fit_runs(fit)$design
  grow_sample(design, count, design_drawer(design))
}

#' @export
next_points.westimator_blocks <- function(estimator, fit, count) {
  design <- fit_runs(fit)$design
  draw <- design_drawer(design)
  if (is.null(design$frozen)) {
    design <- as_blocks(design, frozen_for(estimator, fit$question))
  }
  grow_blocks(design, count, draw)
}

# Ranks on every point of a discrete law, which give the exact indices.
estimator_census <- function() {
  estimator <- estimator_rank()
  structure(estimator, class = c("westimator_census", class(estimator)))
}

# Each point is run once. Only a random model gains from being run again.
#' @export
next_points.westimator_census <- function(estimator, fit, count) {
  design <- fit_runs(fit)$design
  size <- prod(law_levels(design$law))
  copies <- fit$runs$random * (count %/% size)
  if (design_size(design) == 0) copies <- 1
  if (copies == 0) {
    return(design)
  }
  grow_sample(design, copies * size, design_drawer(design))
}
