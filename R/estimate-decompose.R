# Interactions and Shapley effects. Each generic gives new_effects(). By default
# they are sums and differences of the closed indices in `result`.

# An `interval` with a term for each of the named list of `subsets` of inputs.
new_effects <- function(interval, subsets) {
  list(interval = interval, subsets = subsets)
}

# Those `effects` as a table like `fit$S`, at the level `conf`.
effects_table <- function(effects, conf) {
  interval_table(effects$interval, conf, names(effects$subsets))
}

# Each input of a `question` as a subset of its own.
single_subsets <- function(question) {
  as.list(stats::setNames(seq_along(question$inputs), names(question$inputs)))
}

interaction_effects <- function(estimator, runs, question, result) {
  UseMethod("interaction_effects")
}

#' @export
interaction_effects.westimator <- function(estimator, runs, question, result) {
  new_effects(
    combine_indices(result$inference, hoeffding_weights(question)),
    question$subsets
  )
}

shapley_effects <- function(estimator, runs, question, result) {
  UseMethod("shapley_effects")
}

#' @export
shapley_effects.westimator <- function(estimator, runs, question, result) {
  count <- length(question$inputs)
  if (length(question$subsets) < 2^count - 1) {
    stop_with("state", c(
      "Shapley effects need all {count_text(2^count - 1)} subsets, and the fit
       has {length(question$subsets)}.",
      i = "Estimate it with {.code order = {count}}."
    ))
  }
  weights <- vapply(question$subsets, function(u) {
    size <- length(u)
    ifelse(
      seq_len(count) %in% u, 1 / choose(count - 1, size - 1),
      -1 / choose(count - 1, size)
    ) / count
  }, double(count))
  new_effects(
    combine_indices(result$inference, matrix(weights, count)),
    single_subsets(question)
  )
}

# A row per component, and a column per closed index.
hoeffding_weights <- function(question) {
  sizes <- lengths(question$subsets)
  inside <- vapply(
    question$subsets, function(u) seq_along(question$inputs) %in% u,
    logical(length(question$inputs))
  )
  inside <- matrix(inside, ncol = length(sizes))
  within <- crossprod(inside) == rep(sizes, each = length(sizes))
  lacking <- names(question$subsets)[rowSums(within) < 2^sizes - 1]
  if (length(lacking) > 0) {
    stop_with("state", c(
      "The interaction in {name_items('subset', lacking)} needs the closed index
       of every part of it.",
      i = "Estimate the fit with {.code order = {max(sizes)}}."
    ))
  }
  within * (-1)^outer(sizes, sizes, `-`)
}

# The interval of weighted sums of the closed indices in an `interval`.
# `weights` has a row for each sum, and a column for each subset.
# Each part of the interval is summed in the way that reaches furthest.
combine_indices <- function(interval, weights) {
  own <- seq_len(ncol(weights))
  variance <- interval$variance[own]
  covariance <- interval$covariance[own, own, drop = FALSE] %||%
    diag(variance, length(own))
  # Influence values of ranks overstate each variance by an excess, which is
  # noise of that pairing alone. At most half is taken out, as its estimate is
  # noisy too.
  plain <- rowSums((weights %*% covariance) * weights)
  excess <- drop(weights^2 %*% (diag(covariance) - variance))
  allow <- function(same, opposite) {
    drop(pmax(weights, 0) %*% same[own] + pmax(-weights, 0) %*% opposite[own])
  }
  parts <- lapply(interval$parts, function(part) {
    list(
      below = allow(part$below, part$above),
      above = allow(part$above, part$below)
    )
  })
  new_interval(
    drop(weights %*% interval$estimate[own]),
    pmax(plain - excess, plain / 2, 0), df = min(interval$df[own]),
    parts = parts
  )
}
