# Which inputs drive a quantile of the output.

#' Indices of a quantile of the output
#'
#' The index of an input at the level `prob` is the share of the pinball loss
#' that knowing the input removes. That loss is the one whose best guess is the
#' quantile, as the mean is the best guess for a variance. At `prob = 0.95` the
#' index so ranks the inputs by how they drive high outputs. The simulator is
#' not run.
#'
#' The quantile is that of single draws, over the inputs and any noise together.
#' [quantile_profile()] asks something else: how each run's own quantile varies
#' from run to run.
#'
#' An index is a [value_of_information()] in which the choice is a number, and
#' is estimated in the same way. Like a closed index, it counts what an input
#' tells of others that depend on it.
#'
#' @param fit A [wgsa] fit by any estimator, with at least 16 distinct runs. Its
#'   output must be one number for each replicate: see [update()][update.wgsa].
#' @param prob Numbers strictly between 0 and 1: the levels of the quantiles.
#' @return A data frame with the columns `term`, `prob`, `estimate`, `conf.low`
#'   and `conf.high`, at the fit's level. It has a row for each level and each
#'   input or group. `plot()` draws it.
#' @references
#' Fort, J.-C., Klein, T. and Rachdi, N. (2016). New sensitivity analysis
#' subordinated to a contrast. *Communications in Statistics: Theory and
#' Methods*, 45(15), 4349--4364.
#' @family questions
#' @examples
#' inputs <- list(level = c(0, 1), surge = c(0, 1))
#' fit <- gsa(function(X) X$level + 2 * X$surge^8, inputs, runs = 60)
#' quantile_indices(fit, c(0.1, 0.9))
#' @export
quantile_indices <- function(fit, prob) {
  fit <- check_fit(fit, estimated = TRUE)
  check_own_law(fit, "`quantile_indices()`")
  if (missing(prob)) prob <- NULL
  if (!is.numeric(prob) || length(prob) == 0) {
    stop_argument("prob", "numbers strictly between 0 and 1", prob)
  }
  prob <- vapply(unique(prob), check_fraction, 1, arg = "prob")
  sample <- fit_sample(fit)
  check_one_number(sample$outputs, "A quantile", events = FALSE)
  terms <- valued_terms(fit$question$groups, sample$design)
  drawn <- draw_emulator(sample)
  rows <- problem_rows(drawn, fit$question)
  problem_at <- quantile_problems(drawn, rows$outcomes, sample$outputs)
  draws <- sum(drawn$emulator$weight[drawn$draws(sample$outputs)$run] > 0)
  checked <- draws * pmin(prob, 1 - prob) >= least_beyond
  table <- do.call(rbind, Map(function(prob, checked) {
    values <- data.frame(
      term = names(terms), estimate = NA_real_, conf.low = NA_real_,
      conf.high = NA_real_
    )
    if (checked) {
      problem <- weigh_options(problem_at(prob), rows, sample)
      values <- term_values(problem, rows, terms, fit$question$conf, TRUE)
    }
    data.frame(values[1], prob = prob, values[-1])
  }, prob, checked))
  caveats <- c(
    sample_caveats(fit, sample), caveats_of(far_caveat(prob[!checked], draws))
  )
  raise_caveats(caveats)
  notes <- term_notes(fit, terms, table, "Quantile indices", caveats)
  figure_table(table, notes, "wquantiles")
}

# The runs cannot check a quantile with fewer draws than this expected beyond.
least_beyond <- 2

# The caveat on the levels `probs`, which are too far out for so many `draws`.
far_caveat <- function(probs, draws) {
  if (length(probs) > 0) {
    new_caveat("quantile", "Some levels are beyond what the runs can check.", c(
      "The {count_text(draws)} draws cannot check the quantile at
       {enumerate(probs)}, so its indices are NA.",
      i = "Ask for a less extreme level, or use {.fn add_runs}."
    ))
  }
}

#' @rdname plot.wgsa
#' @export
autoplot.wquantiles <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  curves <- length(unique(object$prob)) > most_dotted_levels
  most <- if (curves) most_panels else most_rows
  data <- choose_terms(object, inputs, top, most)
  share <- "Share of the pinball loss that the input removes"
  if (curves) {
    data$type <- "closed"
    return(
      curve_plot(data, "prob") + ggplot2::labs(x = "Quantile level", y = share)
    )
  }
  data$level <- paste("Level", data$prob)
  dot_plot(data, "level", logical(nrow(data))) +
    ggplot2::labs(x = share) +
    ggplot2::theme(legend.position = "bottom")
}

# More levels than this are drawn as curves.
most_dotted_levels <- 4
