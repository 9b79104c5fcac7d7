clouds <- function(sizes, d) {
  lapply(sizes, function(n) matrix(rexp(n * d), n) %*% matrix(runif(d^2), d))
}

test_that("directions are unit vectors with the uniform law's low moments", {
  for (d in c(2, 3, 6, 20)) {
    u <- spread_directions(d)
    expect_equal(colSums(u^2), rep(1, ncol(u)))
    expect_equal(tcrossprod(u) / ncol(u), diag(d) / d)
  }
  fourth <- rowMeans(spread_directions(3)^4)
  expect_equal(fourth, rep(1 / 5, 3), tolerance = 0.01)
})

test_that("the sliced distance is the literal one, on any vector width", {
  withr::local_seed(1)
  for (d in 2:3) {
    z <- clouds(rep(37, 3), d)
    x <- dists_from_samples(z)
    for (q in c(1, 2, 3.5)) {
      literal <- c(
        literal_sliced(z[[1]], z[[2]], q), literal_sliced(z[[1]], z[[3]], q),
        literal_sliced(z[[2]], z[[3]], q)
      )
      expect_equal(as.vector(sliced_wasserstein(x, q = q)), literal)
      for (width in vector_widths()) {
        withr::local_options(wassersens.simd = width)
        expect_equal(sliced_wasserstein(x[1], x[2:3], q), literal[1:2])
      }
    }
  }
})

test_that("shifts and stretches have their exact distances", {
  withr::local_seed(1)
  for (size in c(50, 70000)) {
    z <- clouds(size, 2)[[1]]
    shifted <- z + rep(3:4, each = size)
    x <- dists_from_samples(list(z, shifted, 3 * z))
    expect_equal(
      sliced_wasserstein(x[1], x[2:3]), c(5 / sqrt(2), 2 * sqrt(mean(z^2)))
    )
  }
  z <- z[1:50, ]
  huge <- dists_from_samples(list(1e200 * z, 3e200 * z))
  expect_equal(sliced_wasserstein(huge[1], huge[2]), 2e200 * sqrt(mean(z^2)))
  twice <- dists_from_samples(list(z, rbind(z, z), NULL))
  expect_equal(sliced_wasserstein(twice, twice[1], Inf), c(0, 0, NA))
})

test_that("normal laws have their known sliced distance", {
  withr::local_seed(1)
  sds <- c(0.5, 1, 3)
  u <- matrix(rnorm(3e5), 3)
  truth <- sqrt(mean((sqrt(colSums((u * sds)^2) / colSums(u^2)) - 1)^2))
  found <- replicate(10, {
    z <- matrix(rnorm(15000), ncol = 3)
    sliced_wasserstein(list(z), list(z * rep(sds, each = 5000)))
  })
  expect_lt(abs(mean(found) - truth), 4.5 * sd(found) / sqrt(10) + 0.005)
})

test_that("trajectories sum their times, and one output is on the line", {
  a <- array(rnorm(60), c(10, 3, 2))
  b <- array(rnorm(60), c(10, 3, 2))
  each <- vapply(1:3, function(t) literal_sliced(a[, t, ], b[, t, ]), 1)
  expect_equal(sliced_wasserstein(list(a), list(b)), sqrt(sum(each^2)))
  expect_identical(sliced_wasserstein(1:3, 5:6), wasserstein(1:3, 5:6))
  expect_refusal(sliced_wasserstein(list(a), 1:3), "only one")
  expect_refusal(sliced_wasserstein(list(a), list(a[, 1, ])), "same outputs")
})

test_that("the exact distance is that of the best matching", {
  skip_if_not_installed("transport")
  withr::local_seed(1)
  z <- clouds(c(4, 4, 6), 2)
  orders <- as.matrix(expand.grid(1:4, 1:4, 1:4, 1:4))
  orders <- orders[apply(orders, 1, anyDuplicated) == 0, ]
  x <- dists_from_samples(z)
  for (q in 1:2) {
    costs <- apply(orders, 1, function(k) {
      mean(rowSums((z[[1]] - z[[2]][k, ])^2)^(q / 2))
    })
    expect_equal(wasserstein(x, q = q)[1], min(costs)^(1 / q))
  }
  flat <- dists_from_samples(lapply(z, function(one) cbind(one[, 1], 0)))
  expect_equal(
    wasserstein(flat[1], flat[3]), wasserstein(z[[1]][, 1], z[[3]][, 1])
  )
  expect_refusal(wasserstein(x, q = Inf), "finite")
})
