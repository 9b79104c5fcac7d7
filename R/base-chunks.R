# Work on very many columns, a part at a time.

# So many columns are read at once: 10 MB for 300 runs.
chunk_columns <- 4096

# The vector `x` as a list of consecutive parts, of like lengths up to `most`.
in_chunks <- function(x, most = chunk_columns) {
  ends <- round(seq(0, length(x), length.out = ceiling(length(x) / most) + 1))
  Map(function(from, to) x[(from + 1):to], ends[-length(ends)], ends[-1])
}
