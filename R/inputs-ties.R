# Which inputs of a sample depend on each other.
#
# Tests of pairs miss weak ties among many inputs, as under a budget. So each
# input is also regressed on all the others, and looked up by their levels.

# Four tests share this chance of finding a tie among independent inputs: of
# pairs and of regressions, each by straight lines and with curves.
false_tie <- 0.006

# A partition of the names of `columns`, into sets that depend on each other.
# * known: a list of sets that are known to.
# * level: the chance of joining any more, if there are no more.
# * curved: whether to look beyond straight lines. Evenly spread points have
#   patterns that such a search would find.
find_ties <- function(columns, known = list(), level = false_tie,
                      curved = TRUE) {
  sets <- merge_sets(names(columns), known)
  count <- length(columns[[1]])
  if (count < least_joint_rows || length(columns) > most_joint_terms) {
    return(sets)
  }
  determined <- lapply(names(columns), function(x) {
    c(x, determining_columns(columns[[x]], columns[names(columns) != x]))
  })
  sets <- merge_sets(names(columns), c(sets, determined))
  for (curved in unique(c(FALSE, curved))) {
    terms <- lapply(columns, tie_terms, curved)
    owner <- rep(names(columns), vapply(terms, ncol, 1L))
    if (length(unique(owner)) > 1) {
      cor <- stats::cor(do.call(cbind, unname(terms)))
      sets <- join_by_pairs(sets, cor, owner, count, level / 4)
      sets <- join_by_regression(sets, cor, owner, count, level / 4)
    }
  }
  merge_sets(names(columns), sets)
}

# find_ties() for joint draws, with the pairs that a table of counts shows too.
# * chain, weights: the read_chain() of the draws and their weights, or NULL.
ties_of_draws <- function(columns, chain = NULL, weights = NULL) {
  tested <- independent_rows(columns, chain)
  if (!is.null(chain)) {
    weights <- weights[vctrs::vec_match(list2DF(tested), list2DF(columns))]
  }
  tested <- take_columns(tested, representative_rows(tested, weights))
  pairs <- dependent_columns(tested)
  find_ties(tested, split(names(columns)[pairs], c(row(pairs))))
}

# A matrix of the terms by which the column `x` is tested: its normal scores or
# indicators, and if `curved` its squared distance from the median in ranks. The
# tests are unreliable for a term that is constant but for a few rows.
tie_terms <- function(x, curved) {
  features <- column_features(x)
  terms <- cbind(
    features$scores,
    if (curved && !is.null(features$restore)) (features$ranks - 0.5)^2
  )
  usual <- apply(terms, 2, function(term) max(tabulate(match(term, term))))
  terms[, length(x) - usual >= sqrt(2 * length(x)), drop = FALSE]
}

# The `sets`, joined where two terms are correlated at the given `level`. `cor`
# is the correlation matrix of terms on `count` rows, and `owner` the input that
# each is of.
join_by_pairs <- function(sets, cor, owner, count, level) {
  apart <- upper.tri(cor) & outer(owner, owner, `!=`)
  chance <- stats::pbeta(cor^2, 1 / 2, count / 2 - 1, lower.tail = FALSE)
  pairs <- which(apart & chance < level / sum(apart), arr.ind = TRUE)
  merge_sets(unlist(sets), c(sets, split(owner[pairs], c(row(pairs)))))
}

# The same, where the other sets together predict a term beyond what its own set
# does. That set is joined to the one which the prediction needs most, until no
# such term is left.
join_by_regression <- function(sets, cor, owner, count, level) {
  if (count < rows_per_term[["across"]] * length(owner)) {
    return(sets)
  }
  # What the terms `among` leave of the variance of each, given the others.
  left_by <- function(among) {
    1 / diag(solve(cor[among, among] + diag(1e-9, length(among))))
  }
  terms <- seq_along(owner)
  least <- left_by(terms)
  # The log probability of so great a fall from `left`, by `added` more terms.
  chance_of <- function(term, left, added) {
    stats::pbeta(
      least[term] / left, (count - length(owner)) / 2, added / 2, log.p = TRUE
    )
  }
  repeat {
    set <- rep(seq_along(sets), lengths(sets))[match(owner, unlist(sets))]
    if (length(unique(set)) == 1) {
      return(sets)
    }
    left <- unsplit(lapply(split(terms, set), left_by), set)
    chance <- chance_of(terms, left, length(owner) - tabulate(set)[set])
    # What its own set determines, no other can predict better.
    chance[left < 1e-6] <- 0
    term <- which.min(chance)
    if (chance[term] >= log(level / length(owner))) {
      return(sets)
    }
    others <- setdiff(set, set[term])
    needed <- vapply(others, function(other) {
      among <- which(set != other)
      chance_of(term, left_by(among)[among == term], sum(set == other))
    }, 1)
    joined <- c(set[term], others[which.min(needed)])
    sets <- c(sets[-joined], list(unlist(sets[joined])))
  }
}

# The share is measured on at least so many rows, to within about 5%.
freedom_rows <- 1024

# How freely the inputs `names` vary once all the others are known, under a
# `law` of all of them: 1 if they are independent of those, and 0 if some
# function of them is determined. It is the least share of its variance that a
# combination of their tie_terms() keeps.
#
# A total counts only that share of an effect. So a total over this bounds what
# is lost by fixing the inputs, as far as the effect is such a combination.
free_share <- function(law, names) {
  if (!is_tied(law, names)) {
    return(1)
  }
  # A regression sees only some levels of a category, and no combinations.
  for (name in names) {
    rows <- law_block(law, name)$rows
    others <- rows[setdiff(names(rows), names)]
    if (length(others) && length(determining_columns(rows[[name]], others))) {
      return(0)
    }
  }
  size <- law_dimension(law)
  points <- further_points(midpoints(freedom_rows), 0, 2 * size)
  rows <- as.list(draw_inputs(law, points[, seq_len(size), drop = FALSE]))
  moved <- redraw_inputs(
    law, rows, names, points[, -seq_len(size), drop = FALSE], strict = FALSE
  )
  terms <- do.call(cbind, lapply(names, function(name) {
    tie_terms(join_columns(list(rows[[name]], moved[[name]])), curved = TRUE)
  }))
  if (ncol(terms) == 0) {
    return(0)
  }
  first <- seq_len(freedom_rows)
  moves <- (terms[first, , drop = FALSE] - terms[-first, , drop = FALSE]) %*%
    matrix_power(stats::cov(terms), -1 / 2)
  min(svd(moves, 0, 0)$d^2 / (2 * freedom_rows), 1)
}
