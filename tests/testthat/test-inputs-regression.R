test_that("a straight regression is that of lm()", {
  withr::local_seed(1)
  linear <- matrix(rnorm(240), 80)
  targets <- linear[1:60, 1:2] + rnorm(120)
  plain <- lm(targets ~ linear[1:60, ])
  # A repeated term adds nothing.
  fit <- regress_rows(targets, cbind(linear, linear[, 1]), shared = 2)
  expect_equal(fit$predictions, unname(cbind(1, linear) %*% coef(plain)))
  expect_equal(
    fit$residuals,
    unname(residuals(plain) / sqrt(1 - hatvalues(plain) + 2 / 60))
  )
  expect_equal(fit$centres[1:60, ] + fit$residuals, targets)
  expect_identical(fit$curved, 0)
})

test_that("a curve is fitted only where it helps, and keeps an equation", {
  withr::local_seed(2)
  ranks <- cbind(runif(400))
  wave <- sin(6 * ranks)
  noisy <- wave + rnorm(400, 0, 0.1)
  fit <- regress_rows(cbind(noisy, ranks - noisy), ranks, ranks)
  # Twelve bumps leave an error of about 0.1 times the root of 12 / 400.
  expect_lt(sqrt(mean((fit$predictions[, 1] - wave)^2)), 0.04)
  expect_equal(rowSums(fit$predictions), c(ranks))
  line <- ranks + rnorm(400, 0, 0.1)
  expect_identical(regress_rows(line, ranks, ranks)$curved, 0)
})

test_that("donors are the nearest of each half, in the order of their lead", {
  withr::local_seed(3)
  for (count in c(9, 60, 700)) {
    positions <- matrix(rnorm(3 * (count + 5)), ncol = 3)
    lead <- rnorm(count)
    sides <- sample(count)
    size <- 2 * ceiling(sqrt(count))
    wanted <- c(1L, 4L, as.integer(count + 1:5))
    plain <- vapply(wanted, function(row) {
      squares <- colSums((t(positions) - positions[row, ])^2)
      unlist(lapply(1:2, function(first) {
        half <- setdiff(sides[seq(first, count, 2)], row)
        near <- half[order(squares[half])][seq_len(size / 2)]
        near[order(lead[near])]
      }))
    }, double(size))
    expect_equal(
      cpp_find_donors(positions, lead, sides, wanted, size, engine()), plain
    )
  }
  tied <- cpp_find_donors(matrix(0, 20), double(20), 1:20, 3L, 6, engine())
  expect_identical(c(tied), c(1L, 5L, 7L, 2L, 4L, 6L))
})
