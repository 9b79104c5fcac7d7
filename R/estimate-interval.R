# An interval as a value: its sampling error, and its other parts by name.

# All but `covariance` have one entry per *term*, and are recycled to that. The
# terms are the closed index of each subset, then that of each complement if
# there are totals. assemble_interval() gives the ends at any level.
# * estimate, variance: the estimates, and their sampling variance.
# * centre, floor, slope: sampling error alone allows the values s for which
#   (centre - s)^2 <= z^2 (floor + slope * max(s, 0)). With a slope of 0 this is
#   the usual normal interval.
# * df: the degrees of freedom of Student's z.
# * covariance: a matrix, if there are subsets to combine.
# * parts: a named list. Each entry has `below` and `above`: how much further
#   than sampling error that part takes each end.
# * ordered: whether each index is known to lie between 0 and 1, and each closed
#   index to be at most its total plus its `overlap`.
# * overlap: 0 for inputs that are independent of the others, and Inf for those
#   that are known to depend on them.
# * total: whether the term is a complement, and so is reported as 1 less its
#   index. with_allowances() sets this.
new_interval <- function(estimate, variance = NA * estimate, centre = estimate,
                         floor = variance, slope = 0, df = Inf,
                         covariance = NULL, parts = list(), ordered = FALSE,
                         total = FALSE, overlap = 0) {
  by_term <- function(fields) lapply(fields, rep_len, length(estimate))
  c(
    by_term(list(
      estimate = estimate, variance = variance, centre = centre, floor = floor,
      slope = slope, df = df, ordered = ordered, total = total,
      overlap = overlap
    )),
    list(covariance = covariance, parts = lapply(parts, by_term))
  )
}

# The interval of the terms of a `record` (see new_record()), without errors if
# the level `conf` is NULL. `ordered` is as for new_interval().
record_interval <- function(record, conf, ordered = FALSE) {
  total <- record$total
  # An interval holds a total as the closed index of the complement.
  turned <- function(own, other = own) ifelse(total, 1 - other, own)
  estimate <- turned(record$estimate)
  if (is.null(conf)) {
    return(new_interval(estimate))
  }
  low <- turned(record$low, record$high)
  high <- turned(record$high, record$low)
  centre <- clamp(estimate, low, high)
  interval <- new_interval(
    estimate, record$variance, centre, df = record$df, ordered = ordered,
    overlap = record$overlap %||% 0, parts = list(
      bracket = list(below = centre - low, above = high - centre),
      tail = list(below = record$tail, above = record$tail)
    )
  )
  moves <- list(law = record$law_bias, outside = record$outside)
  for (name in names(Filter(function(x) any(x != 0, na.rm = TRUE), moves))) {
    move <- zero_if_undefined(ifelse(total, -1, 1) * moves[[name]])
    interval <- with_part(interval, name, pmax(-move, 0), pmax(move, 0))
  }
  interval
}

# The interval of the weighted mean of `x`, which lies between 0 and 1. The
# other arguments are as for clustered_error(). It gains the number of `trials`
# that would give a proportion the same variance, and its ends are Clopper and
# Pearson's for so many, as Korn and Graubard (1998) propose.
proportion_interval <- function(x, cluster, weights = 1) {
  weights <- rep_len(weights, length(x))
  error <- clustered_error(as.double(x), cluster, weights)
  share <- clamp(error$mean, 0, 1)
  clusters <- effective_size(rowsum(weights, cluster))
  # Values that seem to vary little may have had one at 0 or 1 yet to come.
  unseen <- max(share, 1 - share)^2 / clusters^2
  # No trials vary more than one for each cluster would.
  trials <- max(share * (1 - share) / (error$variance + unseen), clusters)
  c(new_interval(share, error$variance), list(trials = trials))
}

# The `interval` with a part of this `name`, which reaches `below` and `above`.
with_part <- function(interval, name, below = 0, above = 0) {
  part <- list(below = below, above = above)
  interval$parts[[name]] <- lapply(part, rep_len, length(interval$estimate))
  interval
}

# The same, for an allowance that overlaps the parts so far. It adds only what
# they lack for the interval to reach so far `below` and `above`.
with_reach <- function(interval, name, below = 0, above = 0) {
  with_part(
    interval, name, pmax(below - parts_reach(interval$parts, "below"), 0),
    pmax(above - parts_reach(interval$parts, "above"), 0)
  )
}

# How far the `parts` reach together on one `side`, "below" or "above".
parts_reach <- function(parts, side) Reduce(`+`, lapply(parts, `[[`, side), 0)

# The terms of several `intervals` as one, without any covariance. `at` has the
# places of each one's terms.
bind_intervals <- function(intervals, at) {
  gather <- function(field, ...) {
    unlist(lapply(intervals, field, ...))[order(unlist(at))]
  }
  side <- function(x, name, side) {
    x$parts[[name]][[side]] %||% double(length(x$estimate))
  }
  fields <- setdiff(names(intervals[[1]]), c("covariance", "parts"))
  bound <- do.call(new_interval, lapply(rlang::set_names(fields), function(x) {
    gather(`[[`, x)
  }))
  for (name in unique(unlist(lapply(intervals, function(x) names(x$parts))))) {
    bound <- with_part(
      bound, name, gather(side, name, "below"), gather(side, name, "above")
    )
  }
  bound
}

# The closed indices that need no estimate, by term; NA for the others. Constant
# columns explain nothing, and their totals are zero.
# * constant: whether each column is so.
# * subsets: the columns of each subset.
# * total: whether there are totals.
known_indices <- function(constant, subsets, total) {
  idle <- vapply(subsets, function(u) all(constant[u]), NA)
  everything <- vapply(subsets, function(u) all(constant[-u]), NA)
  unname(c(
    ifelse(idle, 0, NA), if (total) ifelse(idle, 1, ifelse(everything, 0, NA))
  ))
}

# The `interval` with the `known` indices in place of their estimates. If it is
# one `with_errors`, theirs are zero.
settle_known <- function(interval, known, with_errors) {
  settled <- !is.na(known)
  interval$estimate[settled] <- interval$centre[settled] <- known[settled]
  errors <- c("variance", "floor", "slope")
  for (field in errors[with_errors]) interval[[field]][settled] <- 0
  interval$parts <- lapply(interval$parts, lapply, replace, settled, 0)
  if (!is.null(interval$covariance)) {
    interval$covariance[settled, ] <- interval$covariance[, settled] <- 0
  }
  interval
}
