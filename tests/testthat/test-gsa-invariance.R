test_that("row order changes neither estimates nor intervals", {
  skip_unless_full()
  withr::local_seed(1)
  make <- function() transform(uniform_inputs(150), b = round(b))
  X1 <- make()
  X2 <- make()
  for_each_method(function(analyse, model) {
    fit <- analyse(model, X1, X2, total = TRUE)
    for (rows in list(sample(150), order(linear_model(X1)), order(X1$c))) {
      again <- analyse(model, X1[rows, ], X2[rows, ], total = TRUE)
      expect_equal(tidy(again), tidy(fit), tolerance = 1e-9)
    }
  })
})

test_that("increasing maps of the inputs change nothing", {
  withr::local_seed(2)
  X <- uniform_inputs(200)
  mapped <- transform(X, a = exp(20 * a), b = qcauchy(b), c = c * 1e-9 + 3)
  for (index in c("frechet", "ball")) {
    analyse <- function(inputs) {
      tidy(
        estimators$rank(
          NULL, inputs, y = normal_model(X), index = index, total = TRUE
        )
      )
    }
    expect_identical(analyse(mapped), analyse(X))
  }
})

test_that("shifting and scaling the output change nothing", {
  skip_unless_full()
  withr::local_seed(3)
  X1 <- uniform_inputs(120)
  X2 <- uniform_inputs(120)
  maps <- list(
    function(y) y + 1e8, function(y) y * 1e-150, function(y) y * 1e150,
    function(y) y * 1e-300, function(y) y * 1e300
  )
  for_each_method(function(analyse, model) {
    plain <- analyse(model, X1, X2)$S
    for (map in maps) {
      moved <- analyse(function(X) transform_outputs(model(X), map), X1, X2)$S
      # An offset of 1e8 leaves eight digits, so a few near ties become ties.
      expect_equal(moved, plain, tolerance = if (map(0) > 0) 1e-4 else 1e-9)
    }
  })
})

test_that("results are identical on one and two threads", {
  skip_if_not(cpp_capabilities()$openmp, "This build has only one thread.")
  withr::local_seed(4)
  X1 <- transform(uniform_inputs(700), c = round(4 * c))
  X2 <- transform(uniform_inputs(700), c = round(4 * c))
  for_each_method(function(analyse, model) {
    on <- function(threads) {
      withr::local_options(wassersens.threads = threads)
      analyse(model, X1, X2, total = TRUE)[c("S", "T")]
    }
    expect_identical(on(2), on(1))
  })
})

expect_same_at_every_width <- function(analyse, tolerance) {
  on <- function(simd) {
    withr::with_options(list(wassersens.simd = simd), analyse())
  }
  wider <- vector_widths()[-1]
  testthat::skip_if(length(wider) == 0, "Only the portable code runs here.")
  portable <- on("portable")
  for (simd in wider) {
    testthat::expect_equal(on(simd), portable, tolerance = tolerance)
  }
}

test_that("each vector width that the processor has can be chosen", {
  expect_identical(
    vector_widths(), utils::head(simd_widths, cpp_capabilities()$simd + 1)
  )
})

test_that("every vector width gives the same result", {
  withr::local_seed(5)
  X <- uniform_inputs(203)
  for (sizes in list(1, 37, c(5, 8, 30))) {
    y <- dists_from_samples(Map(rnorm, rep_len(sizes, 203), X$a))
    for (q in c(1, 2, 2.5, Inf)) {
      expect_same_at_every_width(tolerance = 1e-12, function() {
        list(
          wasserstein(y, q = q), gsa_rank(X = X, y = y, index = index_ball(q))$S
        )
      })
    }
  }
})

test_that("every vector width gives the same result under each estimator", {
  withr::local_seed(7)
  X1 <- uniform_inputs(203)
  X2 <- uniform_inputs(203)
  for (estimator in estimators) {
    for (index in c("sobol", "cvm", "ball")) {
      expect_same_at_every_width(tolerance = 1e-10, function() {
        tidy(estimator(linear_model, X1, X2, index = index, total = TRUE))
      })
    }
  }
})

test_that("built-in indices leave the random stream alone", {
  withr::local_seed(6)
  X1 <- uniform_inputs(60)
  X2 <- uniform_inputs(60)
  y <- dists_from_samples(matrix(rnorm(600, 5 * X1$a), 60))
  before <- .Random.seed
  for_each_method(function(analyse, model) analyse(model, X1, X2, total = TRUE))
  fit <- gsa_rank(X = X1, y = y, index = index_frechet(debias = TRUE))
  summary(update(fit, index = index_ball(centres = 10)))
  convergence(fit, "replicates")
  expect_identical(.Random.seed, before)
})

test_that("one huge output barely moves the indices that use only order", {
  withr::local_seed(7)
  X1 <- uniform_inputs(300)
  X2 <- uniform_inputs(300)
  for (estimator in estimators) {
    for (index in c("cvm", "ball")) {
      spiked <- function(X) replace(linear_model(X) * 1e-3, 5, 1e10)
      change <- coef(estimator(spiked, X1, X2, index = index)) -
        coef(estimator(linear_model, X1, X2, index = index))
      # One run of 300 is in two pairs, and is a centre and a radius.
      expect_lt(max(abs(change)), 6 / 300)
    }
  }
})

test_that("a fork after threads were used does not hang", {
  skip_on_os("windows")
  withr::local_seed(8)
  withr::local_options(wassersens.threads = 2)
  X <- uniform_inputs(400)
  analyse <- function(...) gsa_rank(normal_model, X, index = "ball")$S
  here <- analyse()
  child <- parallel::mcparallel(list(analyse(), thread_count()))
  withr::defer(tools::pskill(child$pid))
  there <- parallel::mccollect(child, wait = FALSE, timeout = 60)
  expect_identical(there[[1]], list(here, 1L))
})
