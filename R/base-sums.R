# Weighted means and their errors, and other small steps on rows and columns.
# Every question makes its sums with these.

clamp <- function(x, low, high) {
  clamped <- pmin.int(pmax.int(x, low), high)
  if (length(clamped) == length(x)) attributes(clamped) <- attributes(x)
  clamped
}

zero_if_undefined <- function(x) replace(x, !is.finite(x), 0)

# As rep(x, each = ), which is several times slower.
repeat_each <- function(x, each) rep.int(x, rep.int(each, length(x)))

# The matrix `x`, with each column times its `factor`, plus its `shift`, and
# kept from its `low` to its `high`.
scale_columns <- function(x, factor = 1, shift = 0, low = -Inf, high = Inf) {
  cpp_scale_columns(x, factor, shift, low, high)
}

less_row <- function(x, row) scale_columns(x, shift = -row)

# x %*% y, by the vector kernels. The reference BLAS is several times slower.
product <- function(x, y) cpp_tcrossprod(x, t(y), engine())

# The mean of each column of `x`, whose rows have these `weights`.
weighted_means <- function(x, weights) {
  drop(crossprod(weights, x)) / sum(weights)
}

# How many equally weighted rows would be as precise as those with these
# `weights`. This is Kish's effective sample size.
effective_size <- function(weights) sum(weights)^2 / sum(weights^2)

# `count` places among the `weights`, each about as often as its weight says.
# This is systematic resampling.
resample <- function(weights, count) {
  ends <- cumsum(weights)
  findInterval((seq_len(count) - 0.5) / count * ends[length(ends)], ends) + 1L
}

# The weighted `mean` of each column of `x`, with its `variance` and that
# variance's degrees of freedom `df`. Rows with different values of `cluster`
# are independent.
clustered_error <- function(x, cluster, weights = 1) {
  cpp_clustered_error(
    t(x), rep_len(weights, NROW(x)), match(cluster, unique(cluster))
  )
}

# The sums of the rows of `x` in each of `count` cells, some of which may be
# empty.
sum_by_cell <- function(x, cell, count = max(cell)) {
  cpp_sum_by_cell(as.matrix(x), cell, count)
}

# So many columns are read at once: 10 MB for 300 runs.
chunk_columns <- 4096

# The vector `x` as a list of consecutive parts, of like lengths up to `most`.
in_chunks <- function(x, most = chunk_columns) {
  ends <- round(seq(0, length(x), length.out = ceiling(length(x) / most) + 1))
  Map(function(from, to) x[(from + 1):to], ends[-length(ends)], ends[-1])
}
