# Outputs that are the classes of each run's replicates.
#
# A run stands for its `shares` of the classes, and delta is the squared
# distance between those. The `values` are a list with the classes of each run.

share_outputs <- function(values, origin = NULL) {
  present <- !vapply(values, function(x) length(x) == 0 || anyNA(x), NA)
  runs <- lapply(unname(values[present]), `[`, TRUE)
  classes <- as_classes(do.call(vctrs::vec_c, runs) %||% character())
  run <- factor(rep.int(which(present), lengths(runs)), seq_along(values))
  counts <- matrix(table(run, classes), length(values))
  new_outputs(
    "shares", values, "frechet",
    "For classes, use {.val frechet}, {.val sobol} or {.val ball}.",
    classes = levels(classes), counts = counts,
    origin = origin %||% attr(values, "origin") %||% draws_origin(values)
  )
}

#' @export
with_values.woutputs_shares <- function(outputs, values) {
  share_outputs(structure(values, origin = outputs$origin))
}

# The classes stay, though these runs may not have them all.
#' @export
take_runs.woutputs_shares <- function(outputs, ids) {
  outputs$values <- structure(outputs$values[ids], origin = outputs$origin)
  outputs$counts <- outputs$counts[ids, , drop = FALSE]
  outputs$counts[is.na(ids), ] <- 0L
  outputs
}

#' @export
draw_counts.woutputs_shares <- function(outputs) rowSums(outputs$counts)

#' @export
describe_outputs.woutputs_shares <- function(outputs) {
  cells <- list(sizes = draw_counts(outputs), origin = outputs$origin)
  paste("shares of", name_classes(outputs$classes), "in", describe_cells(cells))
}

#' @export
as_columns.woutputs_shares <- function(outputs) {
  outputs$counts / draw_counts(outputs)
}

# W2 between these is the Euclidean distance between the shares.
#' @export
as_slices.woutputs_shares <- function(outputs) {
  cells <- as_cells(outputs)
  cells$values <- cells$values * sqrt(length(outputs$classes))
  list(times = 1, at = function(time) list(cells))
}

#' @export
run_moments.woutputs_shares <- function(outputs) {
  shares <- as_columns(outputs)
  dim(shares) <- c(dim(shares), 1)
  list(means = shares, sds = sqrt(shares * (1 - shares)))
}

#' @export
draw_columns.woutputs_shares <- function(outputs, draws) {
  indicators(factor(draws, outputs$classes))
}

#' @export
run_noise.woutputs_shares <- function(outputs, keys) {
  noise_of_means(outputs, run_moments(outputs))
}

# The predictions are probabilities, not draws.
#' @export
as_coordinates.woutputs_shares <- function(outputs) {
  list(
    values = as_columns(outputs), noise = known_noise(outputs),
    restore = function(values) {
      values <- pmax(values, 0)
      colnames(values) <- outputs$classes
      values / rowSums(values)
    }
  )
}

# Each class against all the others.
#' @export
single_outputs.woutputs_shares <- function(outputs) {
  part <- function(k) {
    outputs$values <- lapply(outputs$values, function(draws) {
      if (length(draws) > 0) {
        own <- ifelse(draws == outputs$classes[k], "this", "other")
        structure(own, replications = attr(draws, "replications"))
      }
    })
    share_outputs(outputs$values, outputs$origin)
  }
  list(
    labels = output_labels(outputs$classes), part = part,
    means = as_columns(outputs)
  )
}
