code_in <- function(y) code_caveat(read_outputs(y, NROW(y)))$data$value

test_that("a failure code gets a caveat that names it", {
  withr::local_seed(1)
  X <- uniform_inputs(100)
  expect_warning(
    gsa_rank(X = X, y = replace(X$a + X$b, 1:25, -999)), "25 of 100.*-999",
    class = "wassersens_warning_code"
  )
  for (code in c(-1, -9, 99, -888, -999.9, 9999, -32768, 1e20, 2^31 - 1)) {
    expect_identical(code_in(c(X$a, code, code)), code)
  }
  expect_identical(code_in(c(300 + X$a, double(8))), 0)
  expect_identical(code_in(c(X$a, NA, -9999)), -9999)
  expect_identical(code_in(c(1e5 * X$a, -999, -999)), -999)
  expect_identical(code_in(c(0, 1, 1, 0, -999)), -999)
  values <- cbind(size = 1e6 * X$a, day = replace(X$b, 1:3, 999))
  joint <- dists_from_samples(list(values, values))
  for (y in list(values, array(values, c(50, 2, 2)), joint)) {
    expect_identical(code_in(y), 999)
  }
  expect_identical(code_in(dists_from_samples(matrix(values[, 2], 10))), 999)
})

test_that("floors, caps and discrete outputs are no codes", {
  withr::local_seed(1)
  z <- rnorm(300)
  ordinary <- list(
    pmax(z, 0), ifelse(z > 0, 1000 + z, 0), pmax(z, -1), pmin(998 + z, 999),
    ifelse(z > 1, 365, 10 + z), pmin(1e9 * exp(z), 2e9), sign(z), 99 * (z > 0),
    rep(-1:30, 5), rep(0:99, 3), rep(c(9, 99, 999), 9), 10^rep(1:10, 3),
    c(rpois(300, 20), 99), c(rpois(300, 20), 0, 0), ifelse(z > -1, 20 + z, 0),
    array(c(double(100), 1000 + z), c(100, 4, 1))
  )
  for (y in ordinary) expect_null(code_in(y))
})
