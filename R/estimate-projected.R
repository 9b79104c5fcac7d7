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
  projection <- new_projection(plan, view, batches)
  rows <- emulator$order[plan$runs]
  total <- batches$fits[[1]]$mixing$terms$total
  apart <- unlist(lapply(batches$fits, function(batch) {
    rowSums(pair_gaps(batch, cheap_pairs(batch)$apart)^2)
  }))
  # Where inputs depend on each other, each column takes the doubt about their
  # law from the outputs as a whole.
  tied <- !plan$free
  doubt <- if (tied) bracket_terms(plan, batches, view, index_sobol())$doubt
  function(columns) {
    sums <- cpp_project_columns(
      projection, columns[rows, , drop = FALSE], engine()
    )
    terms <- projected_terms(sums, total, plan)
    terms$tail <- tail_allowance(terms$estimate, apart, view)
    terms$doubt <- rep_len(doubt %||% 0, nrow(terms))
    terms$overlap <- if (tied) Inf else 0
    terms <- mark_unplaced(terms, view, index_sobol())
    terms <- with_outside(terms, emulator, question$inputs, question$subsets)
    subset_interval(terms, emulator, question, index_sobol(), NULL)
  }
}

# What cpp_project_columns() needs, as src/projection.h lists it. The arguments
# are as for bracket_terms(). A last score of 1 serves as the intercept.
new_projection <- function(plan, view, batches) {
  emulator <- plan$emulator
  runs <- plan$runs
  fold <- emulator$fold[runs]
  scores <- cbind(view$scores[runs, , drop = FALSE], 1)
  cluster <- emulator$cluster[runs]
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
  errors <- lapply(lapply(batches$error, widen), own_forms)
  terms <- batches$fits[[1]]$mixing$terms
  alone <- neighbour_runs(emulator, runs)
  neighbours <- lapply(ifelse(terms$total, NA, terms$input), function(input) {
    column <- emulator$columns[plan$input %in% input]
    order <- if (length(column) == 1 && !is.null(alone)) {
      sort_neighbours(emulator, alone, column[[1]])
    }
    list(runs = match(order$runs, runs), factors = as.double(order$factors))
  })
  weight <- emulator$weight[runs]
  list(
    folds = folds, error = Reduce(`+`, errors) / length(errors),
    weight = weight / mean(weight), cluster = match(cluster, unique(cluster)),
    neighbours = neighbours,
    laws = (law_noise(plan) > 0) + (length(drawn_blocks(plan)) > 0)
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

# The matrices of the quadratic forms of own_terms(), stacked by term. A term is
# linear in the deltas, so each entry of a matrix can stand for a cheap row.
own_forms <- function(batch) {
  count <- ncol(batch$scores)
  cores <- engine()
  delta <- lapply(cheap_pairs(batch), function(pairs) {
    apply(pairs, 1, function(starts) {
      gaps <- t(pair_gaps(batch, starts))
      cpp_tcrossprod(gaps, gaps, cores) / batch$cheap
    })
  })
  t(matrix(own_terms(batch, delta), count))
}

# The contrasts that checked_sums() multiplies a run's error by, as scores: a
# row per run of a `batch`, stacked by term, with that of all the inputs last.
run_contrasts <- function(batch) {
  starts <- block_starts(seq_len(batch$mixing$blocks), batch) + batch$cheap
  rows <- outer(seq_along(batch$runs), starts, `+`)
  apply(batch$scores, 2, function(score) {
    contrasts_by_run(batch, matrix(score[rows], nrow(rows)))
  })
}

# The record of the terms of the first column, and then of the next. `sums` are
# from cpp_project_columns() on this `plan`. `total` marks a column's totals.
projected_terms <- function(sums, total, plan) {
  by_column <- function(x) rep(x, each = length(total))
  missed <- by_column(sums$missed)
  difference <- by_column(sums$difference)
  sums <- lapply(sums, function(x) as.vector(t(x)))
  total <- rep_len(total, length(missed))
  guess <- likely_remainders(
    zero_if_undefined(sums$error_share), difference, missed, total,
    plan$emulator
  )
  # An input's main effect in the errors is part of its closed index and total.
  guess[!total] <- guess[!total] + pmax(sums$main_effect[!total], 0)
  guess[total] <- pmax(guess[total], guess[!total])
  estimate <- sums$measured + pmin(guess, missed)
  new_record(
    estimate, estimate, sums$measured, sums$measured + missed, total = total,
    errors = list(
      runs = list(variance = sums$runs_variance, df = sums$runs_df),
      cheap = list(variance = sums$cheap_variance, df = fold_count - 1),
      law = list(variance = sums$laws_variance * law_noise(plan), df = Inf)
    )
  )
}
