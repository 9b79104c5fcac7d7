# The partners of each design point within its cell, and how alike they are.

# A point's partners are those in its `cell` that are in none of its `clusters`.
# By inclusion and exclusion, a sum over them is a signed sum over the cells of
# a few partitions, `parts`. `count` is the number of each point's partners.
new_partners <- function(cell, clusters) {
  if (length(clusters) == 0) clusters <- list(seq_along(cell))
  parts <- list(cell_ids(list(cell)))
  signs <- 1
  for (cluster in clusters) {
    parts <- c(parts, lapply(parts, function(ids) cell_ids(list(ids, cluster))))
    signs <- c(signs, -signs)
  }
  sizes <- Map(function(ids, sign) sign * tabulate(ids)[ids], parts, signs)
  list(parts = parts, signs = signs, count = Reduce(`+`, sizes))
}

# The mean of each column of `x` over each point's partners.
partner_means <- function(partners, x) {
  sums <- Map(function(ids, sign) {
    sign * rowsum(x, ids, reorder = FALSE)[ids, , drop = FALSE]
  }, partners$parts, partners$signs)
  Reduce(`+`, sums) / partners$count
}

# For each input, the mean squared gap in rank between partners.
input_gaps <- function(points, partners) {
  ranks <- points$ranks
  gaps <- ranks^2 - 2 * ranks * partner_means(partners, ranks) +
    partner_means(partners, ranks^2)
  pmax(colMeans(gaps[partners$count > 0, , drop = FALSE]), 0)
}

# The index that each input would get if it were the output: 0 if partners are
# independent in it, 1 if they share it, and negative if they are further apart
# than chance would have them.
input_likeness <- function(points, partners) {
  1 - input_gaps(points, partners) / (2 * colMeans((points$ranks - 0.5)^2))
}
