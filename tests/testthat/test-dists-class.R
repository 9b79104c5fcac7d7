test_that("a wdists behaves as a vector", {
  x <- dists_from_samples(list(a = 3:1, b = c(2, 8), c = NULL, d = 5))
  expect_length(x, 4)
  expect_identical(is.na(x), c(FALSE, FALSE, TRUE, FALSE))
  expect_identical(x[c("d", "a")], x[c(4, 1)])
  expect_identical(x[-3], x[!is.na(x)])
  expect_identical(x[], x)
  expect_identical(c(x[1:2], x[3:4]), x)
  expect_identical(do.call(c, as.list(x)), x)
  expect_identical(rev(x), x[4:1])
  expect_identical(rep(x[2], 2), x[c(2, 2)])
  expect_length(x[0], 0)
  x[[3]] <- x[[2]]
  expect_identical(names(x), letters[1:4])
  expect_identical(wasserstein(x[3], x[2]), 0)
  expect_refusal(x[5], "out of bounds")
  expect_refusal(x["e"], "out of bounds")
})

test_that("weighted and plain distributions combine", {
  both <- c(
    dists_from_samples(c(1, 2, 2)), dists_from_samples(2:1, weights = 2:1)
  )
  expect_equal(wasserstein(both[1], both[2], q = Inf), 0)
})

test_that("quantiles invert the c.d.f.", {
  withr::local_seed(1)
  samples <- lapply(c(1, 5, 8, 33), rnorm)
  probs <- c(0, 0.125, 0.25, 0.33, 0.5, 1)
  expect_equal(
    quantile(dists_from_samples(samples), probs),
    t(sapply(samples, quantile, probs, type = 1))
  )
  expect_refusal(quantile(dists_from_samples(1:3), 2), "probs")
})

test_that("printing shows the sizes and a few runs", {
  x <- dists_from_samples(c(lapply(1:12, seq_len), list(NA)))
  expect_output(
    print(x), "13 distributions of 1 to 12 replicates, 1 missing.*3 more"
  )
  expect_output(str(list(x)), "13 distributions")
  expect_output(print(x[0]), "0 distributions")
  expect_identical(format(x[c(4, 13)]), c("2 [1, 3]", "NA"))
})
