# The figure of distributions themselves.

#' Plot distributions
#'
#' A fan of quantile curves or c.d.f.s, with their Fréchet mean.
#'
#' @param x,object A [wdists]. Missing distributions are left out.
#' @param type String: `"quantile"` or `"cdf"`.
#' @param curves Integer: the most curves to draw. They are spread evenly over
#'   the distributions, and the mean is that of all.
#' @param ... For `plot()`, passed to `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @inherit wassersens-package references
#' @examples
#' x <- dists_from_samples(matrix(rgamma(6000, shape = 1:30), nrow = 30))
#' plot(x)
#' plot(x, type = "cdf")
#' @export
plot.wdists <- function(x, ...) draw(autoplot(x, ...))

#' @rdname plot.wdists
#' @export
autoplot.wdists <- function(object, type = c("quantile", "cdf"), curves = 100,
                            ...) {
  by_level <- check_choice(type, c("quantile", "cdf")) == "quantile"
  x <- complete_dists(object[!is.na(object)], "x")
  keys <- order_keys(distribution_outputs(x))
  shown <- spread_anchors(seq_along(x), keys, check_count(curves))$runs
  probs <- midpoints(400)
  trace <- function(dists, label) {
    data.frame(
      run = seq_along(dists), prob = rep(probs, each = length(dists)),
      value = as.vector(quantile(dists, probs)), label = label
    )
  }
  runs <- anchor_note("runs", length(shown), length(x)) %||% "Runs"
  mean <- "Fr\u00e9chet mean"
  axes <- c(prob = "Probability", value = "Output")[if (by_level) 1:2 else 2:1]
  ggplot2::ggplot(trace(x[shown], runs), ggplot2::aes(
    x = .data[[names(axes)[1]]], y = .data[[names(axes)[2]]],
    group = .data$run, colour = .data$label
  )) +
    ggplot2::geom_path(
      alpha = max(0.3, 1 / sqrt(length(shown))), linewidth = 0.3
    ) +
    ggplot2::geom_path(data = trace(frechet_mean(x), mean), linewidth = 1.1) +
    ggplot2::scale_colour_manual(
      values = stats::setNames(palette[1:2], c(runs, mean)), name = NULL
    ) +
    ggplot2::labs(x = axes[[1]], y = axes[[2]]) +
    plot_theme()
}
