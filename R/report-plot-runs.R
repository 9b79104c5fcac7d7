# The figures of the runs themselves: their inputs, and their outputs.

# The inputs of the main runs of a `fit`, with the most important first.
inputs_figure <- function(fit, inputs, top, ...) {
  check_plot_dots(...)
  X <- design_inputs(fit_runs(fit)$design)
  columns <- Filter(is.atomic, design_columns(X))
  notes <- column_notes(fit)
  notes$caveats <- NULL
  table <- figure_table(data.frame(input = names(columns)), notes)
  table <- choose_terms(table, inputs, top, most_panels, "input")
  histogram_plot(columns[levels(table$input)]) +
    ggplot2::labs(
      title = "The inputs of the runs",
      caption = figure_caption(notes_of(table))
    )
}

# The outputs of the main runs of a `fit` that did not fail. Runs with weights
# are thinned, so that the figure shows the law of the output.
outputs_figure <- function(fit, ...) {
  runs <- plain_runs(fit_runs(fit))
  outputs <- take_runs(runs$outputs, which(!is_failed(runs)))
  figure <- if (is_dists(outputs$values) || is_joint(outputs$values)) {
    autoplot(outputs$values, ...)
  } else {
    check_plot_dots(...)
    points_figure(outputs, outputs$label %||% "Output")
  }
  figure + ggplot2::labs(title = "The outputs of the runs")
}

# For `outputs` that are no distributions. One without a name takes the `label`.
points_figure <- function(outputs, label) {
  if (outputs$kind == "map") {
    return(typical_maps_plot(outputs))
  }
  if (isTRUE(outputs$infinite) || !outputs$kind %in% point_kinds) {
    stop_with("output", "This figure needs finite numbers, classes, maps or
      distributions, not these {describe_outputs(outputs)}.")
  }
  if (outputs$kind %in% c("number", "class")) {
    return(histogram_plot(stats::setNames(list(outputs$values), label)))
  }
  each <- single_outputs(outputs)
  names <- unique(each$labels$output)
  shown <- each$labels$output %in% utils::head(names, most_panels)
  values <- single_means(each, !logical(run_count(outputs)), which(shown))
  labels <- each$labels[shown, ]
  figure <- if (length(unique(labels$time)) > 1) {
    run_curves_plot(values, labels)
  } else {
    histogram_plot(stats::setNames(asplit(values, 2), labels$output))
  }
  figure + ggplot2::labs(caption = if (!all(shown)) {
    sprintf("Showing %d of %d outputs.", most_panels, length(names))
  })
}

# A histogram of each of the named `columns`, on an axis of its own.
histogram_plot <- function(columns) {
  panels <- lapply(columns, histogram_panel, length(columns))
  bars <- lapply(panels, `[[`, "bars")
  data <- do.call(rbind, unname(bars))
  data$name <- in_order(rep(names(columns), vapply(bars, nrow, 1L)))
  facets <- panel_per(data, "name", scales = "free")
  facets[[1]] <- with_axes(facets[[1]], lapply(panels, `[[`, "axis"))
  ggplot2::ggplot(data) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to, ymax = .data$runs),
      ymin = 0, fill = palette[1], colour = "white", linewidth = 0.2
    ) +
    ggplot2::scale_x_continuous(expand = c(0.02, 0)) +
    ggplot2::scale_y_continuous(
      limits = c(0, NA), expand = ggplot2::expansion(c(0, 0.05)),
      breaks = whole_ticks
    ) +
    ggplot2::labs(x = NULL, y = "Runs") +
    plot_theme() +
    facets
}

# A histogram has about the root of its runs as bins, up to this many.
most_histogram_bins <- 24

# The `bars` of the values `x`, and their `axis`, as one of so many `panels`. A
# few values get a bar each. Values over several powers of ten get a log axis.
histogram_panel <- function(x, panels) {
  x <- x[!is.na(x) & !is.infinite(x)]
  if (is_category(x) || is_coarse(x)) {
    values <- unique(x[order(column_codes(x))])
    at <- seq_along(values)
    names <- if (is.numeric(x)) tick_text(signif(values, 4)) else values
    return(list(
      axis = category_axis(as.character(names), panels),
      bars = data.frame(
        from = at - 0.4, to = at + 0.4, runs = tabulate(match(x, values))
      )
    ))
  }
  count <- min(ceiling(sqrt(length(x))), most_histogram_bins)
  middles <- unique(stats::quantile(as.double(x), midpoints(8), names = FALSE))
  logged <- is.numeric(x) && min(x) > 0 && is_geometric(middles)
  at <- if (logged) log10(x) else as.double(x)
  edges <- if (is_whole(at)) {
    # Of like widths, the one that leaves the last bin the fullest.
    span <- diff(range(at)) + 1
    widths <- ceiling(span / count) + 0:2
    width <- widths[which.min(-span %% widths / widths)]
    seq(min(at), max(at) + width, width) - 0.5
  } else {
    seq(min(at), max(at), length.out = count + 1)
  }
  axis <- if (logged) {
    ticks <- log_ticks(range(x))
    new_axis(NULL, log10(ticks), tick_text(ticks), NULL)
  } else {
    linear_axis(x, panels)
  }
  axis$limits <- range(edges)
  bins <- findInterval(at, edges, all.inside = TRUE)
  list(axis = axis, bars = data.frame(
    from = edges[-length(edges)], to = edges[-1],
    runs = tabulate(bins, length(edges) - 1)
  ))
}

# More curves than this hide each other.
most_run_curves <- 100

# A curve over time for each run, and one for their mean. `values` has a row per
# run, and a column for each row of the `labels`.
run_curves_plot <- function(values, labels) {
  count <- nrow(values)
  shown <- unique(ceiling(count * midpoints(min(count, most_run_curves))))
  runs <- data.frame(
    vctrs::vec_rep_each(labels, length(shown)),
    run = shown, value = as.vector(values[shown, ])
  )
  mean <- data.frame(labels, run = 1L, value = colMeans(values))
  curves_and_mean(runs, mean, c(time = "Time", value = "Output"), count) +
    panel_per(runs, "output", scales = "free_y")
}

# The maps of the runs with the least, the middle and the greatest mean.
typical_maps_plot <- function(outputs) {
  means <- vapply(outputs$values, function(map) {
    mean(unmasked(map, outputs))
  }, 1)
  chosen <- order(means)[c(1, ceiling(length(means) / 2), length(means))]
  pixels <- outputs$pixels
  labels <- single_outputs(outputs)$labels[pixels, ]
  names <- paste("Run with the", c("least", "middle", "greatest"), "mean")
  data <- data.frame(
    vctrs::vec_rep_each(labels, 3), name = in_order(names),
    shade = as.vector(map_columns(take_runs(outputs, chosen), pixels))
  )
  raster_plot(data, "name", outputs$shape) +
    ggplot2::scale_fill_viridis_c("Output", n.breaks = 4)
}
