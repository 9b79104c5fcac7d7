#' Wasserstein distances and costs
#'
#' On the real line the best coupling of two distributions pairs equal
#' quantiles. So \eqn{W_q^q(F, G) = \int_0^1 |F^-(v) - G^-(v)|^q dv}, and the
#' cost for a contrast \eqn{c} is \eqn{\int_0^1 c(F^-(v), G^-(v)) dv}. Both are
#' computed exactly.
#'
#' That coupling is the best one only if the contrast has the *measure
#' property*: \eqn{c(x', y') - c(x', y) - c(x, y') + c(x, y) \le 0} whenever
#' \eqn{x \le x'} and \eqn{y \le y'}. Any convex function of \eqn{x - y} has
#' it. A contrast that breaks it on a grid over the data gets a warning.
#'
#' @param x,y A [wdists], or anything that [as_dists()] reads. They are compared
#'   element by element, and one of length 1 is recycled.
#' @param q Number of at least 1, or `Inf`: the order of the distance.
#' @param contrast A vectorised `function(x, y)`, such as `pinball(alpha)`.
#' @param alpha Number between 0 and 1: the level of the pinball loss.
#' @return A numeric vector, with `NA` for missing distributions.
#'   `wasserstein(x)` gives all pairs as a [stats::dist] object. `pinball()`
#'   gives the contrast \eqn{(1 - \alpha)(y - x)} for \eqn{x < y}, and
#'   \eqn{\alpha (x - y)} otherwise.
#' @inherit wassersens-package references
#' @family distributions
#' @examples
#' x <- dists_from_samples(list(a = 1:4, b = c(2, 8), c = c(0, 5, 10)))
#' wasserstein(x)
#' wasserstein(x, x[1], q = 1)
#' wasserstein_cost(x, x[1], pinball(0.9))
#' @export
wasserstein <- function(x, y = NULL, q = 2) {
  q <- check_exponent(q)
  if (!is.null(y)) {
    x <- as_dists(x)
    y <- as_dists(y)
    unit <- safe_unit(x$values, y$values)
    return(unit * cpp_distances(
      in_units(x, unit), in_units(y, unit), pair_count(x, y), q, engine()
    ))
  }
  x <- complete_dists(x)
  check_memory(
    length(x)^2 / 2, paste("All pairs of", count_text(length(x)), "runs"),
    "Compare fewer"
  )
  unit <- safe_unit(x$values)
  structure(
    unit * cpp_all_distances(in_units(x, unit), q, engine()),
    Size = length(x), Labels = names(x), Diag = FALSE, Upper = FALSE,
    method = paste0("W", q), class = "dist"
  )
}

#' @rdname wasserstein
#' @export
wasserstein_cost <- function(x, y, contrast) {
  x <- as_dists(x)
  y <- as_dists(y)
  count <- pair_count(x, y)
  cpp_costs(x, y, count, checked_contrast(contrast, x$values, y$values))
}

#' @rdname wasserstein
#' @export
pinball <- function(alpha) {
  alpha <- check_fraction(alpha)
  structure(function(x, y) (x - y) * (alpha - (x < y)), alpha = alpha)
}

pair_count <- function(x, y) {
  if (length(x) != length(y) && length(x) != 1 && length(y) != 1) {
    stop_with("argument", "{.arg x} has {length(x)} distributions and {.arg y}
      has {length(y)}. They must have as many, or one must have 1.")
  }
  if (length(x) == 1) length(y) else length(x)
}

# Wraps a contrast so that it answers in kind, after trying the measure
# property on the values that it will meet.
checked_contrast <- function(contrast, x, y) {
  check_function(contrast)
  checked <- function(x, y) {
    cost <- contrast(x, y)
    if (!is_numbers(cost) || length(cost) != length(x) || anyNA(cost)) {
      stop_with("argument", c(
        "{.arg contrast} must return one number per pair, with no NA.",
        x = "For {length(x)} pair{?s} it returned {describe(cost)}.",
        i = "A function of single numbers works through {.fn Vectorize}."
      ))
    }
    as.double(cost)
  }
  if (length(x) > 0 && length(y) > 0) {
    knots <- function(z) quantile(z, 0:16 / 16, names = FALSE, type = 1)
    cost <- outer(knots(x), knots(y), checked)
    if (any(diff(t(diff(cost))) > 1e-9 * max(abs(cost)), na.rm = TRUE)) {
      warn_with("contrast", c(
        "{.arg contrast} breaks the measure property on these values.",
        i = "The result pairs equal quantiles, which may not be the cheapest
             coupling. Convex functions of {.code x - y} are safe."
      ))
    }
  }
  checked
}

# A power of two to divide by, so that fourth powers of differences neither
# overflow nor vanish. It is 1 for all ordinary data, which is then not copied.
safe_unit <- function(...) {
  largest <- max(vapply(list(...), cpp_magnitude, double(1)))
  ordinary <- largest == 0 || (largest < 2^200 && largest > 2^-100)
  if (ordinary) 1 else 2^floor(log2(largest))
}

in_units <- function(x, unit) {
  if (unit == 1) {
    x
  } else if (is_dists(x)) {
    new_dists(x$values / unit, x$sizes, x$ends, x$origin)
  } else {
    x / unit
  }
}
