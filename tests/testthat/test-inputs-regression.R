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

test_that("donors are the nearest of each half, in the order of their slope", {
  withr::local_seed(3)
  for (count in c(40, 700)) {
    rows <- list(
      ranks = matrix(runif(3 * (count + 5)), ncol = 3),
      predictions = matrix(0, count + 5), residuals = cbind(rnorm(count)),
      scatter = matrix(0, count + 5, 3), borrowed = integer(), slopes = -1,
      sides = sample(rep_len(1:2, count))
    )
    size <- min(2 * count^(2 / 3), count / 3, 96) %/% 2
    wanted <- expand.grid(
      point = midpoints(size), side = 1:2, at = c(1, 4, count + 1:5)
    )
    plain <- lapply(unique(wanted$at), function(row) {
      squares <- colSums((t(rows$ranks) - rows$ranks[row, ])^2)
      lapply(1:2, function(side) {
        half <- setdiff(which(rows$sides == side), row)
        near <- half[order(squares[half])][seq_len(size)]
        near[order(-rows$residuals[near])]
      })
    })
    drawn <- cpp_draw_donors(rows, wanted, engine())
    expect_identical(drawn$donor, unlist(plain))
    # Residuals that neighbours share leave few donors, and much in doubt.
    rows$residuals[] <- sin(6 * rows$ranks[seq_len(count), 1])
    drawn <- cpp_draw_donors(rows, wanted, engine())
    expect_length(unique(drawn$donor[wanted$at == 1]), 6)
    expect_gt(drawn$unresolved, 0.5)
  }
})

test_that("rows that are all alike have donors other than themselves", {
  rows <- list(
    ranks = matrix(0, 40), predictions = matrix(0, 40),
    residuals = matrix(0, 40), scatter = matrix(0, 40, 3),
    borrowed = integer(), slopes = 1, sides = rep(1:2, 20)
  )
  wanted <- list(at = rep(3, 12), point = midpoints(12), side = integer())
  donors <- cpp_draw_donors(rows, wanted, engine())$donor
  expect_setequal(donors, c(1, 2, 4:13))
})
