# The upper limit of the total index that an input could have by acting
# smoothly. "A limit for smooth effects" in vignette("methods") derives it.

# At most so many runs are used, and at most so many numbers of their outputs,
# though never fewer runs than `least`. These bound the time.
smooth_runs <- c(least = 400, most = 4000, numbers = 4e5)

# An effect is smooth if it is a polynomial of this `degree` in the input, plus
# a straight line whose slope changes with the `active` strongest inputs and
# with so many `patterns` of the prediction. Set on the tuning half of
# bench/models-bank.R, where fewer patterns missed more of the effects that
# move a jump, and a shorter `step` for the slopes raised the limits of idle
# inputs.
smooth_basis <- c(degree = 4, active = 6, patterns = 6, step = 0.25)

# Patterns are sought in so many leading `scores`. One that is smaller than the
# first by this `ratio` would raise every limit, and hold little of any effect.
pattern_search <- c(scores = 4, ratio = 0.03)

# The basis has at most one function for so many independent runs.
runs_per_function <- 5

# An effect is confounded with the other inputs if they leave less than this
# share of its standard deviation unpredicted, which is so up to rounding.
least_free <- 1e-6

# The upper limits of the totals of `inputs`, as shares of the noise-free
# variance. A limit is NA for a user's learner, if the output is all noise, and
# for an input that does not vary, that the others determine, or that has too
# many levels for the runs.
# * emulator: from train_emulator().
# * coordinates: as_coordinates() of the runs that it was trained on.
# * inputs: a named list, with the column numbers of each input.
# * conf: the level of the two-sided interval of which this is the upper end.
smooth_limits <- function(emulator, coordinates, inputs, conf) {
  unknown <- vapply(inputs, function(columns) NA_real_, double(1))
  if (!inherits(emulator$learner, "wlearner_ridge") || length(inputs) == 0) {
    return(unknown)
  }
  runs <- smooth_sample(emulator, coordinates)
  if (!isTRUE(mean(runs$signal) > 0)) {
    return(unknown)
  }
  shapes <- Map(input_shapes, runs$positions, emulator$learner$scales)
  modifiers <- effect_modifiers(emulator, runs, shapes)
  vapply(inputs, function(columns) {
    basis <- effect_basis(shapes, modifiers, columns, runs$cluster)
    if (is.null(basis)) {
      return(NA_real_)
    }
    learnt <- learnt_effect(emulator, runs, columns)
    effect_limit(basis, learnt, runs, (1 - conf) / 2)
  }, double(1))
}

# The runs that are used, which are a plain sample of the emulator's:
# * positions, cluster, fold, held_out: as the emulator has them.
# * errors: those of the held-out scores, in standardised coordinates. They
#   include what the principal components leave out.
# * signal: each run's squared distance from the mean, less its replicate noise.
smooth_sample <- function(emulator, coordinates) {
  affordable <- smooth_runs[["numbers"]] %/% ncol(coordinates$values)
  count <- stats::median(c(affordable, smooth_runs[c("least", "most")]))
  rows <- utils::head(thin(emulator$weight), count)
  ids <- emulator$order[rows]
  basis <- emulator$basis
  values <- standardise(basis, coordinates$values[ids, , drop = FALSE])
  noise_unit <- basis$unit / (coordinates$noise_unit %||% 1)
  noise <- (coordinates$noise[ids] %||% 0) / noise_unit / noise_unit
  held_out <- emulator$held_out[rows, , drop = FALSE]
  list(
    positions = encode_inputs(
      emulator$learner, lapply(emulator$columns, `[`, rows)
    ),
    cluster = emulator$cluster[rows],
    fold = emulator$fold[rows],
    held_out = held_out, errors = values - tcrossprod(held_out, basis$loadings),
    signal = rowSums(less_row(values, colMeans(values))^2) - noise
  )
}

# The scores of the `runs` at other `positions`, each from the fit that has not
# seen that run.
moved_scores <- function(emulator, runs, positions) {
  with_gain(emulator$gain, predict_unseen(
    emulator$learner, emulator$partial, runs$fold, positions, runs$held_out
  ))
}

# A prediction is averaged over so many quantiles of an input.
averaged_values <- 16

# The effect of the `columns` that the emulator has learnt, at each of the
# `runs`: its held-out prediction, less the mean of that over those columns.
learnt_effect <- function(emulator, runs, columns) {
  used <- lapply(emulator$partial, used_inputs, learner = emulator$learner)
  if (!any(columns %in% unlist(used))) {
    return(0 * runs$errors)
  }
  sorted <- do.call(order, unname(runs$positions[columns]))
  donors <- sorted[ceiling(length(sorted) * midpoints(averaged_values))]
  without <- Reduce(`+`, lapply(donors, function(donor) {
    positions <- runs$positions
    positions[columns] <- lapply(positions[columns], function(x) {
      rep(x[donor], length(x))
    })
    moved_scores(emulator, runs, positions)
  })) / averaged_values
  tcrossprod(runs$held_out - without, emulator$basis$loadings)
}

# Centred functions of one column, from its `position` on its `scale`. `all`
# make its effect alone, and `plain` its interactions: for a number, those are
# the polynomials and the straight line; for a category, both are its levels.
input_shapes <- function(position, scale) {
  centre <- function(x) less_row(x, colMeans(x))
  values <- unique(position)
  if (!is.null(scale$levels)) {
    levels <- centre(outer(position, values[-1], `==`))
    return(list(all = levels, plain = levels))
  }
  degree <- min(smooth_basis[["degree"]], length(values) - 1)
  powers <- centre(outer(position, seq_len(degree), `^`))
  list(all = powers, plain = powers[, seq_len(min(1, degree)), drop = FALSE])
}

# What the slope of an effect may change with, as a matrix of `values` with a
# row per run, and the input's `column` that each comes from, or 0. A weak input
# often scales the output or shifts a strong input. Its effect is then
# proportional to the prediction, or to the prediction's slope in that input.
effect_modifiers <- function(emulator, runs, shapes) {
  used <- used_inputs(emulator$learner, emulator$whole)
  strengths <- vapply(used, function(j) {
    positions <- runs$positions
    positions[[j]] <- rev(positions[[j]])
    sum((moved_scores(emulator, runs, positions) - runs$held_out)^2)
  }, double(1))
  active <- utils::head(used[order(-strengths)], smooth_basis[["active"]])
  numbers <- active[!category_inputs(emulator$learner)[active]]
  patterns <- prediction_patterns(emulator, runs, numbers)
  lines <- lapply(shapes[active], `[[`, "plain")
  list(
    values = do.call(cbind, c(list(patterns), lines)),
    column = rep(c(0, active), c(ncol(patterns), vapply(lines, ncol, 1L)))
  )
}

# The principal components, over the `runs`, of the held-out prediction and of
# its slopes in these `columns`.
prediction_patterns <- function(emulator, runs, columns) {
  moved <- function(column, step) {
    positions <- runs$positions
    positions[[column]] <- positions[[column]] + step
    moved_scores(emulator, runs, positions)
  }
  step <- smooth_basis[["step"]]
  slopes <- lapply(columns, function(j) moved(j, step) - moved(j, -step))
  leading <- seq_len(min(ncol(runs$held_out), pattern_search[["scores"]]))
  scores <- lapply(c(list(runs$held_out), slopes), function(x) x[, leading])
  scores <- do.call(cbind, scores)
  parts <- svd(less_row(scores, colMeans(scores)))
  large <- sum(parts$d > pattern_search[["ratio"]] * parts$d[1])
  parts$u[, seq_len(min(large, smooth_basis[["patterns"]])), drop = FALSE]
}

# The smooth effects of the input in `columns`, or NULL if the runs, which fall
# in these `clusters`, cannot show them. `shapes` has input_shapes() of every
# column, and `modifiers` is from effect_modifiers(). With a row per run:
# * functions: a basis of the effects, orthonormal in the mean over the runs.
# * weights: their coefficients are the cross product of these with an output.
#   The weights use only the part of the input that the others do not predict,
#   since the emulator may have credited the rest to those others.
effect_basis <- function(shapes, modifiers, columns, clusters) {
  gather <- function(shapes, kind) do.call(cbind, lapply(shapes, `[[`, kind))
  alone <- gather(shapes[columns], "all")
  plain <- gather(shapes[columns], "plain")
  others <- cbind(rep(1, length(clusters)), gather(shapes[-columns], "plain"))
  independent <- length(unique(clusters))
  room <- independent %/% runs_per_function - ncol(alone)
  if (ncol(alone) == 0 || room < 0 || ncol(others) > independent / 2) {
    return(NULL)
  }
  by <- modifiers$values[, !modifiers$column %in% columns, drop = FALSE]
  pairs <- expand.grid(own = seq_len(ncol(plain)), by = seq_len(ncol(by)))
  pairs <- utils::head(pairs, room)
  expand <- function(alone, plain) {
    cbind(alone, plain[, pairs$own] * by[, pairs$by])
  }
  whole <- qr(expand(alone, plain))
  kept <- seq_len(whole$rank)
  others <- qr(others)
  free <- expand(qr.resid(others, alone), qr.resid(others, plain))
  free <- svd(free[, whole$pivot[kept], drop = FALSE] %*%
    backsolve(qr.R(whole), diag(whole$rank), whole$rank))
  if (min(free$d) < least_free) {
    return(NULL)
  }
  size <- sqrt(length(clusters))
  list(
    functions = qr.Q(whole)[, kept, drop = FALSE] * size,
    weights = free$u %*% (t(free$v) / free$d) / size
  )
}

# The limit for one input, which the truth exceeds with probability `tail`.
# `basis` is from effect_basis(), and `learnt` from learnt_effect().
effect_limit <- function(basis, learnt, runs, tail) {
  errors <- runs$errors
  count <- nrow(errors)
  variance_of_sum <- function(x) {
    count^2 * sum(clustered_error(x, runs$cluster)$variance)
  }
  coefficients <- crossprod(basis$weights, errors + learnt)
  size <- sum(coefficients^2)
  chance <- sum(apply(basis$weights, 2, function(weight) {
    variance_of_sum(weight * errors)
  }))
  along <- rowSums(basis$weights * tcrossprod(errors, coefficients))
  high <- noncentral_limit(size, chance, variance_of_sum(along) / size, tail)
  size <- max(0, size - chance)

  # What the emulator has learnt beyond the basis counts by as much as it
  # lessens the held-out errors.
  beyond <- learnt -
    basis$functions %*% crossprod(basis$functions, learnt) / count
  gained <- rowSums(beyond * (beyond + 2 * errors))
  extra <- max(0, mean(gained))

  # The runs are also only a sample of the effect's square and of the variance.
  signal <- mean(runs$signal)
  squares <- rowSums((basis$functions %*% coefficients)^2)
  if (size > 0) squares <- squares * size / mean(squares) else squares <- 0
  sampled <- gained + squares - (high + extra) * runs$signal / signal
  reach <- stats::qnorm(1 - tail)^2 * variance_of_sum(sampled) / count^2
  min(1, (size + extra + sqrt((high - size)^2 + reach)) / signal)
}

# The upper limit of the squared length of a mean, from that of its estimate,
# `size`. The estimate's variance is `chance` in all, and `unit` in its own
# direction, so `size / unit` is about a noncentral chi-squared variable. A size
# below `chance` is luck, and is not allowed to bring the limit down to 0.
noncentral_limit <- function(size, chance, unit, tail) {
  size <- max(size, chance)
  if (!isTRUE(unit > 0)) {
    return(size)
  }
  df <- chance / unit
  # The quantile by Pearson's fit to three moments. Unlike qchisq(ncp = ), it
  # stays accurate at the huge noncentrality that a close emulator gives.
  excess <- function(ncp) {
    second <- df + 2 * ncp
    third <- df + 3 * ncp
    stats::qchisq(tail, second^3 / third^2) * third / second - ncp^2 / third -
      size / unit
  }
  unit * stats::uniroot(excess, c(0, size / unit), extendInt = "upX")$root
}
