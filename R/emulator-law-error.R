# The error from reading an input's law off its column. A run moves that law
# toward its own value, and so moves an index by the mean of the index's
# integrand over the cheap rows that have such a value.

# Values are pooled between these quantiles, unless there are only so few.
law_breaks <- c(0.004, 0.015, 0.04, 1:9 / 10, 0.96, 0.985, 0.996)
most_unpooled <- 50

# For each of `columns`, the bin of each of its `runs`, and of the cheap `rows`
# that were `drawn`: the first of each pair, and then the second.
law_bins <- function(columns, drawn) {
  Map(function(x, first, second) {
    codes <- column_codes(c(x, first, second))
    runs <- seq_along(x)
    breaks <- sort(unique(codes[runs]))
    if (length(breaks) > most_unpooled) {
      breaks <- unique(stats::quantile(codes[runs], law_breaks, type = 1))
    }
    bins <- findInterval(codes, breaks, left.open = TRUE) + 1L
    list(
      runs = bins[runs], rows = matrix(bins[-runs], ncol = 2), count = max(bins)
    )
  }, columns, drawn$first[names(columns)], drawn$second[names(columns)])
}

# Two independent estimates of the influence of the `runs` on the column means
# of `integrand`, one from each half of its rows. Their product is free of the
# noise that would inflate a square.
law_influences <- function(bins, integrand, runs) {
  halves <- matrix(seq_len(nrow(integrand)), ncol = 2)
  lapply(1:2, function(half) {
    part <- integrand[halves[, half], , drop = FALSE]
    part <- less_row(part, colMeans(part))
    influence <- matrix(0, length(runs), ncol(part))
    for (bin in bins) {
      sums <- matrix(0, bin$count, ncol(part))
      for (side in 1:2) {
        at <- bin$rows[halves[, half], side]
        seen <- tabulate(at, bin$count) > 0
        sums[seen, ] <- sums[seen, ] + rowsum(part, at)
      }
      expected <- tabulate(bin$runs, bin$count) / length(bin$runs) * nrow(part)
      influence <- influence + (sums / expected)[bin$runs[runs], , drop = FALSE]
    }
    influence
  })
}
