# The figure of the mean output over two inputs, with the runs on it.

# A number has so many cells along its axis, unless it has only a `few` values.
map_cells <- c(number = 40, few = 12)

# The fewest and the most redraws of the other inputs in each cell.
map_redraws <- c(8, 64)

# The map of a `fit` over two `inputs`, or with NULL the two most important.
# `output` and `time` are as for pick_output().
map_figure <- function(fit, inputs, output = NULL, time = NULL, ...) {
  check_plot_dots(...)
  check_own_law(fit, "A map")
  notes <- column_notes(fit)
  names <- map_inputs(inputs, notes)
  sample <- fit_sample(fit)
  part <- asked_part(sample$outputs, output, time)
  if (!part$kind %in% c("number", "distribution", "shares")) {
    stop_with("output", "A map needs numbers, classes or distributions, not
      {describe_outputs(part)}.")
  }
  means <- output_means(part)
  if (is_constant(means) && is.null(fit$result$emulator)) stop_constant()
  emulator <- fit$result$emulator
  if (is.null(emulator) || sample$outputs$kind != "number") {
    emulator <- sample_emulator(sample, means)
  }
  columns <- sample_columns(sample)
  axes <- lapply(columns[names], map_axis)
  cells <- map_means(emulator, fit$question, axes)
  chance <- isTRUE(part$event) || sample$outputs$kind %in% c("class", "shares")
  if (chance) cells$mean <- as_chances(cells$mean)
  shown <- utils::head(cpp_permutation(length(means), 1L), most_mapped_runs)
  runs <- data.frame(
    x = run_places(axes[[1]], columns[[names[1]]], sqrt(2)),
    y = run_places(axes[[2]], columns[[names[2]]], sqrt(3)), mean = c(means)
  )
  what <- if (chance) "Probability" else "Mean"
  notes$caveats <- sample_caveats(fit, sample)
  map_plot(cells, runs[shown, ], axes) +
    ggplot2::labs(
      title = paste(
        what, "of", if (isTRUE(part$event)) "the event" else
          output_label(output, time), "by", names[1], "and", names[2]
      ),
      x = names[1], y = names[2], fill = what,
      caption = figure_caption(notes, more = paste(
        "Background: an emulator, averaged over the other inputs. Points: the",
        "runs, which differ from it by those inputs, by noise, and by its",
        "errors."
      ))
    )
}

# More points than this would hide the map.
most_mapped_runs <- 1000

# The names of the two columns that the user's `inputs` name, in that order.
# `notes` are from column_notes().
map_inputs <- function(inputs, notes) {
  inputs <- inputs %||% utils::head(names(notes$terms), 2)
  if (length(inputs) != 2 || anyDuplicated(inputs)) {
    stop_argument("inputs", "two different inputs, for a map", inputs)
  }
  notes$inputs[vapply(inputs, locate, 1L, notes$inputs, "inputs")]
}

# The axis of an input that has the values `x` in the runs:
# * place(x): where values are drawn.
# * edges, values: the places between its cells, and the value in each.
# * breaks, labels: its ticks.
# * discrete: whether each cell is one value.
map_axis <- function(x) {
  values <- unique(x[order(column_codes(x))])
  if (is_category(x) || length(values) <= map_cells[["few"]]) {
    text <- if (is.numeric(x)) signif(values, 3) else values
    return(c(category_axis(as.character(text), 1)[c("breaks", "labels")], list(
      place = function(x) match(x, values), values = values, discrete = TRUE,
      edges = seq(0.5, length(values) + 0.5)
    )))
  }
  logged <- is.numeric(x) && min(x) > 0 && is_geometric(bin_input(x, 8)$middle)
  place <- if (logged) log10 else as.double
  edges <- seq(place(min(x)), place(max(x)), length.out = map_cells[[1]] + 1)
  middles <- edges[-1] - diff(edges) / 2
  if (logged) middles <- 10^middles
  if (is_whole(unclass(x))) middles <- round(middles)
  ticks <- if (logged) log_ticks(range(x)) else round_ticks(range(x), 7)
  list(
    breaks = place(ticks), labels = tick_text(ticks), place = place,
    values = vctrs::vec_restore(middles, x + 0), discrete = FALSE, edges = edges
  )
}

# Where the runs with the values `x` are drawn on an `axis`. Within a discrete
# cell they are spread by the multiples of an irrational `step`.
run_places <- function(axis, x, step) {
  axis$place(x) + 0.7 * axis$discrete * ((seq_along(x) * step) %% 1 - 0.5)
}

# The cells of two named `axes`, with their edges and the `mean` that an
# `emulator` gives there for a `question`. If the inputs depend on any, a cell
# is stood for by a row of their law, and is left out if none falls in it.
map_means <- function(emulator, question, axes) {
  names <- names(axes)
  cells <- expand.grid(lapply(axes, function(axis) seq_along(axis$values)))
  law <- emulator_law(emulator, question)
  tied <- any(names %in% unlist(law_sets(law)))
  plan <- plan_rows(emulator, question, if (tied) 2^16 else fold_count, law)
  if (tied) {
    drawn <- plan$columns
    found <- list2DF(Map(function(axis, x) {
      findInterval(axis$place(x), axis$edges, rightmost.closed = TRUE)
    }, axes, drawn[names]))
    first <- vctrs::vec_match(cells, found)
    cells <- cells[!is.na(first), ]
    rows <- take_columns(drawn, first[!is.na(first)])
  } else {
    rows <- take_columns(emulator$columns, rep(1L, nrow(cells)))
    rows[names] <- Map(function(axis, k) axis$values[k], axes, cells)
  }
  each <- rows_in_budget(emulator, nrow(cells), map_redraws)
  cell <- rep(seq_len(nrow(cells)), each = each)
  rows <- redraw_others(plan, rows, names, each)
  data.frame(
    xmin = axes[[1]]$edges[cells[[1]]], xmax = axes[[1]]$edges[cells[[1]] + 1],
    ymin = axes[[2]]$edges[cells[[2]]], ymax = axes[[2]]$edges[cells[[2]] + 1],
    mean = c(rowsum(emulate(emulator, rows), cell)) / each
  )
}

# The `cells` of map_means() on these `axes`, under the `runs`.
map_plot <- function(cells, runs, axes) {
  scale <- function(f, axis) {
    f(breaks = axis$breaks, labels = axis$labels, expand = c(0.01, 0))
  }
  ggplot2::ggplot(cells, ggplot2::aes(fill = .data$mean)) +
    ggplot2::geom_rect(ggplot2::aes(
      xmin = .data$xmin, xmax = .data$xmax, ymin = .data$ymin,
      ymax = .data$ymax, colour = ggplot2::after_scale(.data$fill)
    ), linewidth = 0.2) +
    ggplot2::geom_point(
      ggplot2::aes(.data$x, .data$y), runs[order(runs$mean), ], shape = 21,
      colour = "grey60", stroke = 0.4, size = if (nrow(runs) > 400) 1.5 else 2
    ) +
    scale(ggplot2::scale_x_continuous, axes[[1]]) +
    scale(ggplot2::scale_y_continuous, axes[[2]]) +
    ggplot2::scale_fill_viridis_c() +
    plot_theme() +
    ggplot2::theme(
      legend.position = "right", panel.grid = ggplot2::element_blank(),
      legend.key.height = ggplot2::unit(24, "pt")
    )
}
