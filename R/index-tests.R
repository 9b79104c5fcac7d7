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
  # Every slot holds the error of using only some tuples.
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

# R would let the results of `test` pile up to 64 MB, or to a share of all that
# it holds. Collecting after this many values costs about a tenth more time.
values_between_collections <- 2^19

# Tallies the test functions at(1) to at(count), without keeping them.
compare_tests <- function(at, count, pairings, sample) {
  runs <- length(sample$keys)
  together <- ceiling(values_between_collections / runs)
  collect <- function() if (count > together) gc(FALSE, full = FALSE)
  collect()
  with_progress_bar("Estimating", ceiling(count / together), function(advance) {
    # A call of its own: one that is under way at a collection keeps its result.
    after <- function(k) {
      if (k %% together == 0 || k == count) {
        collect()
        advance()
      }
    }
    checked <- function(k) check_test(at(k), runs)
    cpp_compare_tests(pairings, checked, after, count, runs, engine())
  })
}

# A variance sums fourth powers of the values, which must stay finite.
largest_test_value <- 1e70

# Logical, integer or double values, not copied if they are plain.
check_test <- function(values, runs) {
  if (!is_numbers(values) || length(values) != runs) {
    stop_with("index", "{.arg test} must return one number for each of {runs}
      outputs, but it returned {describe(values)}.")
  }
  if (is.object(values)) values <- as.double(values)
  usable <- if (is.double(values)) {
    cpp_magnitude(values) <= largest_test_value
  } else {
    !anyNA(values)
  }
  if (!usable) {
    stop_with("index", "{.arg test} returned NA, an infinite value, or one
      above 1e70.")
  }
  values
}
