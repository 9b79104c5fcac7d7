# The last step of every interval: its ends at a level, and the tables of them.

# Parts that allow for a bias which is only bounded, and often by far too much.
# They take an end no further than 0 or 1, nor a total's lower end below that of
# its closed index. They are added in this order, as the first can lower that.
bias_parts <- c("common_noise", "dimension", "output_noise")

# Parts that are random errors, independent of each other and of sampling error.
# Their `below` and `above` are standard errors, so they follow the level, and
# their squares add. They take an end no further than 0 or 1.
random_parts <- c("inner_points", "emulator")

# A data frame with a row per term of the `interval`: its `estimate`,
# `std.error`, `conf.low` and `conf.high` at the level `conf`, which may be
# NULL. Further columns give the width that sampling error and each part add.
assemble_interval <- function(interval, conf) {
  estimate <- interval$estimate
  total <- interval$total
  overlap <- interval$overlap %||% 0
  bias <- intersect(bias_parts, names(interval$parts))
  random <- intersect(random_parts, names(interval$parts))
  plain <- interval$parts[setdiff(names(interval$parts), c(bias, random))]
  ends <- sampling_ends(interval, conf)
  widths <- lapply(plain, function(part) part$below + part$above)
  for (name in random) {
    before <- ends$high - ends$low
    ends <- with_random_error(ends, estimate, interval$parts[[name]], conf)
    widths[[name]] <- ends$high - ends$low - before
  }
  low <- pmin(ends$low - parts_reach(plain, "below"), estimate)
  high <- pmax(ends$high + parts_reach(plain, "above"), estimate)
  widths <- c(list(sampling = high - low - Reduce(`+`, widths, 0)), widths)
  for (name in bias) {
    part <- interval$parts[[name]]
    before <- high - low
    low <- pmin(low, pmax(low - part$below, 0))
    most <- ifelse(total, highest_allowed(low, total, overlap), 1)
    high <- pmax(high, pmin(high + part$above, most))
    widths[[name]] <- high - low - before
  }
  ordered <- interval$ordered
  if (any(ordered)) {
    before <- high - low
    low[ordered] <- pmin(pmax(low, 0), estimate)[ordered]
    most <- highest_allowed(low, total, overlap)
    high[ordered] <- pmax(pmin(high, most), estimate)[ordered]
    widths$range <- high - low - before
  }
  shown <- function(own, other) as.double(ifelse(total, 1 - other, own))
  table <- list2DF(c(list(
    estimate = shown(estimate, estimate), std.error = sqrt(interval$variance),
    conf.low = shown(low, high), conf.high = shown(high, low)
  ), widths))
  if (is.null(interval$confirmed) || is.null(conf)) {
    return(table)
  }
  with_confirmed_ends(table, interval, conf)
}

# The `low` and `high` ends that sampling error alone gives: the roots of the
# quadratic that new_interval() states, or those of proportion_interval().
sampling_ends <- function(interval, conf) {
  if (!is.null(interval$trials)) {
    tail <- (1 - (conf %||% NA)) / 2
    seen <- interval$trials * interval$estimate
    return(list(
      low = stats::qbeta(tail, seen, interval$trials - seen + 1),
      high = stats::qbeta(1 - tail, seen + 1, interval$trials - seen)
    ))
  }
  z2 <- stats::qt((1 + (conf %||% NA)) / 2, interval$df)^2
  centre <- interval$centre
  shift <- z2 * interval$slope / 2
  square <- shift^2 + z2 * (interval$floor + interval$slope * centre)
  lapply(c(low = -1, high = 1), function(side) {
    flat <- centre + side * sqrt(z2 * interval$floor)
    ifelse(flat > 0, centre + shift + side * sqrt(pmax(square, 0)), flat)
  })
}

# The `ends` of an interval about an `estimate` at the level `conf`, moved out
# by a `part` that is one of `random_parts`.
with_random_error <- function(ends, estimate, part, conf) {
  z <- stats::qnorm((1 + (conf %||% NA)) / 2)
  reach <- function(end, error) sqrt((end - estimate)^2 + (z * error)^2)
  low <- pmax(estimate - reach(ends$low, part$below), 0)
  high <- pmin(estimate + reach(ends$high, part$above), 1)
  list(low = pmin(ends$low, low), high = pmax(ends$high, high))
}

# A closed index is at most its total, so the closed indices of a subset and of
# its complement add up to at most 1. This is the most that each term can then
# be, from the `low` ends of all. `total` marks the complements, and
# `overlap` is as for new_interval().
highest_allowed <- function(low, total, overlap) {
  other <- double(length(low))
  if (any(total)) {
    other[total] <- low[!total]
    other[!total] <- low[total]
  }
  1 - pmax(other - overlap, 0, na.rm = TRUE)
}

# The columns `estimate`, `conf.low` and `conf.high` of an `interval`.
interval_ends <- function(interval, conf) {
  assemble_interval(interval, conf)[c("estimate", "conf.low", "conf.high")]
}

# The rows of tidy() for an `interval` on the terms of a `question`. With
# `parts`, they keep the width of each part.
index_rows <- function(interval, question, parts = FALSE) {
  table <- assemble_interval(interval, question$conf)
  data.frame(
    term = rep_len(names(question$subsets), nrow(table)),
    type = c("closed", "total")[interval$total + 1],
    if (parts) table else table[1:4]
  )
}

# An `interval` at the level `conf`, like `fit$S`, with these row `names`.
interval_table <- function(interval, conf, names = NULL) {
  table <- assemble_interval(interval, conf)[1:4]
  names(table) <- c("original", "std. error", "min. c.i.", "max. c.i.")
  `row.names<-`(table, names)
}

# The tables `S` and `T` of a fit.
index_tables <- function(interval, question) {
  table <- interval_table(interval, question$conf)
  rows <- function(kept) `row.names<-`(table[kept, ], names(question$subsets))
  list(S = rows(!interval$total), T = if (question$total) rows(interval$total))
}
