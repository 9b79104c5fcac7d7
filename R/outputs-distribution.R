# Outputs that are one distribution on the real line per run.

distribution_outputs <- function(values) {
  new_outputs(
    "distribution", values, "frechet",
    "For distributions, use {.val frechet} or {.val ball}.",
    origin = values$origin
  )
}

#' @export
with_values.woutputs_distribution <- function(outputs, values) {
  outputs[c("values", "origin")] <- list(values, values$origin)
  outputs
}

#' @export
take_runs.woutputs_distribution <- function(outputs, ids) {
  with_values(outputs, take_dists(outputs$values, ids))
}

#' @export
describe_outputs.woutputs_distribution <- function(outputs) {
  paste("distributions of", describe_cells(outputs$values))
}

#' @export
as_cells.woutputs_distribution <- function(outputs) outputs$values

#' @export
in_safe_units.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  with_values(outputs, in_units(y, safe_unit(cpp_range(y))))
}

#' @export
count_unusual.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  middle <- y[order(order_keys(outputs))[ceiling(length(y) / 2)]]
  gaps <- cpp_distances(y, middle, length(y), Inf, engine())
  sum(gaps > relative_rounding * cpp_magnitude(middle$values))
}

# Runs of one size and equal weights have their values as exact coordinates.
# Others are read at no fewer levels than this, or half a percent apart.
least_levels <- 200

#' @export
as_coordinates.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  even <- is.null(y$ends) && all(y$sizes == y$sizes[1])
  levels <- max(y$sizes, if (!even) least_levels)
  unit <- safe_unit(cpp_range(y))
  list(
    values = unname(quantile(y, midpoints(levels))) / sqrt(levels),
    restore = dists_restorer(levels), dists = y,
    noise = known_noise(in_safe_units(outputs)), noise_unit = unit
  )
}

# A function from coordinates at so many `levels` to a `wdists`.
dists_restorer <- function(levels) {
  force(levels)
  function(values) dists_from_rows(values * sqrt(levels))
}

# A `wdists` with the equally likely values in each row of the matrix `x`.
dists_from_rows <- function(x) {
  new_dists(cpp_lay_sorted_rows(x, engine()), rep.int(ncol(x), nrow(x)))
}

#' @export
draw_counts.woutputs_distribution <- function(outputs) outputs$values$sizes

#' @export
run_draws.woutputs_distribution <- function(outputs) {
  runs <- vec_proxy(outputs$values)
  Map(function(draws, replications) {
    if (!is.null(draws)) structure(draws, replications = replications)
  }, runs$values, runs$replications)
}

#' @export
thin_replicates.woutputs_distribution <- function(outputs, size) {
  y <- outputs$values
  if (!is.null(y$replications)) {
    return(NextMethod())
  }
  present <- take_runs(outputs, which(!is.na(y)))
  seeds <- run_seeds(order_keys(present))
  distribution_outputs(new_dists(
    cpp_thin_replicates(present$values, seeds, size), size * !is.na(y),
    origin = y$origin
  ))
}

#' @export
run_moments.woutputs_distribution <- function(outputs) {
  y <- outputs$values
  run <- rep.int(seq_along(y), y$sizes)
  weights <- diff(c(0, cell_ends(y)))
  first <- cumsum(as.double(y$sizes)) - y$sizes + 1
  weights[first] <- cell_ends(y)[first]
  by_run <- function(x) array(rowsum(weights * x, run), c(length(y), 1, 1))
  means <- by_run(y$values)
  list(means = means, sds = sqrt(by_run((y$values - means[run])^2)))
}

# A note for the user if `y` is distributions whose draws are all 0 or 1, or
# NULL. The squared W2 distance between two such laws is |p - q|, where the
# Sobol index of the probability has (p - q)^2.
binary_note <- function(y) {
  if (is_dists(y) && identical(cpp_range(y), c(0, 1)) && is_whole(y$values)) {
    paste(
      "The draws are TRUE or FALSE, or 0 or 1, and their Wasserstein indices",
      "are not the Sobol indices of the probability. For those, make the",
      "output a class with `factor()`."
    )
  }
}
