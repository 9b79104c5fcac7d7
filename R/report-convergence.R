# The estimates from parts of the runs, and their figure.

#' How the estimates move with more runs or more replicates
#'
#' Estimates the indices again from parts of the runs at hand. The model is not
#' called, and the parts are chosen by a fixed private generator.
#'
#' `by = "runs"` uses nested random subsets of the rows. The intervals should
#' narrow around a steady value. `by = "replicates"` keeps every run but only
#' some of its replicates. If the estimates are still rising at the full `n`,
#' replicate noise is holding them down, and more replicates would raise them.
#'
#' @param fit A [wgsa] fit.
#' @param by String: `"runs"` or `"replicates"`.
#' @param sizes Integer vector: the numbers of rows, or of replicates. By
#'   default they halve, from all down to about a thirtieth.
#' @return A data frame with the columns of [tidy()][wgsa] and `size`. Sizes too
#'   small for an estimate are left out. Its [plot()][plot.wgsa] draws them.
#' @inherit wassersens-package references
#' @seealso [plot.wgsa()], [noise_share()]
#' @examples
#' model <- stochastic_model(toy_simulator, n = 64)
#' fit <- gsa_rank(model, toy_inputs(400), index = "ball")
#' convergence(fit, sizes = c(100, 400))
#' convergence(fit, by = "replicates", sizes = c(4, 16, 64))
#' @export
convergence <- function(fit, by = c("runs", "replicates"), sizes = NULL) {
  fit <- check_fit(fit, estimated = TRUE)
  runs <- fit_runs(fit)
  by_runs <- check_choice(by, c("runs", "replicates")) == "runs"
  if (!by_runs) check_replicates(runs$outputs, "Convergence by replicates")
  most <- if (by_runs) {
    sample_size(runs$design)
  } else {
    min(draw_counts(runs$outputs)[!is_failed(runs)])
  }
  least <- min(most, if (by_runs) 20 else 2)
  sizes <- sizes %||% pmax(least, round(most / 2^(5:0)))
  if (!is_whole(sizes) || length(sizes) == 0 || any(sizes < 2 | sizes > most)) {
    stop_argument("sizes", paste("whole numbers from 2 to", most), sizes)
  }
  rows <- map_steps("Estimating", sort(unique(sizes)), function(size) {
    part <- if (by_runs) some_rows(runs, size) else keep_replicates(runs, size)
    interval <- try_inference(fit$estimator, part, fit$question)
    if (!is.null(interval)) {
      if (has_inner_points(runs)) {
        # Fewer rows share the same inner points, and so have the same error.
        interval$parts$common_noise <- NULL
        interval$parts$inner_points <- fit$result$inference$parts$inner_points
      }
      cbind(index_rows(interval, fit$question), size = size)
    }
  })
  notes <- figure_notes(fit)
  notes$along <- if (by_runs) "Rows used (N)" else "Replicates used (n)"
  figure_table(do.call(rbind, rows) %||% no_path(fit), notes, "wconvergence")
}

no_path <- function(fit) cbind(tidy(fit), size = 0)[0, ]

#' @rdname plot.wgsa
#' @export
autoplot.wconvergence <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  data <- choose_terms(object, inputs, top, most_panels)
  curve_plot(data, "size") +
    ggplot2::geom_point(size = 1, na.rm = TRUE) +
    ggplot2::scale_x_log10(
      breaks = log_ticks, labels = function(x) vapply(x, count_text, "")
    ) +
    ggplot2::labs(x = notes_of(data)$along)
}

some_rows <- function(runs, size) {
  shuffled <- cpp_permutation(sample_size(runs$design), 1L)
  keep_rows(runs, sort(shuffled[seq_len(size)]))
}

keep_replicates <- function(runs, size) {
  with_outputs(runs, thin_replicates(runs$outputs, size))
}
