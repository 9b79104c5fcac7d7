# How precise the indices are, and how many runs would make them more so.

# Half the width of the widest interval of a `result`; Inf if one is missing.
# For an event it is that of its probability, relative to the rarer outcome's.
half_width <- function(result, conf) {
  event <- result[["probability"]]
  if (is.null(event)) {
    ends <- assemble_interval(result$inference, conf)
    unit <- 1
  } else {
    ends <- probability_ends(event, conf)
    unit <- min(ends$estimate, 1 - ends$estimate)
  }
  widest <- max(ends$conf.high - ends$conf.low) / 2 / unit
  if (is.na(widest)) Inf else widest
}

# The power of the number of runs at which `values` fell over the last step,
# within `limits`; the lower limit if there was no such step.
falling_rate <- function(runs, values, limits) {
  last <- length(runs) - 1:0
  rate <- if (length(runs) > 1) {
    -diff(log(values[last])) / diff(log(runs[last]))
  }
  min(max(rate[is.finite(rate)], limits[1]), limits[2])
}

# From that of plain Monte Carlo to what scrambled points and emulators commonly
# reach. One step is too noisy a guide to anything beyond.
width_rates <- c(0.5, 1)

# About how many runs in all would give `precision`. `history` has the `runs`
# and the half `width` after each round of one estimator.
runs_for <- function(precision, history) {
  last <- history[nrow(history), ]
  rate <- falling_rate(history$runs, history$width, width_rates)
  last$runs * (last$width / precision)^(1 / rate)
}

# The caveat if the precision in a fit's `progress` (see new_fit()) has not been
# reached after `spent` runs.
precision_caveat <- function(result, question, progress, spent) {
  precision <- progress$precision
  if (is.null(precision) || is.null(question$conf)) {
    return(NULL)
  }
  width <- half_width(result, question$conf)
  if (width < precision) {
    return(NULL)
  }
  earlier <- progress$history
  history <- rbind(
    earlier[earlier$runs < spent, c("runs", "width")],
    data.frame(runs = spent, width = width)
  )
  needed <- max(signif(runs_for(precision, history), 2), spent + 1)
  reached <- if (is.null(result[["probability"]])) {
    "the widest interval has a half-width of"
  } else {
    "the probability's interval has a relative half-width of"
  }
  new_caveat(
    "precision", "The budget ran out before a precision of {precision}.",
    needed = needed, c(
      "The budget ran out before a precision of {precision}: after
       {count_text(spent)} runs, {reached} {signif(width, 2)}.",
      i = if (is.finite(needed)) {
        "It would take about {count_text(needed)} runs in all: see
         {.fn add_runs}."
      }
    )
  )
}
