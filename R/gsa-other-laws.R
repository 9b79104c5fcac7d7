# Putting other laws of the inputs to the runs that a fit has. The design takes
# the new law, and its runs get weights for it (see run_weights()).

# The `fit`, to be estimated under the laws that a user's `inputs` state. Those
# of the other inputs stay as they were. NULL stands for the fit's first laws.
with_inputs <- function(fit, inputs) {
  design <- all_runs(fit)$design
  if (is.null(inputs)) {
    return(with_first_inputs(fit, design))
  }
  check_inputs_of(design, inputs)
  main <- main_design(design)
  if (!inherits(main, "wdesign_sample")) {
    fit$X <- design_inputs(design)
    main <- read_design(design_inputs(main), law = main$law)
    fit$estimator <- estimator_emulator()
  }
  columns <- design_columns(main$sample)
  earlier <- fit$estimator
  estimator <- estimator_emulator(earlier[["learner"]])
  estimator$aims <- earlier$aims
  if (has_uncertain(inputs) || is_law_estimator(earlier)) {
    laws <- merged_laws(inputs, earlier[["laws"]], main$law, columns)
    if (has_uncertain(laws)) {
      kept <- earlier[["pool"]][setdiff(names(earlier$pool), names(inputs))]
      estimator <- estimator_uncertain(laws, earlier[["learner"]], kept)
      inputs <- covering_law(estimator)
    } else {
      inputs <- independent_law(lapply(laws, known_marginal))
    }
  }
  before <- main$other$before %||% c(
    main[c("law", "source", "caveats")],
    list(
      aims = main$aims, size = design_size(design),
      trials = design$confirming$trials, estimator = earlier
    )
  )
  plain <- take_columns(columns, plain_ids(replace(main, "other", NULL)))
  law <- with_dependents(law_like(inputs, columns), main$law, plain)
  law <- replace_law(main$law, law)
  fit <- with_law(fit, with_confirming(main, design$confirming), law, before)
  fit[c("estimator", "verdicts")] <- list(estimator, TRUE)
  fit
}

# The `fit` with this whole `design` under another `law`. `before` holds what
# the design and the fit had under their first laws.
with_law <- function(fit, design, law, before) {
  moved <- Filter(function(name) {
    !is_same_block(law_block(design$law, name), law_block(law, name))
  }, design$columns)
  moved <- intersect(design$columns, c(design$other$columns, moved))
  # Doubts on how the runs sample their own law no longer bear on the result,
  # and further runs start a sequence of their own.
  design[c("law", "caveats", "source")] <- list(law, list(), NULL)
  design$aims <- list(start = design_size(main_design(design)))
  design$other <- list(columns = moved, before = before)
  if (!is.null(design$confirming)) {
    design$confirming$trials <- valid_trials(before$trials, design)
  }
  fit$progress <- list()
  with_design(fit, design)
}

with_design <- function(fit, design) {
  if (is.null(design$confirming)) design$sample <- NULL
  fit$runs$design <- design
  fit
}

# The `fit` with this whole `design`, under the laws that it first had.
with_first_inputs <- function(fit, design) {
  before <- design$other$before
  if (is.null(before)) {
    return(fit)
  }
  if (design_size(design) > before$size) {
    unstated <- setdiff(design$other$columns, law_columns(before$law))
    if (length(unstated) > 0) {
      stop_with("state", c(
        "Runs were added under other laws, so the runs no longer show the first
         law of {name_items('input', unstated)}.",
        i = "State the laws that you want as {.arg inputs}."
      ))
    }
    fit$estimator <- if (is_law_estimator(before$estimator)) {
      before$estimator
    } else {
      replace(
        estimator_emulator(fit$estimator[["learner"]]), "aims",
        list(fit$estimator$aims)
      )
    }
    return(with_law(fit, design, before$law, before))
  }
  design[c("law", "source", "caveats")] <- before[c("law", "source", "caveats")]
  design$aims <- before$aims
  design$other <- NULL
  if (!is.null(design$confirming)) design$confirming$trials <- before$trials
  fit$estimator <- before$estimator
  with_design(fit, design)
}

# Whether two blocks of laws, of which one may be NULL, give the same draws.
is_same_block <- function(one, other) {
  draws <- function(block) {
    sample_block(block, sobol_points(256, block_dimension(block), 1))
  }
  identical(one, other) || (identical(one$columns, other$columns) &&
    isTRUE(all.equal(draws(one), draws(other), check.attributes = FALSE)))
}

# Those of the `trials` that still hold under the other laws of a `design`. The
# pairs of a trial take the weights of their bases. But they redrew its suspects
# from the first laws, and they say nothing of inputs beyond the runs.
valid_trials <- function(trials, design) {
  moved <- design$other$columns
  rows <- as.list(sobol_rows(design$law, outside_rows))[moved]
  Filter(function(trial) {
    seen <- design_columns(design_inputs(design, trial$candidates))[moved]
    !any(design$columns[unlist(trial$inputs)] %in% moved) &&
      (length(moved) == 0 || !any(outside_shares(seen, rows) > 0))
  }, as.list(trials))
}

# The `new` law of some inputs, with those that depend on them under the `old`
# one. `columns` are a sample, for any dependence that is read off it.
with_dependents <- function(new, old, columns = NULL) {
  blocks <- c(old$blocks, lapply(old$ties, function(set) {
    joint_block(columns[set], list(set), chain = old$chain)
  }))
  for (block in blocks) {
    named <- intersect(block$columns, law_columns(new))
    if (length(named) %in% c(0, length(block$columns))) next
    marginals <- lapply(rlang::set_names(named), law_marginal, law = new)
    # replace_law() refuses a joint law for only a part of a block.
    if (all(lengths(marginals) > 0)) {
      others <- Filter(function(x) !any(x$columns %in% named), new$blocks)
      new <- new_input_law(c(others, list(with_marginals(block, marginals))))
    }
  }
  new
}

# A `block` of several inputs, with a named list of other `marginals` for some.
# A stated copula or constraint is kept. Joint draws cannot be moved, so they
# are resampled, and the other inputs follow as far as they depend on those.
with_marginals <- function(block, marginals) {
  law <- independent_law(marginals)
  named <- names(marginals)
  if (inherits(block, "wblock_copula")) {
    return(copula_block(replace(block$margins, named, marginals), block$cor))
  }
  if (inherits(block, "wblock_constrained")) {
    law <- with_dependents(law, block$free)
    return(constrained_block(replace_law(block$free, law), block$where))
  }
  rows <- draw_inputs(law, sobol_points(outside_rows, length(named), 1))
  beyond <- named[outside_shares(block$rows[named], as.list(rows)) > 0]
  if (length(beyond) > 0) {
    stop_with("argument", c(
      "The new law of {name_items('input', beyond)} reaches beyond the joint
       draws, which cannot say what the other inputs would be there.",
      i = "Give {.fn input_law} a law for all of
           {name_items('input', block$columns)}."
    ))
  }
  equal <- rep(1, length(block$rows[[1]]))
  weights <- weights_under(law, block$rows[named], equal)
  kept <- resample(weights, ceiling(effective_size(weights)))
  joint_block(
    take_columns(block$rows, kept), block$sets, block$where, block$chain
  )
}

# Stops unless the user's `inputs` can be laws of the columns of a `design`.
check_inputs_of <- function(design, inputs) {
  if (!is.null(design$inner)) {
    stop_with("state", c(
      "A fit from {.fn gsa_second_level} does not keep the rows that the model
       was given, so it cannot serve other {.arg inputs}.",
      i = "A fit from {.fn gsa} with the same laws can."
    ))
  }
  if (!has_uncertain(inputs)) {
    inputs <- rlang::set_names(law_columns(read_law(inputs)))
  }
  check_law_names(inputs, "inputs")
  locate(names(inputs), design$columns, "inputs")
}

# The law that `inputs` state, if its values are of the types of the `columns`.
law_like <- function(inputs, columns) {
  law <- read_law(inputs)
  drawn <- sobol_rows(law, 128)
  newdata_columns(list(columns = columns[names(drawn)]), drawn, "inputs")
  law
}

# The laws of all the `columns` of a sample, as from read_laws(): those in the
# user's `inputs`, or else the `earlier` ones of a second-level fit, or else
# those that the `law` of the runs states or that the runs show.
merged_laws <- function(inputs, earlier, law, columns) {
  if (!rlang::is_bare_list(inputs)) {
    stop_argument("inputs", "a plain list, as other laws are uncertain", inputs)
  }
  tied <- setdiff(unlist(law_sets(law)), names(inputs))
  if (length(tied) > 0) {
    stop_with("argument", "Beside uncertain laws all inputs must be independent,
      so {.arg inputs} needs a law for {name_items('input', tied)} too.")
  }
  lapply(rlang::set_names(names(columns)), function(name) {
    if (name %in% names(inputs)) {
      return(as_law(inputs[[name]], paste0("inputs$", name)))
    }
    earlier[[name]] %||%
      known_law(law_marginal(law, name) %||% list(values = columns[[name]]))
  })
}
