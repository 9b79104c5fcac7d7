# Neighbours in several dimensions are not equal, and their distance biases a
# closed index down. These judge when that matters.

# Both factors were set so that the bias predicted is about that measured in the
# study of dimensions in vignette("estimators").
square_bias_factor <- 1.2
indicator_bias_factor <- 0.7

# Up to this many values, runs are expected to match an input exactly.
most_coarse_levels <- 10

# A bias below this does not show in an index read to two digits.
least_bias <- 0.005

# The spacing of neighbours, over their root mean square gap in each input.
spacing_per_gap <- 2.5

# The spacing of a chain of runs that are each paired with `reach` on a side. 1,
# the most, if is_monotone().
chain_spacing <- function(pairing) {
  if (isTRUE(pairing$monotone)) {
    return(1)
  }
  chained <- pairing$shapes %in% shapes[c("chain", "ring")]
  lags <- seq_len(pairing$reach %||% 1)
  rows <- length(pairing$runs)
  share <- sum(pairing$sizes[chained]) / rows
  spacing_per_gap * sqrt(share * mean(lags^2)) / rows
}

# Whether the outputs rise or fall all along a chain. Its gaps are then all that
# the input leaves unexplained, however large heavy tails make them. Under ten
# runs may do so by chance.
is_monotone <- function(pairing, keys) {
  along <- function(count) keys[utils::head(pairing$runs, count) + 1L]
  sorted <- function(x) !is.unsorted(x) || !is.unsorted(-x)
  length(pairing$sizes) == 1 && pairing$shapes != shapes[["clique"]] &&
    length(keys) >= 10 && sorted(along(10)) && sorted(along(length(keys)))
}

# For each of the `sets` of `columns`, about how far apart a run and its
# `nearest` neighbours are, as a share of each input's range of ranks. It is 0
# for one column, and where runs can match exactly.
neighbour_spacing <- function(columns, sets, nearest) {
  if (all(lengths(sets) < 2)) {
    return(double(length(sets)))
  }
  rows <- length(columns[[1]])
  levels <- vapply(columns, function(x) length(unique(x)), integer(1))
  fine <- levels > most_coarse_levels & !vapply(columns, is_category, NA)
  vapply(sets, function(set) {
    cells <- prod(levels[set][!fine[set]])
    if (length(set) < 2 || !any(fine[set])) {
      return(as.double(length(set) > 1 && cells > rows / 2))
    }
    min(1, (nearest * cells / rows)^(1 / sum(fine[set])))
  }, double(1))
}

# About how much too low each closed index is, if the model is smooth.
# * estimate, spacing: by term, the index and how far apart its neighbours are.
# * index: the kind of index.
# * tails: the output_kurtosis().
neighbour_bias <- function(estimate, spacing, index, tails) {
  if (!any(spacing > 0)) {
    return(spacing)
  }
  rest <- pmax(1 - estimate, 0)
  # Squared differences grow as the square of the spacing, most in the tails.
  squares <- pmin(
    rest, square_bias_factor * tails * spacing^2 * pmax(estimate, spacing)
  )
  # Differences of indicators grow as the spacing itself, until the variation
  # from the other inputs hides it.
  gap <- indicator_bias_factor * (index$slots + 1) * spacing
  steps <- rest - sqrt(pmax(rest^2 - gap^2 * pmax(estimate, 0), 0))
  if (isTRUE(index$indicators)) {
    steps
  } else if (index$custom) {
    # A user's test functions may be of either kind.
    pmax(squares, steps)
  } else {
    squares
  }
}

# From squared distances to the mean.
kurtosis <- function(squares) mean((squares / mean(squares))^2)

# The same from `apart`, each run's mean delta to all the others.
output_kurtosis <- function(apart) kurtosis(apart - mean(apart) / 2)

# Whether each term's `bias` is over half its standard error in the `interval`,
# which takes coverage from 95% down to 92%. `error` stands in for a standard
# error that is missing.
matters <- function(bias, interval, error = 0) {
  known <- sqrt(interval$variance)
  !is.na(bias) & bias > ifelse(is.na(known), error, known) / 2
}

# The `bias` of each term where it matters, and 0 elsewhere.
bias_reach <- function(bias, interval) {
  ifelse(matters(bias, interval), bias, 0)
}

# The `interval` with the part "chain", for the neighbour_bias() in one input
# among so many `rows`. That is mostly slight. But near an index of 1 the
# standard error is smaller still, so the bias counts once it is over a quarter
# of what remains unexplained.
with_chain <- function(interval, spacing, index, tails, rows) {
  reach <- function(tails) {
    bias <- neighbour_bias(interval$estimate, spacing, index, tails)
    bias_reach(bias * (bias > (1 - interval$estimate) / 4), interval)
  }
  # No kurtosis exceeds the rows, and that bound mostly saves a pass over them.
  most <- reach(rows)
  with_part(interval, "chain", above = if (any(most > 0)) reach(tails) else 0)
}

# A predicted bias is that of a smooth model, and good to one digit. Twice that
# is allowed for, as twice a standard error is.
bias_margin <- 2

# Whether the `bias` of each term's neighbours, among so many `rows`, is large
# enough to warn of.
is_too_far <- function(bias, interval, rows) {
  matters(bias, interval, 0.5 / sqrt(rows)) & bias > least_bias
}

# The `interval` with the part "dimension" where that is so.
with_dimension <- function(interval, bias, rows) {
  biased <- is_too_far(bias, interval, rows)
  if (!any(biased)) {
    return(interval)
  }
  reach <- pmin(bias_margin * bias, pmax(1 - interval$estimate, 0))
  with_part(interval, "dimension", above = ifelse(biased, reach, 0))
}

# The caveat that names those terms of the `question`, or NULL.
dimension_caveat <- function(bias, interval, rows, question) {
  biased <- which(is_too_far(bias, interval, rows))
  if (length(biased) == 0) {
    return(NULL)
  }
  names <- names(question$subsets)
  closed <- names[biased[biased <= length(names)]]
  total <- names[biased[biased > length(names)] - length(names)]
  most <- signif(max(bias, na.rm = TRUE), 1)
  faults <- c(
    if (length(closed) > 0) "joint indices may be too low",
    if (length(total) > 0) "totals may be too high"
  )
  new_caveat(
    "dimension", "By ranks, {enumerate(faults)}, by up to {most} or so.",
    closed = closed, total = total, bias = most, c(
      "With {count_text(rows)} runs, neighbours in several dimensions are
       far apart. The intervals are widened for the bias that this causes.",
      x = if (length(closed) > 0) {
        "The closed index may be too low for {name_items('subset', closed)}."
      },
      x = if (length(total) > 0) {
        "The total may be too high for {name_items('subset', total)}."
      },
      i = "The bias may reach {most} or so. Use more runs or fewer inputs; or,
           for independent inputs, {.fn gsa_pickfreeze}.",
      i = if (length(total) > 0) {
        "{.fn gsa_emulator} estimates totals from the same runs."
      }
    )
  )
}
