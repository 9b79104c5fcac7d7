# What all plots share.

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

# Okabe and Ito's palette, which colour-blind eyes can tell apart.
palette <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
)

type_labels <- c(closed = "Closed", total = "Total")

in_order <- function(x) factor(x, unique(x))

draw <- function(plot) {
  print(plot)
  invisible(plot)
}

plot_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(
    axis.text.y = ggplot2::element_text(lineheight = 0.75),
    legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
    strip.background = ggplot2::element_blank(), plot.title.position = "plot"
  )
}

# Colours for a variable, with no legend if it has one value.
series_scales <- function(series) {
  count <- length(unique(series))
  list(
    ggplot2::scale_colour_manual(
      values = rep_len(palette, count), aesthetics = c("colour", "fill"),
      name = NULL
    ),
    if (count == 1) ggplot2::theme(legend.position = "none")
  )
}

# Breaks long names after a space, comma, dot or underscore.
wrap_label <- function(x, width) {
  pattern <- sprintf(
    "(?=[^\n]{%d,})([^\n]{8,%d}[ ,._]|[^\n]{%d})", width + 1, width, width
  )
  gsub(" \n", "\n", gsub(pattern, "\\1\n", x, perl = TRUE))
}

# A panel for each value of `column`, with titles that fit a page's width.
panel_per <- function(data, column, ...) {
  count <- length(unique(data[[column]]))
  across <- min(count, max(3, ceiling(sqrt(count))), 5)
  labeller <- ggplot2::as_labeller(function(x) wrap_label(x, 85 %/% across))
  list(
    ggplot2::facet_wrap(
      ggplot2::vars(in_order(.data[[column]])),
      ncol = across, labeller = labeller, ...
    ),
    ggplot2::theme(
      strip.text = ggplot2::element_text(size = if (across > 3) 7 else 9),
      panel.spacing.x = ggplot2::unit(10, "pt")
    )
  )
}

zero_line <- function() {
  ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3)
}

# Estimates and intervals, a row per term with the largest on top, and a colour
# and shape for each value of the column `series`.
dot_plot <- function(data, series) {
  size <- tapply(data$estimate, in_order(data$term), max)
  data$term <- factor(data$term, rev(names(size)[order(-size)]))
  data$series <- factor(data[[series]], rev(unique(data[[series]])))
  shown <- rev(levels(data$series))
  by_series <- function(values) {
    stats::setNames(rep_len(values, length(shown)), shown)
  }
  dodge <- ggplot2::position_dodge(width = 0.6)
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data$estimate, y = .data$term, colour = .data$series,
    shape = .data$series
  )) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high),
      position = dodge, linewidth = 0.6, na.rm = TRUE, orientation = "y"
    ) +
    ggplot2::geom_point(position = dodge, size = 2, na.rm = TRUE) +
    ggplot2::scale_y_discrete(labels = function(x) wrap_label(x, 45)) +
    ggplot2::scale_colour_manual(values = by_series(palette), breaks = shown) +
    ggplot2::scale_shape_manual(
      values = by_series(c(16, 17, 15, 18, 1, 2)), breaks = shown
    ) +
    ggplot2::labs(x = "Index", y = NULL, colour = NULL, shape = NULL) +
    plot_theme() +
    ggplot2::theme(
      legend.position = if (length(shown) > 1) "bottom" else "none"
    )
}

# Estimates and intervals against the column `along`, a panel per term.
curve_plot <- function(data, along) {
  data$type <- type_labels[data$type]
  band <- ggplot2::geom_ribbon(
    ggplot2::aes(
      ymin = .data$conf.low, ymax = .data$conf.high, fill = .data$type
    ),
    alpha = 0.2, colour = NA, na.rm = TRUE
  )
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data[[along]], y = .data$estimate, colour = .data$type,
    linetype = .data$type
  )) +
    zero_line() +
    (if (!all(is.na(data$conf.low))) band) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::labs(y = "Index", linetype = NULL) +
    plot_theme() +
    panel_per(data, "term") +
    series_scales(data$type)
}
