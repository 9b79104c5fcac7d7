#' Interactions and Shapley effects
#'
#' Both are sums and differences of closed indices, so the fit must have those:
#' `order = 2` for pairwise interactions, and `order` equal to the number of
#' inputs for Shapley effects.
#'
#' The interaction, or Hoeffding component, of a subset is its closed index less
#' the components of all its proper subsets. A Shapley effect shares each
#' component equally among the inputs in it. The effects add up to the closed
#' index of all the inputs: 1 for a deterministic model, and less by the share
#' of noise for a stochastic one.
#'
#' @param fit A [wgsa] fit.
#' @return A data frame like `fit$S`, with a row per subset for
#'   `interactions()` and per input for `shapley()`.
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
#' shapley(fit)
#' @export
interactions <- function(fit) {
  check_fit(fit, estimated = TRUE)
  table <- combine_indices(fit, hoeffding_weights(fit), names(fit$subsets))
  single <- lengths(fit$subsets) == 1
  table[single, ] <- fit$S[single, ]
  table
}

#' @rdname interactions
#' @export
shapley <- function(fit) {
  check_fit(fit, estimated = TRUE)
  count <- length(fit$inputs)
  if (length(fit$subsets) < 2^count - 1) {
    stop_with("state", c(
      "Shapley effects need all {count_text(2^count - 1)} subsets, and the fit
       has {length(fit$subsets)}.",
      i = "Estimate it with {.code order = {count}}."
    ))
  }
  weights <- vapply(fit$subsets, function(u) {
    size <- length(u)
    ifelse(
      seq_len(count) %in% u, 1 / choose(count - 1, size - 1),
      -1 / choose(count - 1, size)
    ) / count
  }, double(count))
  combine_indices(fit, matrix(weights, count), names(fit$inputs))
}

# A row per component, and a column per closed index.
hoeffding_weights <- function(fit) {
  sizes <- lengths(fit$subsets)
  members <- vapply(
    fit$subsets, function(u) seq_along(fit$inputs) %in% u,
    logical(length(fit$inputs))
  )
  members <- matrix(members, ncol = length(sizes))
  within <- crossprod(members) == rep(sizes, each = length(sizes))
  lacking <- names(fit$subsets)[rowSums(within) < 2^sizes - 1]
  if (length(lacking) > 0) {
    stop_with("state", c(
      "The interaction in {name_items('subset', lacking)} needs the closed index
       of every part of it.",
      i = "Estimate the fit with {.code order = {max(sizes)}}."
    ))
  }
  within * (-1)^outer(sizes, sizes, `-`)
}

combine_indices <- function(fit, weights, names) {
  found <- fit$result$inference
  own <- seq_along(fit$subsets)
  variance <- found$variance[own]
  covariance <- found$covariance[own, own, drop = FALSE] %||%
    diag(variance, length(own))
  # Influence values of ranks overstate each variance by an excess, which is
  # noise of that pairing alone.
  plain <- rowSums((weights %*% covariance) * weights)
  excess <- drop(weights^2 %*% (diag(covariance) - variance))
  combined <- new_inference(
    drop(weights %*% found$estimate[own]), pmax(plain - excess, plain / 2, 0)
  )
  ends <- interval_ends(combined, fit$conf)
  index_table(
    unname(combined$estimate), unname(combined$variance), ends$low, ends$high,
    names
  )
}
