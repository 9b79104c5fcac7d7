# What would settle each undecided verdict, and about how much of it.

# Beyond this many times the runs so far, a number is a guess, and the total is
# in practice at the threshold.
most_advised <- 10

# A data frame with a row per undecided input of a `fit`: its `term`, the
# `remedy`, and how many are `needed`. Those are further "points" or "confirming
# runs", or the "replicates" that each run should have. Both are NA if no remedy
# is within reach. `totals` is as in R/report-fixing.R.
settling_advice <- function(fit, totals, threshold) {
  open <- totals$verdict == "undecided" & !totals$masked
  totals <- totals[open & !is.na(totals$conf.high), ]
  if (nrow(totals) == 0) {
    return(NULL)
  }
  spent <- spent_runs(fit)
  replicates <- replicate_factor(totals, threshold)
  outputs <- fit_outputs(fit)
  size <- if (has_replicates(outputs, drawn_origins)) max(draw_counts(outputs))
  # Each is in design points of today's size, so that they can be compared.
  costs <- cbind(
    `confirming runs` = confirming_costs(fit, threshold)[totals$term],
    points = spent * (point_factor(fit, totals, threshold) - 1),
    replicates = if (is.null(size)) Inf else spent * (replicates - 1)
  )
  costs[is.na(costs)] <- Inf
  best <- apply(costs, 1, which.min)
  needed <- costs[cbind(seq_along(best), best)]
  best[needed > most_advised * spent] <- NA
  needed <- ifelse(best == 3, (size %||% NA) * replicates, needed)
  unit <- 10^pmax(floor(log10(needed)) - 1, 1)
  data.frame(
    term = totals$term, remedy = colnames(costs)[best],
    needed = unit * ceiling(needed / unit), row.names = NULL
  )
}

# A named vector with the confirming runs after which each input should be
# settled. confirm_inputs() takes its trials in turn, so their costs add up.
confirming_costs <- function(fit, threshold) {
  if (fit$runs$design$layout$kind == "one at a time" ||
    length(undecided_inputs(fit, threshold)) == 0) {
    return(double())
  }
  confirmation <- new_confirmation(threshold, insist = TRUE)
  steps <- possible_steps(trial_setup(fit), fit, confirmation, Inf)
  costs <- vapply(steps, function(step) sum(step$cost, step$later), 1)
  # A trial that no number of runs should settle is not made before the others.
  steps <- steps[is.finite(costs)]
  costs <- costs[is.finite(costs)]
  inputs <- lapply(steps, `[[`, "inputs")
  costs <- rep(cumsum(with_spare(costs)), lengths(inputs))
  stats::setNames(costs, unlist(inputs))
}

# An estimate clears a limit four times in five if it is expected to lie this
# many times its interval's reach away from it: (1.96 + 0.84) / 1.96.
power_margin <- 1.43

# How many times its points a `fit` needs for each of `totals`, if sampling
# error falls as their root. An emulator's bracket hardly falls at all, so more
# points cannot show that a total is small, unless they are aimed at a
# condition.
point_factor <- function(fit, totals, threshold) {
  above <- totals$estimate > threshold
  reach <- ifelse(
    above, totals$estimate - totals$conf.low, totals$conf.high - totals$estimate
  )
  reach <- pmax(reach, totals$sampling / 2)
  # The true total may itself be nearer the threshold than its estimate is.
  room <- abs(totals$estimate - threshold) - (power_margin - 1) * reach
  factor <- (reach / pmax(room, 0))^2
  hopeless <- !above & !is.null(fit$result$emulator) &
    !has_condition(fit$question)
  replace(factor, hopeless | totals$overturned, Inf)
}

# The parts of an interval that come from few replicates, and fall as their
# number rises.
replicate_parts <- c("blur", "gaps", "output_noise", "common_noise")

# How many times its replicates each of `totals` needs, if those parts are all
# that keeps it from mattering; and otherwise Inf.
replicate_factor <- function(totals, threshold) {
  width <- rowSums(totals[intersect(replicate_parts, names(totals))])
  room <- pmin(totals$conf.low + width, totals$estimate) - threshold
  ifelse(width > 0 & room > 0, pmax(power_margin * width / room, 2), Inf)
}

# The `advice` on a fit with so many runs `spent`, as sentences.
advice_text <- function(advice, spent) {
  if (is.null(advice)) {
    return(NULL)
  }
  advice <- advice[order(advice$needed), ]
  groups <- split(advice, in_order(paste(advice$remedy, advice$needed)))
  unname(vapply(groups, function(group) {
    count <- count_text(group$needed[1])
    paste0(quoted_names(group$term), ": ", switch(group$remedy[1],
      `confirming runs` = paste0(
        "about ", count, " confirming runs, by confirm_inputs()."
      ),
      points = paste("about", count, "more points."),
      replicates = paste("about", count, "replicates of each run."),
      paste(
        "over", count_text(most_advised * spent), "more runs, as the total may",
        "be very near the threshold."
      )
    ))
  }, ""))
}
