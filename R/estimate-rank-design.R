# The result of ranks on a design that is not a plain sample: its estimates by
# cells, their allowances for bias, and what the design cannot tell.

# A function that gives new_result() for any outputs of these runs.
cell_estimator <- function(layout, runs, settings) {
  columns <- design_columns(design_inputs(runs$design))
  kept <- which(!is_failed(runs))
  plan <- plan_cells(layout, columns, kept, settings)
  function(outputs, settings) {
    outputs <- take_runs(outputs, kept)
    if (!settings$index$custom) outputs <- in_safe_units(outputs)
    variation <- check_variation(outputs)
    found <- estimate_cells(plan, outputs, settings)
    new_result(
      found$inference, length(kept), plan$points$count, runs$failures$id,
      notes = c(describe_layout(layout), found$notes), by_cells = TRUE,
      caveats = c(caveats_of(variation), found$caveats)
    )
  }
}

# As estimate_each(), from one plan.
each_by_cells <- function(runs, settings, part, count) {
  estimate <- cell_estimator(runs_layout(runs, settings), runs, settings)
  nothing <- function(condition) NULL
  lapply(seq_len(count), function(k) {
    outputs <- part(k)
    settings$index <- index_for(settings$index, outputs)
    tryCatch(
      estimate(outputs, settings)$inference,
      wassersens_error_constant = nothing
    )
  })
}

# Failed runs were part of the design, and count in reading it.
runs_layout <- function(runs, settings) {
  columns <- design_columns(design_inputs(runs$design))
  read_layout(columns, isTRUE(settings$replicated))
}

estimate_cells <- function(plan, outputs, settings) {
  replicates <- even_replicates(plan$points$point, order_keys(outputs))
  outputs <- take_runs(outputs, replicates$runs)
  index <- settings$index
  measured <- measure_cells(plan, replicates, outputs, index)
  inference <- new_inference(measured$estimate[plan$asked])
  with_errors <- !is.null(settings$conf)
  if (with_errors) {
    inference <- cell_inference(plan, replicates, measured, has_joint(settings))
    inference <- with_replicate_error(inference, plan, replicates, outputs, index)
  }
  terms <- plan$terms[plan$asked]
  open <- is.na(plan$known)
  bias <- open * neighbour_bias(
    inference$estimate, vapply(terms, `[[`, double(1), "spacing"), index,
    output_kurtosis(measured$deltas[[1]]$by_run)
  )
  inference$above <- bias_reach(bias, inference)
  inference <- allow_for_balance(inference, plan, replicates, measured)
  inference <- settle_known(inference, plan$known, with_errors)
  unknown <- open & !vapply(terms, `[[`, NA, "identified")
  exact <- isTRUE(all(inference$variance[!unknown] < 1e-20)) && !all(unknown)
  list(
    inference = inference,
    notes = c("exact if the model is not random"[exact], measured$tallies$note),
    caveats = caveats_of(
      unidentified_caveat(unknown, plan$points$kind, settings),
      undefined_caveat(lapply(inference[1], `[`, !unknown), measured$tallies),
      dimension_caveat(
        bias * (lengths(plan$sets) > 1), inference, plan$points$count, settings
      )
    )
  )
}

# What the correction for evenly spread points leaves in doubt.
# * It is right for what single inputs explain. The rest may be noise, which
#   needs none.
# * Where cells tell of another input, its effect and the set's own may add up
#   or cancel.
# * Wide cells smooth an effect, and the last halving shows by how much.
allow_for_balance <- function(inference, plan, replicates, measured) {
  points <- plan$points
  if (is_factorial(points) || all(points$coarse[points$even])) {
    return(inference)
  }
  rest <- pmin(unexplained(plan, measured), pmax(1 - inference$estimate, 0))
  shrink <- measured$shrink[plan$asked]
  noise <- ifelse(shrink > 0, (1 / shrink - 1) * rest, 0)
  aliased <- vapply(plan$terms[plan$asked], function(term) {
    sum(pmax(term$near$likeness, 0) * measured$importance[term$others])
  }, double(1))
  crossed <- aliased + sqrt(aliased * pmax(inference$estimate, 0))
  smoothed <- vapply(plan$asked, last_halving, 0, plan, replicates, measured)
  inference$below <- pmax(noise, 0) + crossed
  inference$above <- pmax(inference$above, smoothed / 2) + pmax(-noise, 0) + crossed
  inference
}

# How much the index of term k rose when its cells were last halved.
last_halving <- function(k, plan, replicates, measured) {
  term <- plan$terms[[k]]
  if (is.null(term$wide) || term$whole) {
    return(0)
  }
  shrink <- balance_factor(term$wide$likeness, measured$importance[term$others])
  wide <- shrink * partner_delta(term$wide, measured$tallies, replicates)$mean
  near <- measured$shrink[k] * measured$deltas[[k]]$mean
  noise <- measured$repeated$mean %||% (2 * mean(measured$tallies$noise %||% 0))
  (wide - near - (shrink - measured$shrink[k]) * noise) / measured$scale
}

# Each split gives one degree of freedom. With 16, Student's interval is 8% wider
# than the normal one.
replicate_splits <- 16

# On a grid of distributions the replicates are all that is random. An estimate
# from all of them has a quarter of the variance of the difference between the
# estimates from two halves.
with_replicate_error <- function(inference, plan, replicates, outputs, index) {
  wanted <- is_factorial(plan$points) && replicates$each == 1
  halves <- if (wanted) halve_replicates(outputs, 1L)
  if (is.null(halves)) {
    return(inference)
  }
  scale <- measure_cells(plan, replicates, outputs, index)$scale
  if (!all(vapply(halves, has_replicates, NA))) index$debias <- FALSE
  # A half has more noise in its denominator than the whole.
  estimate <- function(half) {
    measured <- measure_cells(plan, replicates, half, index)
    c(measured$scale, measured$estimate[plan$asked])
  }
  gaps <- do.call(rbind, lapply(seq_len(replicate_splits), function(seed) {
    both <- vapply(halve_replicates(outputs, seed), estimate, c(0, plan$asked))
    (both[-1, 1] - both[-1, 2]) / 2 * mean(both[1, ]) / scale
  }))
  # Halves of unequal size differ on average too, which is no error.
  errors <- error_of_mean(gaps) * sqrt((1 - plan$imbalance) * replicate_splits)
  covariance <- inference$covariance
  new_inference(
    inference$estimate, inference$variance + colSums(errors^2),
    df = replicate_splits - 1,
    covariance = if (!is.null(covariance)) covariance + crossprod(errors)
  )
}

unidentified_caveat <- function(unknown, kind, settings) {
  if (kind == "one at a time") {
    return(one_at_a_time_caveat())
  }
  if (!any(unknown)) {
    return(NULL)
  }
  names <- names(settings$subsets)
  closed <- names[unknown[seq_along(names)]]
  total <- names[unknown[-seq_along(names)] %in% TRUE]
  new_caveat(
    "design", "The design cannot tell some indices, which are NA.",
    closed = closed, total = total, c(
      "Some indices are NA, because this design cannot tell them.",
      x = if (length(closed) > 0) {
        "The closed index of {name_items('subset', closed)}."
      },
      x = if (length(total) > 0) "The total of {name_items('subset', total)}.",
      i = "They need runs that agree in some inputs while the others vary
           freely, and too few do.",
      i = "Run the full grid, or let {.code gsa(model, inputs, runs)} choose the
           points."
    )
  )
}
