# Designs that grow. draw(rows, second) gives the inputs of those rows of the
# sample X1, or of X2 if `second`.

# The sample with `count` more runs.
grow_sample <- function(design, count, draw) {
  added <- draw(design_size(design) + seq_len(count), FALSE)
  sample_design(stack_tables(list(design$sample, added)))
}

# A sample as the block X1 of a pick-freeze design. Its other blocks have no
# runs yet.
as_blocks <- function(design, frozen, draw) {
  rows <- design_size(design)
  pool <- stack_tables(list(design$sample, draw(seq_len(rows), TRUE)))
  blocks <- new_blocks(pool, rows, frozen, caveats = design$caveats)
  blocks[c("whole", "block", "row")] <- list(0L, rep(1L, rows), seq_len(rows))
  blocks
}

# How many more rows `count` runs can make whole, in so many `blocks`. Of those,
# `started` rows have their run of X1.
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
    design$pool <- stack_tables(list(
      design_rows(design$pool, old), draw(fresh, FALSE),
      design_rows(design$pool, design$rows + old), draw(fresh, TRUE)
    ))
  }
  sizes <- c(length(fresh), rep(length(filled), blocks - 1))
  design$block <- c(design$block, rep.int(seq_len(blocks), sizes))
  design$row <- c(design$row, fresh, rep(filled, blocks - 1))
  design$rows <- design$rows + length(fresh)
  design$whole <- design$whole + length(filled)
  design
}
