# The figures of effects: each input's whole curve, and the tornado.

# A table with the curve of each input of a `fit`, from its first point, for one
# `output` and `time`. The other arguments are those of input_effects().
effect_curves <- function(fit, range = c(0.05, 0.95), prob = NULL,
                          output = NULL, time = NULL, ...) {
  check_plot_dots(...)
  asked <- ask_effects(fit, range, prob)
  notes <- asked$notes
  sample <- asked$sample
  chosen <- run_summaries(sample)
  k <- liveliest_column(chosen, output, time)
  notes$output <- single_name(chosen$labels, k)
  chosen <- list(
    labels = chosen$labels[k, ], values = chosen$values[, k, drop = FALSE]
  )
  if (!is.null(prob) && sample$outputs$kind == "joint") {
    sample$outputs <- single_outputs(sample$outputs)$part(k)
  }
  effects <- lapply(asked$probs, function(prob) {
    summaries <- if (is.null(prob)) chosen else run_summaries(sample, prob)
    effects <- asked$measure(summaries, function(points) cbind(1, 2:points))
    lapply(effects, c, list(prob = prob %||% NA))
  })
  table <- do.call(rbind, lapply(do.call(c, effects), function(effect) {
    ends <- effect_ends(effect, notes$conf)[-1]
    data.frame(
      term = effect$term, prob = effect$prob, point = seq_along(effect$points),
      rbind(0 * ends[1, ], ends)
    )
  }))
  notes$points <- lapply(effects[[1]], `[[`, "points")
  names(notes$points) <- unique(table$term)
  figure_table(table, effect_notes(notes, table), "weffect_curves")
}

# Which column of some `summaries` (see run_summaries()) a user's `output` and
# `time` name. What they leave open is the first output, where it varies most.
liveliest_column <- function(summaries, output, time) {
  labels <- summaries$labels
  rows <- seq_len(nrow(labels))
  wanted <- list(output = output %||% labels$output[1], time = time)
  for (arg in names(Filter(Negate(is.null), wanted))) {
    choices <- as.character(labels[[arg]])
    if (!isTRUE(as.character(wanted[[arg]]) %in% choices)) {
      known <- unique(stats::na.omit(choices))
      must <- if (length(known) > 0) paste("one of", enumerate(known))
      stop_argument(arg, must %||% "NULL for these outputs", wanted[[arg]])
    }
    rows <- intersect(rows, which(choices == as.character(wanted[[arg]])))
  }
  rows[which.max(apply(summaries$values[, rows, drop = FALSE], 2, stats::sd))]
}

# The name of row `k` of the `labels` of several outputs, or NULL for only one.
single_name <- function(labels, k) {
  label <- labels[k, ]
  if (!is.null(label[["row"]])) {
    sprintf("the pixel in row %d, column %d", label$row, label$col)
  } else if (nrow(labels) > 1) {
    output_label(label$output, if (!is.na(label$time)) label$time)
  }
}

#' @export
autoplot.weffect_curves <- function(object, ..., inputs = NULL, top = NULL) {
  data <- choose_terms(object, inputs, top, most_panels)
  notes <- notes_of(data)
  data <- as.data.frame(data)
  points <- notes$points[levels(data$term)]
  axes <- lapply(points, input_axis, length(points))
  data$place <- mapply(function(k, i) axes[[k]]$at[i], data$term, data$point)
  prob <- if (!anyNA(data$prob)) data$prob
  data$series <- factor(paste("Level", data$prob))
  apart <- vapply(points, is_category, NA)[data$term]
  turn <- as.integer(data$series) / (nlevels(data$series) + 1) - 0.5
  data$place <- data$place + 0.6 * turn * apart
  panels <- panel_per(data, "term", scales = "free_x")
  panels[[1]] <- with_axes(panels[[1]], axes)
  ggplot2::ggplot(data, ggplot2::aes(
    x = .data$place, y = .data$estimate, colour = .data$series
  )) +
    zero_line() +
    band_layer(data[!apart, ], "series") +
    ggplot2::geom_line(data = data[!apart, ], na.rm = TRUE) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      data[apart, ], alpha = 0.3, linewidth = 2, na.rm = TRUE,
      show.legend = FALSE
    ) +
    ggplot2::geom_point(data = data[apart, ], na.rm = TRUE) +
    ggplot2::scale_x_continuous(expand = c(0.02, 0)) +
    ggplot2::scale_y_continuous(breaks = panel_ticks(data$term)) +
    ggplot2::labs(
      title = paste(c("Effect of each input", notes$output), collapse = " on "),
      x = NULL, y = paste("Change in", effect_subject(notes, prob)),
      caption = figure_caption(notes, "Bands", c(
        "Each curve is the change from that input's first value.",
        if (notes$tied) local_effects_text
      ))
    ) +
    plot_theme() +
    panels +
    series_scales(data$series)
}

#' @rdname plot.wgsa
#' @export
autoplot.winput_effects <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  if (!is_whole_table(object)) stop_partial_table()
  timed <- length(unique(object[["time"]])) > 1
  mapped <- !is.null(object[["row"]])
  most <- c(most_rows, length(palette), most_map_panels)[1 + timed + 2 * mapped]
  data <- choose_terms(by_effect_size(object), inputs, top, most)
  prob <- data[["prob"]]
  levels <- if (length(unique(prob)) > 1) paste("at level", prob)
  data$output <- trimws(paste(data[["output"]] %||% "", levels))
  data <- choose_outputs(data, NULL, if (mapped) 1 else most_output_panels)
  notes <- notes_of(data)
  data <- as.data.frame(data)
  moves <- paste0(
    data$term, ": ", short_values(data$from), " to ", short_values(data$to)
  )
  data$move <- factor(moves, unique(moves[order(data$term)]))
  figure <- if (mapped) effect_maps else if (timed) effect_paths else tornado
  caption <- function(marks = NULL, more = NULL) {
    figure_caption(notes, marks, c(more, if (notes$tied) local_effects_text))
  }
  figure(data, paste("Change in", effect_subject(notes, prob)), caption) +
    ggplot2::labs(title = "Effects of the inputs")
}

# The `table` of effects, with the terms of its notes ranked by their largest
# effect. Each output counts by its own largest.
by_effect_size <- function(table) {
  size <- zero_if_undefined(abs(table$estimate))
  size <- size / stats::ave(size, table[["output"]] %||% 1, FUN = max)
  size <- tapply(zero_if_undefined(size), in_order(table$term), max)
  notes <- notes_of(table)
  notes$terms <- notes$terms[names(size)[order(-size)]]
  structure(table, notes = notes)
}

direction_colours <- c(
  up = "#0072B2", down = "#D55E00", both = "#CC79A7", unclear = "grey70"
)

# In these three figures, `data` has the `move` and the `output` of each effect.
# `subject` names what is drawn, and caption(marks, more) gives the caption.
tornado <- function(data, subject, caption) {
  several <- nlevels(data$output) > 1
  ggplot2::ggplot(data, ggplot2::aes(x = .data$estimate, y = .data$move)) +
    ggplot2::geom_col(
      ggplot2::aes(fill = .data$direction), width = 0.7, na.rm = TRUE,
      orientation = "y"
    ) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high),
      linewidth = 0.6, na.rm = TRUE, orientation = "y"
    ) +
    # A bar of no length would not show its direction.
    ggplot2::geom_point(
      ggplot2::aes(fill = .data$direction), shape = 21, size = 2.2,
      na.rm = TRUE, show.legend = FALSE
    ) +
    ggplot2::scale_fill_manual(
      "Direction", values = direction_colours, breaks = names(direction_colours)
    ) +
    ggplot2::scale_x_continuous(
      breaks = function(limits) round_ticks(limits, if (several) 4 else 8)
    ) +
    ggplot2::labs(x = subject, y = NULL, caption = caption(
      "Lines", if ("both" %in% data$direction) {
        "An input that acts both ways can move it by more than its bar shows."
      }
    )) +
    plot_theme() +
    term_axis(data$move) +
    if (several) panel_per(data, "output", scales = "free_x")
}

effect_paths <- function(data, subject, caption) {
  ggplot2::ggplot(data, ggplot2::aes(x = .data$time, y = .data$estimate)) +
    zero_line() +
    band_layer(data, "move") +
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$move, linetype = .data$move),
      linewidth = 0.7, na.rm = TRUE
    ) +
    ggplot2::labs(x = "Time", y = subject, caption = caption("Bands")) +
    plot_theme() +
    panel_per(data, "output", scales = "free_y") +
    term_colours(data$move)
}

effect_maps <- function(data, subject, caption) {
  data$shade <- data$estimate
  raster_plot(data, "move", c(max(data$row), max(data$col))) +
    ggplot2::scale_fill_gradient2(
      subject, low = direction_colours[["down"]], n.breaks = 4,
      high = direction_colours[["up"]], na.value = quiet_colour
    ) +
    ggplot2::labs(caption = caption())
}
