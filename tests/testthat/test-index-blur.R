# `count` draws of each run, from a function of a matrix of uniform levels.
drawn_laws <- function(rows, count, quantile) {
  dists_from_samples(quantile(matrix(runif(rows * count), rows)))
}

emulate_noise_free <- function(X, y, ...) {
  emulate_units(X, y, index = index_frechet(debias = TRUE), ...)
}

test_that("the barycentre's noise is that of its law", {
  # The order statistics of n uniform draws have means i / (n + 1), and a mean
  # variance of 1 / (6 (n + 1)).
  uniform <- dists_from_samples(rbind(1:30, 1:30) / 31)
  expect_equal(barycentre_noise(uniform) * 6 * 31, 1, tolerance = 0.1)
  # Those of a fair coin are 1 with these chances.
  heads <- pbinom(0:29, 30, 0.5)
  coin <- dists_from_samples(rbind(heads, heads))
  expect_equal(
    barycentre_noise(coin) / mean(heads * (1 - heads)), 1, tolerance = 0.1
  )
  expect_identical(barycentre_noise(dists_from_samples(diag(2))), 0)
})

test_that("noise hides nothing of laws that only shift", {
  withr::local_seed(1)
  y <- drawn_laws(200, 30, function(u) runif(200) + u)
  outputs <- read_outputs(y, 200)
  expect_lt(replicate_blur(outputs)$hidden, frechet_noise_share(outputs) / 5)
})

test_that("a gap that moves with the inputs needs the allowance for gaps", {
  withr::local_seed(2)
  X <- unit_sample(2000)
  y <- drawn_laws(2000, 20, function(u) 1 * (u < 0.1 + 0.4 * (X$x1 + X$x2)))
  # The squared distance between two such laws is the gap between their chances.
  # Its mean is 0.4 / 3 if only one input differs, and 0.4 * 7 / 15 if both do.
  truth <- c(2, 2, 0, 5, 5, 0) / 7
  fit <- emulate_noise_free(X, y, learner = plane_in("x1", "x2"))
  expect_true(all(covers(fit, truth)))
  expect_false(all(covers(without_parts(fit, "gaps"), truth)))
})

test_that("a spread seen through few replicates needs the allowance for blur", {
  withr::local_seed(3)
  X <- unit_sample(2000, 2)
  y <- drawn_laws(2000, 4, function(u) X$x1 + X$x2 * qnorm(u))
  fit <- emulate_noise_free(X, y, learner = plane_in("x1", "x2"))
  expect_true(all(covers(fit, rep(0.5, 4))))
  expect_false(all(covers(without_parts(fit, c("blur", "gaps")), rep(0.5, 4))))
  expect_gt(min(fit$result$inference$parts$blur$above), 0.02)
})
