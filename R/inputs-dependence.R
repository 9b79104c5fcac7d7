# Finding inputs that depend on each other.

# Gives a list of caveats.
check_independence <- function(first, second) {
  shown <- seq_len(min(length(first[[1]]), 2048))
  pairs <- Map(function(a, b) {
    matrix(column_codes(join_columns(list(a[shown], b[shown]))), ncol = 2)
  }, first, second)
  if (all(vapply(pairs, function(x) all(x[, 1] == x[, 2]), NA))) {
    stop_with("input", c(
      "{.arg X1} and {.arg X2} are identical.",
      i = "They must be two independent samples of the inputs."
    ))
  }
  alike <- vapply(pairs, are_dependent, NA)
  caveats_of(if (any(alike)) {
    new_caveat("dependence", "X1 and X2 are not independent.", c(
      "{.arg X1} and {.arg X2} are not independent in
       {name_items('column', names(first)[alike])}.",
      i = "The indices will be wrong. Do not sort the samples, or split one
           low-discrepancy sequence by rows: draw twice the columns and split
           those."
    ))
  })
}

# By rank correlation, and by a chi-squared test on a grid of ranks. Independent
# samples fail about once in ten million.
are_dependent <- function(pair) {
  if (is_constant(pair[, 1]) || is_constant(pair[, 2])) {
    return(FALSE)
  }
  count <- nrow(pair)
  ranks <- cbind(rank(pair[, 1]), rank(pair[, 2]))
  bins <- max(1, min(8, floor(sqrt(count / 10))))
  bin <- ceiling(ranks * bins / count)
  cells <- matrix(tabulate(bin[, 1] + bins * (bin[, 2] - 1), bins^2), bins)
  cells <- cells[rowSums(cells) > 0, colSums(cells) > 0, drop = FALSE]
  expected <- outer(rowSums(cells), colSums(cells)) / count
  if (min(expected) < 5) {
    # Rare levels make both tests unreliable; small samples only the second.
    untied <- !anyDuplicated(pair[, 1])
    return(untied && count >= 12 && abs(stats::cor(ranks)[1, 2]) > 0.99)
  }
  freedom <- prod(dim(cells) - 1)
  chi_squared <- sum((cells - expected)^2 / expected)
  abs(stats::cor(ranks)[1, 2]) > min(0.99, 5.5 / sqrt(count - 1)) ||
    (freedom > 0 && chi_squared > stats::qchisq(1 - 5e-8, freedom))
}
