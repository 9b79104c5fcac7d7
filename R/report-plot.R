#' Plot a sensitivity analysis
#'
#' `plot()` draws the plot. `autoplot()` and `ggplot()` return it, to be changed
#' with ggplot2.
#'
#' @param x,object,data A [wgsa] fit.
#' @param type String: what to draw.
#'   * `"indices"`: the indices with their intervals, closed beside total.
#'   * `"profile"`: where each input acts, from [quantile_profile()].
#'   * `"conditional"`: how each input acts, from [conditional_means()].
#'   * `"convergence"`: the estimates against the number of runs or of
#'     replicates, from [convergence()].
#' @param ... Passed to the function that `type` names.
#' @param mapping,environment Not used.
#' @return A ggplot; from `plot()`, invisibly.
#' @inherit wassersens-package references
#' @seealso [compare_fits()] for several fits, and [plot.wdists()] for the
#'   outputs.
#' @examples
#' model <- stochastic_model(toy_simulator, n = 50)
#' fit <- gsa_rank(model, toy_inputs(300), total = TRUE)
#' plot(fit)
#' plot(fit, "profile", probs = 1:9 / 10)
#' plot(fit, "conditional")
#' plot(fit, "convergence")
#' @export
plot.wgsa <- function(x, ...) draw(autoplot(x, ...))

#' @rdname plot.wgsa
#' @export
autoplot.wgsa <- function(object,
                          type = c(
                            "indices", "profile", "conditional", "convergence"
                          ),
                          ...) {
  plots <- list(
    indices = plot_indices, profile = plot_profile,
    conditional = plot_conditional, convergence = plot_convergence
  )
  object <- check_fit(object, estimated = TRUE)
  plots[[check_choice(type, names(plots))]](object, ...)
}

#' @rdname plot.wgsa
#' @importFrom ggplot2 ggplot
#' @export
ggplot.wgsa <- function(data, mapping = NULL, ..., environment = NULL) {
  autoplot(data, ...)
}

# What the `marks` are, then the fit's caveats.
fit_caption <- function(fit, marks = NULL) {
  conf <- fit$settings$conf
  lines <- c(
    if (!is.null(marks) && !is.null(conf)) {
      paste0(marks, ": ", 100 * conf, "% intervals")
    },
    strwrap(sprintf("Caution: %s", vapply(fit$caveats, `[[`, "", "brief")), 90)
  )
  if (length(lines) > 0) paste(lines, collapse = "\n")
}

plot_indices <- function(fit, ...) {
  check_no_dots(list(...), "Change the plot with ggplot2: autoplot(fit) + ...")
  data <- tidy(fit)
  data$type <- type_labels[data$type]
  dot_plot(data, "type") +
    ggplot2::labs(
      title = fit_title(fit), caption = fit_caption(fit, "Bars")
    )
}

plot_profile <- function(fit, ...) {
  curve_plot(quantile_profile(fit, ...), "prob") +
    ggplot2::scale_x_continuous(
      limits = 0:1, breaks = 0:2 / 2, labels = as.character
    ) +
    ggplot2::labs(
      title = "Fr\u00e9chet index by quantile level",
      x = "Quantile level of the output",
      caption = fit_caption(fit, "Bands")
    )
}

plot_convergence <- function(fit, by = "runs", ...) {
  data <- convergence(fit, by, ...)
  curve_plot(data, "size") +
    ggplot2::geom_point(size = 1, na.rm = TRUE) +
    ggplot2::scale_x_log10() +
    ggplot2::labs(
      title = fit_title(fit), caption = fit_caption(fit, "Bands"),
      x = if (by == "runs") "Rows used (N)" else "Replicates used (n)"
    )
}

plot_conditional <- function(fit, ...) {
  data <- conditional_means(fit, ...)
  # Bins of different inputs may have the same label.
  place <- paste(match(data$input, data$input), data$bin)
  data$place <- in_order(place)
  labels <- stats::setNames(wrap_label(data$value, 12), place)
  categories <- vapply(
    design_columns(design_inputs(fit_runs(fit)$design, 1L)), is_category, NA
  )
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data$place, y = .data$quantile, colour = factor(.data$prob),
    group = .data$prob
  )) +
    ggplot2::geom_line(data = data[!categories[data$input], ]) +
    ggplot2::geom_point(size = 1.3) +
    ggplot2::scale_x_discrete(
      labels = function(x) unname(labels[x]),
      guide = ggplot2::guide_axis(angle = 45, check.overlap = TRUE)
    ) +
    ggplot2::scale_colour_viridis_d(end = 0.85) +
    ggplot2::labs(
      title = "Conditional Fr\u00e9chet mean", x = "Input, in bins",
      y = "Output quantile", colour = "Level", caption = fit_caption(fit)
    ) +
    plot_theme() +
    panel_per(data, "input", scales = "free_x")
}
