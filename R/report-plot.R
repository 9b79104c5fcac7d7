# The figures of a fit.

#' Plot a sensitivity analysis
#'
#' `plot()` draws the plot. `autoplot()` and `ggplot()` return it, to be changed
#' with ggplot2. `plot()` and `autoplot()` also take the tables that
#' [convergence()], [quantile_profile()], [conditional_means()],
#' [interactions()], [input_effects()], [quantile_indices()],
#' [transport_indices()], [value_of_information()] and [find_regions()] return,
#' so a figure can be drawn again without its estimates being repeated.
#'
#' Every figure has the inputs in one order: by total index, or by closed index
#' if there are no totals or bias may account for them. If the inputs depend on
#' each other it is by Shapley effect, as in `print()`. A tornado goes by the
#' size of the effects. The caption gives the fit's caveats. Where one of them
#' says that an index may be biased, its mark is open and its bar is dotted. The
#' intervals are those of [tidy()][wgsa].
#'
#' The layout is made for a page of 8 by 6 inches.
#'
#' @param x,object,data A [wgsa] fit, or one of those tables.
#' @param type String: what to draw.
#'   * `"indices"`: the indices with their intervals, closed beside total.
#'   * `"profile"`: where each input acts, from [quantile_profile()].
#'   * `"effects"`: how each input acts: the change in the mean output as it
#'     moves from its low value. It takes the `range` and `prob` of
#'     [input_effects()]. `output` and `time` choose among several outputs: by
#'     default the first, at the time or pixel where it varies most.
#'   * `"conditional"`: the mean output of the runs in bins of each input, from
#'     [conditional_means()]. That includes the effects of any inputs which
#'     depend on it.
#'   * `"convergence"`: the estimates against the number of runs or of
#'     replicates, from [convergence()].
#'   * `"emulator"`: for a fit by an emulator, its predictions of runs that it
#'     has not seen, against those runs. `inputs` and `top` change nothing here.
#'   * `"map"`: the mean output, or the chance of an event, over two `inputs`,
#'     with the runs on it. By default they are the two most important. An
#'     emulator averages over the other inputs, given those two. `output` and
#'     `time` choose among several outputs, as for [conditional_means()].
#'   * `"inputs"`: a histogram of each input over the runs.
#'   * `"outputs"`: the outputs of the runs, as histograms, curves over time or
#'     maps. Distributions are drawn as by [plot.wdists()].
#' @param ... Passed to the function that `type` names.
#' @param inputs Character or integer vector: the inputs to show, with any
#'   subsets of them. `NULL` means all.
#' @param top Integer: show only this many of the most important, or all if
#'   `Inf`. The default is 30 rows or 25 panels, and the caption says when some
#'   are left out.
#' @param mapping,environment Not used.
#' @return A ggplot; from `plot()`, invisibly.
#' @inherit wassersens-package references
#' @seealso [compare_fits()] for several fits, [by_output()] for several
#'   outputs, and [plot.wdists()] for the outputs themselves.
#' @examples
#' model <- stochastic_model(toy_simulator, n = 50)
#' fit <- gsa_rank(model, toy_inputs(300))
#' plot(fit)
#' plot(fit, "profile", probs = 1:9 / 10, top = 2)
#' plot(fit, "conditional", inputs = c("X1", "X3"))
#' plot(convergence(fit))
#'
#' unit <- list(a = c(0, 1), b = c(0, 1))
#' plot(gsa(function(X) X$a * X$b, unit, 40), "map", inputs = c("a", "b"))
#' @export
plot.wgsa <- function(x, ...) draw(autoplot(x, ...))

#' @rdname plot.wgsa
#' @export
autoplot.wgsa <- function(object,
                          type = c(
                            "indices", "profile", "conditional", "convergence",
                            "emulator", "map", "inputs", "outputs", "effects"
                          ),
                          ..., inputs = NULL, top = NULL) {
  fit <- check_fit(object, estimated = TRUE)
  from <- function(tabulate) {
    function(...) {
      table <- tabulate(...)
      autoplot(table, inputs = inputs, top = top)
    }
  }
  figures <- list(
    indices = from(index_table), profile = from(quantile_profile),
    conditional = from(conditional_means), convergence = from(convergence),
    emulator = emulator_figure,
    map = function(fit, ...) map_figure(fit, inputs, ...),
    inputs = function(fit, ...) inputs_figure(fit, inputs, top, ...),
    outputs = outputs_figure, effects = from(effect_curves)
  )
  figures[[check_choice(type, names(figures))]](fit, ...)
}

#' @rdname plot.wgsa
#' @importFrom ggplot2 ggplot
#' @export
ggplot.wgsa <- function(data, mapping = NULL, ..., environment = NULL) {
  autoplot(data, ...)
}

index_table <- function(fit, ...) {
  check_plot_dots(...)
  notes <- figure_notes(fit)
  judged <- judge_totals(fit, default_threshold)
  notes$caveats <- judged$caveats
  table <- tidy(fit)
  # A total that is known only as a range has a bar and no mark.
  table$estimate[judged$table$unplaced] <- NA
  figure_table(table, notes, "windices")
}

#' @export
autoplot.windices <- function(object, ..., inputs = NULL, top = NULL) {
  data <- choose_terms(object, inputs, top, most_rows)
  biased <- is_doubted(data, notes_of(data)$caveats)
  data$key <- type_key(data$type, biased)
  dot_plot(data, "key", biased)
}

emulator_figure <- function(fit, ...) {
  check_plot_dots(...)
  plot_emulator(fit) +
    ggplot2::labs(caption = figure_caption(figure_notes(fit)))
}

#' @rdname plot.wgsa
#' @export
autoplot.wprofile <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  curve_plot(choose_terms(object, inputs, top, most_panels), "prob") +
    ggplot2::scale_x_continuous(
      limits = 0:1, breaks = 0:2 / 2, labels = as.character
    ) +
    ggplot2::labs(
      title = "Fr\u00e9chet index by quantile level",
      x = paste("Quantile level of", notes_of(object)$output)
    )
}
