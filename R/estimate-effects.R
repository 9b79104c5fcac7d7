# The functional of an input's effect: how the mean output changes between two
# of its values. vignette("methods") derives it.
#
# The way between the values is cut into steps. The emulator takes each step at
# the cheap rows that lie within it, and the mean changes are added up. That is
# the accumulated local effect of Apley and Zhu (2020), which for an independent
# input is the change in the conditional mean. A regression of the held-out
# errors on the input then corrects it.

# effect_records() for the `summaries` (see run_summaries()) of a `sample`, as
# one list. A few outputs have an emulator each, and more share one, unless a
# `stored` one is given. Each entry gains the `columns` of its outputs among the
# summaries, and the `unit` of each.
measure_effects <- function(sample, summaries, question, range, choose_pairs,
                            stored = NULL) {
  values <- summaries$values
  spreads <- apply(values, 2, function(x) max(x) - min(x))
  varying <- which(spreads > relative_rounding * apply(abs(values), 2, max))
  if (length(varying) == 0) stop_constant()
  units <- stats::ave(spreads, summaries$labels$output, FUN = max)
  units[!is.null(stored) | units == 0] <- 1
  if (length(varying) > most_separate_parts) varying <- integer()
  parts <- split(seq_along(units), match(seq_along(units), varying, 1))
  unlist(recursive = FALSE, lapply(unname(parts), function(columns) {
    own <- t(t(values[, columns, drop = FALSE]) / units[columns])
    emulator <- stored %||% sample_emulator(sample, own)
    own <- own[emulator$order, , drop = FALSE]
    effects <- effect_records(emulator, question, own, range, choose_pairs)
    unit <- units[columns] * emulator$basis$unit
    lapply(effects, c, list(columns = columns, unit = unit))
  }))
}

# The effects of every input on the columns of the matrix `values`, which has a
# row for each run of the `emulator`, in its order.
# * range: the levels of the quantiles between which a number moves.
# * choose_pairs(count): a two-column matrix of the pairs, among so many values
#   of a number, whose effects are wanted.
# Returns a list with an entry for each input:
# * term, points, pairs: its name, its values, and those pairs. A category pairs
#   each level with the first.
# * record: see new_record(). It has the pairs of the first output, then those
#   of the next, in the unit of the emulator's basis.
effect_records <- function(emulator, question, values, range, choose_pairs) {
  errors <- (values - held_out_values(emulator)) / emulator$basis$unit
  errors <- less_row(errors, weighted_means(errors, emulator$weight))
  missed <- weighted_means(rowSums(errors^2), emulator$weight)
  # Few of the rows have an event, so it takes the most.
  if (is_event_emulator(emulator)) missed <- 0
  wanted <- fold_count * max(cheap_rows$rows[missed < cheap_rows$below])
  plan <- plan_rows(emulator, question, rows_in_budget(
    emulator, 4 * length(emulator$columns), c(least_effect_rows, wanted)
  ))
  map_steps("Estimating", names(emulator$columns), function(name) {
    points <- effect_points(plan, name, range)
    # An input that cannot move has an effect of 0.
    if (length(points) == 1) points <- points[c(1, 1)]
    pairs <- if (is_category(points)) {
      cbind(1, seq_along(points)[-1])
    } else {
      choose_pairs(length(points))
    }
    each <- diag(length(points))
    contrasts <- cbind(each[, pairs[, 2]] - each[, pairs[, 1]])
    steps <- take_steps(plan, name, points, contrasts)
    smoother <- error_smoother(plan, name, points, contrasts)
    size <- max(1, effect_numbers %/% length(smoother$weights))
    records <- lapply(in_chunks(seq_len(ncol(errors)), size), function(own) {
      loadings <- emulator$basis$loadings[own, , drop = FALSE]
      own_errors <- errors[, own, drop = FALSE]
      effect_record(plan, steps, smoother, loadings, own_errors)
    })
    record <- vctrs::vec_rbind(!!!records)
    list(term = name, points = points, pairs = pairs, record = record)
  })
}

least_effect_rows <- 2^11

# Outputs are taken in parts, so that no matrix has more numbers than this.
effect_numbers <- 2^21

# A number takes at most so many steps, of equal probability.
effect_steps <- 18

# Whether the input `name` of a `plan` applies where it has the values `x`.
input_applies <- function(plan, name, x) {
  !x %in% plan$emulator$law$blanks[[name]]$placeholder
}

# The sorted values that the input `name` takes under the law of a `plan`: all
# the levels of a category, or a number's quantiles over a `range` of levels.
effect_points <- function(plan, name, range) {
  x <- plan$columns[[name]]
  x <- x[input_applies(plan, name, x)]
  x <- x[order(column_codes(x))]
  block <- law_block(plan$law, name)
  marginal <- block$marginal %||% block$margins[[name]]
  if (is_category(x)) {
    # Text has its levels in the order in which the user gave them.
    x <- unique(x)
    return(if (is.character(x)) x[order(match(x, marginal$values))] else x)
  }
  levels <- seq(range[1], range[2], length.out = effect_steps + 1)
  points <- x[clamp(ceiling(levels * length(x)), 1, length(x))]
  if (!is.null(marginal) && length(x) == length(plan$batch)) {
    ends <- marginal_quantile(marginal, range)
    if (!all(is.finite(ends))) {
      stop_with("argument", "The law of {.val {name}} has no end, so
        {.arg range} must lie strictly between 0 and 1.")
    }
    inner <- points[-c(1, length(points))]
    points <- c(ends[1], inner[inner > ends[1] & inner < ends[2]], ends[2])
  }
  unique(points)
}

# The other inputs of a `plan` that depend on the one with this `name`. Those
# that it switches on and off must `follow` it, and the rest are `held`.
tied_inputs <- function(plan, name) {
  sets <- Filter(function(set) name %in% set, law_sets(plan$law))
  others <- setdiff(unlist(sets), name)
  columns <- plan$emulator$columns
  follow <- Filter(function(other) {
    blank <- !input_applies(plan, other, columns[[other]])
    follows_from(blank, columns[name], seq_along(blank))
  }, others)
  list(follow = follow, held = setdiff(others, follow))
}

# The emulator's changes as the input `name` takes each step between its
# `points`. A step is taken at every cheap row of the `plan`, and at every run,
# whose value lies within it. `contrasts` has a column for each pair of points,
# which takes the one from the other. Returns:
# * by_batch: for each batch, the effects of those pairs on the scores.
# * by_fits: for each batch, how far its curve is from that of the next fold's
#   fit, with a row for each point.
# * runs, changes, shares: each step that a run takes, as its run, its change in
#   the scores less the mean one, and its weight in each pair's effect.
take_steps <- function(plan, name, points, contrasts) {
  emulator <- plan$emulator
  rows <- Map(
    function(x, y) join_columns(list(x, y)), plan$columns, emulator$columns
  )
  codes <- column_codes(join_columns(list(points, rows[[name]])))
  at <- codes[seq_along(points)]
  codes <- codes[-seq_along(points)]
  levels <- is_category(points)
  to <- seq_along(points)[-1]
  from <- if (levels) rep(1L, length(to)) else to - 1L
  within <- Map(function(low, high) {
    which(if (levels) codes %in% c(low, high) else codes >= low & codes <= high)
  }, at[from], at[to])
  row <- unlist(within)
  step <- rep(seq_along(within), lengths(within))
  fold <- c(plan$batch, emulator$fold)[row]
  follow <- tied_inputs(plan, name)$follow
  ends <- lapply(list(from, to), function(end) {
    columns <- take_columns(rows, row)
    columns[[name]] <- like_column(points[end[step]], columns[[name]])
    if (length(follow) == 0) {
      return(columns)
    }
    kept <- setdiff(names(rows), follow)
    redraw_others(plan, columns, kept, 1, seq_along(row))
  })
  change <- function(fold) {
    emulate_scores(emulator, ends[[2]], fold) -
      emulate_scores(emulator, ends[[1]], fold)
  }
  changes <- change(fold)
  cheap <- row <= length(plan$batch)
  sizes <- pmax(tabulate(step[cheap], length(to)), 1)
  # Which steps lead from the first point to each of the others.
  paths <- outer(seq_along(points), to, if (levels) `==` else `>=`)
  taken <- crossprod(contrasts, paths)
  means_of <- function(x) sum_by_cell(x * cheap, step, length(to)) / sizes
  by_batch <- function(x, taken) {
    means <- means_of(x)
    gaps <- x - means[step, , drop = FALSE]
    lapply(seq_len(fold_count), function(k) {
      taken %*% (means + fold_count * means_of(gaps * (fold == k)))
    })
  }
  shares <- t(taken) * length(plan$batch) / sizes
  list(
    by_batch = by_batch(changes, taken),
    by_fits = by_batch(changes - change(fold + 1), paths),
    runs = row[!cheap] - length(plan$batch),
    changes = (changes - means_of(changes)[step, ])[!cheap, , drop = FALSE],
    shares = shares[step[!cheap], , drop = FALSE]
  )
}

# An effect is not identified if its correction would have more than this many
# times the variance of one run's error. For an independent input and n runs,
# that factor is about 14 / n.
most_inflation <- 25

# The regression that corrects the effects of the input `name`, for these
# `contrasts` of its `points`. It is a broken line in that input, plus one in
# each input that depends on it, whose effects are not its own. Returns:
# * unseen: the part of the contrasts that it cannot correct. An event's errors
#   are too rare to correct any.
# * weights: a column for each pair. The weighted mean over the runs of these
#   times the errors is the correction. They are NA if it is not identified.
# * neighbours: as from sort_neighbours(), if the line may be too stiff.
error_smoother <- function(plan, name, points, contrasts) {
  emulator <- plan$emulator
  x <- emulator$columns[[name]]
  applies <- input_applies(plan, name, x)
  weight <- emulator$weight * applies
  runs <- effective_size(rowsum(weight, emulator$cluster))
  pieces <- max(round(runs^(1 / 4)), 2)
  held <- emulator$columns[tied_inputs(plan, name)$held]
  # The other inputs may use up at most an eighth of the runs.
  fewer <- clamp(runs %/% (8 * length(held)), 1, pieces)
  others <- do.call(cbind, c(list(rep(1, length(x))), lapply(held, function(x) {
    broken_line(x, weight, fewer)(x)
  })))
  terms <- broken_line(join_columns(list(x, points)), weight, pieces)
  own <- stats::lm.wfit(others, terms(x), weight)$residuals
  own <- matrix(own, length(x)) * (weight > 0)
  gram <- crossprod(own, weight * own)
  wanted <- crossprod(terms(points), contrasts)
  solved <- solve(gram + diag(1e-9, nrow(gram)), wanted)
  weights <- length(x) * own %*% solved
  weights[, colSums(wanted * solved) > most_inflation] <- NA
  stiff <- !is_category(x) && length(unique(x[weight > 0])) > pieces + 1
  runs <- if (stiff) neighbour_runs(emulator, which(applies))
  if (!is_event_emulator(emulator)) {
    contrasts <- qr.resid(qr(cbind(1, terms(points))), contrasts)
  }
  list(
    unseen = contrasts, weights = weights,
    neighbours = if (!is.null(runs)) sort_neighbours(emulator, runs, x)
  )
}

# A function that gives the terms of a regression on a column with the values
# `x`, the first of which are those of runs with this `weight`. They are the
# indicators of a category, or a line of so many `pieces` between quantiles.
broken_line <- function(x, weight, pieces) {
  scale <- input_scale(x)
  places <- input_positions(scale, x)
  if (is_category(x)) {
    levels <- unique(places)
    return(function(x) 0 + outer(input_positions(scale, x), levels, `==`))
  }
  sorted <- order(places[seq_along(weight)])
  knots <- unique(places[sorted][weight[sorted] > 0])
  if (length(knots) > pieces + 1) {
    halves <- places[sorted][resample(weight[sorted], 2 * pieces)]
    inner <- colMeans(matrix(halves[-c(1, 2 * pieces)], 2))
    knots <- unique(c(knots[1], inner, knots[length(knots)]))
  }
  inner <- knots[-c(1, length(knots))]
  function(x) {
    places <- input_positions(scale, x)
    cbind(places, pmax(outer(places, inner, `-`), 0))
  }
}

# The emulator rounds its inputs and scores, which can move an effect by about
# this share of the output's standard deviation.
effect_rounding <- 2^-24

# The record of one input's effects on some outputs, from its `steps` and its
# `smoother`. The `loadings` turn scores into those outputs, which have these
# held-out `errors`.
effect_record <- function(plan, steps, smoother, loadings, errors) {
  emulator <- plan$emulator
  known <- !is.na(smoother$weights[1, ])
  weights <- zero_if_undefined(smoother$weights)
  # A column for each pair of each output.
  output <- rep(seq_len(ncol(errors)), each = length(known))
  crossed <- function(by_pair, by_output) {
    by_output[, output, drop = FALSE] * c(by_pair)
  }
  by_batch <- function(effects) {
    do.call(rbind, lapply(effects, function(x) c(tcrossprod(x, loadings))))
  }
  emulated <- by_batch(steps$by_batch)
  by_run <- crossed(weights, errors)
  at_runs <- crossed(steps$shares, tcrossprod(steps$changes, loadings))
  found <- sampling_errors(
    plan, list(by_run), by_batch = emulated,
    at_runs = sum_by_cell(at_runs, steps$runs, nrow(errors))
  )
  # Few runs lie near each end, and their errors may be small by chance. So the
  # variance is at least what errors of the usual size would give.
  squares <- emulator$weight^2
  usual <- outer(
    colSums(squares * weights^2), weighted_means(errors^2, squares)
  ) / nrow(errors)^2
  found$runs$variance <- pmax(found$runs$variance, usual)
  # The jackknife gives the variance of what the correction leaves as it is.
  fits <- length(emulator$partial)
  gaps <- by_batch(lapply(steps$by_fits, crossprod, x = smoother$unseen))
  found$fits <- list(
    variance = colMeans(gaps^2) * (fits - 1)^2 / (2 * fits), df = fold_count - 1
  )
  ripple <- ripple_variance(errors, smoother$neighbours)
  found$ripple <- list(variance = 2 * ripple[output], df = Inf)
  emulated <- colMeans(emulated) + ifelse(known, 0, NA)
  corrected <- emulated + weighted_means(by_run, emulator$weight)
  new_record(
    emulated, corrected, corrected, corrected, found, tail = effect_rounding
  )
}

# The variance of the part of each column of `errors` that runs share with their
# `neighbours` in an input, where that is clearly above 0. It shows an effect
# that both the emulator and the broken line are too stiff to follow.
ripple_variance <- function(errors, neighbours) {
  if (is.null(neighbours)) {
    return(double(ncol(errors)))
  }
  scaled <- errors[neighbours$runs, , drop = FALSE] * neighbours$factors
  products <- scaled[-1, , drop = FALSE] * scaled[-nrow(scaled), , drop = FALSE]
  shared <- clustered_error(products, seq_len(nrow(products)))
  shared$mean * (shared$mean > clear_product * sqrt(shared$variance))
}
