# What the samples that users hand in show of their own origin.

samples_origin <- function(samples, arg) {
  if (!is.null(samples$weights)) {
    return("other")
  }
  sizes <- samples$sizes[samples$sizes > 0]
  before <- cumsum(as.double(sizes)) - sizes
  draws_of <- function(i) samples$values[before[i] + seq_len(sizes[i])]
  review_samples(length(sizes), draws_of, arg)
}

# The `origin` of `count` unweighted samples, with a warning if they seem not to
# be samples at all.
review_samples <- function(count, draws_of, arg) {
  if (are_heights(count, draws_of)) {
    raise_caveats(list(new_caveat(
      "heights", "The samples may be the heights of histograms.", c(
        "Every run of {.arg {arg}} sums to {signif(sum(draws_of(1)), 3)}, as the
         heights of a histogram would. They were read as draws.",
        i = "If they are heights, use {.fn dists_from_density}."
      )
    )))
  }
  if (draws_depend(count, draws_of)) "dependent" else "replicates"
}

# Shares that were written with three digits sum to within this of each other.
heights_rounding <- 0.005

# Draws may have steady sums too, but only as steady as their spread allows.
are_heights <- function(count, draws_of) {
  if (count < 5) {
    return(FALSE)
  }
  runs <- lapply(unique(round(seq(1, count, length.out = 20))), draws_of)
  sums <- vapply(runs, sum, 1)
  chance <- sqrt(sum((runs[[1]] - mean(runs[[1]]))^2))
  spread <- diff(range(sums))
  isTRUE(spread < min(heights_rounding * sums[1], chance / 10)) &&
    min(unlist(runs)) >= 0 && all_identical(lengths(runs)) &&
    !all_identical(lapply(runs, sort))
}
