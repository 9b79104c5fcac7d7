# Weighing several outputs to equal variance, and times by their spans.

# A solver keeps a conserved sum to about this share of its size. An output that
# varies less is constant, and scaling must not make its rounding count.
scale_rounding <- 1e-11

# From arrays of run x time x output, with the mean and the standard deviation
# of each run's draws. An output's variance is that of all its draws, summed
# over the times.
# * weights: what each output is multiplied by; 0 for a constant one.
# * influence: a row per run and a column per output, whose means are the errors
#   of the logarithms of those variances.
new_scales <- function(means, sds = NULL) {
  count <- nrow(means)
  each <- lapply(seq_len(dim(means)[3]), function(k) {
    values <- matrix(means[, , k], count)
    gaps <- values - rep(colMeans(values), each = count)
    gaps <- cbind(gaps, matrix(sds[, , k] %||% double(), count))
    unit <- cpp_magnitude(gaps)
    if (unit <= scale_rounding * cpp_magnitude(values)) {
      return(list(weight = 0, influence = double(count)))
    }
    squares <- rowSums((gaps / unit)^2)
    list(
      weight = 1 / (unit * sqrt(mean(squares))),
      influence = squares / mean(squares) - 1
    )
  })
  list(
    weights = vapply(each, `[[`, 1, "weight"),
    influence = do.call(cbind, lapply(each, `[[`, "influence"))
  )
}

# The weight of each of the `times`, with a mean of 1; or NULL if they are
# evenly spaced. A time stands for the span from halfway to the one before it to
# halfway to the next. The two ends reach out by half the least step, so that an
# even grid has equal weights.
time_spans <- function(times) {
  ranked <- order(as.double(times))
  steps <- diff(as.double(times)[ranked])
  if (length(steps) < 2 || !all(is.finite(steps) & steps > 0) ||
    max(steps) < min(steps) * (1 + even_steps)) {
    return(NULL)
  }
  spans <- c(min(steps), steps) + c(steps, min(steps))
  (spans / mean(spans))[order(ranked)]
}

# Steps that differ by less than this share are even, as those of times that
# were written with a few digits.
even_steps <- 0.01

# An array with a column per time, scaled so that the sums of its squares weigh
# the times by their `spans`, which may be NULL.
weigh_times <- function(x, spans) {
  if (is.null(spans)) x else x * rep(sqrt(spans), each = nrow(x))
}

# A column dominates if it has this share of the variance. The others then have
# less than the usual half-width of an interval.
dominant_share <- 0.95

# The caveat if several `outputs` are pooled in their own units, and one of them
# holds nearly all the variance.
units_caveat <- function(outputs) {
  values <- outputs$values
  if (!is.matrix(values)) {
    return(NULL)
  }
  timed <- !is.null(colnames(values)) & !anyNA(name_numbers(colnames(values)))
  if (timed || outputs$scaled || isTRUE(outputs$infinite)) {
    return(NULL)
  }
  values <- values[!failed_runs(outputs), , drop = FALSE]
  values <- in_units(values, safe_unit(values))
  variances <- vapply(seq_len(ncol(values)), function(k) {
    stats::var(values[, k])
  }, 1)
  share <- max(variances) / sum(variances)
  if (isTRUE(share > dominant_share) && sum(variances > 0) > 1) {
    top <- which.max(variances)
    column <- name_items("column", colnames(values)[top] %||% top)
    new_caveat("units", "One output holds nearly all the variance.", c(
      "The outputs are pooled in their own units, and {column} holds
       {floor(1000 * share) / 10}% of the variance.",
      i = "The indices are so nearly those of that column alone.",
      i = "To weigh outputs equally, name the columns and use {.fn gsa}, or pass
           {.code scale(y)}. For each on its own, use {.fn by_output}."
    ))
  }
}

# What each output is multiplied by. To see how an index depends on these
# weights, callers set `outputs$nudge`, a further factor for each output.
scale_weights <- function(outputs) {
  weights <- output_scales(outputs)$weights
  if (is.null(outputs$nudge)) weights else weights * outputs$nudge
}
