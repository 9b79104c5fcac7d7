# The emulator's Sobol indices of very many numbers, such as a map's pixels.
#
# The emulator predicts a few scores. A column of the outputs is nearly a sum of
# those scores with some weights w, so w times the predicted scores emulates it.
# Each term of that emulator is then a quadratic form in w, whose matrix is
# found once. The bracket of emulator-bracket.R holds for any emulator, so what
# the scores leave out of a column only widens its own intervals. The weights
# for each fold come from the other folds, like the emulator itself.

# The cheap rows in a batch. More would hardly change a map.
projected_rows <- 512

# Returns a function that takes a matrix with a row for each of the `runs` that
# did not fail, and gives an interval on the terms of its first column, then on
# those of the next. `result` holds the runs' emulator.
projected_estimator <- function(runs, question, result) {
  emulator <- result$emulator
  view <- new_view(emulator, as_coordinates(emulated_outputs(runs)))
  plan <- with_checks(
    plan_rows(emulator, question, fold_count * projected_rows, paired = TRUE)
  )
  mixing <- subset_mixing(unname(question$subsets), length(question$inputs))
  batches <- emulate_batches(plan, mixing)
  projected <- projected_emulator(plan, view, batches)
  rows <- emulator$order[plan$runs]
  apart <- unlist(lapply(batches$fits, function(batch) {
    rowSums(pair_gaps(batch, cheap_pairs(batch)$apart)^2)
  }))
  # Where inputs depend on each other, each column takes the bias from their
  # law from the outputs as a whole.
  tied <- !plan$free
  bias <- if (tied) bracket_terms(plan, batches, view, index_sobol())$law_bias
  function(columns) {
    bracket <- cpp_project_columns(
      projected, batches$plan, columns[rows, , drop = FALSE], engine()
    )
    errors <- sampling_errors(
      plan, list(bracket$error), by_batch = bracket$by_batch,
      at_runs = bracket[["at_runs"]]
    )
    terms <- bracket_record(
      bracket, batches$plan, errors, apart, view, law_bias = bias %||% 0
    )
    terms$overlap <- if (tied) Inf else 0
    terms <- mark_unidentified(terms, view, index_sobol())
    terms <- with_outside(terms, emulator, question$inputs, question$subsets)
    subset_interval(terms, emulator, question, index_sobol(), NULL)
  }
}

# The emulator of any column, as src/projection.h lists it. The arguments are as
# for bracket_terms(). A last score of 1 serves as the intercept.
projected_emulator <- function(plan, view, batches) {
  runs <- plan$runs
  fold <- plan$emulator$fold[runs]
  scores <- cbind(view$scores[runs, , drop = FALSE], 1)
  widen <- function(batch) {
    batch$scores <- cbind(view$project(batch$scores), 1)
    batch
  }
  folds <- Map(function(batch, k) {
    list(
      regression = regression_without(scores, fold == k),
      held_out = cbind(view$held_out[runs[fold == k], , drop = FALSE], 1),
      contrasts = run_contrasts(batch), own = own_forms(batch)
    )
  }, lapply(batches$fits, widen), seq_len(fold_count))
  differences <- lapply(lapply(batches$error, widen), own_forms)
  joint <- length(drawn_blocks(plan)) > 0 || !is.null(plan$emulator$misfit)
  list(
    folds = folds, difference = Reduce(`+`, differences) / length(differences),
    law = if (joint) 2 else as.integer(law_noise(plan) > 0)
  )
}

# A mix of the scores gets no weight if the other folds hold less than this
# share of its squares, as they then say little about it.
least_seen_share <- 0.05

# The matrix that takes a column to its least-squares weights on the `scores`,
# with no use of the runs that are `left_out`.
regression_without <- function(scores, left_out) {
  sizes <- pmax(sqrt(colSums(scores^2)), .Machine$double.xmin)
  seen <- scores / rep(sizes, each = nrow(scores)) * !left_out
  parts <- eigen(crossprod(seen), symmetric = TRUE)
  kept <- parts$values > least_seen_share
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (t(seen %*% vectors) / parts$values[kept]) / sizes
}

# The differences of a `batch`'s scores between two blocks, on its cheap rows.
# `starts` are the numbers of rows before each.
pair_gaps <- function(batch, starts) {
  rows <- seq_len(batch$cheap)
  batch$scores[starts[1] + rows, , drop = FALSE] -
    batch$scores[starts[2] + rows, , drop = FALSE]
}

# The matrices of the quadratic forms of own_terms(), with a row for each. A
# term is linear in the deltas, so each entry can stand for a cheap row.
own_forms <- function(batch) {
  cores <- engine()
  delta <- lapply(cheap_pairs(batch), function(pairs) {
    apply(pairs, 1, function(starts) {
      gaps <- t(pair_gaps(batch, starts))
      cpp_tcrossprod(gaps, gaps, cores) / batch$cheap
    })
  })
  t(own_terms(batch, delta))
}

# The contrasts that checked_sums() multiplies a run's error by, as scores. Each
# run of a `batch` has a row for each term, and last one for all the inputs.
run_contrasts <- function(batch) {
  starts <- block_starts(seq_len(batch$mixing$blocks), batch) + batch$cheap
  rows <- outer(seq_along(batch$runs), starts, `+`)
  apply(batch$scores, 2, function(score) {
    t(contrasts_by_run(batch, matrix(score[rows], nrow(rows))))
  })
}
