# From an emulator to the intervals of the indices that a question asks for.

# Subsets are taken so many at a time, which bounds the memory.
chunk_subsets <- 32

# Brackets the terms of the `subsets`, for one or more outputs.
# * views, indices: lists with the view and the index of each output.
# * mixing_of: subset_mixing() or component_mixing(), which says what terms a
#   subset has.
# Returns a record (see new_record()) for each output. Its terms are in the
# order of the subsets, with any totals after all the others.
chunked_terms <- function(emulator, question, views, indices, subsets,
                          mixing_of) {
  chunks <- unname(split(subsets, (seq_along(subsets) - 1) %/% chunk_subsets))
  terms <- emulated_terms(
    emulator, question, views, indices,
    lapply(chunks, mixing_of, length(question$inputs)), 2 * length(subsets) + 2
  )
  lapply(do.call(Map, c(list(rbind), terms)), function(x) {
    with_outside(x[order(x$total), ], emulator, question$inputs, subsets)
  })
}

# As chunked_terms(), for the closed and total indices of the question.
subset_terms <- function(emulator, question, views, indices) {
  terms <- chunked_terms(
    emulator, question, views, indices, unname(question$subsets), subset_mixing
  )
  terms <- lapply(terms, with_overlap, emulator, question)
  Map(function(terms, view, index) {
    terms <- mark_unidentified(terms, view, index)
    with_unseen(terms, view, index, question$conf %||% 0.95)
  }, terms, views, indices)
}

# The `terms` with wider brackets for what a `view` of pseudo-observations does
# not show.
# * An input that the emulator underrates may move mass across a gap, which adds
#   to its total.
# * So may all the surplus that the runs allow at the level `conf`. This widens
#   only the upper limits and the standard errors.
# * If no input is seen to act, any share is possible.
with_unseen <- function(terms, view, index, conf) {
  if (has_no_signal(view)) {
    terms[c("low", "high")] <- list(0, 1)
  } else if (isTRUE(index$quadratic) && !is.null(view$crossing)) {
    variance <- pseudo_variance(view)
    seen <- view$surplus[["mean"]] / variance
    error <- view$surplus[["error"]] / variance
    most <- seen + stats::qnorm((1 + conf) / 2) * error
    more <- view$crossing / variance + max(most, 0) - max(seen, 0)
    terms$high <- terms$high + terms$total * more
    if (most > 0) terms$variance <- terms$variance + (terms$estimate * error)^2
  }
  terms
}

# A total is poorly identified if its bounds are more than this far apart. Any
# one number could then be off by a sixth of the variation, or more.
widest_identified <- 1 / 3

# The closed and total `terms` of one `view` and `index`, with a column that
# says which are poorly identified, `unplaced`. Their estimate becomes the
# middle of the bracket, whose worst error is the least. But for indicators even
# a good emulator has a wide bracket, and its own index is then far likelier.
mark_unidentified <- function(terms, view, index) {
  total <- terms$total
  low <- pmax(terms$low, 0)
  low[total] <- pmax(low[total], (low - terms$overlap)[!total])
  high <- pmin(terms$high, 1)
  terms$unplaced <- total & (high - low > widest_identified) %in% TRUE
  if (isTRUE(index$quadratic) || unexplained_share(view) > widest_identified) {
    terms$estimate[terms$unplaced] <- ((low + high) / 2)[terms$unplaced]
  }
  terms
}

# record_interval() of the record `terms`, which are of an `index` of these
# `outputs`, with the allowances for few replicates.
terms_interval <- function(terms, question, index, outputs, ordered = FALSE) {
  interval <- record_interval(terms, question$conf, ordered)
  if (is.null(question$conf)) {
    return(interval)
  }
  if (isTRUE(index$debias) && isTRUE(index$quadratic) &&
    !isTRUE(index$distreg)) {
    blur <- replicate_blur(outputs)
    interval <- with_gaps(with_blur(interval, blur), terms, blur)
  }
  interval
}

# As terms_interval(), for the terms that the question asks for. Those that
# constant inputs settle are exact.
subset_interval <- function(terms, emulator, question, index, outputs,
                            ordered = FALSE) {
  if (!question$total) terms <- terms[!terms$total, ]
  constant <- settled_columns(emulator)
  settle_known(
    terms_interval(terms, question, index, outputs, ordered),
    known_indices(constant, subset_columns(question), question$total),
    !is.null(question$conf)
  )
}

# Whether each column has one value in the runs, and no law that gives others.
settled_columns <- function(emulator) {
  vapply(emulator$columns, is_constant, NA) &
    !names(emulator$columns) %in% law_columns(emulator$law)
}
