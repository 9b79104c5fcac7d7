# Distributions from quantile functions, c.d.f.s and densities.

#' Distributions from quantiles, c.d.f.s or densities
#'
#' For codes that return a curve for each run.
#'
#' A quantile stands for the probabilities that are nearer to its own than to
#' any other. A c.d.f. or a density is taken to be linear between the points of
#' `grid`, and is stored as `size` quantiles. A decrease that is only rounding
#' is repaired, and a density is normalised. A real decrease, an infinite
#' quantile, or a c.d.f. that ends below 0.99 is an error. A row of nothing but
#' `NA` is a missing run.
#'
#' @param x A numeric matrix or data frame with a run per row, or a numeric
#'   vector for one run.
#' @param probs Increasing numeric vector: the probability of each column.
#'   `NULL` means `(1:K - 0.5) / K` for `K` columns.
#' @param grid Increasing numeric vector: the point of each column.
#' @param size Integer: how many quantiles to keep.
#' @param discrete Logical flag: is all the mass on the points of `grid`? The
#'   distributions are then exact, and `size` is not used.
#' @return A [wdists].
#' @inherit wassersens-package references
#' @family distributions
#' @examples
#' probs <- (1:100 - 0.5) / 100
#' dists_from_quantiles(rbind(qnorm(probs), qexp(probs)))
#'
#' grid <- seq(-6, 8, by = 0.05)
#' dists_from_cdf(rbind(pnorm(grid), pnorm(grid, 2)), grid)
#' dists_from_density(rbind(dnorm(grid), dnorm(grid, 2)), grid)
#' dists_from_density(dbinom(0:4, 4, 0.3), 0:4, discrete = TRUE)
#' @export
dists_from_quantiles <- function(x, probs = NULL) {
  arg <- caller_arg(x)
  x <- numeric_table(x, arg)
  count <- ncol(x)
  ends <- NULL
  if (!is.null(probs)) {
    probs <- check_grid(check_probabilities(probs), x, "probs", least = 1)
    if (max(abs(probs - midpoints(count))) > 1e-12) {
      ends <- c((probs[-1] + probs[-count]) / 2, 1)
    }
  }
  curves <- read_rising(finite_rows(x, arg), "quantiles")
  finish_curves(curves, curves$values, count, rep(ends, length(curves$rows)))
}

#' @rdname dists_from_quantiles
#' @export
dists_from_cdf <- function(x, grid, size = 1000, discrete = FALSE) {
  arg <- caller_arg(x)
  x <- numeric_table(x, arg)
  grid <- check_grid(grid, x, "grid")
  curves <- finite_rows(x, arg)
  last <- curves$table[, ncol(x)]
  curves <- reject_curves(curves, last < 0.99, c(
    "The c.d.f. stops well short of 1 in {runs}.",
    i = "Extend {.arg grid} to the right."
  ))
  outside <- rowSums(curves$table < -1e-6 | curves$table > 1 + 1e-3) > 0
  curves <- reject_curves(curves, outside, c(
    "The c.d.f. is not between 0 and 1 in {runs}.",
    i = "For a density, use {.fn dists_from_density}."
  ))
  curves$table <- pmax(curves$table, 0)
  invert_curves(read_rising(curves, "c.d.f. values"), grid, size, discrete)
}

#' @rdname dists_from_quantiles
#' @export
dists_from_density <- function(x, grid, size = 1000, discrete = FALSE) {
  arg <- caller_arg(x)
  x <- numeric_table(x, arg)
  grid <- check_grid(grid, x, "grid")
  curves <- finite_rows(x, arg)
  area <- rowSums(abs(curves$table))
  negative <- rowSums(curves$table < -1e-8 * area) > 0
  curves <- reject_curves(
    curves, negative | area == 0,
    "The density is negative, or zero everywhere, in {runs}."
  )
  mass <- pmax(curves$table, 0)
  count <- length(grid)
  if (!check_flag(discrete)) {
    mass[, -1] <- (mass[, -1] + mass[, -count]) *
      rep(diff(grid), each = nrow(mass))
    mass[, 1] <- 0
  }
  for (k in seq_len(count)[-1]) mass[, k] <- mass[, k] + mass[, k - 1]
  curves$values <- as.vector(t(mass))
  invert_curves(curves, grid, size, discrete)
}

check_grid <- function(grid, x, arg, least = 2) {
  if (!is.numeric(grid) || length(grid) < least || !all(is.finite(grid)) ||
    is.unsorted(grid, strictly = TRUE)) {
    stop_argument(arg, "finite numbers in strictly increasing order", grid)
  }
  if (length(grid) != ncol(x)) {
    stop_with("argument", c(
      "{.arg {arg}} has {length(grid)} value{?s}, but {.arg x} has {ncol(x)}
       column{?s}.",
      i = if (length(grid) == nrow(x)) "Runs must be rows: use {.code t(x)}."
    ))
  }
  as.double(grid)
}

# Curves on their way to a `wdists`: `table` holds the `rows` still usable.
finite_rows <- function(x, arg) {
  if (ncol(x) == 0) stop_argument(arg, "a matrix with at least one column", x)
  curves <- list(
    table = x, rows = seq_len(nrow(x)), count = nrow(x), labels = rownames(x),
    arg = arg
  )
  if (is.finite(cpp_magnitude(x))) {
    return(curves)
  }
  curves <- drop_curves(curves, rowSums(!is.na(x)) == 0)
  curves <- reject_curves(curves, rowSums(is.na(curves$table)) > 0, c(
    "{.arg {arg}} has missing values in {runs}.",
    i = "Set the whole row to NA to mark a run as failed."
  ))
  reject_curves(curves, rowSums(is.infinite(curves$table)) > 0, c(
    "{.arg {arg}} has infinite values in {runs}.",
    i = "An unbounded law has infinite quantiles at probabilities 0 and 1:
         leave those out."
  ))
}

drop_curves <- function(curves, bad) {
  curves$table <- curves$table[!bad, , drop = FALSE]
  curves$rows <- curves$rows[!bad]
  curves
}

reject_curves <- function(curves, bad, template, ...) {
  if (!any(bad)) {
    return(curves)
  }
  runs <- curves$rows[bad]
  where <- list(arg = curves$arg, runs = name_items("run", runs), ...)
  reject_runs(runs, template, list2env(where))
  drop_curves(curves, bad)
}

# Adds the `values` of curves that must not decrease, row after row.
read_rising <- function(curves, what) {
  table <- curves$table
  laid <- cpp_lay_rising_rows(table, engine())
  first <- table[, 1]
  last <- table[, ncol(table)]
  rounding <- 1e-6 * abs(last - first) + 1e-13 * pmax(abs(first), abs(last))
  falling <- laid$falls > rounding
  curves <- reject_curves(curves, falling, c(
    "The {what} decrease in {runs}.",
    i = "Each row must be one run, in increasing order. For unsorted draws,
         use {.fn dists_from_samples}."
  ), what = what)
  curves$values <- laid$values
  if (any(falling)) {
    curves$values <- laid$values[rep(!falling, each = ncol(table))]
  }
  curves
}

# From cumulative masses on a grid.
invert_curves <- function(curves, grid, size, discrete) {
  size <- check_count(size)
  cdfs <- matrix(curves$values, nrow = length(grid))
  cdfs <- cdfs / rep(cdfs[length(grid), ], each = length(grid))
  if (check_flag(discrete)) {
    atom <- diff(rbind(double(ncol(cdfs)), cdfs)) > 0
    values <- rep(grid, ncol(cdfs))[atom]
    return(finish_curves(curves, values, colSums(atom), cdfs[atom]))
  }
  cdfs <- new_dists(cdfs, rep.int(length(grid), ncol(cdfs)))
  finish_curves(curves, cpp_invert_cdfs(cdfs, grid, size, engine()), size)
}

finish_curves <- function(curves, values, sizes, ends = NULL) {
  all_sizes <- integer(curves$count)
  all_sizes[curves$rows] <- sizes
  new_dists(values, all_sizes, ends, labels = curves$labels)
}
