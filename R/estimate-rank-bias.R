# Neighbours in several dimensions are not equal, and their distance biases a
# closed index down. These judge when that matters. vignette("methods") has the
# measurements behind the constants.

# For each set of columns, about how far apart neighbours are in rank.
neighbour_spacing <- function(columns, sets, neighbours) {
  if (all(lengths(sets) < 2)) {
    return(double(length(sets)))
  }
  rows <- length(columns[[1]])
  levels <- vapply(columns, function(x) length(unique(x)), integer(1))
  fine <- levels > 10 & !vapply(columns, is_category, NA)
  vapply(sets, function(set) {
    cells <- prod(levels[set][!fine[set]])
    if (length(set) < 2 || !any(fine[set])) {
      return(as.double(length(set) > 1 && cells > rows / 2))
    }
    min(1, (max(2, neighbours) * cells / rows)^(1 / sum(fine[set])))
  }, double(1))
}

# For a model that is smooth in these inputs. `apart` is each run's mean delta
# to all the others.
neighbour_bias <- function(estimate, spacing, slots, apart) {
  rest <- pmax(1 - estimate, 0)
  if (slots == 0) {
    # Squared differences grow as the square of the spacing, most in the tails.
    tails <- kurtosis(apart - mean(apart) / 2)
    return(pmin(rest, 1.2 * tails * spacing^2 * pmax(estimate, spacing)))
  }
  # Differences of indicators grow as the spacing itself, until the variation
  # from the other inputs hides it.
  gap <- 0.7 * (slots + 1) * spacing
  rest - sqrt(pmax(rest^2 - gap^2 * pmax(estimate, 0), 0))
}

# From squared distances to the mean.
kurtosis <- function(squares) mean((squares / mean(squares))^2)

warn_bias <- function(found, bias, fit, rows) {
  error <- if (is.null(fit$conf)) 0.5 / sqrt(rows) else sqrt(found$variance)
  # A bias of half a standard error takes coverage from 95% down to 92%.
  biased <- which(bias > pmax(error / 2, 0.005))
  if (length(biased) == 0) {
    return(invisible())
  }
  names <- names(fit$subsets)
  closed <- names[biased[biased <= length(names)]]
  total <- names[biased[biased > length(names)] - length(names)]
  warn_with("dimension", closed = closed, total = total, c(
    "With {count_text(rows)} runs, neighbours in several dimensions are too far
     apart to trust these intervals.",
    x = if (length(closed) > 0) {
      "The closed index may be too low for {name_items('subset', closed)}."
    },
    x = if (length(total) > 0) {
      "The total may be too high for {name_items('subset', total)}."
    },
    i = "The bias may reach {signif(max(bias), 1)} or so. Use more runs, fewer
         inputs, or {.fn gsa_pickfreeze}."
  ))
}
