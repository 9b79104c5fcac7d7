# The figure of the runs and an event's edge, on two inputs.

# The event is shown by so many cheap rows.
shaded_rows <- 1500

# The edge is drawn within this share of the axes from those rows. Further out
# it bears on no probability, and no run has checked it.
edge_reach <- 0.1

#' @rdname plot.wgsa
#' @export
autoplot.wprobability <- function(object, ..., inputs = NULL) {
  check_plot_dots(...)
  if (!is_whole_table(object)) stop_partial_table()
  notes <- notes_of(object)
  runs <- notes$runs
  rows <- likely_events(notes)
  names <- edge_inputs(inputs, notes, rows)
  axes <- lapply(names, function(name) {
    map_axis(join_columns(list(runs[[name]], rows[[name]])))
  })
  places <- function(columns) {
    data.frame(
      x = run_places(axes[[1]], columns[[names[1]]], sqrt(2)),
      y = run_places(axes[[2]], columns[[names[2]]], sqrt(3))
    )
  }
  shown <- places(runs)
  shown$event <- factor(notes$chances > 0, c(FALSE, TRUE))
  shown <- shown[utils::head(order(!notes$chances), 5 * most_mapped_runs), ]
  emulated <- !is.null(notes$emulator)
  edge <- if (emulated) edge_grid(notes$emulator, rows, names, axes)
  scale <- function(f, axis) f(breaks = axis$breaks, labels = axis$labels)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    list(
      if (emulated) {
        ggplot2::geom_point(
          data = places(rows), colour = palette[[2]], alpha = 0.12, stroke = 0
        )
      },
      if (!is.null(edge)) {
        ggplot2::geom_contour(
          ggplot2::aes(z = .data$margin), edge, breaks = 0, colour = "grey20",
          na.rm = TRUE
        )
      }
    ) +
    ggplot2::geom_point(
      ggplot2::aes(fill = .data$event), shown, shape = 21, size = 2
    ) +
    ggplot2::scale_fill_manual(
      NULL, values = c("white", palette[[2]]), drop = FALSE,
      labels = c("Run without the event", "Run with the event")
    ) +
    scale(ggplot2::scale_x_continuous, axes[[1]]) +
    scale(ggplot2::scale_y_continuous, axes[[2]]) +
    ggplot2::labs(
      title = notes$title, subtitle = probability_text(object, notes$conf),
      x = names[1], y = names[2], caption = figure_caption(notes, more = c(
        if (emulated) "Shading: where an emulator puts the rarer outcome.",
        if (!is.null(edge)) "Line: the event's edge, with any other inputs at
          their medians in that outcome."
      ))
    ) +
    plot_theme()
}

# The columns of rows at which the rarer outcome of an event is likely: cheap
# ones if the `notes` of event_probability() have an emulator, and else runs.
likely_events <- function(notes) {
  rows <- notes$runs
  shares <- abs((mean(notes$chances) > 0.5) - notes$chances)
  if (!is.null(notes$emulator)) {
    survey <- survey_event(notes$emulator, notes$question)
    rows <- survey$plan$columns
    shares <- survey$plan$weight * survey$chances
  }
  take_columns(rows, if (any(shares > 0)) resample(shares, shaded_rows))
}

# The names of the two columns to show: the user's `inputs`, or those that the
# `notes` rank first, or those whose laws differ most in the `rows` of the
# event.
edge_inputs <- function(inputs, notes, rows) {
  if (length(notes$runs) < 2) {
    stop_with("state", "The figure of an event's edge needs two inputs.")
  }
  moved <- mapply(function(x, y) {
    codes <- column_codes(join_columns(list(x, y)))
    own <- seq_along(x)
    if (length(y) == 0) {
      return(0)
    }
    max(abs(stats::ecdf(codes[own])(codes) - stats::ecdf(codes[-own])(codes)))
  }, notes$runs, rows[names(notes$runs)])
  ranked <- intersect(c(notes$ranked, names(sort(-moved))), names(moved))
  map_inputs(inputs %||% ranked[1:2], list(inputs = names(moved)))
}

# The `margin` of an `emulator` on a grid of the `axes` of two columns with
# these `names`, and the others at their medians in some `rows`; or NULL if it
# has no edge to draw.
edge_grid <- function(emulator, rows, names, axes) {
  if (length(rows[[1]]) == 0 || any(vapply(axes, `[[`, NA, "discrete"))) {
    return(NULL)
  }
  grid <- expand.grid(lapply(axes, function(axis) unique(axis$values)))
  columns <- lapply(rows, function(x) {
    rep(x[order(column_codes(x))[ceiling(length(x) / 2)]], nrow(grid))
  })
  columns[names] <- grid
  margin <- emulate_margins(emulator, columns)
  place <- function(x) cbind(axes[[1]]$place(x[[1]]), axes[[2]]$place(x[[2]]))
  spans <- vapply(axes, function(axis) diff(range(axis$edges)), double(1))
  near <- RANN::nn2(
    t(t(place(rows[names])) / spans), t(t(place(grid)) / spans), 1
  )$nn.dists < edge_reach
  if (!is_constant(margin[near] > 0)) {
    data.frame(
      x = place(grid)[, 1], y = place(grid)[, 2],
      margin = replace(margin, !near, NA)
    )
  }
}
