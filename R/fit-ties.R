# What dependence among the inputs means for fixing them.
#
# A total counts only what the other inputs leave open. An input that they
# nearly determine has a small total, however much the model needs it.

# Where less than this share of an input is free, the runs cannot tell it from
# the inputs that determine it: they never vary it apart from those.
least_free_share <- 0.05

# For each of a list of `subsets` of the columns of a `fit`, given by place, its
# free_share(). That is 0 where it is too small to rely on, or where the
# dependence is not one of the fit's law.
free_shares <- function(fit, subsets) {
  shares <- rep(1, length(subsets))
  tied <- which(are_tied(fit$runs$design, subsets))
  if (length(tied) == 0) {
    return(shares)
  }
  design <- fit_runs(fit)$design
  weights <- run_weights(design)
  design <- under_condition(design)
  unknown <- dependent_pairs(design, fit$question$inputs)
  columns <- design_columns(design_inputs(design))
  rows <- representative_rows(columns, weights)
  law <- complete_law(
    design$law, take_columns(columns, rows), fit$question$inputs
  )
  shares[tied] <- vapply(subsets[tied], function(own) {
    if (any(own %in% unknown)) 0 else free_share(law, design$columns[own])
  }, 1)
  shares * (shares >= least_free_share)
}

# For each subset of a `fit`, an upper limit of the share of the variation that
# fixing it would lose. `high` has the upper ends of their totals. Returns a
# list with that `loss`, and the share that is `free`, as from free_shares().
fixing_losses <- function(fit, high) {
  subsets <- unname(subset_columns(fit$question))
  free <- free_shares(fit, subsets)
  loss <- ifelse(free == 1, high, ifelse(free > 0, pmax(high, 0) / free, Inf))
  # Inputs that are tied only to each other are free together.
  for (trial in if (any(free < 1)) trial_losses(fit)) {
    held <- free < 1 &
      vapply(subsets, function(u) all(u %in% trial$columns), NA)
    loss[held] <- pmin(loss[held], trial$loss, na.rm = TRUE)
  }
  list(loss = loss, free = free)
}

# For each trial of a `fit`, its `columns` and the most `loss` from fixing them.
trial_losses <- function(fit) {
  if (is.null(fit$question$conf)) {
    return(list())
  }
  lapply(fit$result$inference$confirmed$trials, function(trial) {
    high <- joint_limits(trial, fit$question$conf)$high
    free <- free_shares(fit, list(trial$columns))
    list(columns = trial$columns, loss = high / free)
  })
}

# Which subsets of a `fit` confirming runs can do no more for at a `threshold`:
# those with a verdict, and those whose total is surely too small to matter but
# too large, for the little of them that is free, to let them be fixed. Pairs
# of runs do not serve a condition at all.
beyond_confirming <- function(fit, threshold) {
  totals <- fit$T
  losses <- fixing_losses(fit, totals$`max. c.i.`)
  masked <- totals$`max. c.i.` < threshold &
    totals$original > threshold * losses$free
  (totals$`min. c.i.` > threshold | losses$loss < threshold | masked |
    losses$free == 0 | has_condition(fit$question)) %in% TRUE
}

# The threshold that a trial of these `inputs` of a `fit` must pass, if their
# joint total seems to be `total`. To be fixed, tied inputs must pass a lower
# one.
trial_threshold <- function(fit, inputs, total, threshold) {
  if (isTRUE(total > threshold)) {
    return(threshold)
  }
  threshold * max(free_shares(fit, list(unlist(inputs))), least_free_share)
}
