# Redrawing some inputs given the others, when their law is known only through
# joint draws: a posterior sample, or the rows of a table.
#
# The redrawn inputs are regressed on the kept ones. A row then takes the
# residuals of a *donor*: another row, which is near it in the kept inputs. The
# regression keeps any linear equation exact, and near donors keep the shape of
# the conditional law. vignette("methods") says how the indices allow for what
# this gets wrong.

# The block whose law is the rows of the list of `columns`. Its fields are:
# * sets: a partition of their names. Columns of different sets are at most
#   weakly dependent, and a straight line allows for that.
# * where: a constraint that the rows meet, and redraws must too; or NULL.
# * chain: the read_chain() that the rows come from, or NULL.
# * guide: may be added, with a number for each row. Donors are then sorted by
#   what their residuals do to it.
joint_block <- function(columns, sets, where = NULL, chain = NULL) {
  rows <- take_columns(columns, spreading_order(columns))
  list(
    columns = names(columns), rows = rows, sets = sets, where = where,
    chain = chain
  )
}

# An order of the rows in which each stretch is compact, so that evenly spread
# places give evenly spread rows. It halves them by each column in turn.
spreading_order <- function(columns) {
  codes <- unname(lapply(columns, column_codes))
  sorted <- do.call(order, codes)
  count <- length(sorted)
  for (level in seq_len(ceiling(log2(count)))) {
    stretch <- floor(midpoints(count) * 2^(level - 1))
    code <- codes[[(level - 1) %% length(codes) + 1]]
    sorted <- sorted[order(stretch, code[sorted])]
  }
  sorted
}

# The places of equally likely rows that stand for those of `columns` with these
# `weights`, which may be NULL. They are as many as the effective sample size,
# so they claim no more than the weighted rows know, and at `most` so many. A
# heavy row comes often.
representative_rows <- function(columns, weights, most = Inf) {
  if (is.null(weights) || (is_constant(weights) && length(weights) <= most)) {
    return(seq_along(columns[[1]]))
  }
  spread <- spreading_order(columns)
  count <- min(round(effective_size(weights)), most)
  sort(spread[resample(weights[spread], count)])
}

# For each of a block's `sets`, the coordinate that picks its donor when it is
# partly kept. The first picks one donor for all the sets that are redrawn
# whole.
set_coordinates <- function(sets) {
  if (length(sets) < 2) 1L else 1L + cumsum(lengths(sets) > 1)
}

# A redraw for the model itself gets so many attempts to be a possible row.
strict_attempts <- 62

# redraw_block() for a `block` of rows.
# * strict: whether to reject redraws that rows_allow() does not. The model may
#   fail at those, whereas an emulator only extrapolates a little.
# * half: NULL, or for each row 1 or 2, to use only that half of its donors. Two
#   redraws from different halves then never share a donor.
redraw_rows <- function(block, columns, redrawn, points, strict, half) {
  propose <- function(rows, points) {
    borrow_residuals(
      block, take_columns(columns, rows), redrawn[rows, , drop = FALSE], points,
      half[rows]
    )
  }
  if (!strict) {
    return(borrow_residuals(block, columns, redrawn, points, half))
  }
  first_accepted(
    propose, function(columns) rows_allow(block, columns), points,
    strict_attempts, function(rows) take_columns(columns, rows)
  )
}

# Whether each row of `columns` meets the constraint of a `block` of rows, and
# lies within those rows: in each column, and in the sum and the differences of
# the columns of a set. That keeps budgets and orders which nobody has stated.
# Two columns of a set must also be in states that some row has together, so
# that an input is absent wherever it does not apply.
rows_allow <- function(block, columns) {
  numeric <- names(Filter(Negate(is_category), block$rows))
  both <- Map(function(seen, x) as.double(c(seen, x)), block$rows[numeric],
    columns[numeric]
  )
  sets <- block$sets %||% list(block$columns)
  combined <- lapply(sets, function(set) {
    own <- unname(both[intersect(set, numeric)])
    if (length(own) > 1) {
      c(list(Reduce(`+`, own)), utils::combn(own, 2, function(pair) {
        pair[[1]] - pair[[2]]
      }, simplify = FALSE))
    }
  })
  seen <- seq_along(block$rows[[1]])
  within <- function(x, rounding = 0) {
    ends <- range(x[seen]) + c(-1, 1) * rounding * max(abs(x[seen]))
    x[-seen] >= ends[1] & x[-seen] <= ends[2]
  }
  states <- Filter(Negate(is.null), Map(column_states, block$rows, columns))
  paired <- lapply(sets, function(set) {
    own <- unname(states[intersect(set, names(states))])
    if (length(own) > 1) {
      utils::combn(own, 2, simplify = FALSE, function(pair) {
        vctrs::vec_duplicate_id(list2DF(pair))[-seen] <= length(seen)
      })
    }
  })
  categories <- setdiff(block$columns, numeric)
  Reduce(`&`, c(
    lapply(both, within), lapply(do.call(c, combined), within, 1e-12),
    Map(`%in%`, columns[categories], block$rows[categories]),
    do.call(c, paired),
    if (!is.null(block$where)) list(meets_constraint(block$where, columns))
  ))
}

# For the values `seen` of a column and then those of `x`, a number for each
# one's level or atom, with 0 for all other values; or NULL if it has no atom.
column_states <- function(seen, x) {
  codes <- column_codes(join_columns(list(seen, x)))
  atoms <- if (!is_category(seen)) column_atoms(codes[seq_along(seen)])
  if (is.null(atoms)) codes else if (length(atoms) > 0) match(codes, atoms, 0L)
}

# Donors are sought among at most so many rows, which bounds the time.
most_donors <- 2048

# The rows of a `block`, followed by those of `columns` that it lacks:
# * columns, restore: their columns, and that function of column_features().
# * linear, ranks: those features of all the columns, as two matrices.
# * terms: by column, the places of its own among those.
# * borrowed, slopes: by term, whether it takes a donor's value as it is, and
#   the slope of the block's guide on it.
# * count: how many are the block's own.
# * effective: how many independent rows would tell as much about a slope.
# * at: the place of each row of `columns` among them.
# * donors, sides: the places of those that near donors are sought among, and
#   the half that each is in. Those are shuffled, as the rows may be sorted.
# * scatter: three numbers for each row, which break ties between donors.
# * sets: the block's, as places of columns.
joint_table <- function(block, columns) {
  count <- length(block$rows[[1]])
  joined <- Map(function(x, y) join_columns(list(x, y)), block$rows, columns)
  first <- vctrs::vec_duplicate_id(list2DF(joined))
  kept <- c(seq_len(count), setdiff(first, seq_len(count)))
  sets <- lapply(block$sets %||% list(block$columns), match, block$columns)
  exact <- logical(length(joined))
  for (set in sets) exact[set] <- in_linear_equation(block$rows[set])
  joined <- take_columns(joined, kept)
  tied <- seq_along(joined) %in% unlist(sets[lengths(sets) > 1])
  features <- Map(column_features, joined, count, exact, tied)
  # A chain's repeated draws would be each other's donors. But the repeats of
  # discrete rows are what the law consists of.
  own <- seq_len(count)
  donors <- which(first[own] == own | are_discrete_rows(block$rows))
  levels <- lengths(lapply(block$rows, unique))
  if (max(levels) < length(unique(first[own])) / 2 ||
    length(donors) < least_joint_rows) {
    donors <- seq_len(count)
  }
  size <- min(length(donors), most_donors)
  linear <- feature_matrix(features, "linear")
  seen <- linear[own, , drop = FALSE]
  column <- rep(seq_along(features), vapply(features, function(x) {
    ncol(x$linear)
  }, 1L))
  restore <- lapply(features, `[[`, "restore")
  list(
    columns = joined, restore = restore, count = count, sets = sets,
    linear = linear, ranks = feature_matrix(features, "ranks"),
    terms = split(seq_along(column), factor(column, seq_along(features))),
    borrowed = lengths(restore)[column] == 0,
    slopes = matrix_power(crossprod(seen) / count, -1) %*%
      crossprod(seen, block$guide %||% rowSums(seen)),
    effective = count / (block$chain$spacing %||% 1),
    at = match(first[-own], kept),
    donors = donors[ceiling(midpoints(size) * length(donors))],
    sides = 2L - order(cpp_permutation(size, 1L)) %% 2L,
    scatter = further_points(0.5, seq_along(kept), 3)
  )
}

# One `field` of the features of some `columns` of a `table`, on these `rows`.
table_terms <- function(table, columns, rows, field = "linear") {
  table[[field]][rows, unlist(table$terms[columns]), drop = FALSE]
}

# The law of a set of inputs can be read from at least `least_joint_rows`, with
# so many for each term of a regression. A regression across sets, which only
# checks for weak dependence, makes do with fewer.
least_joint_rows <- 30
rows_per_term <- c(within = 8, across = 3)

# Beyond so many terms, the regressions for all the indices would take minutes.
most_joint_terms <- 64

# Whether the rows of the list of `columns` are enough for such regressions.
is_readable <- function(columns, kind = "within") {
  count <- length(columns[[1]])
  terms <- sum(vapply(columns, function(x) {
    if (is_category(x)) min(length(unique(x)) - 1, most_dummies) else 1
  }, 1))
  terms <= most_joint_terms &&
    count >= max(least_joint_rows, rows_per_term[[kind]] * terms)
}

# The work of redraw_rows(), with no rejection.
borrow_residuals <- function(block, columns, redrawn, points, half) {
  table <- joint_table(block, columns)
  donor <- matrix(NA_integer_, nrow(redrawn), ncol(redrawn))
  shifted <- matrix(NA_real_, nrow(redrawn), ncol(redrawn))
  law_bias <- double(nrow(redrawn))
  groups <- vctrs::vec_group_loc(redrawn)$loc
  by_group <- map_steps("Redrawing inputs", groups, function(rows) {
    set_draws(
      table, redrawn[rows[1], ], table$at[rows], points[rows, , drop = FALSE],
      half[rows]
    )
  })
  for (k in seq_along(groups)) {
    rows <- groups[[k]]
    draws <- by_group[[k]]
    for (draw in draws) {
      donor[rows, draw$targets] <- draw$donor
      shifted[rows, draw$targets] <- draw$shifted
    }
    sum_of <- function(field) sum(vapply(draws, `[[`, 1, field))
    law_bias[rows] <- sum_of("unresolved") / max(sum_of("variance"), 1e-300)
  }
  columns[] <- lapply(seq_along(columns), function(j) {
    rows <- which(redrawn[, j])
    restore <- table$restore[[j]]
    put_values(columns[[j]], rows, if (is.null(restore)) {
      table$columns[[j]][donor[rows, j]]
    } else {
      restore(shifted[rows, j])
    })
  })
  law_bias <- law_bias + slope_variance / table$effective
  structure(columns, law_bias = pmin(law_bias, 1))
}

# The draws that redraw the columns `new`, a logical, in the rows `at` of a
# joint_table(). There is one for each set that is partly kept, and one for all
# those that are redrawn whole. Each has:
# * targets, donor: its columns, and for each row the donor's place.
# * shifted: by row, the centre plus the donor's residual, for each target.
# * variance, unresolved: the variance of the residuals, and the part of it that
#   may be the regression's own error.
set_draws <- function(table, new, at, points, half) {
  share <- vapply(table$sets, function(set) mean(new[set]), 1)
  coordinate <- set_coordinates(table$sets)
  draws <- lapply(which(share > 0 & share < 1), function(k) {
    set <- table$sets[[k]]
    near_draw(
      table, set[new[set]], set[!new[set]], which(!new), at,
      points[, coordinate[k]], half
    )
  })
  targets <- unlist(table$sets[share == 1])
  if (length(targets) == 0) {
    return(draws)
  }
  rows <- seq_len(max(table$count, at))
  fit <- regress_rows(
    table_terms(table, targets, seq_len(table$count)),
    table_terms(table, !new, rows)
  )
  donor <- ceiling(points[, 1] * table$count)
  c(draws, list(new_draw(table, targets, fit, at, donor, donor, 0)))
}

# Curved terms follow a curve only so well: this share of what they explain may
# be left over. On 200 rows of sin(6 a) b they left a third of that, mostly
# at the edges, where neighbours do not show it.
missed_curve <- 0.02

# One of set_draws(), from a `fit` by regress_rows(). `at` and `from` are the
# places in that fit of each row and its donor, which is `donor` in the `table`.
new_draw <- function(table, targets, fit, at, from, donor, unresolved) {
  widths <- lengths(table$terms[targets])
  # The value of a column that can be shifted is its last feature.
  last <- replace(cumsum(widths), widths == 0, NA)
  variance <- sum(fit$residuals^2) / nrow(fit$residuals)
  unresolved <- unresolved * variance + missed_curve * fit$curved
  list(
    targets = targets, donor = as.integer(donor),
    shifted = fit$centres[at, last] + fit$residuals[from, last],
    variance = variance, unresolved = min(unresolved, variance)
  )
}

# Each slope is uncertain, so a regression that explains nothing on N rows may
# truly explain this over N: about 1 more than the square of a normal's 97.5%.
slope_variance <- 5

# A row and its donors share the error of the mean, and about this much of that
# of each slope in which they are near, of which there are at most three. The
# variance that they are compared with lacks one more degree of freedom.
shared_slope <- 0.7

# The draw of the columns `targets` from near donors. `own` are the other
# columns of their set, and `kept` all that are kept. `point` picks each row's
# donor, as src/donors.h says.
near_draw <- function(table, targets, own, kept, at, point, half) {
  rows <- union(table$donors, at)
  ranks <- table_terms(table, own, rows, "ranks")
  fit <- regress_rows(
    table_terms(table, targets, table$donors), table_terms(table, kept, rows),
    ranks, shared = 2 + shared_slope * min(ncol(ranks), 3)
  )
  terms <- unlist(table$terms[targets])
  at <- match(at, rows)
  drawn <- cpp_draw_donors(
    c(fit, list(
      ranks = ranks, scatter = table$scatter[rows, ], sides = table$sides,
      borrowed = which(table$borrowed[terms]), slopes = table$slopes[terms]
    )),
    list(at = at, point = point, side = as.integer(half)), engine()
  )
  from <- drawn$donor
  new_draw(table, targets, fit, at, from, table$donors[from], drawn$unresolved)
}
