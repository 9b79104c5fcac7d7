# Regressions of some inputs on others, from the rows of a sample.

# Of a category's levels, only so many of the commonest get a column each.
most_dummies <- 12

# A column is regressed in its own units if its kurtosis is under this, which an
# exponential law exceeds. Otherwise its normal scores are.
light_kurtosis <- 5

# A value is an *atom* of a column if it has more than this `share` of the rows,
# or so many `times` the rows of any other value. It often stands for "does not
# apply". A column with an atom is not shifted along a regression, which would
# smear it.
atom_rule <- c(share = 0.1, times = 5)

# The atoms among the numbers `codes`.
column_atoms <- function(codes) {
  values <- unique(codes)
  counts <- tabulate(match(codes, values))
  runner_up <- max(counts[-which.max(counts)], 0)
  values[counts > atom_rule[["share"]] * length(codes) |
    counts >= atom_rule[["times"]] * runner_up]
}

# Whether each row of the list of `columns` has only values that chance repeats:
# levels, and atoms. Any other row is repeated only on purpose, or by a sampler.
are_discrete_rows <- function(columns) {
  Reduce(`&`, lapply(columns, function(x) {
    codes <- column_codes(x)
    few <- is_category(x) || length(unique(codes)) <= most_choices
    few | codes %in% column_atoms(codes)
  }))
}

# How regressions see the column `x`, whose first `count` values are the sample.
# If `exact`, a linear equation holds in its own units, so those are kept. If it
# is `tied` to other columns, being at an atom may say anything about them, so
# each atom gets an indicator, before the value itself.
# The list has three matrices, with a row per value and no column if it is
# constant:
# * linear: its standardised values or scores, or a category's indicators.
# * scores, ranks: its normal scores and its ranks from 0 to 1, or again those
#   indicators.
# If it can be shifted, restore(z) turns values of `linear` back into a column.
column_features <- function(x, count = length(x), exact = FALSE, tied = FALSE) {
  codes <- column_codes(x)
  own <- codes[seq_len(count)]
  values <- sort(unique(own))
  shares <- tabulate(match(own, values)) / count
  indicators <- function(levels) {
    ranks <- outer(codes, values[levels], `==`) + 0
    spread <- sqrt(shares[levels] * (1 - shares[levels]))
    linear <- t((t(ranks) - shares[levels]) / spread)
    list(linear = linear, scores = linear, ranks = ranks)
  }
  if (length(values) == 1 || is_nominal(x)) {
    return(indicators(utils::head(order(-shares)[-1], most_dummies)))
  }
  knots <- cumsum(shares) - shares / 2
  ranks <- interpolate(values, knots, codes)
  scores <- stats::qnorm(ranks)
  unit <- max(abs(own - mean(own)))
  unit <- unit * stats::sd(own / unit)
  raw <- (codes - mean(own)) / unit
  as_is <- exact || isTRUE(mean(raw[seq_len(count)]^4) < light_kurtosis)
  restore <- function(z) {
    new <- if (as_is) {
      mean(own) + unit * z
    } else {
      interpolate(stats::qnorm(knots), values, z)
    }
    if (is_whole(values)) new <- round(new)
    vctrs::vec_restore(as.vector(new, typeof(x)), x)
  }
  atoms <- which(values %in% column_atoms(own))
  shifted <- !is.ordered(x) && (exact || length(atoms) == 0)
  if (!tied || length(values) == 2) atoms <- integer()
  features <- Map(
    cbind, indicators(atoms), list(if (as_is) raw else scores, scores, ranks)
  )
  c(features, list(restore = if (shifted) restore))
}

is_nominal <- function(x) is_category(x) && !is.ordered(x)

interpolate <- function(from, to, x) {
  stats::approx(from, to, x, rule = 2, ties = "ordered")$y
}

# One `field` of a list of column_features(), as one matrix.
feature_matrix <- function(features, field) {
  do.call(cbind, lapply(unname(features), `[[`, field))
}

# A set of columns meets a linear equation if some combination of them has under
# this share of their variance, and of the least that their scores leave.
exact_variance <- c(own = 0.02, of_scores = 0.25)

# For each of `columns`, whether it takes part in such an equation.
in_linear_equation <- function(columns) {
  usable <- vapply(columns, function(x) {
    !is_category(x) && !is_constant(x) && all(is.finite(x))
  }, NA)
  if (sum(usable) < 2) {
    return(logical(length(columns)))
  }
  features <- lapply(columns[usable], column_features, exact = TRUE)
  least <- function(field) {
    x <- feature_matrix(features, field)
    min(eigen(stats::cor(x), symmetric = TRUE, only.values = TRUE)$values)
  }
  limit <- min(
    exact_variance[["own"]], exact_variance[["of_scores"]] * least("scores")
  )
  if (least("linear") >= max(1e-10, limit)) {
    return(logical(length(columns)))
  }
  # Far atoms, such as -999 for "does not apply", can all but meet an equation
  # that says nothing about a column's other values.
  x <- feature_matrix(features, "linear")
  left <- 1 / diag(solve(stats::cor(x) + diag(1e-12, ncol(x))))
  usable[usable] <- vapply(seq_along(left), function(j) {
    free <- x[!x[, j] %in% column_atoms(x[, j]), j]
    spread <- if (length(free) > 1) stats::var(free) else 1
    length(free) == nrow(x) || (length(unique(x[, j])) > 2 &&
      left[j] < exact_variance[["own"]] * spread)
  }, NA)
  usable
}

# The regression of the matrix `targets` on the `linear` terms, and on a curve
# in any `ranks`, as src/regression.h states it. It gains the `centres`: the
# predictions, but for a fitted row its targets less its residuals.
regress_rows <- function(targets, linear, ranks = linear[, 0], shared = 1) {
  fit <- cpp_regress(targets, linear, ranks, shared, engine())
  fit$centres <- fit$predictions
  fit$centres[seq_len(nrow(targets)), ] <- targets - fit$residuals
  fit
}

# A `power` of the symmetric matrix `x`, within the space that it spans.
matrix_power <- function(x, power) {
  parts <- eigen(x, symmetric = TRUE)
  kept <- parts$values > 1e-10
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (parts$values[kept]^power * t(vectors))
}
