# Sampling the inputs from their laws.

#' Draw a sample of the inputs
#'
#' For those who run their own design. [gsa()] draws its own. Given a fit, it
#' draws from that fit's law, under any condition that [update()][update.wgsa]
#' has put to it: a sample of the inputs that fit the data.
#'
#' `"sobol"` gives Owen-scrambled Sobol' points, which suit [gsa_emulator()].
#' With the same seed, a larger sample begins with the rows of a smaller one.
#' `"lhs"` gives a Latin hypercube, and `"random"` independent draws: both suit
#' [gsa_rank()]. For [gsa_pickfreeze()], draw two `"random"` samples.
#'
#' @param inputs A named list with the law of each input, if they are
#'   independent; and otherwise an [input_law()].
#'   * [law_range()], [law_triangle()] and [law_choice()] state common laws.
#'   * Two doubles, such as `c(1, 3)`, are the ends of a uniform range.
#'   * Any other vector, such as `1:5` or `c("none", "masks")`, lists equally
#'     likely values, and keeps its type.
#'   * A distribution from the distributional package, or a quantile function
#'     such as `function(p) qgamma(p, 2)`, is that law.
#'
#'   An analysis takes at most 4096 inputs, or groups of them.
#'
#'   `sample_inputs()` also takes a [wgsa] fit. Under a condition its rows fit
#'   as far as the emulator can tell. Inputs whose law was read off the runs
#'   take the values of those runs.
#' @param N Integer: the number of rows.
#' @param method String: `"sobol"`, `"lhs"` or `"random"`.
#' @return A data frame with a column per input. It follows [set.seed()].
#' @inherit wassersens-package references
#' @examples
#' inputs <- list(rate = c(1, 3), seeds = 1:5, delay = function(p) qgamma(p, 2))
#' sample_inputs(inputs, 8)
#' @export
sample_inputs <- function(inputs, N, method = c("sobol", "lhs", "random")) {
  fit <- if (inherits(inputs, "wgsa")) check_fit(inputs)
  law <- if (is.null(fit)) read_law(inputs) else fit_law(fit)
  N <- check_count(N)
  draw <- point_methods[[check_choice(method, names(point_methods))]]
  check_memory(
    as.double(N) * length(law_columns(law)), "This sample",
    "Lower `N`"
  )
  seed <- draw_seed()
  rows <- draw_inputs(law, draw(N, law_dimension(law), seed))
  design <- fit$runs$design
  involved <- design$condition$involved
  if (length(involved) > 0) {
    rows[involved] <- fitting_rows(design, N, seed)[involved]
  }
  restore_blanks(rows, law$blanks)
}

# The law of all the inputs of a `fit`, under any condition.
fit_law <- function(fit) {
  check_own_law(fit, "`sample_inputs()`")
  if (has_condition(fit$question)) check_state(fit, estimated = TRUE)
  design <- fit_runs(fit)$design
  check_fitting(design$condition)
  columns <- design_columns(design_inputs(design))
  rows <- representative_rows(columns, run_weights(design))
  design <- under_condition(design)
  if (!all(design$columns %in% law_columns(design$law))) {
    design$law$ties <- design_ties(design)
  }
  law <- complete_law(
    design$law, take_columns(columns, rows), fit$question$inputs
  )
  law$columns <- design$columns
  with_blanks(law, design$law$blanks)
}

# So many rows are drawn for each that is wanted, within these limits.
fitting_pool <- c(each = 32, least = 2^14, most = 2^20)

# The columns of `count` new rows that fit the emulated condition of a `design`.
fitting_rows <- function(design, count, seed) {
  size <- stats::median(fitting_pool * c(count, 1, 1))
  pool <- conditioned_draws(design$law, design$condition$factors, size, seed)
  kept <- resample(pool$weights, count)
  take_columns(pool$columns, kept[cpp_permutation(count, seed)])
}

# Each gives `count` points of the unit cube. Sobol' and random points begin
# with those of any smaller count.
point_methods <- list(
  sobol = sobol_points,
  lhs = function(count, dimension, seed) {
    with_own_seed(seed, matrix(nrow = count, replicate(
      dimension, (sample.int(count) - stats::runif(count)) / count
    )))
  },
  random = function(count, dimension, seed) {
    with_own_seed(seed, t(matrix(stats::runif(count * dimension), dimension)))
  }
)

# In many dimensions, some four coordinates of a Sobol' sequence are tied to
# each other over its first thousands of points, however it is scrambled. If the
# same inputs always fell on those, an index could err far beyond its interval
# for every seed. So inputs get their coordinates at random, unless they are so
# few that X1 and X2 together take only the first six, which are the best.
most_ordered <- 3

# The function draw(rows, second) of R/design-grow.R, for a `design` that has a
# source. X1 and X2 are the two halves of the columns of one sequence: two
# halves of its rows would not be independent.
design_drawer <- function(design) {
  source <- design$source
  count <- law_dimension(design$law)
  function(rows, second) {
    points <- if (source$method == "grid") {
      grid_points(rows, law_levels(design$law))
    } else {
      columns <- seq_len(count)
      if (count > most_ordered) {
        columns <- cpp_permutation(count, source$seed - second)
      }
      all <- point_methods[[source$method]](max(rows), 2 * count, source$seed)
      all[rows, second * count + columns, drop = FALSE]
    }
    draw_inputs(design$law, points)[design$columns]
  }
}

# These `rows` of a full grid with so many `levels` a side, repeated for ever.
grid_points <- function(rows, levels) {
  cells <- arrayInd((rows - 1) %% prod(levels) + 1, levels)
  (cells - 0.5) / rep(levels, each = length(rows))
}
