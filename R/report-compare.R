#' Several fits side by side
#'
#' Stacks the indices of several fits, such as two indices of the same runs or
#' one index by two estimators. Its `plot()` draws them side by side.
#'
#' @param ... For `compare_fits()`, [wgsa] fits. Their names label them, and
#'   otherwise their index and estimator do. Not used by the methods.
#' @param x,object The result of `compare_fits()`.
#' @return A data frame of class `wgsa_comparison`, with the columns of
#'   [tidy()][wgsa] and `fit`. The methods return a ggplot.
#' @inherit wassersens-package references
#' @examples
#' fit <- gsa_rank(toy_model, toy_inputs(500))
#' both <- compare_fits(fit, update(fit, index = "ball"))
#' both
#' plot(both)
#' @export
compare_fits <- function(...) {
  fits <- list(...)
  if (length(fits) == 0) stop_with("argument", "Give at least one fit.")
  fits <- lapply(fits, check_fit, estimated = TRUE, arg = "...")
  labels <- rlang::names2(fits)
  labels[labels == ""] <- vapply(fits[labels == ""], fit_title, "")
  rows <- Map(
    function(fit, label) cbind(fit = label, tidy(fit)),
    fits, make.unique(labels, sep = " ")
  )
  structure(
    do.call(rbind, unname(rows)), class = c("wgsa_comparison", "data.frame")
  )
}

#' @rdname compare_fits
#' @export
autoplot.wgsa_comparison <- function(object, ...) {
  plot <- dot_plot(as.data.frame(object), "fit")
  if (length(unique(object$type)) > 1) {
    plot <- plot + ggplot2::facet_wrap(ggplot2::vars(type_labels[.data$type]))
  }
  plot + ggplot2::guides(colour = ggplot2::guide_legend(ncol = 2))
}

#' @rdname compare_fits
#' @export
plot.wgsa_comparison <- function(x, ...) draw(autoplot(x, ...))
