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
#' @export
estimate_each.westimator_rank <- function(estimator, runs, settings, result,
                                          part, count) {
  if (isTRUE(result$by_cells) || !isTRUE(settings$share_pairings)) {
    return(NextMethod())
  }
  first <- part(1)
  settings$index <- index_for(settings$index, first)
  scheme <- pair_scheme(estimator, runs, settings)
  if (isTRUE(settings$index$quadratic) && is.vector(first$values, "double")) {
    columns <- vapply(seq_len(count), function(k) {
      values <- part(k)$values[scheme$runs]
      in_units(values, safe_unit(values))
    }, double(scheme$rows))
    return(rank_each_column(scheme, columns, settings))
  }
  pairings <- scheme$pair(order_keys(
    scheme_outputs(scheme, runs$outputs, settings$index)
  ))
  scheme$pair <- function(keys) pairings
  lapply(seq_len(count), function(k) {
    outputs <- scheme_outputs(scheme, part(k), settings$index)
    tryCatch(wassersens_error_constant = function(condition) NULL, {
      check_variation(outputs)
      measure_scheme(scheme, outputs, settings)$inference
    })
  })
}

# As measure_scheme() with the Sobol index, for all the `columns` at once.
rank_each_column <- function(scheme, columns, settings) {
  pairings <- scheme$pair(drop(columns %*% sqrt(seq_len(ncol(columns)))))
  found <- cpp_rank_each_column(pairings, columns, engine())
  own <- vapply(scheme$terms, `[`, 1L, 1)
  starts <- (seq_len(ncol(columns)) - 1L) * length(pairings)
  places <- own + rep(starts, each = length(own))
  everyone <- rep(starts + length(pairings), each = length(own))
  denominator <- found$means[everyone] * (scheme$rows - 1) / scheme$rows
  denominator[denominator == 0] <- NA
  estimate <- 1 - found$means[places] / denominator
  with_errors <- !is.null(settings$conf)
  inference <- if (with_errors) {
    grouped <- rep(vapply(pairings[own], is_grouped, NA), ncol(columns))
    parts <- found$parts[places, , drop = FALSE]
    rank_intervals(estimate, -1 / denominator, parts, grouped, scheme$rows)
  } else {
    new_inference(estimate)
  }
  known <- rep(scheme$known, ncol(columns))
  inference <- settle_known(inference, known, with_errors)
  inference$covariance <- NULL
  lapply(seq_len(ncol(columns)) - 1L, function(k) {
    lapply(inference, `[`, k * length(own) + seq_along(own))
  })
}

# The rows of tidy() for part(1), then part(2) and so on. They are NA unless the
# part `varies`.
tabulate_each <- function(estimator, runs, settings, result, part, varies) {
  kept <- which(varies)
  blank <- new_inference(NA_real_ * result$inference$estimate)
  inferences <- rep(list(blank), length(varies))
  if (length(kept) > 0) {
    found <- estimate_each(
      estimator, runs, settings, result, function(k) part(kept[k]), length(kept)
    )
    inferences[kept[lengths(found) > 0]] <- found[lengths(found) > 0]
  }
  terms <- names(settings$subsets)
  type <- rep(c("closed", if (settings$total) "total"), each = length(terms))
  all <- bind_inferences(inferences, seq_len(length(type) * length(varies)))
  ends <- interval_ends(all, settings$conf)
  total <- rep(type == "total", length(varies))
  either <- function(own, other) as.double(ifelse(total, 1 - other, own))
  data.frame(
    term = terms, type = type, estimate = either(all$estimate, all$estimate),
    std.error = sqrt(all$variance), conf.low = either(ends$low, ends$high),
    conf.high = either(ends$high, ends$low)
  )
}
