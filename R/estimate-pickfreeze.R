# The scheme (see estimate()) of pick-freeze and of U-statistics.

# Which block of the design serves each subset, and which is X2.
find_blocks <- function(fit) {
  keys <- subset_key(fit$layout$frozen)
  blocks <- 1L + match(subset_key(subset_columns(fit)), keys)
  second <- if (fit$total) 1L + match("", keys)
  if (anyNA(blocks) || anyNA(second)) {
    absent <- names(fit$subsets)[is.na(blocks)]
    stop_with("state", c(
      if (anyNA(blocks)) {
        "The design has no runs for {name_items('subset', absent)}."
      } else {
        "The design has no runs for total indices."
      },
      i = "Pick-freeze needs a block of runs for each, so ask for them when the
           design is made. {.fn gsa_rank} needs no such runs."
    ))
  }
  list(subsets = blocks, second = second)
}

block_scheme <- function(fit, index, failed) {
  blocks <- find_blocks(fit)
  used <- c(1L, blocks$subsets, blocks$second)
  table <- outer(seq_len(fit$layout$rows), (used - 1L) * fit$layout$rows, `+`)
  whole <- rowSums(matrix(failed[table], nrow(table))) == 0
  rows <- sum(whole)
  check_rows(rows, least_rows(fit, index), sum(!whole))
  extra <- anchor_runs(fit, index$slots)
  anchors <- lapply(extra, function(runs) runs[!failed[runs]])
  for (runs in anchors) check_rows(length(runs), 2)

  block <- function(b) (b - 1L) * rows + seq_len(rows)
  own <- seq_along(blocks$subsets) + 1L
  first <- c(
    rep(1L, length(own)), if (fit$total) rep(length(used), length(own))
  )
  second <- rep_len(own, length(first))
  count <- length(first)
  ustat <- fit$estimator == "ustat"
  terms <- lapply(seq_len(count), function(t) {
    c(t, count + t, if (ustat) 2L * count + c(first[t], second[t]))
  })
  varied <- function(term) {
    c(block(first[term[1]]), if (!ustat) block(second[term[1]]))
  }
  list(
    runs = c(table[whole, ], unlist(anchors)), rows = rows,
    dropped = sort(c(table[!whole, ], setdiff(unlist(extra), unlist(anchors)))),
    note = if (length(anchors) > 0) "independent anchors",
    leave_out = if (ustat) rows else 0L, terms = terms, varied = varied,
    pair = function(keys) {
      c(
        Map(function(a, b) pair_matched(block(a), block(b)), first, second),
        Map(function(a, b) pair_all(c(block(a), block(b))), first, second),
        if (ustat) lapply(seq_along(used), function(b) pair_all(block(b)))
      )
    },
    anchors = function(slots) {
      if (length(anchors) == 0) {
        return(rep(list(block(1L)), slots))
      }
      consecutive(rows * length(used), lengths(anchors))
    },
    weights = function(tallies) {
      kept <- rows - tallies$left_out
      if (ustat) ustat_weights(kept) else pooled_weights(2 * rows)
    },
    infer = function(found, ratios, tallies, pairings, joint) {
      errors <- lapply(
        ratios, block_errors, tallies, pairings, rows,
        shared = length(anchors) == 0, varied = varied
      )
      errors <- rbind(
        do.call(cbind, errors), anchor_errors(tallies$sampling, ratios)
      )
      new_inference(
        found$estimate, less_overcount(colSums(errors^2), tallies, ratios),
        covariance = if (joint) crossprod(errors)
      )
    }
  )
}

# Runs of consecutive numbers of these `sizes`, from after `start`.
consecutive <- function(start, sizes) {
  before <- as.integer(start + cumsum(sizes) - sizes)
  Map(function(before, size) before + seq_len(size), before, sizes)
}

# The runs of the anchor samples that an index with so many `slots` uses.
anchor_runs <- function(fit, slots) {
  layout <- fit$layout
  if (fit$estimator == "ustat" || length(layout$anchors) == 0) {
    return(list())
  }
  start <- layout$rows * (length(layout$frozen) + 1)
  consecutive(start, layout$anchors[seq_len(slots)])
}

# On the paired runs, then on all `count` runs. The paper's variance has the
# divisor `count`, and so includes each run paired with itself.
pooled_weights <- function(count) {
  share <- (count - 1) / count
  list(numerator = c(-1, share), denominator = c(0, share))
}

# On the matched pairs, both blocks together, and each alone. The numerator is
# the mean over unmatched pairs across the blocks, less that over matched ones.
ustat_weights <- function(rows) {
  list(
    numerator = c(-rows / (rows - 1), (2 * rows - 1) / (rows - 1), -0.5, -0.5),
    denominator = c(0, 0, 1, 0)
  )
}

# Scaled influence values, whose sum of squares is the variance of a ratio: one
# per row, summed over its roles; then one per anchor that is not `shared`.
block_errors <- function(ratio, tallies, pairings, rows, shared, varied) {
  by_row <- function(x) .rowMeans(x, rows, length(x) / rows)
  combine <- function(part) {
    Reduce(
      `+`, Map(function(i, slope) slope * part(i), ratio$pairings, ratio$slopes)
    )
  }
  influence <- combine(function(i) {
    # In a mean over all pairs, a run is on either side of a pair.
    (if (pairings[[i]]$shapes == 0L) 2 else 1) * by_row(tallies$per_run[[i]])
  })
  if (!is.null(tallies$noise)) {
    noise <- by_row(tallies$noise[varied(ratio$pairings)])
    influence <- influence + ratio$noise_slope * noise
  }
  roles <- lapply(tallies$per_anchor, function(slot) combine(function(i) slot[[i]]))
  parts <- c(list(influence), roles)
  if (shared) parts <- list(Reduce(`+`, parts))
  unlist(lapply(parts, function(x) error_of_mean(cbind(x))), use.names = FALSE)
}
