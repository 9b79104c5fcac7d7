# Grids and orthogonal arrays: every input takes set levels, equally often.

# The layout, or NULL for any other design. `codes` and `tables` are of the
# runs, `points` of the distinct rows, and `point` says which row a run is.
factorial_layout <- function(codes, points, point, tables) {
  levels <- level_counts(points)
  count <- max(point)
  if (any(levels > count / 2)) {
    return(NULL)
  }
  # Inputs whose levels go together, as in a few named policies, are one factor.
  by_point <- pair_tables(points)
  linked <- by_point[, "pearson"] > stats::qchisq(0.99, by_point[, "df"])
  factor <- components(length(codes), by_point[linked, 1], by_point[linked, 2])
  factors <- lapply(split(points, factor), cell_ids)
  apart <- factor[tables[, 1]] != factor[tables[, 2]]
  sizes <- level_counts(factors)
  # Many such combinations are draws. Even an array has most pairs of levels.
  drawn <- sizes > few_levels & lengths(split(factor, factor)) > 1
  if (any(drawn) || !isTRUE(prod(sort(sizes, TRUE)[1:2]) < 2 * count)) {
    return(NULL)
  }
  runs <- take_columns(factors, point)
  tables <- tables[apart, , drop = FALSE]
  whole <- prod(sizes) < 2 * count
  if (is_balanced(runs, tables, whole) ||
        (whole && has_uneven_replicates(runs, tables))) {
    new_layout(
      if (whole) "grid" else "array", point,
      even = seq_along(codes), dependent = by_point[linked, 1:2, drop = FALSE]
    )
  }
}

# A grid may come with a baseline run, a centre point or a mistyped level. Such
# a stray level is in a third as many points as most, or fewer. The centre of a
# cube is one point in nine.
grid_with_strays <- function(codes, points, point) {
  stray <- Reduce(`|`, lapply(points, function(x) {
    counts <- tabulate(x)[x]
    counts <= stats::median(counts) / 3
  }))
  if (!any(stray) || mean(stray) > 1 / 8) {
    return(NULL)
  }
  kept <- which(!stray[point])
  codes <- lapply(take_columns(codes, kept), dense_ranks)
  own <- dense_ranks(point[kept])
  points <- take_columns(codes, first_rows(own))
  layout <- factorial_layout(codes, points, own, pair_tables(codes))
  if (identical(layout$kind, "grid")) {
    layout$point <- own[match(seq_along(point), kept)]
    layout
  }
}

# The runs that are off a grid, and the first value that puts one there.
stray_caveat <- function(layout, columns) {
  runs <- which(is.na(layout$point))
  if (length(runs) > 0) {
    is_new <- function(x) !x[runs[1]] %in% x[-runs]
    column <- Position(is_new, lapply(columns, input_ranks), nomatch = 1L)
    value <- as_utf8(columns[[column]][runs[1]])
    new_caveat("design", "Runs that are off the grid were left out.", c(
      "Left out {name_items('run', runs)}, as off the grid of the others.",
      i = "None of those has the {name_items('value', value)} in
           {name_items('column', names(columns)[column])}. If it is mistyped,
           mend it."
    ), runs = runs)
  }
}

# Levels that come up unequally often stand for unequal probabilities, which
# counting each point once would lose. A few failed runs stay within a fifth.
is_balanced <- function(runs, tables, whole) {
  equal <- vapply(runs, function(x) {
    counts <- tabulate(x)
    min(counts) >= min(0.8 * max(counts), max(counts) - 2)
  }, NA)
  if (!all(equal)) {
    return(FALSE)
  }
  spread <- if (whole) count_dispersion(runs)
  imbalance(tables) == 0 || are_too_even(tables) ||
    (whole && spread$df > few_levels && spread$below < false_alarm)
}

# More spread among the cells than chance gives, and not because some pair of
# inputs is dependent.
has_uneven_replicates <- function(runs, tables) {
  spread <- count_dispersion(runs)
  length(runs) > 2 && spread$df > few_levels && spread$least >= 1 &&
    spread$below > 1 - false_alarm / 10 &&
    max(tables[, "pearson"] / tables[, "df"]) < 5 * spread$ratio
}

# The chi-squared test of all the cells' counts against independent draws.
count_dispersion <- function(runs) {
  count <- length(runs[[1]])
  shares <- lapply(runs, function(x) tabulate(x) / count)
  cell <- cell_ids(runs)
  distinct <- take_columns(runs, !duplicated(cell))
  chances <- Reduce(`*`, Map(`[`, shares, distinct))
  pearson <- sum(tabulate(cell)^2 / (count * chances)) - count
  df <- prod(lengths(shares)) - 1 - sum(lengths(shares) - 1)
  list(
    df = df, ratio = pearson / df, below = stats::pchisq(pearson, df),
    least = count * prod(vapply(shares, min, double(1)))
  )
}
