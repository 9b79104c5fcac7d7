# Figures that are maps, such as by_output()'s of the index of each input.

# The most maps that stay legible on a page of 8 by 6 inches.
most_map_panels <- 12

quiet_colour <- "grey80"

# `data` is from choose_terms(), with one type of index.
pixel_plot <- function(data) {
  notes <- notes_of(data)
  spread <- notes$spread
  biased <- is_doubted(data, notes$caveats)
  key <- type_key(data$type[1], any(biased))
  shade <- cautious_shade(data, biased)
  ranged <- any(is_range_only(data))
  data <- as.data.frame(data)
  shape <- c(max(spread$row), max(spread$col))
  pixel <- data$row + shape[1] * (data$col - 1)
  quiet <- is_quiet(spread$variance)[pixel]
  data$shade <- replace(shade, quiet, NA)
  data <- data[!pixel %in% notes$masked, ]
  raster_plot(data, "term", shape) +
    ggplot2::scale_fill_viridis_c(
      paste(key, "index"),
      limits = 0:1, breaks = 0:2 / 2, labels = as.character,
      na.value = quiet_colour
    ) +
    ggplot2::labs(
      title = notes$title,
      caption = figure_caption(notes, more = c(
        if (anyNA(data$shade)) quiet_key, if (ranged) range_shade_key
      ))
    )
}

# A map of this `shape` for each value of the column `panel` of `data`, which
# also has each pixel's `row`, `col` and `shade`.
raster_plot <- function(data, panel, shape) {
  ggplot2::ggplot(data, ggplot2::aes(.data$col, .data$row)) +
    ggplot2::geom_raster(ggplot2::aes(fill = .data$shade)) +
    ggplot2::scale_x_continuous(expand = c(0, 0), breaks = whole_ticks) +
    ggplot2::scale_y_reverse(expand = c(0, 0), breaks = whole_ticks) +
    ggplot2::labs(x = "Column", y = "Row") +
    plot_theme() +
    panel_per(data, panel) +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(),
      # Pixels are square, unless that would make a map a mere strip.
      aspect.ratio = clamp(shape[1] / shape[2], 1 / 4, 4)
    )
}

whole_ticks <- function(limits) {
  ticks <- round_ticks(sort(limits), 4)
  ticks[ticks == round(ticks)]
}
