# The ball index.

#' The ball index, for distributions and any other metric space
#'
#' Draw two outputs: a centre, and one that sets the radius. The test function
#' says whether a third lies in that closed ball. The index is the share of the
#' variance of these indicators that a set of inputs explains. It depends only
#' on the order of the distances, so it needs no moments and resists outliers.
#'
#' Distances that are equal up to rounding count as equal. The time is in
#' proportion to runs times centres, and no table of distances is stored unless
#' `metric` is given or the distributions are joint ones.
#'
#' @param q Number of at least 1, or `Inf`: the order of the Wasserstein
#'   distance between distributions. For several outputs that is the sliced
#'   distance. Numbers and vectors use the Euclidean one.
#' @param metric A `function(a, b)` that returns the distance between two
#'   outputs, or `NULL`. With it, the outputs may be a list of any objects. It
#'   is taken to be symmetric, and called at most once per pair.
#' @param centres Integer: the most centres to use; `Inf` for all. `NULL` uses
#'   all of up to 10000 (2000 with a `metric` or joint distributions), and 500
#'   of more. They are spread evenly over the outputs, and the intervals count
#'   the extra error.
#' @param debias Logical flag: give the index of the true distributions, without
#'   replicate noise? Only the emulator can (`estimator = "emulator"`).
#' @inherit index_sobol return
#' @inherit wassersens-package references
#' @family indices
#' @examples
#' gsa_rank(toy_model, toy_inputs(500), index = index_ball())
#' toy_indices()$ball
#'
#' # Words, by their edit distance.
#' X <- data.frame(a = sample(6, 60, TRUE), b = sample(2, 60, TRUE))
#' words <- as.list(paste0(strrep("a", X$a), strrep("b", X$b)))
#' edits <- function(a, b) drop(utils::adist(a, b))
#' gsa_rank(X = X, y = words, index = index_ball(metric = edits))
#' @export
index_ball <- function(q = 2, metric = NULL, centres = NULL, debias = FALSE) {
  check_flag(debias)
  q <- check_exponent(q)
  custom <- !is.null(metric)
  if (custom) metric <- self_contained(check_function(metric))
  if (custom && q != 2) {
    stop_with("argument", "Give {.arg q} or {.arg metric}, not both.")
  }
  if (!is.null(centres) && !identical(centres, Inf)) check_count(centres, 2)
  label <- paste0(
    if (debias) "noise-free ", "ball", if (q != 2) paste0(" (W", q, ")")
  )
  new_index(
    "ball", label, union(point_kinds, c(law_kinds, if (custom) "object")),
    slots = 2L, indicators = TRUE, custom = custom, q = q, metric = metric,
    centres = centres, debias = debias
  )
}

#' @export
check_outputs.windex_ball <- function(index, outputs) {
  if (isTRUE(index$debias) && !has_single_draws(outputs)) {
    check_replicates(outputs, "`debias = TRUE`")
  }
}

# The standard errors need each run's share of the mean, to a digit or two. A
# few evenly spread centres give it, at a small part of the cost of all.
detailed_centres <- function(rows) if (rows > 10000) 32 else 128

#' @export
compare_runs.windex_ball <- function(index, outputs, pairings, sample) {
  if (isTRUE(index$debias)) {
    stop_with("index", "Only {.fn gsa_emulator} can take replicate noise out of
      the ball index.")
  }
  pool <- sample$anchors[[1]]
  tabled <- index$custom || isTRUE(outputs$tabled)
  affordable <- length(pool) <= if (tabled) 2000 else 10000
  count <- index$centres %||% if (affordable) Inf else 500
  chosen <- spread_anchors(pool, sample$keys, count)
  centres <- chosen$runs
  balls <- function(outputs, centres, detail) {
    measure_balls(index, outputs, pairings, sample, centres, detail)
  }
  measured <- balls(outputs, centres, detailed_centres(length(pool)))
  means <- measured$means
  few <- spread_anchors(centres, sample$keys, scaling_centres)$runs
  new_tallies(
    measured, colMeans(means),
    per_anchor = list(spread_per_anchor(chosen, means), measured$per_anchor),
    sampling = spread_sampling(chosen, means), left_out = 2,
    scaling = if (!index$custom) {
      scaling_by_difference(outputs, function(outputs) {
        colMeans(balls(outputs, few, 1)$means)
      })
    },
    note = anchor_note("centres", length(centres), length(pool))
  )
}

# The slopes in the outputs' scales serve only the standard errors too.
scaling_centres <- 32

# The `means` for each of `centres`, and the tallies from `detail` of them.
measure_balls <- function(index, outputs, pairings, sample, centres, detail) {
  detailed <- spread_anchors(centres, sample$keys, detail)$runs
  balls <- list(
    plain = setdiff(centres, detailed), detailed = detailed,
    radii = sample$anchors[[2]]
  )
  space <- if (index$custom) {
    table <- distance_table(split_runs(outputs), centres, index$metric)
    list(table = table, centres = centres)
  } else {
    metric_space(outputs, centres, index$q)
  }
  per_centre <- length(space$dists$values) + 200 * run_count(outputs)
  measured <- with_engine(length(centres) * per_centre, function(engine) {
    cpp_compare_ball(pairings, space, balls, sample$leave_out, engine)
  })
  means <- rbind(measured$plain, measured$means)
  places <- match(centres, c(balls$plain, detailed))
  measured$means <- means[places, , drop = FALSE]
  measured
}

# The distance from each run to each centre.
distance_table <- function(objects, centres, metric) {
  count <- length(objects)
  check_memory(
    as.double(count) * length(centres), "The table of distances",
    "Use fewer `centres`"
  )
  table <- matrix(0, count, length(centres))
  waiting <- rep(TRUE, count)
  with_progress_bar("Measuring distances", length(centres), function(advance) {
    tick <- throttle(advance)
    for (k in seq_along(centres)) {
      centre <- centres[k]
      earlier <- seq_len(k - 1)
      waiting[centre] <<- FALSE
      table[centres[earlier], k] <<- table[centre, earlier]
      table[waiting, k] <<- measure(objects[[centre]], objects[waiting], metric)
      tick()
    }
    tick(0)
  })
  table
}

measure <- function(centre, others, metric) {
  measured <- lapply(others, function(other) metric(centre, other))
  valid <- function(d) is_numbers(d) && all(is.finite(d) & d >= 0)
  distances <- unlist(measured, use.names = FALSE) %||% double()
  if (any(lengths(measured) != 1) || !valid(distances)) {
    bad <- measured[lengths(measured) != 1 | !vapply(measured, valid, NA)]
    stop_with("index", "{.arg metric} must return one finite number that is not
      negative, but it returned {describe(bad[[1]])}.")
  }
  distances
}
