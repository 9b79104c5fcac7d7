test_that("neighbours find a first-order effect that the emulator lacks", {
  withr::local_seed(1)
  X <- unit_sample(1000)
  fit <- emulate_units(X, two_way(X), learner = plane_in("x1"))
  expect_gt(fit$result$unexplained, 0.7)
  expect_estimates(fit$S, two_way_indices[1:3], 0.05)
  expect_holds(fit$S, two_way_indices[1:3], 0.2)
  # Nothing shows that the rest of the error is not x3's.
  expect_gt(fit$T$`max. c.i.`[3], 0.7)
})

test_that("a ripple too fast for neighbours keeps its bracket", {
  withr::local_seed(2)
  X <- sample_inputs(list(x1 = c(0, 1), x2 = c(0, 1), x3 = c(0, 1)), 256)
  y <- X$x1 + 0.13 * sin(400 * X$x2)
  ripple <- 0.13^2 / 2 / (1 / 12 + 0.13^2 / 2)
  fit <- emulate_units(X, y, learner = plane_in("x1"), conf = 0.999)
  expect_true(all(covers(fit, rep(c(1 - ripple, ripple, 0), 2))))
  expect_gt(fit$S$original[2], ripple / 3)
  expect_gte(fit$T$original[2], fit$S$original[2] - 1e-12)
})

test_that("a ripple shows in uneven runs that are a quarter of a wave apart", {
  withr::local_seed(6)
  guesses <- replicate(8, {
    X <- unit_sample(300)
    y <- X$x1 + 0.13 * sin(500 * X$x2)
    emulate_units(X, y, learner = plane_in("x1"))$S$original[2]
  })
  # The nearest eighth of the pairs have a correlation of about 0.6, and the
  # next runs in order one of only 0.26.
  ripple <- 0.13^2 / 2 / (1 / 12 + 0.13^2 / 2)
  expect_gt(mean(guesses), 0.45 * ripple)
})

test_that("the emulator's error goes to the totals of the inputs behind it", {
  withr::local_seed(3)
  X <- unit_sample(200, 4)
  fit <- emulate_units(X, (X$x1 + X$x2 > 1) + X$x3)
  expect_estimates(tidy(fit), c(1, 1, 1, 0, 2, 2, 1, 0) / 4, 0.05)
  bracket <- fit$result$inference$parts$bracket
  held <- (bracket$above / (bracket$below + bracket$above))[5:8]
  expect_gt(min(held[1:2]), 0.6)
  expect_lt(held[4], 0.25)
})

test_that("a strong input's indicator total has a narrow bracket that holds", {
  withr::local_seed(4)
  X <- as.data.frame(lapply(unit_sample(1000), qnorm))
  fit <- suppressWarnings(gsa_emulator(
    X = X, y = sqrt(0.96) * X$x1 + 0.2 * X$x2, index = "cvm", conf = 0.999,
    inputs = lapply(X, function(x) qnorm), learner = plane_in("x1")
  ))
  closed <- 3 / pi * asin((1 + c(0.96, 0.04, 0, 0.04, 0.96, 1)) / 2) - 0.5
  expect_true(all(covers(fit, c(closed[1:3], 1 - closed[4:6]))))
  expect_estimates(fit$S, closed[1:3], 0.03)
  bracket <- fit$result$inference$parts$bracket
  width <- (bracket$below + bracket$above)[4:6]
  expect_lt(width[1], width[3] / 3)
})

test_that("runs that share a cluster are not each other's neighbours", {
  withr::local_seed(5)
  X <- unit_sample(150)[rep(1:150, 4), ]
  y <- sqrt(12) * X$x1 + rep(rnorm(150), 4)
  fit <- emulate_units(X, y, learner = plane_in("x1"))
  expect_estimates(fit$S[2:3, ], c(0, 0), 0.03)
})
