emulator_of <- function(X, y, ...) {
  train_emulator(sample_design(X), seq_len(nrow(X)), cbind(y), ...)
}

kinds_of <- function(fitted) vapply(members_of(fitted), member_kind, "")

# The squared errors at the rows of `X`, as shares of the variance, of the
# `emulator` and of its kernel alone.
new_errors <- function(emulator, X, y) {
  kernel <- emulator
  kernel$whole[c("others", "shares")] <- NULL
  lapply(list(ensemble = emulator, kernel = kernel), function(emulator) {
    rowSums((emulate(emulator, X) - y)^2) / emulator$basis$unit^2
  })
}

# The ensemble's error is clearly below this `share` of the kernel's.
expect_gain <- function(errors, share) {
  gain <- share * errors$kernel - errors$ensemble
  expect_gt(mean(gain), 3.5 * sd(gain) / sqrt(length(gain)))
}

peak <- function(X) 1 / (0.02 + (X$x1 + X$x2 - X$x3 - 0.5)^2)

test_that("shares give the least squared error, among members that earn one", {
  errors <- qr.Q(qr(matrix(sin((1:4000)^2), 1000)))
  shares <- function(...) cpp_stacking_shares(simplify2array(list(...)))
  expect_equal(
    shares(errors * rep(c(1, 0.5, 1, 8), each = 1000)),
    cbind(c(1, 4, 1, 0) / 6),
    tolerance = 1e-5
  )
  expect_equal(shares(errors[, c(1, 1)] %*% diag(c(1, 0.995))), cbind(1:0))
  expect_equal(shares(errors[, c(1, 1)] %*% diag(c(1, 0.5))), cbind(0:1))
  expect_equal(
    shares(cbind(errors[, 1], NA), cbind(errors[, 2], 0)), diag(2),
    tolerance = 1e-5
  )
})

test_that("networks learn a peak across the axes, and only its inputs", {
  withr::local_seed(1)
  X <- unit_sample(120, 5)
  before <- .Random.seed
  emulator <- emulator_of(X, peak(X))
  expect_identical(.Random.seed, before)
  expect_true("networks" %in% kinds_of(emulator$whole))
  expect_equal(used_inputs(emulator$learner, emulator$whole), 1:3)
  shares <- emulator_members(emulator)
  expect_equal(sum(shares), 1)
  expect_named(which.max(shares), "small neural networks")
  new <- unit_sample(3000, 5)
  expect_gain(new_errors(emulator, new, peak(new)), 0.1)

  rows <- sample(120)
  withr::local_options(wassersens.threads = 2)
  again <- emulator_of(32 + 1.8 * X[rows, ], 1e6 - 7 * peak(X)[rows])
  expect_equal(-again$held_out, emulator$held_out)
  expect_equal(
    (1e6 - emulate(again, 32 + 1.8 * new)) / 7, emulate(emulator, new)
  )
})

test_that("several scores each get the members that they need", {
  withr::local_seed(2)
  model <- function(X) cbind(peak(X), 200 * (X$x4 - 0.5)^3)
  X <- unit_sample(120, 4)
  emulator <- emulator_of(X, model(X))
  new <- unit_sample(3000, 4)
  expect_gain(new_errors(emulator, new, model(new)), 0.5)

  learner <- emulator$learner
  draw <- function() encode_inputs(learner, as.list(unit_sample(21, 4)))
  for (mixing in list(subset_mixing(as.list(1:4), 4), shapley_mixing(4))) {
    mixtures <- c(list(first = draw(), second = draw()), mixing(21, 1))
    expect_equal(
      predict_mixtures(learner, emulator$whole, mixtures),
      predict_scores(learner, emulator$whole, mixed_inputs(mixtures))
    )
  }
})

test_that("a product of skewed factors is learnt by its logarithm", {
  withr::local_seed(3)
  model <- function(X) {
    10 - Reduce(`*`, lapply(X, function(u) qlnorm(0.001 + 0.998 * u, 0, 0.4)))
  }
  X <- unit_sample(120, 6)
  emulator <- emulator_of(X, model(X))
  expect_true(is_logged(emulator$whole$others[[1]]$transform))
  new <- unit_sample(5000, 6)
  expect_gain(new_errors(emulator, new, model(new)), 0.2)
})

test_that("totals of Ishigami's function from 100 runs are within 0.002", {
  withr::local_seed(4)
  inputs <- lapply(unit_inputs(), function(x) c(-pi, pi))
  model <- function(X) sin(X$a) * (1 + 0.1 * X$c^4) + 7 * sin(X$b)^2
  parts <- c((1 + pi^4 / 50)^2 / 2, 49 / 8, 8 * pi^8 / 22500)
  fit <- gsa_emulator(model, sample_inputs(inputs, 100), inputs = inputs)
  totals <- c(parts[1] + parts[3], parts[2:3]) / sum(parts)
  expect_lt(max(abs(fit$T$original - totals)), 0.002)
})

test_that("no member is fitted if the kernel misses nothing, or on noise", {
  withr::local_seed(5)
  X <- unit_sample(200, 3)
  tried <- function(y) {
    runs <- list(
      positions = unname(as.list(X - 0.5)), scores = scale(y),
      category = logical(3), part = rep(1:8, 25), weight = rep(1, 200)
    )
    training <- lapply(1:9, function(k) {
      take_training(runs, which(runs$part != k))
    })
    kernels <- lapply(training, function(own) {
      fit_ridge(do.call(cbind, own$positions), own$scores, own$category)
    })
    names(try_members(runs, training, kernels))
  }
  expect_identical(tried(X$x1 + X$x2^2), "kernel")
  expect_false("networks 1" %in% tried(X$x1 + rnorm(200)))
})

test_that("a fold's members have not seen its outputs", {
  withr::local_seed(6)
  X <- unit_sample(64, 3)
  runs <- list(
    positions = unname(as.list(X - 0.5)), scores = scale(peak(X)),
    category = logical(3), part = rep(1:2, 32), weight = rep(1, 64)
  )
  first <- fit_ensembles(runs)$partial[[1]]
  runs$scores[1] <- runs$scores[1] + 0.01
  second <- fit_ensembles(runs)$partial[[1]]
  expect_true("networks" %in% kinds_of(first))
  expect_identical(first$weights, second$weights)
  expect_identical(first$others[["networks 1"]], second$others[["networks 1"]])
})

test_that("held-out errors on noise are not flattered", {
  withr::local_seed(7)
  gains <- replicate(12, {
    X <- unit_sample(48, 3)
    noise <- rnorm(48)
    emulator <- emulator_of(X, 3 * X$x1 + noise)
    # A prediction that has seen its run's noise is correlated with it.
    missed <- c(held_out_values(emulator)) - 3 * X$x1[emulator$order]
    mean(missed * (noise - mean(noise))[emulator$order])
  })
  expect_lt(mean(gains), 3.5 * sd(gains) / sqrt(12))
})

test_that("runs are weighed in the members' shares", {
  runs <- list(scores = matrix(0, 100), part = rep(1:2, 50))
  runs$positions <- list(rep(c(-0.5, 0.5), each = 50))
  runs$weight <- rep(c(1.5, 0.5), each = 50)
  # Each of these members is wrong at one of the two positions.
  trials <- lapply(c(-0.5, 0.5), function(wrong) {
    try_member(runs, columns = 1, function(k) {
      fit_ridge(
        cbind(c(wrong, -wrong)), cbind(1:0), FALSE,
        tuned = list(parameters = c(3, 9, -20), used = 1)
      )
    })
  })
  expect_equal(
    blend_trials(trials, TRUE)$shares, cbind(c(0.25, 0.75)),
    tolerance = 1e-4
  )
})

test_that("a level that no run had is predicted by the kernel", {
  withr::local_seed(8)
  X <- cbind(unit_sample(90, 2), kind = c("a", "b", "c"))
  emulator <- emulator_of(X, sin(9 * X$x1) * X$x2 + (X$kind == "b"))
  expect_gt(length(emulator$whole$others), 0)
  X$kind <- "new"
  errors <- new_errors(emulator, X, 0)
  expect_identical(errors$ensemble, errors$kernel)
})

test_that("one fit without folds takes any number of runs, even if constant", {
  withr::local_seed(9)
  for (count in c(2, 4, 9, 48)) {
    X <- as.list(unit_sample(count, 3))
    learner <- new_learner(NULL, X)
    inputs <- encode_inputs(learner, X)
    for (y in list(peak(X), seq_len(count) == min(count, 4))) {
      fitted <- learn_scores(learner, inputs, scale(y))
      expect_true(all(is.finite(predict_scores(learner, fitted, inputs))))
      expect_true(all(predict_variance(learner, fitted, inputs) >= 0))
    }
  }
})

test_that("inputs beyond those that the networks read enter by a line", {
  withr::local_seed(12)
  draw <- function(count) matrix(runif(20 * count) - 0.5, count)
  model <- function(x) pmax(x[, 1], x[, 2]) + (x[, 17] - x[, 20]) / 10
  points <- draw(200)
  # The kernel is taken to have seen the first of those two, but not the last.
  member <- fit_networks(points, cbind(model(points)), trusted = 17, count = 3)
  lined <- utils::tail(member$used, length(member$slopes))
  expect_true(all(c(17, 20) %in% lined))
  new <- draw(1000)
  errors <- run_networks(member, new[, member$used])[, 1] - model(new)
  # Leaving out either would add this much.
  expect_lt(mean(errors^2), 0.1^2 / 12)
})
