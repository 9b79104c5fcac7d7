# What the observations say of each input.

#' Which inputs the data inform
#'
#' Compares the law of each input before and after the condition of a fit, which
#' is set by `given` or `log_likelihood` in [update()][update.wgsa]. The model
#' is not run.
#'
#' For a number, the `estimate` is the squared Wasserstein distance between the
#' two laws, over twice the variance before. It is 0 if nothing is learnt, 0.5
#' if the input is pinned down at its former mean, and more if it is also moved.
#' For a category it is the total variation distance, from 0 to 1.
#'
#' Each input is looked at alone. The data may fix a combination of inputs and
#' leave each of them nearly as it was; `pairs(sample_inputs(fit, 500))` shows
#' that. An input that the data do not inform, and that matters under the
#' condition, is one to measure in some other way.
#'
#' @param fit A [wgsa] fit with a condition.
#' @return A data frame with the columns `term`, `estimate`, `conf.low`,
#'   `conf.high`, `prior.sd` and `posterior.sd`. The intervals are at the fit's
#'   level, and count the error of the emulated condition. A category has no
#'   standard deviations. `plot()` draws each input's law before and after.
#' @family questions
#' @seealso `vignette("dependent")`
#' @examples
#' inputs <- list(inflow = c(0, 2), leak = c(0, 1), price = c(1, 3))
#' tank <- function(X) cbind(level = X$inflow - X$leak / 2, cost = X$price)
#' fit <- gsa(tank, inputs, runs = 60)
#' fit <- update(fit, output = ~ cost, given = ~ level > 1)
#' informed_inputs(fit)
#' @export
informed_inputs <- function(fit) {
  fit <- check_fit(fit, estimated = TRUE)
  design <- fit_runs(fit)$design
  if (!has_condition(fit$question)) {
    stop_with("state", c(
      "This fit has no observations to learn from.",
      i = "State them first, as in {.code update(fit, given = ~ nse > 0.6)} or
           with {.arg log_likelihood}."
    ))
  }
  check_fitting(design$condition)
  rows <- informed_rows(design)
  table <- informed_table(design, rows, fit$question$conf)
  kinds <- c("dropped", "law", "extrapolation", "chain")
  caveats <- Filter(function(caveat) caveat$kind %in% kinds, fit$caveats)
  terms <- as.list(rlang::set_names(design$columns))
  title <- paste("The inputs given", condition_text(fit$question))
  notes <- term_notes(fit, terms, table, title, caveats)
  notes[c("asked", "laws")] <- list(NULL, Map(
    binned_laws, rows$before$columns, rows$after$columns,
    MoreArgs = list(v = rows$before$weights, w = rows$after$weights)
  ))
  figure_table(table, notes, "winformed")
}

# A number's laws are drawn in so many bins, between these quantiles of both.
informed_bins <- 30
informed_range <- c(0.002, 0.998)

# The `middles` of some bins, and a matrix of their `shares` among the values
# `x` with the weights `v`, and then among `y` with `w`.
binned_laws <- function(x, y, v, w) {
  both <- join_columns(list(x, y))
  if (is_category(both) || vctrs::vec_unique_count(both) <= few_levels) {
    levels <- sort(unique(both))
    bin <- match(both, levels)
    middles <- as.character(levels)
  } else {
    codes <- as.double(both)
    ends <- stats::quantile(codes, informed_range, type = 1, names = FALSE)
    whole <- is_whole(codes)
    step <- diff(ends) / informed_bins
    if (whole) step <- ceiling(step)
    bin <- floor((codes - ends[1]) / step) + 1
    count <- if (whole) diff(ends) %/% step + 1 else informed_bins
    middles <- ends[1] + step * (seq_len(count) - 0.5) - whole / 2
    if (!is.numeric(both)) middles <- vctrs::vec_restore(middles, both + 0)
  }
  side <- rep(1:2, c(length(x), length(y)))
  list(middles = middles, shares = tapply(
    c(prop.table(v), prop.table(w)),
    list(factor(bin, seq_along(middles)), side), sum, default = 0
  ))
}

#' @export
print.winformed <- function(x, digits = 3, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  writeLines(wrap_text(paste0(notes$title, level_text(notes$conf), ":"), 0))
  table <- as.data.frame(x)
  distances <- c("estimate", "conf.low", "conf.high")
  table[distances] <- round(table[distances], digits)
  print(table, digits = digits, row.names = FALSE)
  writeLines(c("", wrap_text(exdent = 0, paste(
    "An estimate is 0 if nothing is learnt of that input, and 0.5 or more if a",
    "number is pinned down."
  ))))
  writeLines(caveat_lines(notes$caveats, full = FALSE))
  invisible(x)
}

#' @rdname plot.wgsa
#' @export
autoplot.winformed <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  table <- choose_terms(object, inputs, top, most_panels)
  notes <- notes_of(table)
  laws <- notes$laws[levels(table$term)]
  axes <- lapply(laws, function(law) input_axis(law$middles, length(laws)))
  data <- do.call(rbind, Map(function(term, law, axis) {
    step <- if (is.character(law$middles)) 0.8 else diff(axis$at[1:2])
    data.frame(
      term = factor(term, names(laws)), from = axis$at - step / 2,
      to = axis$at + step / 2, share = c(law$shares),
      law = in_order(c("Before", "After")[col(law$shares)])
    )
  }, names(laws), laws, axes))
  panels <- panel_per(data, "term", scales = "free")
  panels[[1]] <- with_axes(panels[[1]], axes)
  ggplot2::ggplot(data, ggplot2::aes(
    xmin = .data$from, xmax = .data$to, ymin = 0, ymax = .data$share,
    fill = .data$law
  )) +
    ggplot2::geom_rect(alpha = 0.6) +
    ggplot2::scale_fill_manual(values = c("grey55", palette[1]), name = NULL) +
    ggplot2::scale_x_continuous(expand = c(0.02, 0)) +
    ggplot2::scale_y_continuous(breaks = NULL, expand = c(0, 0, 0.05, 0)) +
    ggplot2::labs(
      title = wrap_label(notes$title, 70, 2), x = NULL, y = "Probability",
      caption = figure_caption(notes, more = "The most informed come first.")
    ) +
    plot_theme() +
    panels
}
