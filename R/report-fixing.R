# What the verdicts mean, in words: what can be fixed, and what was not seen.
# `totals` has the totals of single inputs, from judge_totals().

quoted_names <- function(names) few_names(paste0("`", encodeString(names), "`"))

# A share as a percentage that is rounded up, since it is an upper limit.
at_most_text <- function(share) {
  share <- max(share, 1e-4)
  unit <- 10^(floor(log10(share)) - 1)
  percent_text(unit * ceiling(share / unit))
}

# A sentence on the inputs of a `fit` that can be fixed together, or NULL.
fixing_text <- function(fit, totals) {
  totals <- totals[totals$verdict == "negligible", ]
  if (nrow(totals) > 0) {
    paste0(
      quoted_names(totals$term), " can be fixed",
      if (nrow(totals) > 1) " together", ": at most ",
      at_most_text(joint_loss(fit, totals)), " of the variation is lost.",
      missed_region_text(fit)
    )
  }
}

# A sentence on how large a region of the inputs the runs of a `fit` by the
# emulator could have missed, or NULL. N runs miss a share of 3 / N one time in
# twenty, and weighted runs are as sparse as their largest weight says.
missed_region_text <- function(fit) {
  weights <- fit$result$emulator$weight
  if (!is.null(weights) && !is_factorial(fit$runs$design$layout)) {
    share <- min(3 * max(weights) / fit$result$rows, 1)
    paste0(
      " The runs could have missed a region of up to ", at_most_text(share),
      " of the inputs."
    )
  }
}

# An upper limit of the joint total of these inputs. That is at most the sum of
# its parts' totals, and a trial bounds all its suspects as one part.
joint_loss <- function(fit, totals) {
  columns <- subset_columns(fit$question)[totals$term]
  high <- pmax(totals$loss, 0)
  loss <- 0
  for (trial in trial_losses(fit)) {
    limit <- trial$loss
    held <- vapply(columns, function(own) all(own %in% trial$columns), NA)
    if (isTRUE(limit < sum(high[held]))) {
      loss <- loss + limit
      high[held] <- 0
    }
  }
  loss + sum(high)
}

# For each of `totals`, the most that it could be by a smooth effect. Only an
# emulator of a variance can put that below the interval's own end, and it is
# asked only about undecided inputs that look small.
smooth_high <- function(fit, totals, threshold) {
  high <- totals$conf.high
  result <- fit$result
  open <- which(
    totals$verdict == "undecided" & totals$conf.low < threshold & !totals$masked
  )
  if (!is.null(result$emulator) && isTRUE(result$index$quadratic) &&
    !isTRUE(result$emulator$few_draws) && length(open) > 0) {
    limits <- smooth_limits(
      plain_emulator(result$emulator),
      as_coordinates(emulated_outputs(fit_runs(fit))),
      subset_columns(fit$question)[totals$term[open]], fit$question$conf
    )
    high[open] <- pmin(high[open], limits, na.rm = TRUE)
  }
  high
}

# A sentence on the undecided inputs in which no effect was seen, or NULL.
# It points to confirming runs, which a condition rules out.
unseen_text <- function(fit, totals, threshold) {
  smooth <- smooth_high(fit, totals, threshold)
  unseen <- which(
    totals$verdict == "undecided" & smooth < threshold * totals$free &
      !totals$masked & totals$conf.low <= 0 & !has_condition(fit$question)
  )
  if (length(unseen) > 0) {
    paste0(
      "No effect of ", quoted_names(totals$term[unseen]), " was seen: a ",
      "smooth one is at most ", at_most_text(max(smooth[unseen])), ". That ",
      "cannot rule out a rough or local one of up to ",
      at_most_text(max(totals$conf.high[unseen])), ". confirm_inputs() can."
    )
  }
}
