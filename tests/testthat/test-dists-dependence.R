dependent <- "wassersens_warning_dependent_draws"

test_that("the batch ratio has a mean of 1 over the orders of any values", {
  withr::local_seed(1)
  values <- c(rexp(10)^3, 0, 0, 0)
  orders <- replicate(4000, as.double(sample(values)), simplify = FALSE)
  ratios <- cpp_batch_ratios(orders, dependence_draws, batch_count)
  expect_lt(abs(mean(ratios) - 1), 4.5 * sd(ratios) / sqrt(4000))
})

test_that("independent draws raise no alarm", {
  skip_unless_full()
  withr::local_seed(1)
  laws <- list(rnorm, rcauchy, function(n) rbinom(n, 1, 0.05))
  for (law in laws) {
    for (size in c(8, 100)) {
      x <- matrix(law(100 * size), 100)
      expect_identical(dists_from_samples(x)$origin, "replicates")
    }
  }
  one_by_one <- as_dists(replicate(2000, rpois(20, 1), simplify = FALSE))
  expect_identical(one_by_one$origin, "replicates")
  sorted <- t(apply(x, 1, sort))
  expect_identical(dists_from_samples(sorted)$origin, "replicates")
})

test_that("the noise of one queue's waits is said not to be known", {
  withr::local_seed(1)
  X <- uniform_inputs(100, c("a", "b"))
  expect_warning(
    fit <- gsa_rank(stochastic_model(queue_waits, 200, "sample"), X),
    "repeats", class = dependent
  )
  expect_warning(noise <- noise_share(fit), class = dependent)
  expect_warning(seed <- seed_share(fit), class = dependent)
  expect_identical(c(noise, seed$original), c(NA_real_, NA_real_))
  expect_no_match(capture_output(print(summary(fit))), "small enough")
  told <- dists_from_samples(over_rows(X, queue_waits, 200))
  expect_warning(noise_share(told), class = dependent)
})

test_that("replications give the noise that a rerun shows", {
  withr::local_seed(1)
  X <- uniform_inputs(400, c("a", "b"))
  for (repeats in c(2, 7)) {
    model <- stochastic_model(queue_waits, 100, "sample", repeats = repeats)
    y <- model(X)
    rerun <- mean(wasserstein(y, model(X))^2) / 2 / frechet_var(y)
    expect_lt(abs(log(noise_share(y) / rerun)), log(1.5))
  }
  expect_identical(vctrs::vec_slice(y, 3:1), y[3:1])
  expect_identical(c(y[1], y[-1]), y)
})

test_that("a table's replications are those of the model", {
  withr::local_seed(1)
  run <- rep(1:30, each = 60)
  queue <- rep(rep(c("x", "y", "z"), each = 20), 30)
  waits <- unlist(replicate(90, queue_waits(list(a = 1), 20), FALSE))
  calls <- split(split(waits, rep(1:90, each = 20)), rep(1:30, each = 3))
  wanted <- stack_draws(lapply(calls, pool_draws, TRUE), "sample", FALSE)
  rows <- sample(1800)
  for (values in list(data.frame(waits), data.frame(waits, v = 2 * waits))) {
    y <- outputs_from_long(
      values[rows, , drop = FALSE], run[rows], replicate = queue[rows]
    )
    expect_equal(noise_share(y), noise_share(wanted))
  }
})
