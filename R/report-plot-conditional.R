# The figure of conditional means, where each input has an axis of its own kind.

#' @rdname plot.wgsa
#' @export
autoplot.wconditional <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  data <- choose_terms(object, inputs, top, most_panels, "input")
  notes <- notes_of(data)
  data <- as.data.frame(data)
  ends <- c("conf.low", "conf.high")
  if (isTRUE(notes$event)) data[ends] <- lapply(data[ends], clamp, 0, 1)
  sparse <- data$runs < least_banded & !is.na(data$conf.low)
  data[sparse, ends] <- NA
  middles <- notes$middles[levels(data$input)]
  axes <- lapply(middles, input_axis, length(middles))
  data$place <- mapply(function(k, bin) axes[[k]]$at[bin], data$input, data$bin)
  levelled <- !anyNA(data$prob)
  data$level <- factor(if (levelled) data$prob else "mean")
  split <- !is.null(notes$by)
  data$series <- if (split) data$by else data$level
  apart <- vapply(middles, is_unordered, NA)[data$input]
  if (split) {
    turn <- as.integer(data$by) / (nlevels(data$by) + 1) - 0.5
    data$place <- data$place + 0.6 * turn * apart
  }
  panels <- panel_per(data, "input", scales = "free_x")
  panels[[1]] <- with_axes(panels[[1]], axes)
  dashed <- split && nlevels(data$level) > 1
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data$place, y = .data$quantile, colour = .data$series,
    group = interaction(.data$series, .data$level)
  )) +
    band_layer(data[!apart, ], "series") +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      data[apart, ], alpha = 0.3, linewidth = 2, na.rm = TRUE,
      show.legend = FALSE
    ) +
    ggplot2::geom_line(
      if (dashed) ggplot2::aes(linetype = .data$level), data[!apart, ]
    ) +
    ggplot2::geom_point(size = if (length(axes) > 9) 0.4 else 1.2) +
    ggplot2::scale_x_continuous(expand = c(0.02, 0)) +
    ggplot2::scale_y_continuous(breaks = panel_ticks(data$input)) +
    conditional_colours(notes$by, levelled) +
    (if (dashed) ggplot2::scale_linetype("Quantile level")) +
    ggplot2::labs(
      title = paste0(
        if (levelled) "Fr\u00e9chet mean" else "Mean",
        " of the runs in bins of each input",
        if (isTRUE(notes$tied)) ", not its own effect"
      ),
      y = conditional_label(notes, unique(data$prob)), x = NULL,
      caption = conditional_caption(notes, levelled, any(sparse))
    ) +
    plot_theme() +
    panels
}

# Colours for the values of the input `by`, or else for any quantile levels.
conditional_colours <- function(by, levelled) {
  both <- c("colour", "fill")
  if (!is.null(by)) {
    return(
      ggplot2::scale_colour_manual(by, values = palette, aesthetics = both)
    )
  }
  ggplot2::scale_colour_viridis_d(
    "Quantile level", end = 0.85, aesthetics = both,
    guide = if (levelled) ggplot2::guide_legend(nrow = 1) else "none"
  )
}

# What the vertical axis shows, at the levels `probs`, which are NA for a mean.
conditional_label <- function(notes, probs) {
  if (isTRUE(notes$event)) {
    "Probability of the event"
  } else if (anyNA(probs)) {
    paste("Mean of", notes$output)
  } else {
    what <- if (length(probs) == 1) paste(probs, "quantiles") else "quantiles"
    paste0("Mean of the runs'\n", what, " of ", notes$output)
  }
}

# The interval of a bin with fewer runs than this is so wide that it would
# flatten every curve, so it is not drawn.
least_banded <- 4

# The caption, which says if the means are of `levelled` quantiles, and if some
# bins are too `sparse` for an interval.
conditional_caption <- function(notes, levelled, sparse) {
  figure_caption(notes, "Bands", c(
    if (sparse) paste("Bins of under", least_banded, "runs have none."),
    if (levelled) {
      "These are means of each run's quantiles, not quantiles of pooled runs."
    },
    if (isTRUE(notes$tied)) {
      "Inputs depend on each other, so a curve is not that input's own effect:
       it includes what the inputs that move with it do. For each one's own, use
       plot(fit, \"effects\")."
    }
  ))
}

is_unordered <- function(middles) is_category(middles) || length(middles) == 1

# Where an input's bins are drawn, `at`, and the `breaks`, `labels` and `limits`
# of its axis, in a figure of so many `panels`.
input_axis <- function(middles, panels) {
  if (is_unordered(middles)) {
    return(category_axis(as.character(middles), panels))
  }
  at <- as.double(middles)
  if (is.numeric(middles) && is_geometric(at)) {
    limits <- bin_limits(log10(at))
    ticks <- log_ticks(10^limits)
    return(new_axis(log10(at), log10(ticks), tick_text(ticks), limits))
  }
  linear_axis(middles, panels)
}

linear_axis <- function(middles, panels) {
  limits <- bin_limits(as.double(middles))
  for (most in 6:2) {
    ticks <- round_ticks(vctrs::vec_restore(limits, middles + 0), most)
    if (is_whole(middles) && sum(ticks %% 1 == 0) > 1) {
      ticks <- ticks[ticks %% 1 == 0]
    }
    labels <- tick_text(ticks)
    if (sum(nchar(labels) + tick_gap) <= panel_room(panels)) break
  }
  new_axis(as.double(middles), as.double(ticks), labels, limits)
}

new_axis <- function(at, breaks, labels, limits) {
  list(at = at, breaks = breaks, labels = labels, limits = limits)
}

# Letters to leave between the labels of ticks.
tick_gap <- 4

# Nearly a bin beyond the outer middles, which takes in the ends of a range.
bin_limits <- function(at) range(at) + c(-1, 1) * diff(range(at)) / length(at)

# Ticks on dates and times come with their labels.
tick_text <- function(ticks) {
  attr(ticks, "labels") %||%
    vapply(as.double(ticks), format, "", digits = 10, scientific = 2)
}

# The middles of eight bins span more than this for a law that is even over two
# powers of ten, and less for one that is even from zero, or mildly skewed.
least_log_span <- 30

# Whether values span so much, and are spaced more evenly as logarithms.
is_geometric <- function(x) {
  unevenness <- function(x) max(diff(x)) / diff(range(x))
  min(x) > 0 && max(x) >= least_log_span * min(x) &&
    unevenness(log(x)) < unevenness(x)
}

# Every category is named, unless that would leave under three letters for each.
category_axis <- function(names, panels) {
  at <- seq_along(names)
  room <- panel_room(panels)
  least <- min(3, max(text_width(names))) + 1
  breaks <- seq(1, length(at), ceiling(length(at) * least / room))
  width <- room %/% length(breaks) - 1
  lines <- if (is_crowded(panels)) 1 else 2
  labels <- lapply(names[breaks], break_lines, width)
  words <- lapply(names[breaks], function(name) trimws(split_words(name)))
  long <- lengths(labels) > lines | vapply(words, function(word) {
    any(text_width(word) > width)
  }, NA)
  labels <- vapply(labels, paste, "", collapse = "\n")
  dot <- if (width > 3) "." else ""
  labels[long] <- paste0(strtrim(names[breaks][long], width - nchar(dot)), dot)
  if (anyDuplicated(labels)) {
    labels <- suppressWarnings(abbreviate(names[breaks], width, named = FALSE))
  }
  new_axis(at, breaks, labels, range(at) + c(-0.5, 0.5))
}

# The facets with one of these `axes` under each panel.
with_axes <- function(facet, axes) {
  ggplot2::ggproto(NULL, facet, init_scales = function(...) {
    scales <- facet$init_scales(...)
    for (k in seq_along(scales$x)[seq_along(scales$x) <= length(axes)]) {
      for (field in c("breaks", "labels", "limits")) {
        scales$x[[k]][[field]] <- axes[[k]][[field]]
      }
    }
    scales
  })
}
