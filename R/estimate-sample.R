# The runs as one weighted sample, with the law that it stands for. Every
# emulator is trained on such a sample.

# Those of the main `runs` that did not fail, as a list of:
# * design, ids: a sample design with their law, and those runs in it.
# * sources, outputs: their ids among the `runs`, and their outputs.
# * weights: see run_weights().
# * law_weights: the weights under which an unstated law is read off them.
# * failed: see with_failures().
# * misfit: that of the design's condition, or NULL.
# * learner: the user's, or NULL.
# * noiseless: see seems_noiseless().
# No more than the `most` runs are taken.
run_sample <- function(runs, question, learner = NULL, most = Inf) {
  condition <- check_fitting(runs$design$condition)
  design <- under_condition(runs$design)
  ids <- which(!is_failed(runs))
  check_rows(length(ids), least_emulated, nrow(runs$failures))
  outputs <- emulated_outputs(runs)
  # The runs of one row of a pick-freeze design share inputs.
  row <- design_places(design)$row
  if (length(ids) > most) {
    kept <- sort(order(cpp_permutation(max(row), 1L)[row[ids]])[seq_len(most)])
    ids <- ids[kept]
    outputs <- take_runs(outputs, kept)
  }
  # A random run's own likelihood would favour the noise that made it fit.
  weights <- run_weights(
    runs$design, condition$expected %||% condition$likelihood
  )
  sample <- list(
    design = design, ids = ids, sources = ids, outputs = outputs,
    weights = weights[ids],
    law_weights = (if (is.null(condition)) design$weights else weights)[ids],
    learner = learner, noiseless = seems_noiseless(runs)
  )
  sample$misfit <- condition$misfit
  if (!inherits(design, "wdesign_sample")) {
    shared <- list(list(cluster = match(row[ids], unique(row[ids]))))
    sample$ids <- seq_along(ids)
    sample$design <- sample_design(
      design_inputs(design, ids), law = design$law,
      layout = new_layout("shared", sample$ids, shared)
    )
  }
  if (!any(sample$weights > 0)) {
    stop_with("size", "All the runs that these laws give any weight to failed.")
  }
  with_failures(sample, runs, weights, question$inputs)
}

# The outputs of the runs that did not fail.
emulated_outputs <- function(runs) {
  if (isTRUE(runs$outputs$infinite)) {
    stop_with("output", c(
      "The emulator cannot take infinite outputs.",
      i = "Cap them at a horizon, or use {.fn gsa_rank}."
    ))
  }
  worked <- which(!is_failed(runs))
  outputs <- take_runs(runs$outputs, worked)
  if (!is_weighted(runs$design) || is.null(output_scales(outputs))) {
    return(outputs)
  }
  with_weighted_scales(outputs, run_weights(runs$design)[worked])
}

# Several `outputs`, scaled to equal variance under these `weights` of their
# runs.
with_weighted_scales <- function(outputs, weights) {
  if (!is_constant(weights) && any(weights > 0)) {
    drawn <- take_runs(outputs, resample(weights, 4 * length(weights)))
    nudge <- scale_weights(drawn) / scale_weights(outputs)
    if (length(nudge) > 0) outputs$nudge <- replace(nudge, is.nan(nudge), 1)
  }
  outputs
}

# The `sample` of some `runs`, under the law of the inputs at which the model
# works. The law of any input that explains the failures is read off the other
# runs, in place of what was stated. The field `failed` has the `columns` of the
# failed runs that this leaves unexplained, and the `share` of the law that each
# stood for by its `weights`.
with_failures <- function(sample, runs, weights, inputs) {
  failed <- which(is_failed(runs) & weights > 0)
  if (length(failed) == 0) {
    return(sample)
  }
  design <- sample$design
  tied <- function(without = integer()) {
    dependent_sets(dependent_pairs(design, inputs, without), design$columns)
  }
  sets <- c(
    list(names(failure_causes(runs))),
    if (is_plain(design$layout)) setdiff(tied(runs$failures$id), tied())
  )
  columns <- design_columns(design_inputs(runs$design, failed))
  open <- within_runs(columns, sample_columns(sample)[unique(unlist(sets))])
  if (any(open)) {
    sample$failed <- list(
      columns = take_columns(columns, open),
      share = weights[failed[open]] / sum(weights[-failed])
    )
  }
  if (length(unlist(sets)) == 0) {
    return(sample)
  }
  blocks <- design$law$blocks
  freed <- vapply(blocks, function(x) any(x$columns %in% unlist(sets)), NA)
  if (any(unlist(sets) %in% design$other$columns)) {
    sample$law_weights <- sample$weights
  }
  sets <- merge_sets(design$columns, c(
    sets, design$law$ties, law_sets(new_input_law(blocks[freed]))
  ))
  sets <- sets[lengths(sets) > 1]
  law <- design$law %||% new_input_law()
  law$blocks <- blocks[!freed]
  law$columns <- NULL
  read <- setdiff(design$columns, law_columns(law))
  if (length(sets) > 0 && can_read_ties(sample_columns(sample)[read], sets)) {
    law$ties <- sets
  }
  # Where those ties cannot be read, layout_caveats() finds them here.
  sample$design$layout$dependent <- unique(
    rbind(design$layout$dependent, set_pairs(sets, design$columns))
  )
  sample$design$law <- law
  sample
}

# Whether each row of some `columns` lies within the values of those in `runs`.
within_runs <- function(columns, runs) {
  Reduce(`&`, init = rep(TRUE, length(columns[[1]])), Map(function(x, seen) {
    if (is_category(x)) x %in% seen else x >= min(seen) & x <= max(seen)
  }, columns[names(runs)], runs))
}

# The inputs of the runs of a `sample`.
sample_columns <- function(sample) {
  design_columns(design_inputs(sample$design, sample$ids))
}

# The `sample` with only these `rows`.
sample_part <- function(sample, rows) {
  for (field in c("ids", "sources", "weights", "law_weights")) {
    sample[field] <- list(sample[[field]][rows])
  }
  sample$outputs <- take_runs(sample$outputs, rows)
  sample
}

# An emulator of the matrix of `values`, which has a row for each run of a
# `sample`. `enough` is as for train_emulator(). It also has:
# * plain: if the runs have weights, those of them that a law is read off.
# * failed, misfit, noiseless, exact: the sample's.
sample_emulator <- function(sample, values, enough = 0) {
  emulator <- train_emulator(
    sample$design, sample$ids, values, sample$learner,
    sample$weights / mean(sample$weights), enough
  )
  if (!is.null(sample$law_weights)) {
    emulator$plain <- representative_rows(
      emulator$columns, sample$law_weights[emulator$order]
    )
  }
  shared <- c("failed", "misfit", "noiseless", "exact")
  c(emulator, sample[intersect(shared, names(sample))])
}

# The same with no folds, which is quicker and serves only to aim runs by. It
# holds no more than emulate() needs.
draft_emulator <- function(sample, values) {
  basis <- principal_basis(values)
  scores <- to_scores(basis, values)
  columns <- sample_columns(sample)
  order <- canonical_order(columns, rowSums(values))
  learner <- new_learner(sample$learner, columns, typical_rows(sample$design))
  inputs <- encode_inputs(learner, take_columns(columns, order))
  list(
    learner = learner, basis = basis, gain = 1,
    whole = learn_scores(learner, inputs, scores[order, , drop = FALSE]),
    columns = take_columns(columns, integer())
  )
}

# The `runs` as a plain sample, for methods that take no weights.
plain_runs <- function(runs) {
  if (!is_weighted(runs$design)) {
    return(runs)
  }
  design <- under_condition(runs$design)
  runs <- keep_rows(runs, plain_ids(runs$design))
  runs$design$layout$dependent <- unique(
    rbind(runs$design$layout$dependent, design$layout$dependent)
  )
  runs$design[c("weights", "other", "condition")] <- NULL
  runs
}

# The `runs` on these `rows` of their design.
keep_rows <- function(runs, rows) {
  part <- design_part(runs$design, rows)
  part$design$weights <- runs$design$weights[part$ids]
  part$design$other <- runs$design$other
  condition <- runs$design$condition
  for (field in intersect(c("likelihood", "expected"), names(condition))) {
    condition[[field]] <- condition[[field]][part$ids]
  }
  part$design$condition <- condition
  kept <- with_outputs(new_runs(part$design), take_runs(runs$outputs, part$ids))
  if (!is.null(runs$whole)) kept$whole <- take_runs(runs$whole, part$ids)
  kept$random <- runs$random
  kept
}

# Whether the model of these `runs` is taken to have no noise.
seems_noiseless <- function(runs) {
  !runs$random && !isTRUE(runs$outputs$origin %in% drawn_origins) &&
    is.null(runs$outputs$errors)
}
