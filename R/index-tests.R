# Indices whose test functions are evaluated in R, one anchor at a time.

# at(runs) gives the test function whose anchor is the outputs of `runs`.
compare_on_outputs <- function(at, pairings, sample, size) {
  pools <- sample$anchors
  if (length(pools) == 1) {
    chosen <- spread_anchors(pools[[1]], sample$keys, size)
    measured <- compare_anchors(at, cbind(chosen$runs), pairings, sample)
    return(new_tallies(
      measured, colMeans(measured$means),
      list(spread_per_anchor(chosen, measured$means)),
      sampling = spread_sampling(chosen, measured$means),
      note = anchor_note("anchors", length(chosen$runs), length(pools[[1]]))
    ))
  }
  tuples <- anchor_tuples(lengths(pools), size, sample$leave_out > 0)
  positions <- tuples$positions
  runs <- positions
  for (slot in seq_along(pools)) {
    pool <- pools[[slot]]
    positions[, slot] <- order(sample$keys[pool])[positions[, slot]]
    runs[, slot] <- pool[positions[, slot]]
  }
  measured <- compare_anchors(at, runs, pairings, sample)
  per_anchor <- lapply(seq_along(pools), function(slot) {
    tuple_per_anchor(positions[, slot], length(pools[[slot]]), measured$means)
  })
  # The per_anchor of every slot hold the error of using only some tuples.
  overcount <- sqrt(length(pools) - 1) * error_of_mean(measured$means)
  new_tallies(
    measured, colMeans(measured$means), per_anchor,
    overcount = if (!tuples$complete) overcount,
    note = anchor_note("anchors", nrow(runs), tuples$all)
  )
}

compare_anchors <- function(at, runs, pairings, sample) {
  rows <- sample$leave_out
  one <- function(k) {
    values <- at(runs[k, ])
    if (rows == 0) {
      return(values)
    }
    # A row set to the mean of the others adds nothing to any covariance.
    values <- matrix(check_test(values, length(sample$keys)), rows)
    own <- runs[k, ]
    others <- colMeans(values[-own, , drop = FALSE])
    values[own, ] <- rep(others, each = length(own))
    values
  }
  compare_tests(one, nrow(runs), pairings, sample)
}

# Tallies the test functions at(1) to at(count), a bounded number at a time.
compare_tests <- function(at, count, pairings, sample) {
  runs <- length(sample$keys)
  chunks <- split(seq_len(count), (seq_len(count) - 1) %/% ceiling(2e6 / runs))
  with_progress_bar("Estimating", length(chunks), function(advance) {
    per_run <- per_pair <- rep(list(0), length(pairings))
    means <- matrix(0, count, length(pairings))
    for (chunk in chunks) {
      values <- vapply(chunk, function(k) check_test(at(k), runs), double(runs))
      measured <- cpp_compare_columns(pairings, values, engine())
      add <- function(sum, x) sum + x / count
      per_run <- Map(add, per_run, measured$per_run)
      per_pair <- Map(add, per_pair, measured$per_pair)
      means[chunk, ] <- measured$means
      advance()
    }
    list(per_run = per_run, per_pair = per_pair, means = means)
  })
}

check_test <- function(values, runs) {
  if (!is_numbers(values) || length(values) != runs) {
    stop_with("index", "{.arg test} must return one number for each of {runs}
      outputs, but it returned {describe(values)}.")
  }
  values <- as.double(values)
  if (cpp_magnitude(values) > 1e70) {
    stop_with("index", "{.arg test} returned NA, an infinite value, or one
      above 1e70.")
  }
  values
}
