test_that("a smooth model gives its exact indices, of every kind of term", {
  withr::local_seed(1)
  X <- unit_sample(100)
  expect_no_warning(fit <- gsa_emulator(two_way, X, inputs = unit_laws(X)))
  expect_holds(tidy(fit), two_way_indices, 0.02)
  expect_estimates(tidy(fit), two_way_indices, 0.005)
  expect_estimates(shapley(fit), c(5 / 12, 7 / 12, 0), 0.01)
  expect_lt(fit$result$unexplained, 1e-4)
  expect_holds(shapley(fit), c(5 / 12, 7 / 12, 0), 0.04)
  expect_equal(sum(shapley(fit)$original), 1, tolerance = 1e-3)
  pairs <- interactions(fit)
  expect_equal(rownames(pairs), c("x1", "x2", "x3", "x1,x2", "x1,x3", "x2,x3"))
  expect_holds(pairs, c(1 / 6, 1 / 3, 0, 1 / 2, 0, 0), 0.03)
  grouped <- update(fit, groups = list(ends = c("x1", "x3")), total = FALSE)
  expect_holds(grouped$S, c(1 / 6, 1 / 3), 0.02)
  expect_null(grouped$T)
})

test_that("a wrong emulator gives wide intervals that hold, and a caveat", {
  skip_unless_full()
  withr::local_seed(2)
  X <- unit_sample(400)
  emulate <- function(learner) {
    gsa_emulator(
      two_way, X, inputs = unit_laws(X), learner = learner, conf = 0.999
    )
  }
  additive <- function(X, y) {
    line <- lm(y ~ ., X)
    function(X) predict(line, X)
  }
  expect_warning(
    fit <- emulate(additive), class = "wassersens_warning_unexplained"
  )
  expect_holds(tidy(fit), two_way_indices)
  expect_warning(
    effects <- shapley(fit), class = "wassersens_warning_unexplained"
  )
  expect_holds(effects, c(5 / 12, 7 / 12, 0))
  # It credits x3 with what x2 does, and only the real runs can say otherwise.
  misled <- function(X, y) function(X) 1.4 * (X$x1 + X$x3 - 1)
  expect_holds(tidy(suppressWarnings(emulate(misled))), two_way_indices, 1.5)
  blind <- function(X, y) function(X) double(nrow(X))
  for (index in c("sobol", "cvm", "ball")) {
    fit <- suppressWarnings(update(fit, learner = blind, index = index))
    expect_equal(fit$S$`min. c.i.`[3], 0)
    if (index == "sobol") expect_estimates(fit$S, two_way_indices[1:3], 0.1)
    expect_true(all(fit$T$`max. c.i.` >= 1 - 1e-9))
  }
})

test_that("the intervals count the error of laws read off the sample", {
  withr::local_seed(3)
  X <- unit_sample(200)
  fit <- gsa_emulator(X = X, y = X$x1 + X$x2)
  # The index is v1 / (v1 + v2), and the relative variance of each is 0.8 / N.
  expect_equal(
    fit$S$`std. error`[1] / sqrt(2 * 0.8 / 200) * 4, 1, tolerance = 0.2
  )
  expect_equal(
    coef(fit)[[1]], var(X$x1) / (var(X$x1) + var(X$x2)), tolerance = 0.01
  )
})

test_that("the Cramer-von Mises index of a normal output is its closed form", {
  withr::local_seed(4)
  X <- as.data.frame(lapply(unit_sample(200), qnorm))
  fit <- gsa_emulator(
    X = X, y = exp(0.4 * X$x1 + 0.2 * X$x2), index = "cvm",
    inputs = lapply(X, function(x) qnorm)
  )
  closed <- 3 / pi * asin((1 + c(0.8, 0.2, 0, 0.2, 0.8, 1)) / 2) - 0.5
  expect_holds(tidy(fit), c(closed[1:3], 1 - closed[4:6]), 0.1)
  expect_estimates(tidy(fit), c(closed[1:3], 1 - closed[4:6]), 0.02)
})

test_that("ties between outputs survive, as the ball index needs", {
  skip_unless_full()
  withr::local_seed(5)
  chances <- list(
    X1 = c(0L, 0L, 1L), X2 = c(0L, 1L, 1L), X3 = c(0L, 1L, 1L, 1L)
  )
  X <- cbind(toy_inputs(400), idle = runif(400))
  fit <- gsa_emulator(toy_model, X, index = "ball", inputs = chances)
  expect_holds(fit$S, c(toy_indices()$ball[1:3], 0), 0.15)
})

test_that("replicates may be freed of noise, and print says which is shown", {
  skip_unless_full()
  withr::local_seed(6)
  X <- unit_sample(200)
  model <- stochastic_model(function(X) rnorm(nrow(X), two_way(X), 4), n = 20)
  fit <- gsa_emulator(model, X, inputs = unit_laws(X), conf = 0.99)
  expect_output(print(fit), "replicate noise included")
  # The idle input's total is all noise, and its interval reaches down by that.
  expect_gt(without_parts(fit, "output_noise")$T$`min. c.i.`[3], 0.1)
  expect_lt(fit$T$`min. c.i.`[3], 0.01)
  fit <- update(fit, index = index_frechet(debias = TRUE))
  expect_output(print(fit), "noise-free")
  expect_holds(tidy(fit), two_way_indices, 0.25)
  expect_estimates(tidy(fit), two_way_indices, 0.03)
})

test_that("the noise-free ball index is that of the laws themselves", {
  skip_unless_full()
  withr::local_seed(7)
  X <- unit_sample(200)
  model <- stochastic_model(function(X) rnorm(nrow(X), two_way(X)), n = 30)
  emulate <- function(...) gsa_emulator(X = X, inputs = unit_laws(X), ...)
  truth <- tidy(emulate(y = two_way(X), index = "ball"))$estimate
  expect_holds(
    tidy(emulate(model, index = index_ball(debias = TRUE))), truth, 0.4
  )
})

test_that("results owe nothing to threads, rows, units or the random stream", {
  withr::local_seed(8)
  X <- cbind(unit_sample(90, 2), kind = sample(letters[1:3], 90, TRUE))
  y <- exp(X$x1 * X$x2) + (X$kind == "b") + rnorm(90, 0, 0.05)
  before <- .Random.seed
  fit <- withr::with_options(
    list(wassersens.threads = 1), gsa_emulator(X = X, y = y)
  )
  expect_identical(.Random.seed, before)
  two <- withr::with_options(
    list(wassersens.threads = 2), gsa_emulator(X = X, y = y)
  )
  expect_identical(tidy(two), tidy(fit))
  rows <- sample(90)
  expect_identical(tidy(gsa_emulator(X = X[rows, ], y = y[rows])), tidy(fit))
  X$x1 <- 32 + 1.8 * X$x1
  expect_equal(tidy(gsa_emulator(X = X, y = 1e150 * (y + 3))), tidy(fit))
})

test_that("inputs may be integers, factors, dates, logicals or constant", {
  withr::local_seed(9)
  inputs <- list(
    count = 1:4, kind = factor(c("a", "b", "c")),
    day = as.Date("2020-01-01") + 0:99,
    flag = c(TRUE, FALSE), grade = ordered(c("low", "high"), c("low", "high"))
  )
  X <- list2DF(lapply(inputs, sample, 150, TRUE))
  X$fixed <- 1
  parts <- function(x) {
    list(
      x$count, 3 * (x$kind == "b"), as.double(x$day) / 30, x$flag,
      x$grade > "low"
    )
  }
  fit <- gsa_emulator(X = X, y = Reduce(`+`, parts(X)), inputs = inputs)
  variances <- c(vapply(parts(inputs), function(x) mean((x - mean(x))^2), 1), 0)
  expect_holds(tidy(fit), rep(variances / sum(variances), 2), 0.02)
  expect_identical(fit$T["fixed", "max. c.i."], 0)
})

test_that("ranger can be the learner, and leaves the stream alone", {
  skip_if_not_installed("ranger")
  withr::local_seed(10)
  X <- unit_sample(300)
  forest <- function(X, y) {
    trees <- ranger::ranger(
      x = X, y = y, num.trees = 40, mtry = 3, num.threads = 1
    )
    function(X) predict(trees, X, num.threads = 1)
  }
  before <- .Random.seed
  fit <- suppressWarnings(
    gsa_emulator(
      two_way, X, inputs = unit_laws(X), learner = forest, conf = 0.99
    )
  )
  expect_identical(.Random.seed, before)
  expect_holds(tidy(fit), two_way_indices, 0.7)
  expect_gt(cor(predict(fit, X), two_way(X)), 0.95)
})

test_that("failed runs are dropped on request, and a design can be told", {
  withr::local_seed(11)
  X <- unit_sample(60)
  y <- replace(two_way(X), c(3, 9), NA)
  design <- gsa_emulator(X = X, on_failure = "drop")
  expect_warning(tell(design, y), class = "wassersens_warning_dropped")
  expect_equal(design$dropped, c(3, 9))
  kept <- gsa_emulator(X = X[-c(3, 9), ], y = y[-c(3, 9)])
  expect_identical(tidy(design), tidy(kept))
  expect_equal(predict(design), two_way(X), tolerance = 0.01)
})

test_that("what it cannot do is refused with the remedy", {
  withr::local_seed(12)
  X <- unit_sample(30)
  refused <- function(pattern, ...) {
    expect_error(
      gsa_emulator(two_way, ...), pattern, class = "wassersens_error"
    )
  }
  refused("at least 16 rows", X[1:10, ])
  refused("do not share their", X[rep(1:5, 6), ])
  refused("unknown input", X, inputs = list(x9 = c(0, 1)))
  refused("another type", X, inputs = list(x1 = c("a", "b")))
  refused(
    "of your own", X, index = index_ball(metric = function(a, b) abs(a - b))
  )
  refused("must return a function", X, learner = function(X, y) lm(y ~ ., X))
  refused(
    "one finite number per row", X, learner = function(X, y) function(X) 1
  )
})
