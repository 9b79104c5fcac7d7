# What else the emulator gives: interactions, Shapley effects, and the indices
# of many parts of the outputs at once.

# The view of the outputs of `runs`, by the emulator that `result` stores.
stored_view <- function(runs, result) {
  outputs <- emulated_outputs(runs)
  view <- new_view(result$emulator, as_coordinates(outputs))
  with_scaling(view, result$emulator, outputs)
}

#' @export
interaction_effects.westimator_emulator <- function(estimator, runs, question,
                                                    result) {
  subsets <- effect_subsets(question)
  if (is.null(result$emulator)) {
    return(new_effects(new_interval(NA_real_ * lengths(subsets)), subsets))
  }
  terms <- chunked_terms(
    result$emulator, question, list(stored_view(runs, result)),
    list(result$index), unname(subsets), component_mixing
  )[[1]]
  interval <- terms_interval(
    terms, question, result$index, emulated_outputs(runs)
  )
  new_effects(interval, subsets)
}

# The subsets whose interactions an emulator gives: those of the `question`, or
# all pairs if it has only single inputs.
effect_subsets <- function(question) {
  inputs <- names(question$inputs)
  single <- !has_joint(question) && length(inputs) > 1
  if (single && choose(length(inputs) + 1, 2) <= most_subsets) {
    read_subsets(2, inputs)
  } else {
    question$subsets
  }
}

#' @export
shapley_effects.westimator_emulator <- function(estimator, runs, question,
                                                result) {
  inputs <- single_subsets(question)
  if (is.null(result$emulator)) {
    return(new_effects(new_interval(NA_real_ * lengths(inputs)), inputs))
  }
  terms <- result[["shapley"]] %||% shapley_terms(
    result$emulator, question, stored_view(runs, result), result$index
  )
  tied <- !is.null(result[["shapley"]])
  interval <- terms_interval(
    terms, question, result$index, emulated_outputs(runs), tied
  )
  new_effects(interval, inputs)
}

# Up to this many parts, each has an emulator of its own. More share one, in
# which they have equal variance.
most_separate_parts <- 4

#' @export
estimate_each.westimator_emulator <- function(estimator, runs, question, result,
                                              part, count) {
  if (count <= most_separate_parts) {
    return(NextMethod())
  }
  parts <- lapply(seq_len(count), function(k) {
    emulated_part(with_outputs(runs, part(k)), result$used, question)
  })
  varying <- lengths(parts) > 0
  if (!any(varying)) {
    return(parts)
  }
  joint <- joint_emulator(
    parts[varying], run_sample(runs, question, estimator$learner)
  )
  indices <- lapply(parts[varying], `[[`, "index")
  terms <- subset_terms(joint$emulator, question, joint$views, indices)
  parts[varying] <- Map(function(terms, part) {
    subset_interval(terms, joint$emulator, question, part$index, part$outputs)
  }, terms, parts[varying])
  parts
}

# The coordinates of a part, with its `outputs`, `index` and `unit`; or NULL if
# it does not vary, or lacks some of the runs that were `used`.
emulated_part <- function(runs, used, question) {
  outputs <- emulated_outputs(runs)
  if (run_count(outputs) != used || isTRUE(count_unusual(outputs) == 0)) {
    return(NULL)
  }
  part <- as_coordinates(outputs)
  part$unit <- spread_unit(part$values)
  part$outputs <- outputs
  part$index <- emulated_index(question, outputs)
  part
}

# One `emulator` of all the `parts` of the outputs of a `sample`, and their
# `views`.
joint_emulator <- function(parts, sample) {
  values <- lapply(parts, function(part) part$values / part$unit)
  owner <- rep(seq_along(parts), vapply(values, ncol, integer(1)))
  emulator <- sample_emulator(sample, do.call(cbind, values))
  views <- lapply(seq_along(parts), function(k) {
    new_view(emulator, parts[[k]], which(owner == k), parts[[k]]$unit)
  })
  list(emulator = emulator, views = views)
}
