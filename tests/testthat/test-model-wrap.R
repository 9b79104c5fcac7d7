simulator_forms <- list(
  vectorised = function(X, shift = 0) shift + rnorm(nrow(X), X$a),
  run = function(x, shift = 0) shift + rnorm(1, x$a),
  sample = function(x, n, shift = 0) shift + rnorm(n, x$a)
)

test_that("the three forms draw the same replicates", {
  X <- data.frame(a = c(0, 10, 20))
  results <- lapply(names(simulator_forms), function(form) {
    model <- stochastic_model(simulator_forms[[form]], 400, form)
    withr::with_seed(1, model(X, shift = 5))
  })
  expect_identical(results[[2]], results[[1]])
  expect_identical(results[[3]], results[[1]])
  means <- colMeans(matrix(results[[1]]$values, 400))
  expect_lt(max(abs(means - X$a - 5)), 4.5 / sqrt(400))
})

test_that("common random numbers are replayed at every point", {
  withr::local_seed(2)
  X <- data.frame(a = c(0, 10))
  for (form in names(simulator_forms)) {
    gap <- function(common) {
      y <- stochastic_model(simulator_forms[[form]], 30, form, common)(X)
      diff(range(diff(quantile(y))))
    }
    expect_lt(gap(TRUE), 1e-12)
    expect_gt(gap(FALSE), 1e-3)
  }
})

test_that("the user's generator keeps its kind and moves on", {
  withr::local_seed(3, .rng_kind = "Wichmann-Hill")
  model <- stochastic_model(noisy_simulator, 5)
  X <- uniform_inputs(4)
  kind <- RNGkind()
  expect_false(identical(model(X), model(X)))
  expect_identical(RNGkind(), kind)
})

test_that("a simulator that throws loses only its own runs", {
  withr::local_seed(4)
  X <- uniform_inputs(30)
  fragile <- function(x) if (x$a == X$a[8]) stop("diverged") else rnorm(1, x$a)
  models <- list(stochastic_model(fragile, 4, "run"), rowwise_model(fragile))
  for (model in models) {
    expect_warning(
      y <- model(X), "Run 8: diverged", class = "wassersens_warning_failed"
    )
    expect_identical(which(is.na(y)), 8L)
    error <- expect_refusal(gsa_rank(model, X), "run 8.*diverged")
    expect_identical(which(is.na(error$fit$y)), 8L)
    expect_warning(gsa_rank(model, X, on_failure = "drop"), "Dropped 1 run")
  }
  expect_refusal(
    gsa_rank(stochastic_model(function(X) 1, 4), X), "4 numbers.*form"
  )
  expect_refusal(
    gsa_rank(stochastic_model(function(x) Inf, 4, "run"), X), "Inf"
  )
})

test_that("a simulator that sets the seed gets a warning", {
  withr::local_seed(5)
  X <- uniform_inputs(5)
  for (form in names(simulator_forms)) {
    seeded <- function(...) {
      set.seed(1)
      simulator_forms[[form]](...)
    }
    expect_warning(
      stochastic_model(seeded, 5, form)(X), "set.seed",
      class = "wassersens_warning_seed"
    )
  }
})

test_that("row results are stacked by their kind", {
  X <- data.frame(a = 1:3, kind = factor(c("x", "y", "x")))
  run <- function(f) rowwise_model(f)(X)
  expect_identical(run(function(x) x$kind == "x"), c(1, 0, 1))
  expect_identical(run(function(x) c(u = x$a, v = 0)), cbind(u = 1:3, v = 0))
  samples <- lapply(1:3, seq_len)
  expect_identical(run(function(x) seq_len(x$a)), samples)
  expect_identical(
    run(function(x) dists_from_samples(seq_len(x$a))),
    dists_from_samples(samples)
  )
})

test_that("repeats pool independent calls", {
  X <- data.frame(a = c(0, 10))
  draw <- function(...) {
    withr::with_seed(6, stochastic_model(simulator_forms$sample, ...)(X))
  }
  expect_identical(
    quantile(draw(4, "sample", repeats = 3), ppoints(12)),
    quantile(draw(12, "sample"), ppoints(12))
  )
  shared <- quantile(draw(4, "sample", TRUE, repeats = 3), ppoints(12))
  expect_equal(shared[2, ], shared[1, ] + 10)
  expect_length(unique(shared[1, ]), 12)
  expect_refusal(draw(4, "run", repeats = 3), "sample")
  expect_refusal(draw(4, "sample", repeats = 0), "repeats")
})

test_that("later runs of a grown design have the streams of their ids", {
  model <- stochastic_model(simulator_forms$sample, 3, "sample")
  design <- sample_design(data.frame(a = 1:8))
  whole <- withr::with_seed(7, apply_model(model, design, NULL, list(), NULL))
  later <- apply_model(model, design, 6:8, list(), whole$seed)
  expect_identical(quantile(later$y), quantile(whole$y[6:8]))
})

test_that("a model that was saved under 0.1.0 still runs", {
  spec <- list(f = function(x) 2 * x$a, form = "rowwise", common = FALSE)
  saved <- function(X, ...) run_model(spec, X, list(...))
  expect_identical(saved(data.frame(a = 1:2)), c(2, 4))
})
