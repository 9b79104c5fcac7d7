# Designs that grow. draw(rows, second) gives the inputs of those rows of the
# sample X1, or of X2 if `second`. A design may start with no runs at all.

# The sample `design` with `count` more runs.
grow_sample <- function(design, count, draw) {
  added <- draw(design_size(design) + seq_len(count), FALSE)
  design$sample <- stack_tables(list(design$sample, added))
  design$layout <- declared_layout(design)
  design
}

# The layout of a `design` that has just drawn some points. They are a sample,
# unless they were spread evenly over all the points of a discrete law.
declared_layout <- function(design) {
  levels <- law_levels(design$law)
  size <- design_size(design)
  if (design$source$method != "random" && prod(levels) <= size) {
    point <- row_ranks(design_columns(design$sample))
    if (max(point) == prod(levels)) {
      return(new_layout("grid", point, even = which(levels > 1)))
    }
  }
  # Ranks see only the runs, so those must say which stretch they come from.
  chain <- design$law$blocks[[1]]$chain
  if (design$source$method == "random" && !is.null(chain)) {
    return(chain_layout(chain, design_columns(design$sample)))
  }
  # The user's own rows may share draws, and keep doing so among the new ones.
  draws <- lapply(design$layout$draws, function(block) {
    old <- block$cluster[design$layout$point]
    block$cluster <- c(old, max(old) + seq_len(size - length(old)))
    block
  })
  new_layout("sample", if (length(draws) > 0) seq_len(size), draws)
}

# A `design` with no runs yet, as a pick-freeze design. `frozen` is as for
# new_blocks().
as_blocks <- function(design, frozen) {
  blocks <- new_blocks(
    NULL, 0L, frozen,
    law = design$law, source = design$source, columns = design$columns
  )
  blocks[c("whole", "block", "row")] <- list(0L, integer(), integer())
  blocks
}

# How many more rows `count` runs can make whole, in so many `blocks`. Of those,
# `started` have their run of X1, as in a stored fit that began as a sample.
affordable_rows <- function(count, blocks, started) {
  cheap <- min(started, count %/% (blocks - 1))
  cheap + if (cheap == started) (count - cheap * (blocks - 1)) %/% blocks else 0
}

# The pick-freeze design with as many more whole rows as `count` runs allow.
grow_blocks <- function(design, count, draw) {
  blocks <- length(design$frozen) + 1L
  old <- seq_len(design$rows)
  filled <- design$whole +
    seq_len(affordable_rows(count, blocks, design$rows - design$whole))
  fresh <- setdiff(filled, old)
  if (length(fresh) > 0) {
    kept <- function(rows) if (length(old) > 0) design_rows(design$pool, rows)
    design$pool <- stack_tables(list(
      kept(old), draw(fresh, FALSE), kept(design$rows + old), draw(fresh, TRUE)
    ))
  }
  sizes <- c(length(fresh), rep(length(filled), blocks - 1))
  design$block <- c(design$block, rep.int(seq_len(blocks), sizes))
  design$row <- c(design$row, fresh, rep(filled, blocks - 1))
  design$rows <- design$rows + length(fresh)
  design$whole <- design$whole + length(filled)
  design
}
