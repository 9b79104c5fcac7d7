# The indices of many outputs of the same runs, each on its own.

# A list with try_inference() for each of the outputs part(1) to part(count),
# which stand in for those of `runs`. `result` is that of the whole.
estimate_each <- function(estimator, runs, settings, result, part, count) {
  UseMethod("estimate_each")
}

#' @export
estimate_each.westimator <- function(estimator, runs, settings, result, part,
                                     count) {
  lapply(seq_len(count), function(k) {
    try_inference(estimator, with_outputs(runs, part(k)), settings)
  })
}

# With `settings$share_pairings`, ties among the inputs are broken once for all
# the parts, and not by each part's own order.
shares_pairings <- function(settings, result) {
  isTRUE(settings$share_pairings) && !isTRUE(result$by_cells)
}

#' @export
estimate_each.westimator_rank <- function(estimator, runs, settings, result,
                                          part, count) {
  if (isTRUE(result$by_cells)) {
    return(each_by_cells(runs, settings, part, count))
  }
  if (!shares_pairings(settings, result)) {
    return(NextMethod())
  }
  settings$index <- index_for(settings$index, part(1))
  scheme <- pair_scheme(estimator, runs, settings)
  pairings <- scheme$pair(order_keys(
    scheme_outputs(scheme, runs$outputs, settings$index)
  ))
  scheme$pair <- function(keys) pairings
  lapply(seq_len(count), function(k) {
    outputs <- scheme_outputs(scheme, part(k), settings$index)
    tryCatch(wassersens_error_constant = function(condition) NULL, {
      check_variation(outputs)
      inference <- measure_scheme(scheme, outputs, settings)$inference
      with_blur(inference, settings$index, outputs, settings)
    })
  })
}

# One inference on the terms of the first of the marginals() `each` that is
# `kept`, then on those of the next.
estimate_marginals <- function(estimator, runs, settings, result, each, kept) {
  UseMethod("estimate_marginals")
}

#' @export
estimate_marginals.westimator <- function(estimator, runs, settings, result,
                                          each, kept) {
  part <- function(k) each$part(kept[k])
  parts <- estimate_each(estimator, runs, settings, result, part, length(kept))
  blank <- new_inference(NA_real_ * result$inference$estimate)
  parts[lengths(parts) == 0] <- list(blank)
  bind_inferences(parts, seq_len(length(kept) * length(blank$estimate)))
}

#' @export
estimate_marginals.westimator_rank <- function(estimator, runs, settings,
                                               result, each, kept) {
  numbers <- !is.null(each$means) && is.null(runs$outputs$origin)
  if (!numbers || !isTRUE(settings$index$quadratic) ||
    !shares_pairings(settings, result)) {
    return(NextMethod())
  }
  scheme <- pair_scheme(estimator, runs, settings)
  columns <- matrix(each$means, nrow(each$means))
  if (length(columns) > scheme$rows * length(kept)) {
    columns <- columns[scheme$runs, kept, drop = FALSE]
  }
  rank_each_column(scheme, columns, settings)
}

# As measure_scheme() with the Sobol index, for all the `columns` at once.
rank_each_column <- function(scheme, columns, settings) {
  pairings <- scheme$pair(drop(columns %*% (1 / seq_len(ncol(columns))^2)))
  measured <- cpp_rank_each_column(pairings, columns, engine())
  own <- vapply(scheme$terms, `[`, 1L, 1)
  starts <- (seq_len(ncol(columns)) - 1L) * length(pairings)
  places <- own + rep(starts, each = length(own))
  everyone <- rep(starts + length(pairings), each = length(own))
  denominator <- measured$means[everyone] * (scheme$rows - 1) / scheme$rows
  denominator[denominator == 0] <- NA
  estimate <- 1 - measured$means[places] / denominator
  with_errors <- !is.null(settings$conf)
  inference <- new_inference(estimate)
  if (with_errors) {
    by_term <- function(f) rep(unlist(lapply(pairings[own], f)), ncol(columns))
    inference <- rank_intervals(
      estimate, -1 / denominator, measured$parts[places, , drop = FALSE],
      by_term(is_grouped), scheme$rows
    )
    inference$above <- chain_allowance(
      inference, by_term(chain_spacing), settings$index,
      rep(measured$kurtoses, each = length(own)), scheme$rows
    )
  }
  settle_known(inference, rep(scheme$known, ncol(columns)), with_errors)
}

# The rows of tidy() for the first of the marginals() `each`, then for the next.
# They are NA unless it `varies`.
tabulate_marginals <- function(estimator, runs, settings, result, each,
                               varies) {
  terms <- names(settings$subsets)
  type <- rep(c("closed", if (settings$total) "total"), each = length(terms))
  inference <- if (any(varies)) {
    estimate_marginals(estimator, runs, settings, result, each, which(varies))
  } else {
    new_inference(double())
  }
  ends <- interval_ends(inference, settings$conf)
  total <- rep(type == "total", sum(varies))
  either <- function(own, other) ifelse(total, 1 - other, own)
  values <- matrix(NA_real_, length(type) * length(varies), 4)
  values[rep(varies, each = length(type)), ] <- c(
    either(inference$estimate, inference$estimate), sqrt(inference$variance),
    either(ends$low, ends$high), either(ends$high, ends$low)
  )
  colnames(values) <- c("estimate", "std.error", "conf.low", "conf.high")
  data.frame(term = terms, type = type, values)
}
