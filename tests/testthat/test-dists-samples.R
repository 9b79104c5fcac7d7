test_that("all layouts of the same samples agree", {
  withr::local_seed(1)
  table <- matrix(rnorm(40), 4)
  x <- dists_from_samples(table)
  others <- list(
    dists_from_samples(asplit(table, 1)),
    dists_from_samples(as.data.frame(table)),
    dists_from_samples(c(table), by = c(row(table)))
  )
  for (other in others) expect_identical(wasserstein(x, other), double(4))
  expect_identical(dists_from_samples(table[1, ]), x[1])
})

test_that("sorting is right for any size and spread of values", {
  withr::local_seed(2)
  draws <- list(
    rnorm, rcauchy, function(n) rpois(n, 2), function(n) exp(rnorm(n, 0, 100)),
    function(n) c(1e300, -1e300, runif(n)),
    function(n) 1 + rpois(n, 50) * 2^-52,
    function(n) runif(n) * 1e-310, function(n) c(1e308, -1e308, rnorm(n))
  )
  for (draw in draws) {
    for (n in c(1, 17, 300, 70000)) {
      values <- draw(n)
      expect_identical(
        dists_from_samples(values)$values, as.double(sort(values))
      )
    }
  }
})

test_that("rows are sorted rightly at any length and vector width", {
  withr::local_seed(7)
  for (n in c(1:70, 127:129, 255:257, 511:513, 1000, 4097, 9000)) {
    table <- matrix(c(rnorm(10 * n), rpois(9 * n, 2) - 2), 19, byrow = TRUE)
    sorted <- as.vector(apply(table, 1, sort))
    for (simd in c("portable", "avx2", "avx512")) {
      withr::local_options(wassersens.simd = simd)
      expect_identical(dists_from_samples(table)$values, sorted)
    }
  }
})

test_that("weights follow their values, and may be counts or zero", {
  plain <- dists_from_samples(c(1, 1, 1, 5, 9, 9))
  values <- c(9, 1, 7, 5)
  counts <- c(2, 3, 0, 1)
  weighted <- list(
    dists_from_samples(values, counts), dists_from_samples(values, counts / 7),
    dists_from_samples(list(values), list(counts)),
    dists_from_samples(rbind(values, values), counts),
    dists_from_samples(values, counts, by = rep("r", 4)),
    dists_from_samples(replace(values, 3, Inf), counts)
  )
  for (x in weighted) expect_equal(max(wasserstein(x, plain, q = Inf)), 0)
  expect_refusal(dists_from_samples(values, -counts), "negative")
  expect_refusal(dists_from_samples(values, 0 * counts), "zero in run 1")
  expect_refusal(dists_from_samples(values, 1:3), "weights")
  expect_refusal(dists_from_samples(list(values), counts), "weights")
})

test_that("padding is an error that names na.rm, which then works", {
  padded <- rbind(c(1, 2, 3), c(4, 5, NA), NA)
  expect_refusal(dists_from_samples(padded), "run 2.*na.rm = TRUE")
  expect_identical(
    dists_from_samples(padded, na.rm = TRUE),
    dists_from_samples(list(1:3, 4:5, NULL))
  )
  expect_refusal(
    dists_from_samples(list(1, c(2, Inf))), "infinite values in run 2"
  )
  expect_refusal(dists_from_samples(list(1, "2")), "text")
})
