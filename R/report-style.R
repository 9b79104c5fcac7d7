# The look that all plots share.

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

check_plot_dots <- function(...) {
  check_no_dots(list(...), "Change the plot with ggplot2: autoplot(x) + ...")
}

plot_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(
    axis.text.y = ggplot2::element_text(lineheight = 0.8),
    legend.position = "bottom", legend.margin = ggplot2::margin(),
    legend.box.spacing = ggplot2::unit(4, "pt"),
    legend.key.height = ggplot2::unit(11, "pt"),
    panel.grid.minor = ggplot2::element_blank(),
    strip.background = ggplot2::element_blank(),
    plot.title = ggplot2::element_text(size = 12),
    axis.title = ggplot2::element_text(size = 10),
    legend.title = ggplot2::element_text(size = 9),
    plot.caption = ggplot2::element_text(hjust = 0, size = 8),
    plot.title.position = "plot", plot.caption.position = "plot"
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

# An axis with a row for each level of the factor `terms`, the first on top.
term_axis <- function(terms) {
  crowded <- nlevels(terms) > 15
  labels <- wrap_label(levels(terms), if (crowded) 56 else 40, 3 - crowded)
  list(
    ggplot2::scale_y_discrete(
      limits = rev(levels(terms)), labels = rev(labels)
    ),
    if (crowded) ggplot2::theme(axis.text.y = ggplot2::element_text(size = 7.5))
  )
}

# A panel for each value of `column`, in the order of its levels if it has any.
panel_per <- function(data, column, ...) {
  values <- data[[column]]
  names <- if (is.factor(values)) levels(droplevels(values)) else unique(values)
  across <- panels_across(length(names))
  crowded <- is_crowded(length(names))
  labels <- wrap_label(names, panel_room(length(names)))
  list(
    ggplot2::facet_wrap(
      ggplot2::vars(factor(.data[[column]], !!names)), ncol = across,
      labeller = ggplot2::as_labeller(function(x) labels[match(x, names)]), ...
    ),
    ggplot2::theme(
      strip.text = ggplot2::element_text(
        size = if (crowded) 7 else 9, lineheight = 0.85, vjust = 0,
        margin = ggplot2::margin(1, 0, 2, 0)
      ),
      strip.clip = "off",
      axis.text = ggplot2::element_text(size = if (crowded) 7 else 8.5),
      panel.spacing.x = ggplot2::unit(10, "pt"),
      panel.spacing.y = ggplot2::unit(if (crowded) 2 else 6, "pt")
    )
  )
}

panels_across <- function(count) {
  if (count == 4) 2 else min(count, max(3, ceiling(sqrt(count))), 5)
}

# Whether so many panels need smaller type.
is_crowded <- function(count) panels_across(count) > 3

# The letters that fit across one of so many panels, in a wide sans-serif font.
panel_room <- function(count) {
  (if (is_crowded(count)) 130 else 100) %/% panels_across(count)
}

# Round ticks within `limits`: as many as can be up to `most`, and at least two.
round_ticks <- function(limits, most) {
  choices <- lapply(1:8, function(count) {
    ticks <- pretty(limits, count)
    inside <- ticks >= limits[1] & ticks <= limits[2]
    structure(ticks[inside], labels = attr(ticks, "labels")[inside])
  })
  counts <- lengths(choices)
  ticks <- choices[[order(counts < 2, counts > most, abs(counts - most))[1]]]
  if (length(ticks) <= most) {
    return(ticks)
  }
  even <- seq(1, length(ticks), ceiling(length(ticks) / most))
  structure(ticks[even], labels = attr(ticks, "labels")[even])
}

# Two to four round ticks for a logarithmic axis.
log_ticks <- function(limits) {
  powers <- 10^seq(floor(log10(limits[1])), ceiling(log10(limits[2])))
  for (steps in list(1, c(1, 3), c(1, 2, 5))) {
    ticks <- as.vector(outer(steps, powers))
    ticks <- ticks[ticks >= limits[1] & ticks <= limits[2]]
    if (length(ticks) > 1) {
      return(ticks[seq(1, length(ticks), ceiling(length(ticks) / 4))])
    }
  }
  round_ticks(limits, 3)
}

# The `breaks` of an axis, with fewer ticks when there are many `panels`.
panel_ticks <- function(panels) {
  count <- if (is_crowded(length(unique(panels)))) 3 else 6
  function(limits) round_ticks(limits, count)
}

zero_line <- function() {
  ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3)
}

# A band from `conf.low` to `conf.high`, filled by the column `series`.
band_layer <- function(data, series) {
  if (!all(is.na(data$conf.low))) {
    ggplot2::geom_ribbon(
      ggplot2::aes(
        ymin = .data$conf.low, ymax = .data$conf.high, fill = .data[[series]]
      ),
      data, alpha = 0.2, colour = NA, na.rm = TRUE
    )
  }
}
