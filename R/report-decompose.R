# Splitting the variation among inputs and their interactions.

#' Interactions and Shapley effects
#'
#' Both are sums and differences of closed indices, so the fit must have those:
#' `order = 2` for pairwise interactions, and `order` equal to the number of
#' inputs for Shapley effects. A fit by the emulator needs no higher order.
#'
#' The interaction, or Hoeffding component, of a subset is its closed index less
#' the components of all its proper subsets. A Shapley effect shares each
#' component equally among the inputs in it. The effects add up to the closed
#' index of all the inputs: 1 for a deterministic model, and less by the share
#' of noise for a stochastic one.
#'
#' For inputs that depend on each other (see [input_law()]), Shapley effects
#' also share out what the inputs reveal about each other, and `print()` leads
#' with them. An interaction is then negative where two inputs tell the same
#' thing.
#'
#' The intervals carry the allowances of the closed indices, and the fit's
#' caveats that bear on those are raised again as warnings.
#'
#' @param fit A [wgsa] fit.
#' @return A data frame like `fit$S`, with a row per subset for
#'   `interactions()` and per input for `shapley()`. `plot()` draws the largest
#'   interactions.
#' @references
#' Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global sensitivity analysis
#' and Wasserstein spaces. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 9(2), 880--921. \doi{10.1137/20M1354957}
#'
#' Owen, A. B. (2014). Sobol' indices and Shapley value. *SIAM/ASA Journal on
#' Uncertainty Quantification*, 2(1), 245--251. \doi{10.1137/130936233}
#' @examples
#' fit <- gsa_rank(toy_model, toy_inputs(1000), order = 3)
#' interactions(fit)
#' plot(interactions(fit))
#' shapley(fit)
#' @export
interactions <- function(fit) {
  fit <- check_fit(fit, estimated = TRUE)
  table <- decompose_fit(fit, interaction_effects)
  closed <- index_tables(fit$result$inference, fit$question)$S
  single <- rownames(closed)[lengths(fit$question$subsets) == 1]
  single <- intersect(rownames(table), single)
  table[single, ] <- closed[single, ]
  notes <- figure_notes(fit)
  notes[c("title", "caveats", "terms")] <- list(
    paste("Interactions in the", fit$result$index$label, "index"),
    Filter(bears_on_closed, fit$caveats), effect_subsets(fit$question)
  )
  `row.names<-`(figure_table(table, notes, "weffects"), rownames(table))
}

#' @rdname interactions
#' @export
shapley <- function(fit) decompose_fit(fit, shapley_effects)

# The table of a `fit` that the generic `effects` gives.
decompose_fit <- function(fit, effects) {
  fit <- check_fit(fit, estimated = TRUE)
  own <- effects(fit$estimator, fit_runs(fit), fit$question, fit$result)
  raise_caveats(Filter(bears_on_closed, fit$caveats))
  effects_table(own, fit$question$conf)
}

#' @rdname plot.wgsa
#' @export
autoplot.weffects <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  if (!is_whole_table(object)) stop_partial_table()
  notes <- notes_of(object)
  data <- data.frame(
    term = rownames(object), estimate = object$original,
    conf.low = object$`min. c.i.`, conf.high = object$`max. c.i.`
  )
  subsets <- notes$terms[data$term]
  data$kind <- ifelse(lengths(subsets) > 1, "Interaction", "One input")
  subsets <- lapply(subsets, function(u) notes$inputs[u])
  notes$terms <- subsets[order(-data$estimate)]
  data <- figure_table(data[order(lengths(subsets)), ], notes)
  data <- choose_terms(data, inputs, top, most_effects)
  dot_plot(data, "kind", logical(nrow(data))) +
    ggplot2::labs(x = "Share of the variation")
}

# Most pairs do not interact, so fewer rows than of indices are worth showing.
most_effects <- 15

# False for a `caveat` about totals alone, or about the precision asked for.
bears_on_closed <- function(caveat) {
  named <- caveat$data
  only_totals <- caveat$kind == "dimension" && length(named[["closed"]]) == 0
  !only_totals && caveat$kind != "precision"
}
