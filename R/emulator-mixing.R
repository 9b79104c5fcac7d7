# Which mixtures of two rows of inputs the emulator runs, and how their deltas
# combine into terms. vignette("methods") derives the sums.
#
# As in a pick-freeze design, a *block* keeps some inputs of the first row and
# takes the rest from the second. Block 1 keeps all, and block 2 none. A
# *mixing* is a function of the number of rows and a seed, which gives:
# * blocks: how many there are.
# * turns, limits: matrices of rows by inputs, and of inputs by blocks. A row
#   keeps an input in the blocks whose limit is at least its turn.
# * pairs: a named list of two-column matrices of blocks to compare.
# * terms: see new_terms().
# * own(delta, rows): each term's part of the emulator's own variance, on these
#   rows. `delta` has a matrix of rows by pairs for each of `pairs`.
# * contrast(x, rows): each term's contrast of the columns of `x`, one per
#   block.

# A data frame that describes `count` terms:
# * total: whether each is a total.
# * block: for a closed index, the block that keeps only its inputs; for a
#   total, the block that keeps all others; and NA for any other term.
# * input: the number of its input, for a closed or total index of only one.
new_terms <- function(count, total = FALSE, block = NA, input = NA) {
  list2DF(lapply(
    list(total = total, block = block, input = input), rep_len, count
  ))
}

# The terms are the closed variances of the `subsets` of `count` inputs and then
# their total ones, times the matrix `weights` if there is one. A total is half
# the mean delta between rows that differ only in the subset, which is Jansen's
# (1999) formula.
subset_mixing <- function(subsets, count, weights = NULL) {
  inside <- vapply(subsets, function(u) seq_len(count) %in% u, logical(count))
  inside <- matrix(inside, count)
  masks <- cbind(TRUE, FALSE, inside, !inside)
  only <- 2L + seq_along(subsets)
  but <- only + length(subsets)
  weigh <- function(terms) if (is.null(weights)) terms else terms %*% weights
  terms <- if (is.null(weights)) {
    single <- ifelse(lengths(subsets) == 1, vapply(subsets, min, 1), NA)
    total <- rep(c(FALSE, TRUE), each = length(subsets))
    new_terms(length(total), total, c(only, but), single)
  } else {
    new_terms(ncol(weights))
  }
  function(size, seed) {
    list(
      blocks = ncol(masks), terms = terms,
      turns = matrix(TRUE, size, count), limits = masks,
      pairs = list(
        across = cbind(only, but), first_only = cbind(1L, only),
        second_but = cbind(2L, but), first_but = cbind(1L, but),
        second_only = cbind(2L, only)
      ),
      own = function(delta, rows) {
        closed <- drop(delta$apart) + delta$across - delta$first_only -
          delta$second_but
        weigh(cbind(closed, delta$first_but + delta$second_only) / 4)
      },
      contrast = function(x, rows) {
        weigh(cbind(
          x[, only, drop = FALSE] - x[, 2], x[, 1] - x[, but, drop = FALSE]
        ))
      }
    )
  }
}

# The terms are the Hoeffding components of the `subsets` of `count` inputs.
component_mixing <- function(subsets, count) {
  parts_of <- function(u) {
    Reduce(function(parts, j) c(parts, lapply(parts, c, j)), u, list(NULL))[-1]
  }
  parts <- unique(unlist(lapply(subsets, parts_of), recursive = FALSE))
  weights <- vapply(subsets, function(u) {
    within <- vapply(parts, function(part) all(part %in% u), NA)
    c(within * (-1)^(length(u) - lengths(parts)), double(length(parts)))
  }, double(2 * length(parts)))
  subset_mixing(parts, count, weights)
}

# The terms are the Shapley effects of `count` inputs. Each row takes in the
# inputs one at a time, in an order of its own, and each input gets the gain of
# its step. If the `orders` are limited, rows take them in turn, and half are
# the reverse of the others.
shapley_mixing <- function(count, orders = Inf) {
  steps <- c(2L, 2L + seq_len(count - 1), 1L)
  taken <- c(count, 0L, seq_len(count - 1))
  function(size, seed) {
    turn <- matrix(0L, if (is.finite(orders)) orders / 2 else size, count)
    keys <- cpp_permutation(length(turn), seed)
    turn[order(row(turn), keys)] <- seq_len(count)
    if (is.finite(orders)) {
      taking <- cpp_permutation(size, seed) %% orders + 1L
      turn <- rbind(turn, count + 1L - turn)[taking, , drop = FALSE]
    }
    gains <- function(x, rows) {
      at <- cbind(seq_along(rows), as.vector(turn[rows, ]))
      matrix(x[at + rep(0:1, each = nrow(at))] - x[at], length(rows))
    }
    list(
      blocks = count + 1L, terms = new_terms(count),
      turns = turn, limits = matrix(taken, count, count + 1L, byrow = TRUE),
      pairs = list(first = cbind(1L, steps), second = cbind(2L, steps)),
      own = function(delta, rows) gains(delta$second - delta$first, rows) / 4,
      contrast = function(x, rows) gains(x[, steps, drop = FALSE], rows)
    )
  }
}

# Up to so many inputs in a block, each of its subsets can have a regression.
# Beyond, a batch of Shapley effects takes only so many orders of the inputs:
# fewer where the law is estimated, as its regressions are dearer.
most_fully_ordered <- 8
batch_orders <- c(estimated = 8, stated = 64)

# The `orders` of shapley_mixing() under a `law`, for column_inputs() `input`.
shapley_orders <- function(law, input) {
  inputs <- vapply(block_columns(law), function(x) length(unique(input[x])), 1L)
  if (max(inputs) <= most_fully_ordered) {
    return(Inf)
  }
  estimated <- length(estimated_blocks(law, input)) > 0
  batch_orders[[if (estimated) "estimated" else "stated"]]
}

# The drawn `mixing`, for blocks that can be compared only with the first row A.
# That is so if inputs depend on each other, or if A was aimed.
#
# Every term is then a contrast of the variances that the blocks leave. With A'
# the redraw of A in a block, that variance is half the mean of delta(A, A').
# Where the law is only estimated, this would be off in proportion to the law's
# error. So with `twins`, each block is redrawn a second time as A'', and
#
#   (delta(A, A') + delta(A, A'') - delta(A', A'')) / 2
#
# is used. Its mean is the squared error of the redraws' mean as a prediction of
# A, which is too high only by the square of the law's error.
#
# The mixing gains two functions:
# * whole(delta): the variance, as a row's squared distance from the mean.
# * law_bias(delta, rows): how far each term would move, if each block's
#   variance were too high by its share in the matrix `law_bias`. Absent without
#   one.
conditional_mixing <- function(mixing, twins = FALSE, law_bias = NULL) {
  blocks <- seq_len(mixing$blocks)
  mixing$pairs <- list(redraw = cbind(1L, blocks))
  left <- function(delta) delta$redraw / 2
  if (twins) {
    twin <- blocks + mixing$blocks
    mixing$pairs[c("twin", "twins")] <- list(
      cbind(1L, twin), cbind(blocks, twin)
    )
    left <- function(delta) (delta$redraw + delta$twin - delta$twins) / 2
  }
  contrast <- mixing$contrast
  mixing$own <- function(delta, rows) -contrast(left(delta), rows)
  mixing$whole <- function(delta) left(delta)[, 2]
  mixing$law_bias <- if (!is.null(law_bias)) {
    function(delta, rows) {
      contrast(left(delta) * law_bias[rows, , drop = FALSE], rows)
    }
  }
  mixing
}
