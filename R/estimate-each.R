# The indices of many outputs of the same runs, each on its own.

# A list with an interval for each of the outputs part(1) to part(count), which
# stand in for those of `runs`; NULL where one gives too little to go on. They
# are as estimate_indices() gives them. `result` is that of the whole.
estimate_each <- function(estimator, runs, question, result, part, count) {
  UseMethod("estimate_each")
}

#' @export
estimate_each.westimator <- function(estimator, runs, question, result, part,
                                     count) {
  for_each_part(runs, question, part, count, function(runs, question, k) {
    estimate_indices(estimator, runs, question)$inference
  })
}

# Calls estimate(runs, question, k) for each k, with the outputs part(k) and an
# index that takes them.
for_each_part <- function(runs, question, part, count, estimate) {
  map_steps("Estimating each output", seq_len(count), function(k) {
    outputs <- part(k)
    question$index <- index_for(question$index, outputs, question$noise_free)
    if_estimable(estimate(with_outputs(runs, outputs), question, k))
  })
}

# The rows of tidy() for the first of the single_outputs() `each`, then for the
# next. They are NA unless it `varies`. With `share_pairings`, ranks break ties
# among the inputs once for all the outputs, and not by each one's own order.
tabulate_singly <- function(estimator, runs, question, result, each, varies,
                            share_pairings = FALSE) {
  terms <- names(question$subsets)
  type <- rep(c("closed", if (question$total) "total"), each = length(terms))
  count <- length(type) * length(varies)
  blank <- assemble_interval(new_interval(NA_real_), question$conf)[1:4]
  table <- lapply(blank, rep_len, count)
  if (any(varies)) {
    way <- single_estimator(
      estimator, runs, question, result, each, sum(varies), share_pairings
    )
    chunks <- in_chunks(which(varies), way$size)
    map_steps("Estimating each output", chunks, function(kept) {
      rows <- rep((kept - 1) * length(type), each = length(type)) +
        seq_along(type)
      own <- assemble_interval(way$estimate(kept), question$conf)
      for (name in names(table)) table[[name]][rows] <<- own[[name]]
    })
  }
  list2DF(c(
    list(term = rep_len(terms, count), type = rep_len(type, count)), table
  ))
}

# Outputs that are estimated one by one are taken so many at a time. They then
# share an emulator, and a step of the progress bar is a few seconds at most.
chunk_parts <- 48

# The emulator takes as many columns at once as have this many runs times
# subsets, which bounds the memory of their influence values.
chunk_influences <- 2^21

# With more numbers than this, the emulator of all the outputs serves each.
most_unprojected <- 2 * chunk_parts

# How `count` of the single outputs `each` are best estimated. Returns a list:
# * estimate(kept): one interval on the terms of the first of the outputs that
#   are `kept`, then on those of the next.
# * size: the most outputs to give it at once.
# The other arguments are those of tabulate_singly().
single_estimator <- function(estimator, runs, question, result, each, count,
                             share_pairings) {
  exact <- is.null(runs$outputs$origin %||% runs$outputs$errors)
  sobol <- !is.null(each$means) & exact & isTRUE(question$index$quadratic)
  shared <- share_pairings && inherits(estimator, "westimator_rank") &&
    !isTRUE(result$by_cells)
  many <- count > most_unprojected && !is.null(result$emulator)
  if (sobol && (shared || many)) {
    of_columns <- column_estimator(estimator, runs, question, result)
    size <- chunk_influences / (result$used * length(question$subsets))
    size <- if (is.null(result$emulator)) chunk_columns else ceiling(size)
    return(list(size = min(size, chunk_columns), estimate = function(kept) {
      of_columns(single_means(each, !is_failed(runs), kept))
    }))
  }
  intervals_of <- part_estimator(estimator, runs, question, result, shared)
  list(size = chunk_parts, estimate = function(kept) {
    part <- function(k) each$part(kept[k])
    intervals <- intervals_of(part, length(kept))
    blank <- new_interval(NA_real_ * result$inference$estimate)
    finish <- function(runs, question, k) {
      own <- list(inference = intervals[[k]] %||% blank)
      with_allowances(own, estimator, runs, question)$inference
    }
    intervals <- for_each_part(runs, question, part, length(kept), finish)
    intervals[lengths(intervals) == 0] <- list(blank)
    bind_intervals(intervals, seq_len(length(kept) * length(blank$estimate)))
  })
}

# A function of `part` and `count` that does what estimate_each() does. Ranks
# have short cuts, which plan their pairings once: by cells, or `shared` by all
# the outputs.
part_estimator <- function(estimator, runs, question, result, shared) {
  if (isTRUE(result$by_cells)) {
    of_outputs <- cell_estimator(runs$design$layout, runs, question)
  } else if (shared) {
    scheme <- NULL
    of_outputs <- function(outputs, own) {
      scheme <<- scheme %||% shared_scheme(estimator, runs, question, outputs)
      rank_result(scheme, outputs, own)
    }
  } else {
    return(function(part, count) {
      estimate_each(estimator, runs, question, result, part, count)
    })
  }
  function(part, count) {
    for_each_part(runs, question, part, count, function(runs, question, k) {
      of_outputs(runs$outputs, question)$inference
    })
  }
}

# The rank scheme of the `runs`, with its pairings made once, by the order of
# all their outputs. `like` is one of the single outputs.
shared_scheme <- function(estimator, runs, question, like) {
  question$index <- index_for(question$index, like)
  scheme <- pair_scheme(estimator, runs, question)
  pairings <- scheme$pair(order_keys(
    scheme_outputs(scheme, runs$outputs, question$index)
  ))
  scheme$pair <- function(keys) pairings
  scheme
}

# For Sobol indices of numbers, by ranks or by the emulator. Returns a function
# that takes a matrix with a row per run that did not fail, and gives one
# interval on the terms of all its columns.
column_estimator <- function(estimator, runs, question, result) {
  allow <- function(interval, ...) {
    own <- list(inference = interval)
    with_allowances(own, estimator, runs, question, ...)$inference
  }
  if (!is.null(result$emulator)) {
    project <- projected_estimator(runs, question, result)
    return(function(columns) allow(project(columns)))
  }
  function(columns) {
    measure <- function(question) {
      scheme <- pair_scheme(estimator, runs, question)
      rank_each_column(scheme, columns, question)
    }
    allow(
      measure(question), left = 1 - measure(all_together(question))$estimate
    )
  }
}

# As measure_scheme() with the Sobol index, for all the `columns` at once.
rank_each_column <- function(scheme, columns, question) {
  pairings <- scheme$pair(drop(columns %*% (1 / seq_len(ncol(columns))^2)))
  measured <- cpp_rank_each_column(pairings, columns, engine())
  own <- vapply(scheme$terms, `[`, 1L, 1)
  starts <- (seq_len(ncol(columns)) - 1L) * length(pairings)
  places <- own + rep(starts, each = length(own))
  everyone <- rep(starts + length(pairings), each = length(own))
  denominator <- measured$means[everyone] * (scheme$rows - 1) / scheme$rows
  denominator[denominator == 0] <- NA
  estimate <- 1 - measured$means[places] / denominator
  with_errors <- !is.null(question$conf)
  tails <- rep(measured$kurtoses, each = length(own))
  interval <- new_interval(estimate)
  if (with_errors) {
    by_term <- function(f) rep(unlist(lapply(pairings[own], f)), ncol(columns))
    interval <- score_interval(
      estimate, -1 / denominator, measured$parts[places, , drop = FALSE],
      by_term(is_grouped), scheme$rows
    )
    interval <- with_chain(
      interval, by_term(chain_spacing), question$index, tails, scheme$rows
    )
  }
  known <- rep(scheme$known, ncol(columns))
  interval <- settle_known(interval, known, with_errors)
  bias <- neighbour_bias(
    interval$estimate, scheme$spacing, question$index, tails
  )
  with_dimension(interval, bias, scheme$rows)
}
