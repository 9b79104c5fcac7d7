unit_sample <- function(rows, count = 3) {
  X <- as.data.frame(matrix(runif(rows * count), rows))
  stats::setNames(X, paste0("x", seq_len(count)))
}

unit_laws <- function(X) lapply(X, function(x) c(0, 1))

# Its Hoeffding components are 1/6 for x1, 1/3 for x2 and 1/2 for the two.
two_way <- function(X) {
  z <- lapply(X[1:2], function(x) sqrt(12) * (x - 0.5))
  z[[1]] + sqrt(2) * z[[2]] + sqrt(3) * z[[1]] * z[[2]]
}

two_way_indices <- c(1 / 6, 1 / 3, 0, 2 / 3, 5 / 6, 0)

# `table` is from tidy(), or like `fit$S`. Its intervals are at most so wide,
# and hold the truth once widened to about four standard errors.
expect_holds <- function(table, truth, widest = 1) {
  low <- table$conf.low %||% table$`min. c.i.`
  high <- table$conf.high %||% table$`max. c.i.`
  slack <- 2 * (table$std.error %||% table$`std. error`)
  nearest <- pmin(pmax(truth, low - slack), high + slack)
  expect_equal(nearest, truth, ignore_attr = TRUE)
  expect_lt(max(high - low), widest)
}

caveat_kinds <- function(fit) vapply(fit$caveats, `[[`, "", "kind")
