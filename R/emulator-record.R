# The record of a question that the emulator answers, and its sampling errors.
#
# A *functional* is any quantity of the model under the law of its inputs: an
# index, a probability, the value of some information. It is computed on the
# cheap rows of a plan, corrected by the emulator's errors at the real runs, and
# bounded for what those errors may still hold. record_interval() makes its
# interval from this record alone.

# A data frame with a row per term.
# * emulated, corrected: its value on the emulator, and after the correction.
# * low, high: the bounds on it, but for sampling error.
# * errors: from sampling_errors().
# * total: whether it is a total index.
# * tail: an allowance on both sides, for what lies beyond the runs.
# * law_bias: how far an error in an estimated law of the inputs may move it.
# The record has the `estimate` in place of the first two, and the `variance`
# and degrees of freedom `df` of all the errors together.
new_record <- function(emulated, corrected, low, high, errors, total = FALSE,
                       tail = 0, law_bias = 0) {
  list2DF(lapply(length.out = length(low), FUN = rep_len, c(
    list(
      total = total,
      estimate = weigh_correction(emulated, corrected, errors$runs$variance),
      low = low, high = high, tail = tail, law_bias = law_bias
    ),
    pool_errors(errors)
  )))
}

# The `checked` estimates are the emulator's `unchecked` ones plus a correction
# from the real runs, which has this `variance`. Where the emulator is already
# right, that correction is only noise. So it is shrunk by the share of its
# square that noise would explain, as in James and Stein's estimator.
weigh_correction <- function(unchecked, checked, variance) {
  variance <- variance %||% 0
  squares <- (checked - unchecked)^2 / variance
  squares <- squares[is.finite(squares) & squares > 0]
  noise <- if (length(squares) > 0) min(1, 1 / mean(squares)) else 0
  # No estimate moves by more than its standard error.
  error <- sqrt(variance)
  checked + clamp(noise * (unchecked - checked), -error, error)
}

# The independent errors of a functional on a `plan`, by their source. Each is a
# list of a `variance` and its `df`. The other arguments are matrices of
# influence values, with a column per term.
# * by_run: a list of those of the plan's runs, on each bound that they move.
#   The larger error is taken. An entry may be its clustered_error() already.
# * by_row: those of its cheap rows. They also give the error of the law, where
#   that is known only through some rows.
# * by_batch, at_runs: for a functional that has none by row, its value on each
#   batch, and the influence that cheap rows would have where the runs are.
sampling_errors <- function(plan, by_run = list(), by_row = NULL,
                            by_batch = NULL, at_runs = NULL) {
  of_runs <- function(x) {
    emulator <- plan$emulator
    runs <- plan$runs
    if (!is.list(x)) {
      x <- clustered_error(x, emulator$cluster[runs], emulator$weight[runs])
    }
    with_chain_error(x, emulator$law$chain)
  }
  by_batch <- by_batch %||% (rowsum(by_row, plan$batch) / batch_size(plan))
  errors <- list(
    runs = Reduce(larger_error, lapply(by_run, of_runs)),
    # These are stretches of one Sobol' sequence, which together do better than
    # their spread suggests.
    cheap = list(
      variance = colSums(error_of_mean(cbind(by_batch))^2), df = fold_count - 1
    )
  )
  if (!is.null(at_runs)) {
    errors$law <- of_runs(at_runs)
    errors$law$variance <- errors$law$variance * law_noise(plan)
    errors$misfit <- misfit_error(
      plan$emulator$misfit, take_columns(plan$emulator$columns, plan$runs),
      at_runs, plan$emulator$weight[plan$runs], neighbours = 1
    )
  } else if (!is.null(by_row)) {
    errors$cheap <- larger_error(errors$cheap, draws_error(plan, by_row))
    errors <- c(errors, margin_errors(plan, by_row))
    errors$misfit <- misfit_error(plan$emulator$misfit, plan$columns, by_row)
  }
  Filter(Negate(is.null), errors)
}

# The error from a law whose condition is only emulated, or NULL.
# * misfit: NULL, or the `columns` that the condition involves, at the runs; and
#   the `share` of the law that each run has by its real likelihood, less that
#   by its held-out one.
# * columns, influence, weights: some rows, and the functional's influence
#   there. That at a run is read off so many `neighbours` among them.
#
# The shares times those influences add up to an estimate of the error itself.
# That estimate's own noise counts instead, if it is the larger. Each square is
# a product over two halves of the neighbours, and so is free of their noise.
misfit_error <- function(misfit, columns, influence, weights = 1,
                         neighbours = 32) {
  counted <- which(abs(misfit$share %||% 0) > 1e-9)
  if (length(counted) == 0) {
    return(NULL)
  }
  influence <- as.matrix(influence)
  weights <- rep_len(weights, nrow(influence))
  influence <- less_row(influence, weighted_means(influence, weights))
  rows <- seq_len(nrow(influence))
  places <- mapply(function(x, at_runs) {
    codes <- column_codes(join_columns(list(x, at_runs[counted])))
    zero_if_undefined(codes / stats::sd(codes[rows]))
  }, columns[names(misfit$columns)], misfit$columns)
  near <- RANN::nn2(
    places[rows, , drop = FALSE], places[-rows, , drop = FALSE], neighbours
  )$nn.idx
  share <- misfit$share[counted]
  halves <- lapply(c(1, min(2, neighbours)), function(first) {
    own <- near[, seq(first, neighbours, 2), drop = FALSE]
    share * rowsum(influence[c(own), , drop = FALSE], c(row(own))) / ncol(own)
  })
  list(
    variance = pmax(
      colSums(halves[[1]] * halves[[2]]),
      colSums(halves[[1]]) * colSums(halves[[2]]), 0
    ),
    df = max(effective_size(share^2), least_misfit_df)
  )
}

# A run that the emulator got wrong is a count of at least one, and the limits
# of such a count are about those of Student's law with so many degrees.
least_misfit_df <- 4

larger_error <- function(one, other) {
  if (is.null(other)) {
    return(one)
  }
  first <- one$variance > other$variance
  list(
    variance = ifelse(first, one$variance, other$variance),
    df = ifelse(first, one$df, other$df)
  )
}

# The sum of a list of independent `errors`, with Welch's degrees of freedom.
pool_errors <- function(errors) {
  sum_of <- function(f) Reduce(`+`, lapply(errors, f))
  variance <- sum_of(function(error) error$variance)
  df <- 1 / sum_of(function(error) (error$variance / variance)^2 / error$df)
  list(variance = variance, df = replace(df, is.na(df), Inf))
}

# The blocks of the law of a `plan` that are joint draws of several columns.
drawn_blocks <- function(plan) {
  read <- read_columns(plan$emulator)
  Filter(function(block) {
    exact <- isTRUE(block$exact) ||
      isTRUE(plan$emulator$exact) && all(block$columns %in% read)
    !is.null(block$rows) && !exact &&
      (length(block$columns) > 1 || !block$columns %in% read)
  }, plan$law$blocks)
}

# The one or two sets of columns, with these `names`, that each cheap row of a
# `plan` is made from.
row_sides <- function(plan, names) {
  second <- if (!is.null(plan$second)) {
    list(take_columns(plan$second[names], seq_along(plan$batch)))
  }
  c(list(plan$columns[names]), second)
}

# The error from knowing the law only through joint draws, or NULL. A draw's
# influence is that of the cheap rows that were made from it, so this includes
# the error of the cheap rows themselves.
draws_error <- function(plan, by_row) {
  errors <- lapply(drawn_blocks(plan), function(block) {
    sides <- row_sides(plan, block$columns)
    columns <- do.call(Map, c(f = function(...) join_columns(list(...)), sides))
    rows <- rep(seq_len(nrow(by_row)), length(sides))
    with_chain_error(chain = block$chain, clustered_error(
      length(sides) * by_row[rows, , drop = FALSE], block_units(block, columns)
    ))
  })
  if (length(errors) > 0) pool_errors(errors)
}

# The errors from single inputs whose law is not known exactly, as a list:
# * read: that of the laws which were read off the runs.
# * failed: that of stated laws, if some runs failed for no reason that could be
#   found. Each such run might mark a stretch of its inputs that always fails.
margin_errors <- function(plan, by_row) {
  emulator <- plan$emulator
  runs <- law_runs(emulator)
  columns <- take_columns(emulator$columns, runs)
  alone <- setdiff(
    names(columns), unlist(lapply(drawn_blocks(plan), `[[`, "columns"))
  )
  read <- intersect(alone, read_columns(emulator))
  failed <- emulator$failed
  list(
    read = if (!isTRUE(emulator$exact)) {
      with_chain_error(chain = emulator$law$chain, margin_error(
        by_row, plan, columns[read], columns, 1 / length(runs),
        emulator$cluster[runs]
      ))
    },
    failed = if (!is.null(failed)) {
      margin_error(
        by_row, plan, columns[setdiff(alone, read)], failed$columns,
        failed$share, seq_along(failed$share)
      )
    }
  )
}

# Values are binned between these quantiles, unless there are only so few.
law_breaks <- c(0.004, 0.015, 0.04, 1:9 / 10, 0.96, 0.985, 0.996)
most_unbinned <- 50

# The error from some `units`, a list of columns, each of which moves the law of
# each input toward its own value by its `share`. That moves a term by the mean
# of `by_row` over the cheap rows of a `plan` that are made from such a value.
# `known` has a sample of each input, and units of one `cluster` depend on each
# other.
margin_error <- function(by_row, plan, known, units, share, cluster) {
  if (length(known) == 0) {
    return(NULL)
  }
  sides <- row_sides(plan, names(known))
  bins <- lapply(rlang::set_names(names(known)), function(name) {
    bin <- function(x) bin_values(x, known[[name]], law_breaks, most_unbinned)
    list(
      shares = prop.table(tabulate(bin(known[[name]]))),
      units = bin(units[[name]]),
      rows = vapply(sides, function(x) bin(x[[name]]), integer(nrow(by_row)))
    )
  })
  # Each half of the rows gives an estimate of the units' influence. The product
  # of the two is free of the noise that would inflate a square.
  halves <- lapply(asplit(matrix(seq_len(nrow(by_row)), ncol = 2), 2), c)
  halves <- lapply(halves, function(rows) {
    part <- by_row[rep(rows, length(sides)), , drop = FALSE]
    part <- less_row(part, colMeans(part))
    means <- lapply(bins, function(bin) {
      binned_means(part, bin$rows[rows, ], bin$shares * length(rows))
    })
    share * cpp_add_effects(means, lapply(bins, `[[`, "units"))
  })
  products <- rowsum(halves[[1]], cluster) * rowsum(halves[[2]], cluster)
  list(
    variance = pmax(0, colSums(products)),
    df = clustered_error(halves[[1]] + halves[[2]], cluster)$df
  )
}

# The variance that the law of a `plan` gives to a mean, as a multiple of the
# variance of that mean over the runs. It is 0 if the law is known exactly.
law_noise <- function(plan) {
  emulator <- plan$emulator
  read <- read_columns(emulator)
  stated <- Filter(function(x) !all(x$columns %in% read), drawn_blocks(plan))
  sizes <- vapply(stated, function(block) {
    if (!is.null(block$chain)) {
      return(block$chain$effective / block$chain$inflation)
    }
    effective_size(table(block_units(block, block$rows)))
  }, 1)
  if (length(read) > 0 && !isTRUE(emulator$exact)) {
    sizes <- c(sizes, length(law_runs(emulator)))
  }
  effective_size(emulator$weight) *
    (1 / min(sizes, Inf) + sum(emulator$failed$share^2))
}
