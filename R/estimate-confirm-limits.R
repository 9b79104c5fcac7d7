# Confidence limits from confirming runs, and how they narrow an interval.

# A trial may be looked at several times, and stops once it settles a verdict.
# So its first look gets this share of the chance of an error, and the k-th
# gets the rest over k (k - 1). Those shares add up to 1.
first_look_share <- 0.8

# The `low` and `high` limits at the level `conf` of a joint total, from its
# `evidence` (see trial_evidence()), whose fields may be vectors.
#
# The estimate is a weighted sum of events that may be rare, as a standardised
# rate is. So, as Fay and Feuer (1997) do, the upper limit adds one more event
# of the largest weight: here with a chance of one half, as in the mid-p form of
# Fay and Kim (2017). With no event at all, that is the rule of three.
joint_limits <- function(evidence, conf) {
  looks <- evidence$looks
  share <- (1 - first_look_share) / (looks * (looks - 1))
  tail <- (1 - conf) / 2 * if (looks == 1) first_look_share else share
  student <- stats::qt(tail, pmax(evidence$pairs - 1, 1)) / stats::qnorm(tail)
  variance <- evidence$variance * student^2
  third <- pmax(evidence$third, 0) * student^3
  # The cumulants of an exponential variable that is there half the time.
  upper <- function(mean, variance, third, event = evidence$event) {
    pearson_quantile(
      1 - tail, mean + event / 2, variance + 3 / 4 * event^2,
      third + 7 / 4 * event^3
    )
  }
  list(
    low = pearson_quantile(tail, evidence$estimate, variance, third),
    # Noise can make an estimate negative, which says no more than equal pairs.
    high = pmax(upper(evidence$estimate, variance, third), upper(0, 0, 0))
  )
}

# The quantile at `prob` of the shifted gamma law with these three cumulants.
# With no skew, its shape is capped where the gamma is as good as normal.
pearson_quantile <- function(prob, mean, variance, third) {
  shape <- pmin(4 * variance^3 / third^2, 1e6, na.rm = TRUE)
  mean + sqrt(variance / shape) * (stats::qgamma(prob, shape) - shape)
}

# Those of the `trials` whose evidence counts. A total is narrowed anew as the
# main runs grow, and then only its largest trial does. The tightest of all
# their limits would be wrong far more often than any one.
counted_trials <- function(trials) {
  trials <- Filter(function(x) !is.na(x$estimate + x$event), trials)
  narrowing <- which(vapply(trials, function(x) isTRUE(x$narrowing), NA))
  narrowing <- narrowing[order(-vapply(trials[narrowing], `[[`, 1, "pairs"))]
  smaller <- narrowing[duplicated(lapply(trials[narrowing], `[[`, "columns"))]
  trials[!seq_along(trials) %in% smaller]
}

# What the trials say of the total of each subset. `confirmed` is from
# with_confirmation(), and `tied` says which subsets depend on other inputs.
# Returns a data frame with a row per subset: the `low` and `high` limits, the
# `least` and `most` that its estimate should be, and the estimate of its `own`
# trial if it had one without noise.
confirmed_totals <- function(confirmed, conf, tied = FALSE) {
  trials <- counted_trials(confirmed$trials)
  limits <- lapply(trials, joint_limits, conf)
  # Totals grow with the set, so any trial of more columns bounds these.
  bound <- function(columns) {
    holds <- vapply(trials, function(x) all(columns %in% x$columns), NA)
    high <- c(vapply(limits, `[[`, 1, "high")[holds], Inf)
    most <- vapply(trials, function(x) max(x$estimate, 0) + sqrt(x$variance), 1)
    c(min(high), c(most[holds], Inf)[which.min(high)])
  }
  rows <- Map(confirmed$subsets, tied, f = function(columns, tied) {
    # A set's total is at most the sum of its parts'. So what the rest of a
    # trial's suspects cannot hold must be this subset's, unless that is
    # `tied` to other inputs.
    rests <- Map(function(trial, limit) {
      rest <- setdiff(trial$columns, columns)
      held <- if (length(rest) == 0) 0 else if (tied) Inf else bound(rest)
      c(limit$low, trial$estimate) - held
    }, trials, limits)
    if (!confirmed$noiseless) rests <- list()
    rests <- do.call(rbind, c(rests, list(c(-Inf, -Inf))))
    own <- Filter(function(x) setequal(x$columns, columns), trials)
    own <- own[which.max(vapply(own, `[[`, 1, "pairs"))]
    c(
      rests[which.max(rests[, 1]), ], bound(columns),
      if (confirmed$noiseless && length(own) > 0) own[[1]]$estimate else NA
    )
  })
  rows <- as.data.frame(do.call(rbind, rows))
  stats::setNames(rows, c("low", "least", "high", "most", "own"))
}

# What is `known` of the closed index of each subset, as confirmed_totals()
# gives it, with what a narrowing trial of all the other columns shows. That
# index is 1 less their total.
with_complements <- function(known, confirmed, conf) {
  others <- lapply(confirmed$subsets, setdiff, x = confirmed$columns)
  tried <- Filter(function(trial) isTRUE(trial$narrowing), confirmed$trials)
  tried <- subset_key(lapply(tried, `[[`, "columns"))
  own <- lengths(others) > 0 & subset_key(others) %in% tried
  if (any(own)) {
    confirmed$subsets <- others[own]
    total <- 1 - confirmed_totals(confirmed, conf, tied = TRUE)
    known[own, ] <- list(
      total$high, total$most, pmin(total$low, known$high[own]),
      pmin(total$least, known$most[own]), total$own
    )
  }
  known
}

# The `table` of assemble_interval() for an `interval`, narrowed by its
# confirming runs. The column `confirming` has the width that this adds, which
# is negative. A closed index is at most its total, so it is capped too.
with_confirmed_ends <- function(table, interval, conf) {
  overlap <- interval$overlap %||% double(nrow(table))
  tied <- is.infinite(overlap[!interval$total])
  known <- confirmed_totals(interval$confirmed, conf, tied)
  known <- known[rep_len(seq_len(nrow(known)), nrow(table)), ]
  caps <- c("high", "most")
  known[caps] <- known[caps] + ifelse(interval$total, 0, overlap)
  known[!interval$total, c("low", "least", "own")] <- list(-Inf, -Inf, NA)
  known[!interval$total, ] <- with_complements(
    known[!interval$total, ], interval$confirmed, conf
  )
  low <- table$conf.low
  high <- table$conf.high
  estimate <- table$estimate
  capped <- (known$high < high) %in% TRUE
  raised <- (known$low > pmax(low, 0)) %in% TRUE
  high[capped] <- known$high[capped]
  low[raised] <- known$low[raised]
  # Where the two kinds of run disagree, the direct test is believed.
  low[which(capped & low > high)] <- 0
  beyond <- which(raised & low > high & is.finite(known$high))
  high[beyond] <- pmin(known$high[beyond], 1)
  high <- pmax(high, ifelse(raised, known$least, low))
  estimate[capped] <- pmin(estimate, known$most)[capped]
  estimate[raised] <- pmax(estimate, known$least)[raised]
  direct <- which(!is.na(known$own) &
    known$high - pmax(known$low, 0) < table$conf.high - table$conf.low)
  # The emulator's bracket holds such an estimate too.
  bracket <- interval$parts$bracket %||% list(below = Inf, above = Inf)
  turned <- function(x) ifelse(interval$total, 1 - x, x)
  estimate[direct] <- turned(clamp(
    turned(known$own), interval$centre - bracket$below,
    interval$centre + bracket$above
  ))[direct]
  table$confirming <- high - low - (table$conf.high - table$conf.low)
  changed <- capped | raised | seq_along(low) %in% direct
  table$estimate[changed] <- pmin(pmax(estimate, low), high)[changed]
  table[c("conf.low", "conf.high")] <- list(low, high)
  table
}
