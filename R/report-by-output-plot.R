# The figures of by_output(): which terms they show, curves over time, and the
# heat maps.

# The most outputs that stay legible on a page of 8 by 6 inches.
most_output_panels <- 6
most_output_columns <- 12

#' @rdname by_output
#' @export
autoplot.wby_output <- function(object, ..., inputs = NULL, top = NULL,
                                outputs = NULL, type = NULL) {
  check_plot_dots(...)
  if (!is.null(object[["row"]])) {
    data <- choose_type(object, type %||% utils::tail(object$type, 1))
    data <- choose_outputs(data, outputs, 1)
    return(pixel_plot(choose_terms(data, inputs, top, most_map_panels)))
  }
  timed <- length(unique(object$time)) > 1
  data <- choose_outputs(
    choose_terms(choose_type(object, type), inputs, Inf), outputs,
    if (timed) most_output_panels else most_output_columns
  )
  if (!timed) {
    heat_map(with_leaders(data, top %||% most_rows))
  } else if (is_tangled(data)) {
    time_map(with_leaders(data, top %||% (most_rows %/% nlevels(data$output))))
  } else {
    time_plot(with_leaders(data, top %||% length(palette)))
  }
}

# Curves cannot be followed over so many `times`, or if one of them rises and
# falls by more than this `distance` in all.
tangle <- c(times = 500, distance = 10)

is_tangled <- function(data) {
  curves <- split(clamp(data$estimate, 0, 1), data[c("output", "term", "type")])
  distances <- vapply(curves, function(x) sum(abs(diff(x)), na.rm = TRUE), 1)
  max(lengths(curves)) >= tangle[["times"]] ||
    max(distances) > tangle[["distance"]]
}

# The rows of `data` with this `type` of index, or all if that is NULL.
choose_type <- function(data, type) {
  if (is.null(type)) {
    return(data)
  }
  type <- check_choice(type, unique(data$type))
  structure(data[data$type == type, , drop = FALSE], notes = notes_of(data))
}

# As choose_terms(), for the `top` terms. Any term that leads for one output is
# among them, even if that makes more than `top`.
with_leaders <- function(data, top) {
  notes <- notes_of(data)
  leaders <- leading_terms(data)
  terms <- levels(data$term)
  count <- max(check_top(top), length(leaders))
  kept <- terms[terms %in% utils::head(union(leaders, terms), count)]
  notes$terms <- notes$terms[union(kept, terms)]
  omitted <- notes$omitted
  notes$omitted <- NULL
  data <- choose_terms(structure(data, notes = notes), NULL, count)
  notes <- notes_of(data)
  notes$omitted <- c(notes$omitted, omitted)
  structure(data, notes = notes)
}

# For each output of `data`, the term with the greatest index. Times count by
# the output's variance at them.
leading_terms <- function(data) {
  notes <- notes_of(data)
  shade <- cautious_shade(data, is_doubted(data, notes$caveats))
  labels <- list2DF(list(output = as.character(data$output), time = data$time))
  at <- vctrs::vec_match(labels, notes$spread[c("output", "time")])
  held <- zero_if_undefined(shade * notes$spread$variance[at])
  sums <- tapply(held, list(data$term, data$output), sum, default = 0)
  leaders <- rownames(sums)[max.col(t(sums), "first")]
  unique(leaders[colSums(sums) > 0])
}

choose_outputs <- function(data, outputs, most) {
  notes <- notes_of(data)
  all <- unique(data$output)
  shown <- utils::head(all, most)
  if (!is.null(outputs)) shown <- all[locate(outputs, all, "outputs", "output")]
  if (is.null(outputs) && length(all) > most) {
    notes$omitted <- c(
      notes$omitted, sprintf("Showing %d of %d outputs.", most, length(all))
    )
  }
  data <- data[data$output %in% shown, , drop = FALSE]
  data$output <- factor(data$output, shown)
  structure(data, notes = notes)
}

time_plot <- function(data) {
  notes <- notes_of(data)
  biased <- is_doubted(data, notes$caveats)
  ranged <- is_range_only(data)
  data <- as.data.frame(data)
  # No index is outside 0 to 1, whatever its estimate.
  ends <- c("conf.low", "conf.high")
  data[ends] <- lapply(data[ends], clamp, 0, 1)
  data$estimate[ranged] <- NA
  data$type <- in_order(type_key(data$type, biased))
  quiet <- quiet_times(notes$spread, data)
  banded <- data[data$output %in% data$output[!is.na(data$conf.low)], ]
  crowded <- band_overlap(banded) > most_band_overlap
  ggplot2::ggplot(data, ggplot2::aes(x = .data$time)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to), quiet,
      ymin = -Inf, ymax = Inf, fill = "grey60", alpha = 0.35,
      inherit.aes = FALSE
    ) +
    zero_line() +
    (if (crowded) bar_layer(banded) else band_layer(banded, "term")) +
    ggplot2::geom_line(
      ggplot2::aes(
        y = .data$estimate, colour = .data$term, linetype = .data$term
      ),
      linewidth = 0.7, na.rm = TRUE
    ) +
    ggplot2::coord_cartesian(ylim = index_range(data$estimate)) +
    ggplot2::scale_y_continuous(breaks = 0:2 / 2, labels = as.character) +
    ggplot2::labs(
      title = notes$title, x = "Time", y = "Index",
      caption = figure_caption(notes, if (crowded) "Bars" else "Bands", c(
        if (nrow(quiet) > 0) quiet_key,
        if (any(ranged)) "A total has no curve where only its range is known."
      ))
    ) +
    plot_theme() +
    output_panels(data) +
    term_colours(data$term)
}

# Bands give way to bars once they hide this much of each other, as a share of a
# panel's area. Beyond it, their colours mix into ones that match no curve.
most_band_overlap <- 0.1

# The area that the bands of `data` hide of each other, in their worst panel.
band_overlap <- function(data) {
  data <- data[!is.na(data$conf.low), ]
  levels <- midpoints(50)
  inside <- outer(data$conf.low, levels, `<`) &
    outer(data$conf.high, levels, `>`)
  panel <- vctrs::vec_group_id(data[c("output", "type")])
  moment <- vctrs::vec_group_id(data.frame(panel, data$time))
  hidden <- rowMeans(pmax(rowsum(inside + 0, moment) - 1, 0))
  max(0, tapply(hidden, panel[!duplicated(moment)], mean))
}

# About so many bars fit across a panel, and each curve has at most so many.
panel_bars <- c(all = 30, each = 6)

# The intervals of `data` as bars, at a few times for each term. The terms take
# turns, and those that must share a time stand side by side.
bar_layer <- function(data) {
  times <- sort(unique(data$time))
  terms <- nlevels(data$term)
  each <- clamp(panel_bars[["all"]] %/% terms, 2, panel_bars[["each"]])
  turns <- ceiling(length(times) * midpoints(each * terms))
  chosen <- data.frame(
    term = factor(levels(data$term), levels(data$term)), time = times[turns]
  )
  data <- data[vctrs::vec_in(data[c("term", "time")], chosen), ]
  ggplot2::geom_linerange(
    ggplot2::aes(
      ymin = .data$conf.low, ymax = .data$conf.high, colour = .data$term
    ),
    data,
    position = ggplot2::position_dodge(
      min(diff(times), diff(range(times)) / 10) * 0.8
    ),
    linewidth = 0.4, alpha = 0.7, na.rm = TRUE, show.legend = FALSE
  )
}

# From 0 to 1, and as far beyond as the curves go. Where an output hardly varies
# they can go far, and must not flatten the rest.
index_range <- function(estimates) {
  pmin(pmax(range(0, 1, estimates, na.rm = TRUE), -0.25), 1.25)
}

output_panels <- function(data) {
  if (nlevels(data$type) == 1) {
    return(panel_per(data, "output"))
  }
  names <- levels(data$output)
  labels <- stats::setNames(wrap_label(names, 14), names)
  list(
    ggplot2::facet_grid(
      ggplot2::vars(output = .data$output), ggplot2::vars(.data$type),
      labeller = ggplot2::labeller(output = labels)
    ),
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0, hjust = 0))
  )
}

# Later curves are drawn on top, and their gaps let an equal curve show through.
curve_dashes <- c("solid", "71", "31", "6212", "42", "11", "22")

# The legend stays for a single term, as nothing else names it.
term_colours <- function(terms) {
  labels <- function(x) wrap_label(x, 22, 2)
  list(
    ggplot2::scale_linetype_manual(
      values = rep_len(curve_dashes, nlevels(terms)), name = NULL,
      labels = labels
    ),
    ggplot2::scale_colour_manual(
      values = rep_len(palette, nlevels(terms)), name = NULL,
      labels = labels, aesthetics = c("colour", "fill")
    ),
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = 4, byrow = TRUE))
  )
}

# The ends of the stretches that some sorted `times` stand for. Each reaches
# half way to its neighbours.
time_edges <- function(times) {
  c(times[1], times[-1] - diff(times) / 2, times[length(times)])
}

# The stretches of time, `from` and `to`, in which each output of `data` hardly
# varies.
quiet_times <- function(spread, data) {
  stretches <- lapply(levels(data$output), function(output) {
    own <- spread[spread$output == output, ]
    quiet <- is_quiet(own$variance)
    kept <- own$time %in% data$time
    edges <- time_edges(own$time[kept])
    turns <- diff(c(FALSE, quiet[kept], FALSE))
    data.frame(
      output = factor(rep(output, sum(turns > 0)), levels(data$output)),
      from = edges[turns > 0], to = edges[turns < 0]
    )
  })
  do.call(rbind, stretches)
}

# A row of colours over time for each term, in a panel for each output and type.
time_map <- function(data) {
  notes <- notes_of(data)
  biased <- is_doubted(data, notes$caveats)
  shade <- cautious_shade(data, biased)
  ranged <- any(is_range_only(data))
  data <- as.data.frame(data)
  spread <- notes$spread
  quiet <- stats::ave(spread$variance, spread$output, FUN = is_quiet) > 0
  labels <- list2DF(list(output = as.character(data$output), time = data$time))
  quiet <- quiet[vctrs::vec_match(labels, spread[c("output", "time")])]
  data$shade <- replace(shade, quiet, NA)
  data$type <- in_order(type_key(data$type, biased))
  times <- sort(unique(data$time))
  edges <- time_edges(times)
  place <- match(data$time, times)
  data[c("from", "to")] <- list(edges[place], edges[place + 1])
  terms <- rev(levels(data$term))
  data$row <- match(data$term, terms)
  ggplot2::ggplot(data, ggplot2::aes(
    xmin = .data$from, xmax = .data$to, ymin = .data$row - 0.46,
    ymax = .data$row + 0.46, fill = .data$shade,
    colour = ggplot2::after_scale(.data$fill)
  )) +
    ggplot2::geom_rect(linewidth = 0.1) +
    ggplot2::scale_y_continuous(
      breaks = seq_along(terms), labels = wrap_label(terms, 30, 1),
      expand = c(0, 0.04)
    ) +
    ggplot2::scale_fill_viridis_c(
      "Index", limits = 0:1, breaks = 0:2 / 2, labels = as.character,
      na.value = quiet_colour
    ) +
    ggplot2::labs(
      title = notes$title, x = "Time", y = NULL,
      caption = figure_caption(notes, more = c(
        if (anyNA(data$shade)) quiet_key, if (ranged) range_shade_key
      ))
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid = ggplot2::element_blank()) +
    output_panels(data)
}

heat_map <- function(data) {
  notes <- notes_of(data)
  biased <- is_doubted(data, notes$caveats)
  shade <- cautious_shade(data, biased)
  ranged <- is_range_only(data)
  data <- as.data.frame(data)
  data$type <- in_order(type_key(data$type, biased))
  data$shade <- shade
  doubtful <- data$conf.low <= 0 & !is.na(data$conf.low) & !ranged
  digits <- sub("^-(0.00)$", "\\1", sprintf("%.2f", data$estimate))
  data$text <- ifelse(doubtful, paste0("(", digits, ")"), digits)
  data$text[ranged] <- "?"
  columns <- nlevels(data$output) * nlevels(data$type)
  ggplot2::ggplot(data, ggplot2::aes(x = .data$output, y = .data$term)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$shade), colour = "white") +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$text),
      colour = ifelse(data$shade > 0.65 & !is.na(data$shade), "white", "black"),
      size = min(3.2, 40 / columns, 70 / nlevels(data$term))
    ) +
    ggplot2::scale_fill_gradient(
      low = "#F4F8FB", high = palette[1], limits = 0:1, na.value = "grey85",
      guide = "none"
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$type)) +
    ggplot2::labs(
      title = notes$title, x = NULL, y = NULL,
      caption = figure_caption(notes, more = c(
        if (any(doubtful)) {
          paste0("In brackets: the ", 100 * notes$conf, "% interval reaches 0.")
        },
        if (any(ranged)) "A total shown as ? is known only as a range."
      ))
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid = ggplot2::element_blank()) +
    term_axis(data$term) +
    output_axis(columns, levels(data$term))
}

# About 80 letters fit across the page, less what the names of the `terms` take.
output_axis <- function(columns, terms) {
  room <- (80 - min(max(text_width(terms)), 30)) %/% columns
  slanted <- room < 8
  width <- if (slanted) 24 else room
  ggplot2::scale_x_discrete(
    labels = function(x) wrap_label(x, width, if (slanted) 1 else 3),
    guide = ggplot2::guide_axis(angle = if (slanted) 45)
  )
}
