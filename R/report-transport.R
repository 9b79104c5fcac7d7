# How far knowing an input moves the whole law of the output.

#' Optimal transport indices
#'
#' The transport index of an input is the mean squared Wasserstein distance
#' between the law of the output and its law given that input, over twice the
#' output's variance. It is 0 only if the output does not depend on the input at
#' all, and 1 only if the input determines it. So unlike a Sobol index, it sees
#' an input that changes the spread or the shape and leaves the mean alone. The
#' simulator is not run.
#'
#' The law is that of single draws, over the inputs and any noise together. The
#' Fréchet index of [gsa()] asks something else: how each run's own law varies
#' from run to run.
#'
#' The indices do not add up to 1, and are smaller than Sobol indices. For a
#' linear model of normal inputs, a closed Sobol index \eqn{S} gives
#' \eqn{1 - \sqrt{1 - S}}. Like a closed index, a transport index counts what an
#' input tells of others that depend on it, and cannot show that an input can be
#' fixed.
#'
#' An emulator gives the laws, and runs that it has not seen correct them.
#' `vignette("methods")` has the details.
#'
#' @inheritParams quantile_indices
#' @return A data frame with a row for each column of the inputs, whatever the
#'   fit's groups. It has the columns `term`, `estimate`, `conf.low` and
#'   `conf.high`, at the fit's level, and `location`: the part of the index that
#'   is due to the mean. That is half the closed Sobol index of single draws,
#'   and the rest is due to spread and shape. `plot()` draws it.
#' @references
#' Borgonovo, E., Figalli, A., Plischke, E. and Savaré, G. (2024). Global
#' sensitivity analysis via optimal transport. *Management Science*.
#' \doi{10.1287/mnsc.2023.01796}
#' @family questions
#' @examples
#' inputs <- list(shift = c(0, 1), scale = c(0, 2), error = qnorm)
#' fit <- gsa(function(X) X$shift + X$scale * X$error, inputs, runs = 60)
#' transport_indices(fit)
#' @export
transport_indices <- function(fit) {
  fit <- check_fit(fit, estimated = TRUE)
  check_own_law(fit, "`transport_indices()`")
  sample <- fit_sample(fit)
  check_one_number(sample$outputs, "A transport index", events = FALSE)
  table <- transport_table(sample, fit$question)
  caveats <- sample_caveats(fit, sample)
  raise_caveats(caveats)
  terms <- as.list(rlang::set_names(table$term))
  notes <- term_notes(fit, terms, table, "Transport indices", caveats)
  figure_table(table, notes, "wtransport")
}

#' @export
print.wtransport <- function(x, digits = 3, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  writeLines(paste0("Transport indices", level_text(notes$conf), ":"))
  table <- as.data.frame(x)
  numbers <- vapply(table, is.numeric, NA)
  table[numbers] <- lapply(table[numbers], decimals, digits)
  print(table, row.names = FALSE)
  writeLines(c(
    "", wrap_text(exdent = 0, "`location` is the part that is due to the mean.
      The rest is due to spread and shape."),
    caveat_lines(notes$caveats, full = FALSE)
  ))
  invisible(x)
}

#' @rdname plot.wgsa
#' @export
autoplot.wtransport <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  whole <- choose_terms(object, inputs, top, most_rows)
  part <- whole
  part[c("estimate", "conf.low", "conf.high")] <- list(part$location, NA, NA)
  data <- structure(rbind(whole, part), notes = notes_of(whole))
  data$part <- rep(c("Index", "Its part due to the mean"), each = nrow(whole))
  dot_plot(data, "part", logical(nrow(data)))
}
