# The pick-freeze design: blocks of N rows, one after another.
#   X1; then for each subset, X2 with that subset's columns from X1; then X2, if
#   totals are wanted; then the anchor samples.
# `layout` records `rows` (N), `frozen` (for each block after the first, the
# columns from X1) and `anchors` (the rows of each anchor sample).

add_blocks <- function(fit, X1, X2, anchors, model) {
  X2 <- match_design(X2, X1, "X2")
  if (nrow(X2) != nrow(X1)) {
    stop_with("input", "{.arg X1} has {nrow(X1)} rows and {.arg X2} has
      {nrow(X2)}. They must have as many.")
  }
  if (!is.null(anchors) && (!is.list(anchors) || is.data.frame(anchors))) {
    stop_argument("anchors", "a list of input samples", anchors)
  }
  anchors <- lapply(seq_along(anchors), function(k) {
    match_design(anchors[[k]], X1, paste0("anchors[[", k, "]]"))
  })
  frozen <- c(unname(subset_columns(fit)), if (fit$total) list(integer()))
  rows <- nrow(X1)
  fit$layout <- list(
    rows = rows, frozen = frozen, anchors = vapply(anchors, nrow, integer(1))
  )
  check_plan(fit)
  runs <- rows * (length(frozen) + 1) + sum(fit$layout$anchors)
  check_budget(runs, ncol(X1), model)

  samples <- lapply(c(list(X1, X2), anchors), design_columns)
  check_independence(samples[[1]], samples[[2]])
  columns <- lapply(seq_len(ncol(X1)), function(k) {
    from_first <- c(TRUE, vapply(frozen, function(u) k %in% u, NA))
    picked <- c(
      outer(seq_len(rows), ifelse(from_first, 0L, rows), `+`),
      2L * rows + seq_len(sum(fit$layout$anchors))
    )
    join_columns(lapply(samples, `[[`, k))[picked]
  })
  fit$X <- as_design(columns, X1)
  fit
}

join_columns <- function(parts) {
  if (is.character(parts[[1]])) parts <- lapply(parts, as.character)
  if (!is.factor(parts[[1]])) {
    return(do.call(c, parts))
  }
  levels <- unique(unlist(lapply(parts, function(x) levels(as.factor(x)))))
  values <- unlist(lapply(parts, as.character))
  factor(values, levels, ordered = is.ordered(parts[[1]]))
}

# `X` with the columns of `X1`, in their order.
match_design <- function(X, X1, arg) {
  X <- check_design(X, arg)
  names <- design_names(X1)
  unnamed <- is.null(colnames(X)) || is.null(colnames(X1))
  found <- if (unnamed) seq_along(names) else match(names, design_names(X))
  if (anyNA(found) || ncol(X) != ncol(X1)) {
    stop_with("input", c(
      "{.arg X1} and {.arg {arg}} must have the same columns.",
      i = "{.arg X1} has {name_items('column', names)}.",
      i = "{.arg {arg}} has {name_items('column', design_names(X))}."
    ))
  }
  columns <- design_columns(X)[found]
  type <- function(x) {
    if (is_text(x)) "text" else if (is.numeric(x)) "numbers" else class(x)[1]
  }
  differ <- vapply(columns, type, "") != vapply(design_columns(X1), type, "")
  if (any(differ)) {
    stop_with("input", "{.arg X1} and {.arg {arg}} have different types in
      {name_items('column', names[differ])}.")
  }
  list2DF(stats::setNames(columns, names))
}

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
  if (any(alike)) {
    warn_with("dependence", c(
      "{.arg X1} and {.arg X2} are not independent in
       {name_items('column', names(first)[alike])}.",
      i = "The indices will be wrong. Do not sort the samples, or split one
           low-discrepancy sequence by rows: draw twice the columns and split
           those."
    ))
  }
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
