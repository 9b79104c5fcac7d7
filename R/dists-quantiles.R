# Exact quantiles of the distributional package's laws. Its own quantile() is
# not always the inverse of the c.d.f.: it interpolates a sample, solves a
# mixture only to a tolerance, and takes every transformation for a rising one.
#
# A `law` below is what one element of a distribution vector holds.

# The quantiles at `probs` of `x`, a distribution vector of length 1.
distribution_quantiles <- function(x, probs) {
  # Its methods are not registered in a process that has only read a fit.
  loadNamespace("distributional")
  law <- vctrs::vec_data(x)[[1]]
  if (is.null(mended_quantiles(law))) {
    return(unlist(quantile(x, probs), use.names = FALSE))
  }
  distinct <- unique(probs)
  element_quantiles(law, distinct)[match(probs, distinct)]
}

# The function(law, probs) that stands in for quantile() on this `law`, or NULL.
mended_quantiles <- function(law) {
  switch(class(law)[1],
    dist_sample = , dist_categorical = , dist_degenerate = atom_quantiles,
    dist_mixture = , dist_inflated = mixture_quantiles,
    dist_transformed = transformed_quantiles
  )
}

element_quantiles <- function(law, probs) {
  (mended_quantiles(law) %||% quantile)(law, probs)
}

# The `values` and `weights` of a `law` that lists them, and otherwise NULL.
listed_atoms <- function(law) {
  if (identical(mended_quantiles(law), atom_quantiles)) {
    values <- law[["x"]] %||% seq_along(law[["p"]])
    if (NCOL(values) > 1) {
      stop_with("argument", c(
        "This {.fn dist_sample} holds draws of {NCOL(values)} variables, where
         the law of one is needed.",
        i = "Take one column. For joint draws of inputs, see {.fn input_law}."
      ))
    }
    list(values = values, weights = law[["p"]] %||% rep(1, length(values)))
  }
}

# The quantiles at `probs` of the sorted `values` with these `weights`.
step_quantiles <- function(values, weights, probs) {
  ends <- utils::head(cumsum(weights), -1) / sum(weights)
  values[findInterval(probs, ends, left.open = TRUE) + 1L]
}

atom_quantiles <- function(law, probs) {
  atoms <- listed_atoms(law)
  sorted <- order(atoms$values, method = "radix")
  step_quantiles(atoms$values[sorted], atoms$weights[sorted], probs)
}

# A transformation that both rises and falls is sorted on so many quantiles.
sorted_quantiles <- 2^16

transformed_quantiles <- function(law, probs) {
  at <- function(probs) law$transform(element_quantiles(law$dist, probs))
  trial <- at(midpoints(1000))
  if (!isTRUE(is.unsorted(trial))) {
    at(probs)
  } else if (!is.unsorted(rev(trial))) {
    at(1 - probs)
  } else {
    values <- sort(at(midpoints(sorted_quantiles)))
    step_quantiles(values, rep(1, length(values)), probs)
  }
}

# The least number between `low` and `high` at which the rising test `reached`
# holds, to the last digits of their difference. All three are vectorised.
bisect <- function(reached, low, high) {
  for (step in 1:60) {
    middle <- low / 2 + high / 2
    above <- reached(middle)
    high[above] <- middle[above]
    low[!above] <- middle[!above]
  }
  high
}

element_cdf <- function(law, x) {
  atoms <- listed_atoms(law)
  if (!is.null(atoms)) {
    sorted <- order(atoms$values)
    shares <- c(0, cumsum(prop.table(atoms$weights[sorted])))
    shares[findInterval(x, atoms$values[sorted]) + 1L]
  } else if (is.null(mended_quantiles(law))) {
    distributional::cdf(law, x)
  } else {
    beyond <- function(probs) element_quantiles(law, probs) > x
    bisect(beyond, rep(2^-52, length(x)), rep(1 - 2^-52, length(x)))
  }
}

# R's c.d.f.s of counts jump this far ahead of each count, at most.
count_fuzz <- 2e-7

mixture_quantiles <- function(law, probs) {
  parts <- law$dist
  weights <- law[["w"]]
  if (inherits(law, "dist_inflated")) {
    spike <- distributional::dist_degenerate(law$x)
    parts <- list(vctrs::vec_data(spike)[[1]], law$dist)
    weights <- c(law$p, 1 - law$p)
  }
  own <- lapply(parts, element_quantiles, probs)
  low <- do.call(pmin, own)
  high <- do.call(pmax, own)
  found <- bisect(low = low, high = high, function(x) {
    shares <- Map(function(part, w) w * element_cdf(part, x), parts, weights)
    Reduce(`+`, shares) >= probs
  })
  # Bisection only comes near an atom, and the atom's own part gives it exactly.
  for (part in parts) {
    share <- element_cdf(part, found)
    atom <- element_quantiles(part, share * (1 - 1e-12))
    flat <- atom == element_quantiles(part, share * (1 - 1e-9))
    near <- abs(atom - found) <= count_fuzz * pmin(high - low, 1)
    at <- which(share > 0 & flat & near)
    found[at] <- atom[at]
  }
  found
}
