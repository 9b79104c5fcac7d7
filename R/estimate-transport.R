# The functional of the transport index. vignette("methods") derives it.
#
# With L(p) the least mean pinball loss at the level p, and Q the quantile
# function of the output, the index of an input is
#
#   1 - (integral of L(p) dQ(p), given the input) / (integral of L(p) dQ(p)).
#
# The emulator gives a *rule*: the quantiles to guess in each cell of the input.
# Its losses on cheap rows, corrected at the real runs, bound the index from
# below. What neighbours in the input share of their errors gives the rest.

# The levels of the integral. A gap between two modes puts much of dQ at one
# level, and an index then errs by about a quarter of the spacing there.
transport_levels <- c(
  stats::pnorm(-16:-11 / 5), 2:98 / 100, stats::pnorm(11:16 / 5)
)

# The fewest and the most cheap rows. An input is cut into 2 to the power of
# this depth cells, so that a rule's own noise is about 0.001 of an index.
transport_rows <- c(2^14, 2^16)
transport_depth <- 5

# A data frame with the transport index of each column of a `sample`, its
# interval at the level of the `question`, and its `location` part.
transport_table <- function(sample, question) {
  drawn <- draw_emulator(sample)
  emulator <- drawn$emulator
  real <- drawn$draws(sample$outputs)
  # Emulated draws keep the values that recur, and may go beyond the real ones
  # by no more than those span.
  support <- draw_support(new_dists(real$values, rle(real$run)$lengths))
  support[c("range", "whole")] <- list(
    support$range + c(-1, 1) * diff(support$range), FALSE
  )
  draw <- function(columns, fold, each = 1) {
    on_support(c(drawn$emulate(columns, fold, each)), support)
  }
  rows <- problem_rows(list(
    emulator = emulator, calls = drawn$calls, emulate = draw
  ), question, transport_rows)
  # The real draws of each run, less as many emulated ones.
  runs <- length(emulator$fold)
  each <- ceiling(max(length(rows$batch) / runs, draws_at_runs[["least"]]))
  gaps <- list(
    values = c(real$values, draw(emulator$columns, emulator$fold, each)),
    run = c(real$run, rep(seq_len(runs), each = each)),
    weights = c(real$weights, rep(-1 / each, runs * each))
  )
  terms <- map_steps("Estimating", names(emulator$columns), function(name) {
    transport_term(name, rows, draw, gaps)
  })
  terms <- do.call(Map, c(list(cbind), terms))
  errors <- sampling_errors(rows, list(terms$by_run), terms$by_row)
  errors$remainder <- list(variance = c(terms$remainder_se)^2, df = Inf)
  correction <- weighted_means(terms$by_run, emulator$weight)
  emulated <- c(terms$estimate)
  y <- rows$outcomes
  record <- new_record(
    emulated, emulated + correction, c(terms$low) + correction,
    c(terms$high) + correction, errors,
    tail = tail_allowance(emulated, (y - rev(y))^2, list(
      weight = emulator$weight[real$run] * real$weights,
      spread = (real$values - mean(y))^2,
      error = (real$values - held_out_values(emulator)[real$run])^2
    ))
  )
  table <- interval_ends(record_interval(record, question$conf), question$conf)
  table[] <- lapply(table, clamp, 0, 1)
  table$location <- clamp(c(terms$location), 0, table$estimate)
  data.frame(term = names(emulator$columns), table)
}

# The quantiles of the values `y` in each of `count` cells, with a row for each
# level. An empty cell has those of all the values.
cell_quantiles <- function(y, cell, count) {
  sizes <- tabulate(cell, count)
  before <- rep(cumsum(sizes) - sizes, each = length(transport_levels))
  places <- pmax(before + ceiling(outer(transport_levels, sizes)), 1)
  quantiles <- matrix(y[order(cell, y)][places], ncol = count)
  if (any(sizes == 0)) {
    quantiles[, sizes == 0] <- cell_quantiles(y, rep(1L, length(y)), 1)
  }
  quantiles
}

# The mean loss at each level, if the values `y` are guessed by the column of a
# `rule` that their `cell` names.
rule_losses <- function(rule, y, cell = rep(1L, length(y))) {
  share <- rep(1 / length(y), length(y))
  c(cpp_sum_pinball(
    transport_levels, rule, y, cell, share, rep(1L, length(y)), 1L
  ))
}

# The mean of a law between each two of some `levels`, less its mean, from the
# least `losses` at those. These have a row for each level.
slab_means <- function(losses, levels = transport_levels) {
  -diff(rbind(0, cbind(losses), 0)) / diff(c(0, levels, 1))
}

# How far the quantile function rises around each level: dQ, from the `losses`.
quantile_rises <- function(losses) c(diff(slab_means(losses)))

# What the cheap `rows` and the runs say of the input `name`. The function
# `draw` and the `gaps` are as in transport_table(). Returns:
# * low, estimate, high: the index before the correction, with its bounds.
# * by_run, by_row: each run's correction, and each cheap row's influence.
# * remainder_se: the standard error of the remainder.
# * location: the part of the index that is due to the mean.
transport_term <- function(name, rows, draw, gaps) {
  y <- rows$outcomes
  cut <- cut_column(rows, name, transport_depth)
  # Joint draws are too few to fill the cells, so the rule is learnt on rows
  # whose other inputs are redrawn.
  block <- law_block(rows$law, name)
  taught <- if (!is.null(block$rows) && length(block$columns) > 1) {
    draw(redraw_others(rows, rows$columns, name, 1, seq_along(y)), rows$batch)
  } else {
    y
  }
  everyone <- rep(1L, length(y))
  overall <- cell_quantiles(y, everyone, 1)
  base <- rule_losses(overall, y)
  taught_base <- rule_losses(cell_quantiles(taught, everyone, 1), taught)
  left <- function(losses, base) {
    sum(quantile_rises(base) * losses) / sum(quantile_rises(base) * base)
  }
  # A rule gains too much on the half that it was fitted to, and too little on
  # the other, by about as much.
  score <- function(cell, count) {
    own <- cell + count * (rows$half - 1L)
    other <- cell + count * (2L - rows$half)
    rule <- cell_quantiles(taught, own, 2L * count)
    losses <- rule_losses(rule, y, other)
    list(rule = rule, cell = other, losses = losses, indices = 1 - c(
      left(losses, base), left(rule_losses(rule, taught, own), taught_base)
    ))
  }
  merged <- function(cell) if (cut$whole) cell else (cell + 1L) %/% 2L
  fine <- score(cut$rows, cut$count)
  index <- mean(fine$indices)
  # The width of the cells adds its square to that of 1 less the index.
  coarse <- mean(score(merged(cut$rows), merged(cut$count))$indices)
  finer <- transport_gain(index, ((1 - coarse)^2 - (1 - index)^2) / 3)
  # The derivatives of the index in the losses without the input, and with it.
  rises <- quantile_rises(base)
  variance <- sum(rises * base)
  slopes <- list(
    base = (2 * (1 - index) * rises - quantile_rises(fine$losses)) / variance,
    given = -rises / variance
  )
  by_row <-
    cpp_weigh_pinball(transport_levels, overall, y, everyone, slopes$base) +
    cpp_weigh_pinball(transport_levels, fine$rule, y, fine$cell, slopes$given)
  errors <- rule_errors(
    rows, taught, gaps, merged(cut$rows), merged(cut$runs), merged(cut$count)
  )
  missed <- shared_errors(errors, rows$emulator, name) / variance
  clear <- missed[["all"]] > clear_product * missed[["error"]]
  remainder <- transport_gain(index, missed[["all"]])
  share <- stats::var(stats::ave(taught, cut$rows)) / stats::var(taught)
  moved <- weighted_means(
    2 * errors$centre * errors$mean - share * errors$square,
    rows$emulator$weight
  ) / stats::var(y)
  list(
    low = min(fine$indices), estimate = index + finer + clear * remainder,
    high = max(fine$indices) + finer + remainder, by_row = by_row,
    by_run = c(slopes$base %*% errors$base + slopes$given %*% errors$given),
    remainder_se = transport_gain(index + remainder, missed[["error"]]),
    location = (share + moved + clear * missed[["mean"]]) / 2
  )
}

# How much a transport `index` rises if its input tells a further `share` of the
# variance. This is exact for normal laws.
transport_gain <- function(index, share) {
  1 - index - sqrt(max((1 - index)^2 - max(share, 0), 0))
}

# Each run's real losses less the emulated ones, by rules from the one batch of
# cheap `rows` whose fit has not seen that run. The rows have the values `y` and
# the cells `of_rows`, of `count`, and the runs the cells `of_runs`. Returns:
# * base, given: the errors without the input and with it, with a row for each
#   level and a column for each run.
# * mean, square: those of the output and of its square.
# * centre: the mean output in the run's cell, less that of all.
rule_errors <- function(rows, y, gaps, of_rows, of_runs, count) {
  fold <- rows$emulator$fold
  errors <- function(of_rows, of_runs, count) {
    cpp_sum_pinball(
      transport_levels, cell_quantiles(y, of_rows, count), gaps$values,
      of_runs[gaps$run], gaps$weights, gaps$run, length(fold)
    )
  }
  of_rows <- of_rows + count * (rows$batch - 1L)
  of_runs <- of_runs + count * (fold - 1L)
  count <- count * fold_count
  sums <- sum_by_cell(cbind(y - mean(y), 1), of_rows, count)
  powers <- outer(gaps$values - mean(y), 1:2, `^`)
  moments <- sum_by_cell(gaps$weights * powers, gaps$run, length(fold))
  list(
    base = errors(rows$batch, fold, fold_count),
    given = errors(of_rows, of_runs, count), mean = moments[, 1],
    square = moments[, 2],
    centre = zero_if_undefined(sums[, 1] / sums[, 2])[of_runs]
  )
}

# The emulator's error in a law is measured in the four parts between these of
# the levels. More parts would add more noise than they would show.
error_levels <- match(c(16, 50, 84) / 100, transport_levels)

# The mean squared distance between the true laws given the input `name` and the
# `emulator`'s. It is the mean product of the `errors` (see rule_errors()) of
# runs that are neighbours in that input. Returns `all` of it with its standard
# `error`, and the part that is due to the `mean`.
shared_errors <- function(errors, emulator, name) {
  runs <- neighbour_runs(emulator)
  levels <- transport_levels[error_levels]
  slabs <- t(slab_means(errors$given[error_levels, ], levels)) + errors$mean
  slabs <- slabs * rep(sqrt(diff(c(0, levels, 1))), each = nrow(slabs))
  centred <- function(x) less_row(x, weighted_means(x, emulator$weight))
  if (is.null(runs)) {
    whole <- weighted_means(rowSums(centred(slabs)^2), emulator$weight)
    return(c(all = 0, error = whole / 2, mean = 0))
  }
  order <- sort_neighbours(emulator, runs, emulator$columns[[name]])
  products <- function(x) {
    c(neighbour_products(centred(x), order))
  }
  all <- products(slabs)
  c(
    all = mean(all), error = stats::sd(all) / sqrt(length(all)),
    mean = max(mean(products(cbind(errors$mean))), 0)
  )
}
