# Additive effects of the inputs, by cutting each into bins.

# The bin of each of `x`, as a number from 1. Each value of the sample `seen`
# has its own, if they are levels or at `most` so many. Otherwise the bins end
# at its quantiles at `probs`.
bin_values <- function(x, seen, probs, most = 0) {
  if (is_text(seen)) {
    return(match(as_utf8(x), sort(unique(as_utf8(seen)), method = "radix"), 1L))
  }
  seen <- as.double(seen)
  breaks <- sort(unique(seen))
  if (length(breaks) > max(most, 2)) {
    breaks <- unique(stats::quantile(seen, probs, names = FALSE, type = 1))
  }
  findInterval(x, breaks[breaks < max(seen)], left.open = TRUE) + 1L
}

# The sums of the rows of `x` in each `cell`, over the `sizes` of those cells.
# An empty one has 0.
binned_means <- function(x, cell, sizes) {
  zero_if_undefined(sum_by_cell(x, cell, length(sizes)) / sizes)
}
