# What the verdicts mean, in words: what can be fixed, and what was not seen.
# `totals` has the totals of single inputs, from judge_totals().

quoted_names <- function(names) few_names(paste0("`", encodeString(names), "`"))

# A share as a percentage that is rounded up, since it is an upper limit.
at_most_text <- function(share) {
  share <- max(share, 1e-4)
  unit <- 10^(floor(log10(share)) - 1)
  percent_text(unit * ceiling(share / unit))
}

# Sentences on the inputs of a `fit` that can be fixed together, or NULL. If all
# of them might lose more than the `threshold`, it names some that do not.
fixing_text <- function(fit, totals, threshold) {
  totals <- totals[totals$verdict == "negligible", ]
  if (nrow(totals) == 0) {
    return(NULL)
  }
  trials <- trial_losses(fit)
  loss <- joint_loss(fit, totals, trials)
  all <- NULL
  if (loss >= threshold) {
    all <- paste0(
      " Fixing all ", count_text(nrow(totals)), " negligible inputs loses at ",
      "most ", at_most_text(loss), "."
    )
    totals <- totals[fixable_together(fit, totals, trials, threshold), ]
    loss <- joint_loss(fit, totals, trials)
  }
  paste0(
    quoted_names(totals$term), " can be fixed",
    if (nrow(totals) > 1) " together", ": at most ", at_most_text(loss),
    " of the variation is lost.", all, missed_region_text(fit)
  )
}

# The rows of the largest set of `totals` that is known to lose less than the
# `threshold`: the suspects of one of the `trials`, or the least of them.
fixable_together <- function(fit, totals, trials, threshold) {
  least <- order(totals$loss)
  passed <- Filter(function(trial) isTRUE(trial$loss < threshold), trials)
  sets <- lapply(passed, function(x) which(are_suspects(fit, totals, x)))
  sets <- c(sets, list(least[cumsum(pmax(totals$loss[least], 0)) < threshold]))
  sort(sets[[which.max(lengths(sets))]])
}

are_suspects <- function(fit, totals, trial) {
  columns <- subset_columns(fit$question)[totals$term]
  vapply(columns, function(own) all(own %in% trial$columns), NA)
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
joint_loss <- function(fit, totals, trials) {
  high <- pmax(totals$loss, 0)
  loss <- 0
  whole <- Inf
  for (trial in trials[order(vapply(trials, `[[`, 1, "loss"))]) {
    held <- are_suspects(fit, totals, trial)
    if (all(held)) whole <- min(whole, trial$loss, na.rm = TRUE)
    if (isTRUE(trial$loss < sum(high[held]))) {
      loss <- loss + trial$loss
      high[held] <- 0
    }
  }
  min(loss + sum(high), whole)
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
