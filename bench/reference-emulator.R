# The indices of the models of models-emulator.R, by pick-freeze on many Sobol'
# points in plain R. The sums are exactly zero for an idle input.

draw_inputs <- function(inputs, points) {
  list2DF(Map(function(law, k) {
    u <- points[, k]
    if (is.function(law)) {
      law(u)
    } else if (is.double(law)) {
      law[1] + diff(law) * u
    } else {
      law[ceiling(u * length(law))]
    }
  }, inputs, seq_along(inputs)))
}

reference_points <- function(count, dimension) {
  points <- spacefillr::generate_sobol_owen_set(count, dimension, 77)
  points + 2^-26 * (0.5 - points)
}

# Closed indices and then totals. `a` and `b` are independent, and each of
# `mixed` is `b` with one input from `a`.
from_deltas <- function(delta, a, b, mixed) {
  apart <- delta(a, b)
  closed <- vapply(mixed, function(x) apart - delta(a, x), double(1))
  c(closed, vapply(mixed, delta, double(1), b), apart)
}

# The same from two independent runs of each block, whose noises cancel.
from_products <- function(first, second) {
  product <- function(i, j, k, l) {
    sum((first[[i]] - first[[j]]) * (second[[k]] - second[[l]]))
  }
  mixed <- seq_along(first)[-(1:2)]
  c(
    vapply(
      mixed, function(k) 2 * product(1, 2, k, 2) - product(k, 2, k, 2),
      double(1)
    ),
    vapply(mixed, function(k) product(k, 2, k, 2), double(1)),
    product(1, 2, 1, 2)
  )
}

# Each column of `keys` orders the runs, and an indicator is a step in it.
from_steps <- function(blocks, keys) {
  keys <- lapply(blocks, keys)
  steps <- sort(keys[[1]])
  below <- lapply(keys, findInterval, steps, left.open = TRUE)
  gap <- function(x, y) mean(abs(x - y))
  from_deltas(gap, below[[1]], below[[2]], below[-(1:2)])
}

# The balls about so many rows of the second block. A row's squared distance
# from a centre is, up to a constant, one product.
from_balls <- function(blocks, centres = 512) {
  blocks <- lapply(blocks, function(y) cbind(rowSums(y^2), y))
  rowMeans(sapply(seq_len(centres), function(k) {
    centre <- c(1, -2 * blocks[[2]][k, -1])
    from_steps(blocks, function(y) drop(y %*% centre))
  }))
}

index_name <- function(model) {
  if (is.character(model$index)) model$index else model$index$name
}

reference_indices <- function(model) {
  count <- length(model$inputs)
  name <- index_name(model)
  rows <- c(sobol = 2^19, cvm = 2^17, frechet = 2^14, ball = 2^13)[[name]]
  points <- reference_points(rows / if (count > 20) 4 else 1, 2 * count)
  a <- draw_inputs(model$inputs, points[, seq_len(count)])
  b <- draw_inputs(model$inputs, points[, -seq_len(count)])
  run <- function() {
    mix <- function(k) if (k < 0) a else if (k == 0) b else replace(b, k, a[k])
    lapply(c(-1, 0, seq_len(count)), function(k) cbind(model$exact(mix(k))))
  }
  blocks <- run()
  sums <- switch(name,
    cvm = from_steps(blocks, drop),
    ball = from_balls(blocks),
    from_products(blocks, run())
  )
  head(sums, -1) / tail(sums, 1)
}

# For each of the named `models`, its closed indices and then its totals. They
# take minutes, and so are stored: delete a model's rows to have it computed
# again.
stored_references <- function(models) {
  path <- file.path("vignettes", "results", "reference.csv")
  table <- if (file.exists(path)) read.csv(path)
  for (name in setdiff(names(models), table$model)) {
    set.seed(1)
    value <- models[[name]][["truth"]]
    if (is.null(value)) value <- reference_indices(models[[name]])
    value <- signif(pmax(value, 0), 7)
    table <- rbind(table, data.frame(model = name, value))
    write.csv(table, path, row.names = FALSE)
  }
  split(table$value, table$model)[names(models)]
}
