# The error that the shared inner points leave in a second-level index. It is
# measured by estimating again from halves of those points.

# Shifts between estimates on the same rows are known well enough from so many
# rows. An index of indicators costs their square, and a user's own is slow.
shift_rows <- c(quadratic = 512, indicators = 256, custom = 64)

# Whether the outputs of these `runs` remember which shared point gave each.
has_inner_points <- function(runs) {
  !is.null(runs$design$inner$halves) && (is_joint(runs$y) ||
    (is_dists(runs$y) && !is.null(runs$y$replications)))
}

# The `result` of an `estimator` on these `runs`, with the part "inner_points".
with_inner_points <- function(result, estimator, runs, question) {
  if (is.null(question$conf)) {
    return(result)
  }
  variants <- inner_variants(estimator, runs, question)
  result$inference <- with_variants(result$inference, variants, question)
  result
}

# *Variants* are the outputs of some sets of laws, recomputed from half the
# inner sample or from a perturbed emulator.
# * estimator, design: a small design of those sets, and its estimator.
# * parts: for each source of error, by the name of its part, a list of outputs
#   (see new_outputs()) of that design. The first are those that the estimate
#   itself would use.
new_variants <- function(estimator, design, parts) {
  list(estimator = estimator, design = design, parts = parts)
}

# The variants of second-level `runs` from halves of their inner points, on as
# many rows as the index of the `question` needs.
inner_variants <- function(estimator, runs, question) {
  index <- question$index
  kind <- if (index$custom) 3 else if (isTRUE(index$quadratic)) 1 else 2
  rows <- seq_len(min(sample_size(runs$design), shift_rows[[kind]]))
  part <- design_part(runs$design, rows)
  whole <- take_runs(whole_outputs(runs), part$ids)
  samples <- cbind(TRUE, runs$design$inner$halves)
  outputs <- if (isTRUE(runs$outputs$event)) {
    chances_among(take_runs(runs$outputs, part$ids), samples)
  } else {
    lapply(asplit(samples, 2), function(kept) {
      own <- draws_among(whole, kept)
      if (is.null(runs$whole) && is_dists(own)) {
        return(distribution_outputs(own))
      }
      read_runs(new_runs(part$design, own), question)$outputs
    })
  }
  new_variants(estimator, part$design, list(inner_points = outputs))
}

# The distributions of the `outputs` at only the inner points that are `kept`.
draws_among <- function(outputs, kept) {
  y <- outputs$values
  if (is_dists(y)) {
    values <- y$values[kept[y$replications]]
    return(new_dists(values, sum(kept) * (y$sizes > 0), origin = y$origin))
  }
  stack_runs(origin = "common", lapply(run_draws(outputs), function(draws) {
    if (length(draws) > 0) {
      own <- take_draws(draws, which(kept[attr(draws, "replications")]))
      structure(own, replications = NULL)
    }
  }))
}

# The chance in each run of the event that are these `outputs`, among the inner
# points in each column of the logical matrix `samples`, as a list of outputs.
chances_among <- function(outputs, samples) {
  chances <- vapply(run_draws(outputs), function(draws) {
    held <- attr(draws, "replications")[as.integer(draws) == 2L]
    colSums(samples[held, , drop = FALSE])
  }, double(ncol(samples))) / colSums(samples)
  chances[, failed_runs(outputs)] <- NA
  lapply(seq_len(ncol(samples)), function(k) numeric_outputs(chances[k, ]))
}

# The `interval` on the terms of a `question`, with a part for each source of
# error in the `variants`.
with_variants <- function(interval, variants, question) {
  for (name in names(variants$parts)) {
    shifts <- estimate_shifts(variants, variants$parts[[name]], question)
    interval <- with_shifts(interval, name, shifts)
  }
  interval
}

# How far the estimates of a `question` move when the first of a list of
# `outputs` of the design of `variants` is replaced by each of the others.
# Returns a matrix with a row per term, NA where some outputs give no estimate.
estimate_shifts <- function(variants, outputs, question) {
  estimator <- variants$estimator
  question["conf"] <- list(NULL)
  terms <- length(question$subsets) * (1 + question$total)
  estimates <- map_steps("Estimating", outputs, function(outputs) {
    runs <- with_outputs(new_runs(variants$design), outputs)
    # One seed gives an index of the user's the same anchors each time.
    with_own_seed(1, tryCatch(
      estimate_indices(estimator, runs, question)$inference$estimate,
      wassersens_error = function(condition) rep(NA_real_, terms)
    ))
  })
  estimates <- matrix(unlist(estimates), terms)
  estimates[, -1, drop = FALSE] - estimates[, 1]
}

# The `interval` with a part of this `name`, for an error of which `shifts` has
# some draws, with a row per term. They have no mean taken out, as an error may
# be a bias. Where one is NA, the index may be anything.
with_shifts <- function(interval, name, shifts) {
  # So few draws leave the error in doubt, by Student's factor.
  error <- sqrt(rowMeans(shifts^2)) *
    stats::qt(0.975, ncol(shifts)) / stats::qnorm(0.975)
  error <- ifelse(is_estimated(interval), replace(error, is.na(error), 1), 0)
  with_part(interval, name, error, error)
}

# For each of `probs`, whether `size` inner points leave none beyond it.
is_beyond_points <- function(probs, size) {
  size * pmin(probs, 1 - probs) < 1 - sqrt(.Machine$double.eps)
}

inner_level_caveat <- function(probs, size) {
  probs <- probs[is_beyond_points(probs, size)]
  if (length(probs) > 0) {
    new_caveat(
      "unresolved", "Some levels lie beyond the {count_text(size)} inner
        points.",
      probs = probs, c(
        "The {count_text(size)} inner points cannot resolve the quantile at
         {enumerate(as.character(probs))}, which lies beyond the last of them.",
        i = "The estimates there are those of the most extreme point, and the
             intervals span 0 to 1.",
        i = "A level needs several points beyond it. {.fn gsa_second_level}
             takes any number of points, as {.arg n}."
      )
    )
  }
}
