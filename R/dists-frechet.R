# Fréchet means and other features of distributions.

#' Fréchet means, medians and other features
#'
#' A Fréchet feature of several distributions is the distribution with the
#' least mean [wasserstein_cost()] from them. Its quantile at each level is the
#' same feature of their quantiles at that level: their mean, median, quantile,
#' or the minimiser of the contrast (Section 3 of the paper).
#'
#' Where an interval of values is equally good, as for the median of an even
#' number, `frechet_median()` and `frechet_quantile()` take its middle.
#' `frechet_feature()` minimises numerically, to about eight digits, and needs
#' the mean contrast to have a single minimum.
#'
#' @param x A [wdists], or anything that [as_dists()] reads.
#' @param weights Non-negative numeric vector with one weight per distribution,
#'   or `NULL` for equal weights.
#' @param alpha Number between 0 and 1: the level of the quantile.
#' @param contrast A vectorised `function(x, y)`, such as `pinball(alpha)`. The
#'   data are `x` and the feature is `y`.
#' @return A [wdists] of length 1. `frechet_var()` gives a number: the mean
#'   squared \eqn{W_2} distance to the Fréchet mean, with divisor `length(x)`.
#' @inherit wassersens-package references
#' @family distributions
#' @examples
#' probs <- (1:200 - 0.5) / 200
#' x <- dists_from_quantiles(rbind(
#'   qnorm(probs, 0, 1), qnorm(probs, 1, 2), qnorm(probs, 8, 3)
#' ))
#' frechet_mean(x)
#' frechet_median(x)
#' frechet_quantile(x, 0.9)
#' frechet_feature(x, function(x, y) abs(x - y)^1.5)
#' frechet_var(x)
#' @export
frechet_mean <- function(x, weights = NULL) {
  x <- complete_dists(x)
  if (!is.null(weights)) {
    check_weights(weights)
    if (length(weights) != length(x) || !any(weights > 0)) {
      stop_argument(
        "weights", paste(length(x), "numbers that are not all zero"), weights
      )
    }
    weights <- as.double(weights / max(weights))
  }
  as_feature(cpp_frechet_mean(x, weights))
}

#' @rdname frechet_mean
#' @export
frechet_median <- function(x) frechet_quantile(x, 0.5)

#' @rdname frechet_mean
#' @export
frechet_quantile <- function(x, alpha) {
  as_feature(cpp_frechet_quantile(complete_dists(x), check_fraction(alpha)))
}

#' @rdname frechet_mean
#' @export
frechet_feature <- function(x, contrast) {
  x <- complete_dists(x)
  if (!is.null(attr(contrast, "alpha"))) {
    return(frechet_quantile(x, attr(contrast, "alpha")))
  }
  feature <- cpp_frechet_feature(
    x, checked_contrast(contrast, x$values, x$values)
  )
  if (anyNA(feature$values)) {
    stop_with("argument", "{.arg contrast} has no minimum: its mean keeps
      falling as {.arg y} moves away from the data.")
  }
  as_feature(feature)
}

#' @rdname frechet_mean
#' @export
frechet_var <- function(x) mean(cpp_frechet_spread(complete_dists(x)))

as_feature <- function(feature) {
  count <- length(feature$values)
  even <- identical(feature$ends, seq_len(count) / count)
  new_dists(cummax(feature$values), count, if (!even) feature$ends)
}
