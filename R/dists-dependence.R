# Draws that depend on each other: finding them, and the noise of their laws.

# The check reads so many runs, which finds a variance of the mean that is off
# by 30%, and so many draws of each.
dependence_runs <- 200
dependence_draws <- 2000
batch_count <- 4

# The chance that independent draws are taken for dependent ones. It is so small
# because the samples of 10,000 runs may be read one at a time.
false_dependence_rate <- 1e-7

# Counts often have equal batch sums, so a low ratio needs this many runs.
least_runs_for_low <- 50

# Whether the draws of `count` runs show dependence. draws_of(run) gives them in
# the order in which they were made. Independent draws have ratios (see
# src/dists_replicates.h) that are about chi-squared.
draws_depend <- function(count, draws_of) {
  runs <- ceiling(midpoints(min(count, dependence_runs)) * count)
  draws <- lapply(runs, function(i) as.double(draws_of(i)))
  ratios <- cpp_batch_ratios(draws, dependence_draws, batch_count)
  ratios <- ratios[!is.na(ratios)]
  df <- batch_count - 1
  below <- stats::pchisq(df * sum(ratios), df * length(ratios))
  length(ratios) > 0 && (1 - below < false_dependence_rate ||
    length(ratios) >= least_runs_for_low && below < false_dependence_rate)
}

# The `origin` of draws that may depend on each other. `runs` has those of each.
draws_origin <- function(runs) {
  runs <- runs[lengths(runs) > 0]
  groups <- lapply(runs, attr, "replications")
  if (all(lengths(groups) > 0)) {
    return(if (all(vapply(groups, max, 1L) > 1)) "replicates" else "dependent")
  }
  outputs <- if (is.array(runs[[1]])) dim(runs[[1]])[3] else 1
  depend <- vapply(seq_len(outputs), function(k) {
    draws_depend(length(runs), function(i) series_of(runs[[i]], k))
  }, NA)
  if (any(depend)) "dependent" else "replicates"
}

# One number per draw: of output `k` at the last time, or whether it is in the
# first class.
series_of <- function(draws, k) {
  if (is.array(draws)) {
    draws[, ncol(draws), k]
  } else if (is_text(draws)) {
    draws == min(as.character(draws))
  } else {
    draws
  }
}

# As the noise of independent draws (see src/dists_replicates.h), with whole
# replications in their place. These are exchangeable, so their numbers modulo 4
# make the quarters, and nothing is drawn.
replication_noise <- function(x) {
  run <- rep.int(seq_along(x), x$sizes)
  counts <- vapply(split(x$replications, run), max, 1L, USE.NAMES = FALSE)
  quarter <- (x$replications - 1L) %% 4L
  part <- function(quarters) {
    kept <- quarter %in% quarters
    list(
      dists = new_dists(x$values[kept], tabulate(run[kept], length(x))),
      count = rowSums(outer(counts + 3L, quarters, `-`) %/% 4L)
    )
  }
  # The count of replications times their noise, from two disjoint parts.
  between <- function(first, second) {
    first <- part(first)
    second <- part(second)
    gaps <- cpp_distances(first$dists, second$dists, length(x), 2, engine())
    gaps^2 / (1 / first$count + 1 / second$count)
  }
  halves <- lapply(1:3, function(k) between(c(0, k), setdiff(1:3, k)))
  halves <- rowMeans(do.call(cbind, halves), na.rm = TRUE)
  quarters <- Reduce(`+`, Map(between, c(0, 2, 0, 1), c(1, 3, 2, 3))) / 4
  ifelse(counts < 4, halves, 2 * halves - quarters) / counts
}

# A `wdists` whose `values` are sorted with their `replications`.
sort_replications <- function(values, sizes, replications, origin) {
  ranked <- order(rep.int(seq_along(sizes), sizes), values)
  new_dists(
    values[ranked], sizes,
    origin = origin, replications = replications[ranked]
  )
}

# Seeds follow the outputs, not the rows, so that row order changes nothing.
run_seeds <- function(keys) order(order(keys))

# For each run of a complete `wdists`, the variance of its law over reruns.
replicate_noise <- function(x, keys) {
  if (is.null(x$replications)) {
    cpp_replicate_noise(x, run_seeds(keys), engine())
  } else {
    replication_noise(x)
  }
}
