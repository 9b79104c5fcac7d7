# Whether the outputs of a pick-freeze design are in the design's order.

glanced_rows <- 128

# Runs on one row share inputs, so their outputs are alike. Out of order they
# are not. `ids` has a row of runs for each row of the design that is whole.
order_caveat <- function(runs, ids) {
  # Most designs show their order plainly in a few rows.
  first <- row_likeness(runs, utils::head(ids, glanced_rows))
  if (isTRUE(first$mean > 5 * first$error)) {
    return(NULL)
  }
  rows <- seq_len(min(nrow(ids), screened_rows))
  told <- row_likeness(runs, ids[rows, , drop = FALSE])
  # Three standard errors: one shuffle in 400 gets past.
  if (!isTRUE(told$mean < 3 * told$error)) {
    return(NULL)
  }
  blocks <- length(runs$design$frozen) + 1
  by_row <- row_likeness(runs, outer((rows - 1) * blocks, seq_len(blocks), `+`))
  transposed <- isTRUE((by_row$mean - told$mean) / by_row$error > 4)
  # Inputs that explain a tenth of the output would have shown.
  if (transposed || told$mean + 3 * told$error < 0.1) {
    new_caveat("order", "The outputs do not seem to follow the design.", c(
      "The outputs do not seem to follow the design: runs that share inputs are
       no more alike than any others.",
      i = if (transposed) {
        "They fit it row by row, as SALib orders them. {.code fit$X} goes block
         by block: use {.code as.vector(t(matrix(y, {blocks})))}."
      } else {
        "Give one output per row of {.code fit$X}, in that order. If they are,
         the inputs explain next to nothing."
      }
    ))
  }
}

# The mean correlation between the runs of a row of `ids`, and its standard
# error if there is none. It is that of the outputs' ranks, or if greater of
# their distances from the middle rank, which interactions show in.
row_likeness <- function(runs, ids) {
  failed <- matrix(ids %in% runs$failures$id, nrow(ids))
  ids <- ids[rowSums(failed) == 0, , drop = FALSE]
  outputs <- take_runs(runs$outputs, c(ids))
  if (nrow(ids) < 10 || is.na(count_unusual(outputs))) {
    return(list(mean = NA, error = NA))
  }
  ranks <- mid_ranks(dense_ranks(order_keys(outputs)))
  pairs <- ncol(ids) * (ncol(ids) - 1)
  means <- vapply(list(ranks, abs(ranks - 0.5)), function(x) {
    x <- matrix(x - mean(x), nrow(ids))
    mean(rowSums(x)^2 - rowSums(x^2)) / pairs / mean(x^2)
  }, double(1))
  list(
    mean = max(means[1], means[is.finite(means)]),
    error = sqrt(2 / pairs / nrow(ids))
  )
}
