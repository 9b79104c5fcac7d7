test_that("columns are scaled, shifted and bounded as in plain R", {
  withr::local_seed(1)
  x <- matrix(rnorm(12), 4, dimnames = list(NULL, c("a", "b", "c")))
  x[2, 2:3] <- c(NA, Inf)
  expect_equal(
    scale_columns(x, 1:3, -0.5, c(-1, -2, 0), 1.5),
    t(pmin(pmax(t(x) * 1:3 - 0.5, c(-1, -2, 0)), 1.5))
  )
  expect_identical(less_row(x, 1:3), sweep(x, 2, 1:3))
  expect_identical(less_row(matrix(1:4, 2), 1:2), matrix(c(0, 1, 1, 2), 2))
  expect_identical(dim(less_row(x[0, ], 1:3)), c(0L, 3L))
})
