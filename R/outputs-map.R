# Outputs that are one map per run: a list of numeric matrices of one shape.
#
# The maps stay in their list, and are read a few pixels at a time, as they may
# fill much of the memory. The outputs also hold their `shape`, and the `pixels`
# that are not masked. A pixel is masked if it is NA in every map.

map_outputs <- function(values) {
  maps <- values[vapply(values, is_map, NA)]
  shapes <- unique(lapply(maps, dim))
  if (length(shapes) > 1) {
    stop_with("output", c(
      "Some runs gave a matrix of {shape_text(shapes[[1]])}, and others of
       {shape_text(shapes[[2]])}. All maps must have one shape.",
      i = "If their rows are draws, name the columns, or use
           {.fn dists_from_samples}."
    ))
  }
  masked <- which(is.na(maps[[1]]))
  for (map in maps) masked <- masked[is.na(map[masked])]
  new_outputs(
    "map", values, "sobol", "For maps, use {.val sobol} or {.val ball}.",
    shape = shapes[[1]],
    pixels = if (length(masked) > 0) seq_along(map)[-masked] else seq_along(map)
  )
}

# Whether `x` is a map. A matrix whose columns have names, and whose rows have
# none, is a table of draws or a trajectory. Coordinates are no names, and nor
# are those that read.table() makes up.
is_map <- function(x) {
  if (!is.matrix(x) || !is_numbers(x) || min(dim(x)) < 2) {
    return(FALSE)
  }
  names <- colnames(x)
  is.null(names) || !any(is_time_name(names)) && (
    !anyNA(name_numbers(names)) || anyNA(name_numbers(rownames(x))) ||
      identical(names, paste0("V", seq_along(names)))
  )
}

shape_text <- function(shape) paste(shape, collapse = " by ")

# The values of one `map` of the `outputs`, without those that are masked.
unmasked <- function(map, outputs) {
  if (length(outputs$pixels) < length(map)) map <- map[outputs$pixels]
  if (is.double(map)) map else as.double(map)
}

# A matrix with a row per run, and a column for each of these `pixels`.
map_columns <- function(outputs, pixels) {
  by_run <- vapply(outputs$values, function(map) {
    if (is.matrix(map)) as.double(map[pixels]) else NA_real_ * pixels
  }, double(length(pixels)), USE.NAMES = FALSE)
  dim(by_run) <- c(length(pixels), run_count(outputs))
  t(by_run)
}

#' @export
failed_runs.woutputs_map <- function(outputs) {
  !vapply(outputs$values, function(map) {
    is.matrix(map) && is.finite(cpp_magnitude(unmasked(map, outputs)))
  }, NA, USE.NAMES = FALSE)
}

#' @export
describe_outputs.woutputs_map <- function(outputs) {
  masked <- prod(outputs$shape) - length(outputs$pixels)
  paste0(
    "maps of ", shape_text(outputs$shape),
    if (masked > 0) paste(", with", count_text(masked), "pixels masked")
  )
}

#' @export
order_keys.woutputs_map <- function(outputs) {
  weights <- 2 + sin(outputs$pixels)
  weights <- weights / sum(weights)
  vapply(outputs$values, function(map) {
    if (is.matrix(map)) sum(unmasked(map, outputs) * weights) else NA_real_
  }, 1, USE.NAMES = FALSE)
}

#' @export
in_safe_units.woutputs_map <- function(outputs) {
  unit <- safe_unit(vapply(outputs$values, function(map) {
    cpp_magnitude(unmasked(map, outputs))
  }, 1))
  with_values(outputs, lapply(outputs$values, in_units, unit))
}

#' @export
count_unusual.woutputs_map <- function(outputs) {
  middle <- order(order_keys(outputs))[ceiling(run_count(outputs) / 2)]
  middle <- unmasked(outputs$values[[middle]], outputs)
  rounding <- relative_rounding * abs(middle)
  sum(vapply(outputs$values, function(map) {
    any(abs(unmasked(map, outputs) - middle) > rounding)
  }, NA))
}

#' @export
single_outputs.woutputs_map <- function(outputs) {
  shape <- outputs$shape
  list(
    labels = data.frame(
      output_labels("y"), row = rep(seq_len(shape[1]), shape[2]),
      col = rep(seq_len(shape[2]), each = shape[1])
    ),
    masked = seq_len(prod(shape))[-outputs$pixels],
    means = function(k) map_columns(outputs, k),
    part = function(k) numeric_outputs(drop(map_columns(outputs, k)))
  )
}

#' @export
as_columns.woutputs_map <- function(outputs) as_coordinates(outputs)$values

#' @export
as_coordinates.woutputs_map <- function(outputs) {
  runs <- run_count(outputs)
  # Folding takes time of order runs^3, and saves some of order runs * pixels.
  wide <- length(outputs$pixels) > runs * max(2, runs / 64)
  if (wide && !any(failed_runs(outputs))) {
    return(folded_coordinates(outputs))
  }
  list(
    values = map_columns(outputs, outputs$pixels),
    restore = maps_from(outputs[c("shape", "pixels")])
  )
}

# A function from a matrix with a column per pixel that is not masked to a list
# of maps, which are `like` some outputs.
maps_from <- function(like) {
  blank <- array(NA_real_, like$shape)
  function(values) {
    lapply(seq_len(nrow(values)), function(i) {
      replace(blank, like$pixels, values[i, ])
    })
  }
}

# Directions with less than this share of the greatest variance are rounding.
least_folded_share <- 1e-13

# As as_coordinates(), with a column per run in place of one per pixel. N maps
# span at most N dimensions, so no distance changes. The coordinates are the
# symmetric root of the centred maps' Gram matrix, which is unique: a stored
# emulator finds the same ones on any machine.
folded_coordinates <- function(outputs) {
  chunks <- in_chunks(outputs$pixels)
  unit <- max(vapply(outputs$values, function(map) {
    cpp_magnitude(unmasked(map, outputs))
  }, 1), .Machine$double.xmin)
  cores <- engine()
  gram <- 0
  for (pixels in chunks) {
    columns <- map_columns(outputs, pixels)
    columns <- (columns - rep(colMeans(columns), each = nrow(columns))) / unit
    gram <- gram + cpp_tcrossprod(columns, columns, cores)
  }
  parts <- eigen(gram, symmetric = TRUE)
  kept <- parts$values > least_folded_share * max(parts$values[1], 0)
  vectors <- parts$vectors[, kept, drop = FALSE]
  scaled <- vectors / rep(sqrt(parts$values[kept]), each = nrow(gram))
  inverse_root <- cpp_tcrossprod(scaled, vectors, cores)
  # As a product with `gram`, equal maps get coordinates that are equal too.
  list(
    values = cpp_tcrossprod(gram, inverse_root, cores) * unit,
    restore = unfolder(outputs, inverse_root / unit)
  )
}

# The `restore` of folded_coordinates(). The matrix `weights` turns coordinates
# into weights on the centred maps of the `outputs`.
unfolder <- function(outputs, weights) {
  force(outputs)
  force(weights)
  function(values) {
    mixed <- cpp_tcrossprod(values, weights, engine())
    columns <- lapply(in_chunks(outputs$pixels), function(pixels) {
      by_pixel <- t(map_columns(outputs, pixels))
      means <- rowMeans(by_pixel)
      cpp_tcrossprod(mixed, by_pixel - means, engine()) +
        rep(means, each = nrow(mixed))
    })
    maps_from(outputs)(do.call(cbind, columns))
  }
}
