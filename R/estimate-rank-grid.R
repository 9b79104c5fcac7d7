# The error of indices on a grid, where the replicates are all that is random.

# Each split gives a degree of freedom. With 16, Student's interval is 9% wider
# than the normal one.
replicate_splits <- 16

# For outputs that are distributions: a row per split and a column per term,
# whose cross-product is a covariance; or NULL. An estimate from all the
# replicates has a quarter of the variance of the difference between halves.
halving_errors <- function(plan, replicates, measured, outputs, index) {
  wanted <- is_factorial(plan$points) && replicates$each == 1
  halves <- if (wanted) halve_replicates(outputs, 1L)
  if (is.null(halves)) {
    return(NULL)
  }
  if (!all(vapply(halves, has_replicates, NA))) index$debias <- FALSE
  gaps <- do.call(rbind, lapply(seq_len(replicate_splits), function(seed) {
    both <- lapply(halve_replicates(outputs, seed), function(half) {
      measure_cells(plan, replicates, half, index)
    })
    # A half has more noise in its denominator than the whole.
    scale <- (both[[1]]$scale + both[[2]]$scale) / 2 / measured$scale
    (both[[1]]$estimate - both[[2]]$estimate) / 2 * scale
  }))
  # Halves of unequal size differ on average too, which is no error.
  error_of_mean(gaps) * sqrt((1 - plan$imbalance) * replicate_splits)
}

# The noise in the cells' means makes an idle input's estimate a scaled
# chi-squared. Where that happens to be small, so is the variance found from the
# same runs, which must not fall below that of the chi-squared.
least_variance <- function(plan, replicates, measured) {
  cells <- vapply(plan$terms[plan$asked], function(term) max(term$cell), 1L)
  df <- pmin(cells - 1, plan$points$count - cells) * is_factorial(plan$points)
  2 * df * (measured$noise / measured$scale / sum(replicates$original))^2
}
