# The two ways to draw indices: as dots with bars, and as curves with bands.

# Each row's type, as a legend gives it.
type_key <- function(type, biased) {
  doubts <- c(closed = " (may be too low)", total = " (may be too high)")
  doubted <- type %in% type[biased]
  unname(paste0(type_labels[type], ifelse(doubted, doubts[type], "")))
}

# Estimates and intervals from choose_terms(): a row per term, and a colour and
# shape for each value of the column `series`. An estimate with an `allowance`
# for bias has an open mark, and a dotted bar that allows for it.
dot_plot <- function(data, series, allowance) {
  notes <- notes_of(data)
  data <- allow_for_bias(as.data.frame(data), allowance)
  shown <- unique(data[[series]])
  data$series <- factor(data[[series]], rev(shown))
  biased <- allowance > 0
  data$inside <- factor(ifelse(biased, NA, data[[series]]), shown)
  data$bar <- ifelse(biased, "12", "solid")
  by_series <- function(values) {
    stats::setNames(rep_len(values, length(shown)), shown)
  }
  dodge <- ggplot2::position_dodge(width = 0.6)
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data$estimate, y = .data$term, colour = .data$series,
    shape = .data$series, group = .data$series
  )) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(
      ggplot2::aes(
        xmin = .data$conf.low, xmax = .data$conf.high, linetype = .data$bar
      ),
      position = dodge, linewidth = 0.6, na.rm = TRUE, orientation = "y",
      show.legend = FALSE
    ) +
    ggplot2::geom_point(
      ggplot2::aes(fill = .data$inside), position = dodge, na.rm = TRUE,
      size = if (nlevels(data$term) > 15) 1.5 else 2
    ) +
    ggplot2::scale_linetype_identity() +
    ggplot2::scale_colour_manual(values = by_series(palette), breaks = shown) +
    ggplot2::scale_fill_manual(
      values = by_series(palette), na.value = "white", guide = "none"
    ) +
    ggplot2::scale_shape_manual(values = by_series(glyphs), breaks = shown) +
    ggplot2::guides(colour = ggplot2::guide_legend(
      ncol = 2, override.aes = list(fill = ifelse(
        shown %in% data$inside, by_series(palette), "white"
      ))
    )) +
    ggplot2::labs(
      title = notes$title, x = "Index", y = NULL, colour = NULL, shape = NULL,
      caption = figure_caption(notes, "Bars", if (any(biased)) {
        "Open marks may be biased, and their dotted bars are widened for that."
      })
    ) +
    plot_theme() +
    term_axis(data$term) +
    if (length(shown) == 1) ggplot2::theme(legend.position = "none")
}

# Circle, triangle, square, diamond and inverted triangle, which take a fill.
glyphs <- c(21, 24, 22, 23, 25)

# Estimates and intervals from choose_terms() against the column `along`, with
# a panel per term.
curve_plot <- function(data, along) {
  notes <- notes_of(data)
  allowance <- bias_allowance(data, notes$caveats)
  data <- allow_for_bias(as.data.frame(data), allowance)
  data$type <- type_key(data$type, allowance > 0)
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data[[along]], y = .data$estimate, colour = .data$type,
    linetype = .data$type
  )) +
    zero_line() +
    band_layer(data, "type") +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::scale_y_continuous(breaks = panel_ticks(data$term)) +
    ggplot2::labs(
      title = notes$title, y = "Index", linetype = NULL,
      caption = figure_caption(notes, "Bands", if (any(allowance > 0)) {
        "They are widened where there may be bias."
      })
    ) +
    plot_theme() +
    panel_per(data, "term") +
    series_scales(data$type)
}
