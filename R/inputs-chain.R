# Rows that are successive draws of a Markov chain, and so tell less than as
# many independent ones. Stretches of the chain are nearly independent, and take
# the place of single rows in every standard error: the method of batch means.

# The chain that the rows of the list of `columns` form in their order, or NULL
# if they are independent or merely sorted. It is a list of:
# * rows: a data frame of those columns.
# * stretch: for each row, the number of its stretch.
# * effective: the effective sample size of the slowest input.
# * spacing: how many rows tell as much about a correlation as one independent
#   row does.
# * inflation: the factor on a variance that is summed over the stretches.
read_chain <- function(columns) {
  rows <- list2DF(columns)
  distinct <- utils::head(vctrs::vec_unique_loc(rows), most_chain_rows)
  wandering <- wandering_columns(take_columns(columns, distinct))
  if (length(wandering) == 0) {
    return(NULL)
  }
  step <- chain_steps(columns[wandering])
  steps <- max(step)
  path <- take_columns(columns[wandering], match(seq_len(steps), step))
  times <- vapply(path, autocorrelation_time, 1)
  if (max(times) < least_autocorrelation_time) {
    return(NULL)
  }
  effective <- max(steps / max(times), 1)
  count <- max(least_stretches, round(effective^(2 / 3)))
  # Bartlett's formula for the variance of a correlation, taking the two slowest
  # inputs for first-order autoregressions.
  slowest <- sort(c(times, 1), decreasing = TRUE)[1:2]
  list(
    rows = rows, stretch = as.integer(ceiling(midpoints(steps) * count))[step],
    effective = effective,
    spacing = (prod(slowest) + 1) / sum(slowest) * nrow(rows) / steps,
    inflation = 1 + hidden_variance / sqrt(effective)
  )
}

# For each row of the `columns` of a chain, the number of the step that drew it.
# A sampler may stay at a draw but never comes back to one, so a row that does
# is that draw used again, as under another policy.
chain_steps <- function(columns) {
  first <- vctrs::vec_duplicate_id(list2DF(columns))
  arrival <- cummax(seq_along(first) * c(TRUE, diff(first) != 0))
  fresh <- arrival == first | are_discrete_rows(columns)
  cumsum(fresh)[ifelse(fresh, seq_along(first), first)]
}

# Batch means understate a variance. Neighbouring stretches are correlated, and
# a chain that has made no long excursion looks better mixed than it is. The
# shortfall is this over the root of the effective size. That was set so that
# ranks cover on the curved posterior of bench/models-chains.R, whose tails are
# slow. An autoregression would need about 2.
hidden_variance <- 5

# A chain is looked for in at least and at most so many distinct rows.
least_chain_rows <- 32
most_chain_rows <- 4096

# Below this, autocorrelation would widen no interval by as much as a tenth.
least_autocorrelation_time <- 1.2

# The emulator needs two clusters in each of its folds. Beyond that, the number
# of stretches grows at the rate that gives batch means their least error.
least_stretches <- 16

# The places of the `columns` that wander from row to row, if together they show
# a chain; and otherwise none. The rows must be distinct.
wandering_columns <- function(columns) {
  count <- length(columns[[1]])
  if (count < least_chain_rows) {
    return(integer())
  }
  codes <- lapply(unname(columns), dense_ranks)
  fine <- !vapply(columns, is_category, NA) &
    vapply(codes, max, 1) >= max(20, count / 10)
  # Scenarios that were run in turn change far less often than shuffled ones.
  turns <- lapply(codes[!fine], function(code) {
    changes <- diff(code) != 0
    changes & mean(changes) < (1 - sum((tabulate(code) / count)^2)) / 2
  })
  scenario <- cumsum(c(TRUE, Reduce(`|`, turns, logical(count - 1))))
  series <- lapply(codes[fine], centre_and_spread)
  free <- !vapply(series, follows_sort, NA)
  # A column that only counts the rows is in order too, but sorts nothing.
  keys <- vapply(columns[fine], function(x) {
    steps <- diff(column_codes(x))[diff(scenario) == 0]
    isTRUE(abs(sum(sign(steps))) > 0.9 * max(sum(steps != 0), 20) &&
      stats::mad(steps) > 1e-6 * abs(stats::median(steps)))
  }, NA)
  chained <- any(free) && !any(keys) &&
    has_memory(do.call(cbind, series[free]), scenario)
  if (chained) which(fine)[free] else integer()
}

# From dense ranks, a matrix of two series: the ranks from 0 to 1, and their
# distance from the median. A sampler that alternates between the sides of a law
# leaves only the second autocorrelated.
centre_and_spread <- function(code) {
  ranks <- mid_ranks(code)
  cbind(ranks, abs(ranks - 0.5))
}

# Whether a column of the matrix `series` follows the key of a sort: it moves
# one way more often than the other, or goes on as it went. Over any number of
# rows, a reversible chain does neither more than a random walk does.
follows_sort <- function(series) {
  lags <- Filter(function(lag) lag <= nrow(series) / 8, 2^(0:6))
  scores <- vapply(lags, function(lag) {
    moves <- sign(diff(series, lag))
    onward <- utils::head(moves, -lag) * moves[-seq_len(lag), , drop = FALSE]
    score <- function(x) colSums(x) / sqrt(lag * pmax(colSums(x != 0), 1))
    max(abs(score(moves)), score(onward))
  }, 1)
  max(scores) > sorted_score
}

# In standard errors. It is low, as one column that wanders is enough to show a
# chain.
sorted_score <- 2.5

# Whether, in the matrix of `series`, a row is nearer to the mean of the two
# rows beside it than to that of two rows further off. That is so in a chain.
# The rows of a sorted table share a trend, which such means cancel, and vary
# about it independently. Rows are compared only within a `scenario`. The scores
# are bounded, so that a few jumps count for little. They are tested for each
# series, and for their sums over the centres and over the spreads.
has_memory <- function(series, scenario) {
  reach <- max(further_lags)
  middle <- reach + which(diff(scenario, 2 * reach) == 0)
  gap <- function(lag) {
    at <- function(shift) series[middle + shift, , drop = FALSE]
    abs(at(-lag) + at(lag) - 2 * at(0))
  }
  near <- gap(1)
  scores <- Reduce(`+`, lapply(further_lags, function(lag) {
    (gap(lag) - near) / pmax(gap(lag) + near, .Machine$double.eps)
  }))
  centre <- seq_len(ncol(series)) %% 2
  scores <- cbind(scores, scores %*% cbind(centre, 1 - centre))
  z <- colSums(scores) / sqrt(pmax(colSums(scores^2), 1)) / score_overlap
  level <- false_alarm / 2 / rep(c(ncol(series), 2), c(ncol(series), 2))
  any(stats::pnorm(z, lower.tail = FALSE) < level)
}

# Neighbouring scores share rows. With these lags, that makes the spread of
# their sum so many times as great, in simulations of independent rows.
further_lags <- 3:6
score_overlap <- 1.25

# How many rows of the column `x` tell as much as one independent draw, about
# its centre or about its spread. That is its spectral density at 0 over its
# variance, which is estimated by an autoregression.
autocorrelation_time <- function(x) {
  max(apply(centre_and_spread(dense_ranks(x)), 2, function(series) {
    fit <- stats::ar(series)
    fit$var.pred / (1 - sum(fit$ar))^2 / stats::var(series)
  }))
}

# An `error` with a `variance` that was summed over the stretches of a `chain`,
# with what those do not show. Either may be NULL.
with_chain_error <- function(error, chain) {
  if (!is.null(error) && !is.null(chain)) {
    error$variance <- error$variance * chain$inflation
  }
  error
}

# For each row of the list of `columns`, the stretch of the `chain` in which it
# first occurs, or NA.
chain_stretches <- function(chain, columns) {
  shared <- intersect(names(chain$rows), names(columns))
  found <- vctrs::vec_match(list2DF(columns[shared]), chain$rows[shared])
  chain$stretch[found]
}

# Tests of dependence need independent rows. These are the `columns` of a
# `chain`, thinned until they nearly are so; or all of them if it is NULL. Rows
# are never made too few for a regression, since a dependence that is missed
# does more harm than one that is imagined.
independent_rows <- function(columns, chain) {
  if (is.null(chain)) {
    return(columns)
  }
  count <- nrow(chain$rows)
  size <- min(count, max(
    count %/% (1.5 * chain$spacing - 0.5), least_chain_rows,
    8 * length(columns)
  ))
  take_columns(chain$rows[names(columns)], ceiling(midpoints(size) * count))
}

# A few words on a `chain`, for messages.
describe_chain <- function(chain) {
  paste(
    "a Markov chain with an effective size of about",
    count_text(signif(round(chain$effective), 2))
  )
}

# With a smaller effective size, even the stretches are far from independent.
least_effective <- 10

# The caveat if a `chain`, which may be NULL, is too short to be relied on.
short_chain_caveat <- function(chain) {
  if (isTRUE(chain$effective < least_effective)) {
    new_caveat("chain", "The chain is too short for its intervals.", c(
      "The draws form {describe_chain(chain)}.",
      i = "It has not explored the inputs' law, so the intervals may be too
           narrow.",
      i = "Run the sampler for longer, and leave out its warm-up."
    ))
  }
}
