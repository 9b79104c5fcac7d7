# Choosing anchors when there are too many to use them all.

# `count` of the runs in `pool`, evenly spread over the order of their outputs.
# `stands_for` gives, for each run of the pool, the chosen one that is nearest.
spread_anchors <- function(pool, keys, count) {
  size <- length(pool)
  count <- min(count, size)
  ranked <- order(keys[pool])
  stands_for <- integer(size)
  stands_for[ranked] <- rep.int(
    seq_len(count), diff(floor(0:count / count * size + 0.5))
  )
  list(
    runs = pool[ranked[ceiling(midpoints(count) * size)]],
    stands_for = stands_for
  )
}

# The `per_anchor` of a slot, from `means` with a row per chosen anchor and a
# column per pairing. A pairing's value for each run is made only when it is
# read with `[[`.
spread_per_anchor <- function(chosen, means) {
  structure(
    lapply(seq_len(ncol(means)), function(i) means[, i]),
    stands_for = chosen$stands_for, class = "wspread"
  )
}

#' @export
`[[.wspread` <- function(x, i) .subset2(x, i)[attr(x, "stands_for")]

#' @export
`[.wspread` <- function(x, i) lapply(seq_along(x)[i], function(k) x[[k]])

# A slot's `per_anchor` for some pairings, as cpp_rank_variance() takes them.
packed_per_anchor <- function(slot, pairings) {
  if (!inherits(slot, "wspread")) {
    return(slot[pairings])
  }
  lapply(.subset(slot, pairings), `attr<-`, "at", attr(slot, "stands_for"))
}

# The sampling error of an evenly spread choice, from successive differences.
spread_sampling <- function(chosen, means) {
  count <- nrow(means)
  unseen <- 1 - count / length(chosen$stands_for)
  if (unseen > 0) diff(means) * sqrt(unseen / (2 * count * (count - 1)))
}

# Scales independent rows so that their cross-product is the covariance of the
# column means.
error_of_mean <- function(rows) {
  count <- as.double(nrow(rows))
  (rows - rep(colMeans(rows), each = count)) / sqrt(count * max(count - 1, 1))
}

anchor_note <- function(noun, used, all) {
  if (used < all) paste(count_text(used), "of", count_text(all), noun)
}

# Tuples of positions, one in each of several pools of these `sizes`, as the
# rows of a matrix. If there are more than `most`, a fixed choice in which each
# position comes up about equally often. `complete` says which.
anchor_tuples <- function(sizes, most, distinct) {
  slots <- seq_along(sizes)
  all <- prod(sizes - if (distinct) slots - 1 else 0)
  if (all <= most) {
    tuples <- as.matrix(expand.grid(lapply(sizes, seq_len)))
  } else {
    tuples <- do.call(cbind, lapply(slots, function(slot) {
      cycle <- rep_len(cpp_permutation(sizes[slot], slot), most)
      cycle[cpp_permutation(most, length(sizes) + slot)]
    }))
  }
  if (distinct) {
    repeated <- apply(tuples, 1, anyDuplicated) > 0
    tuples <- tuples[!repeated, , drop = FALSE]
  }
  list(positions = unname(tuples), all = all, complete = all <= most)
}

# The mean delta given each anchor of one slot, less the overall mean. Anchors
# count by how often they were to be expected, so that unused ones add nothing.
tuple_per_anchor <- function(positions, size, means) {
  centred <- means - rep(colMeans(means), each = nrow(means))
  per_anchor <- matrix(0, size, ncol(means))
  per_anchor[sort(unique(positions)), ] <- rowsum(centred, positions)
  lapply(seq_len(ncol(means)), function(i) per_anchor[, i] * size / nrow(means))
}
