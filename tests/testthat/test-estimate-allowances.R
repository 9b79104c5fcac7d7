# Each allowance holds a truth that the interval would miss without it.

# Makes a fit so many `times`, from fixed seeds. In some of them the `part` must
# bring the `truth` (see covers()) inside the interval, and at `least` this
# share of the intervals must then hold it.
expect_needed <- function(part, truth, make, times = 1, least = 1) {
  withr::local_seed(1)
  held <- replicate(times, {
    fit <- suppressMessages(ignoring_bias(make()))
    c(mean(covers(fit, truth)), mean(covers(without_parts(fit, part), truth)))
  })
  expect_gt(mean(held[1, ]), mean(held[2, ]))
  expect_gte(mean(held[1, ]), least)
}

# Three standard errors under 95%, for a coverage from so many repeats.
nominal <- function(times) 0.95 - 3 * sqrt(0.95 * 0.05 / times)

centred_fit <- function(model, runs) {
  inputs <- unit_inputs(c("a", "b"))
  function() gsa(model, inputs, runs, estimator = "pickfreeze")
}

test_that("ranks allow for the gaps between neighbours", {
  expect_needed("chain", c(1, NA, NA), function() {
    gsa_rank(function(X) X$a, uniform_inputs(100))
  })
  expect_needed("dimension", c(rep(NA, 6), 0.8, 0.2, 0, 0, 0, 0), function() {
    gsa_rank(linear_model, uniform_inputs(300, letters[1:6]), total = TRUE)
  })
  expect_needed("neighbours", c(1, NA, NA, NA), function() {
    X <- crossed_points(random_points(20, 2), random_points(20, 2))
    gsa_rank(function(X) X$a, X)
  })
})

test_that("the total of an idle input reaches 0 in spite of noise", {
  idle <- c(NA, NA, NA, NA, NA, 0)
  noisy <- function(X) rnorm(nrow(X), linear_model(X), 0.6)
  paired <- function(model) {
    function() {
      X <- replicate(2, uniform_inputs(200), simplify = FALSE)
      suppressWarnings(gsa_pickfreeze(model, X[[1]], X[[2]], total = TRUE))
    }
  }
  expect_needed("output_noise", idle, paired(stochastic_model(noisy, 5)))
  expect_needed("output_noise", idle, function() {
    gsa_rank(noisy, uniform_inputs(1000), total = TRUE)
  })
  walk <- function(x, n) {
    runif(floor(50 * x$c))
    rnorm(n, 2 * x$a + x$b)
  }
  expect_needed(
    "common_noise", idle,
    paired(stochastic_model(walk, 10, "sample", common = TRUE))
  )
})

test_that("a noise-free index allows for the blur of few replicates", {
  skip_unless_full()
  # Half of the variance is in the means, and half in the spreads.
  expect_needed("blur", c(0.5, NA), function() {
    table <- repeat_rows(grid_inputs(40, 2), 4)
    table$y <- rnorm(nrow(table), table$a, table$b)
    gsa(y ~ a + b, table, total = FALSE)
  })
})

test_that("the centred pick-freeze allows for rare large effects", {
  skip_unless_full()
  # Redrawing b flips the class with chance 0.08 / 3.
  flips <- function(X) as.numeric(X$a + 0.08 * X$b > 0.54)
  expect_needed(
    "unseen_jumps", c(NA, NA, NA, 0.16 / 3), centred_fit(flips, 100), 10
  )
  lognormal <- function(sd) function(X) exp(sd * (qnorm(X$a) + qnorm(X$b)))
  closed <- function(sd) expm1(sd^2) / expm1(2 * sd^2)
  expect_needed(
    "rare_rows", c(closed(1), closed(1), NA, NA),
    centred_fit(lognormal(1), 256), 20, nominal(20)
  )
  expect_needed(
    "log_scale", 1 - c(NA, NA, closed(0.5), closed(0.5)),
    centred_fit(lognormal(0.5), 128), 30, nominal(30)
  )
})

test_that("few clusters allow for their skew", {
  share <- (1 / 9 - 1 / 25) / (1 / 9 - 1 / 25 + 1 / 3)
  expect_needed("skew", c(NA, NA, share, NA), function() {
    X <- crossed_points(random_points(15, 2), random_points(15, 2))
    gsa_rank(function(X) 2 * X$a + X$c^4, X)
  }, 15, nominal(15))
})

test_that("evenly spread points allow for what their correction leaves", {
  expect_needed("smoothing", c(6 / 7, NA, NA, NA), function() {
    gsa_rank(function(X) sin(4 * pi * X$a) + X$b, scrambled_points(256))
  })
  sums <- function(X) X$a + 2 * X$b + 3 * X$c
  shares <- c(1, 4, 9, 0) / 14
  expect_needed("balance", shares / 4, function() {
    noisy <- function(X) rnorm(nrow(X), sums(X), sqrt(3 * 14 / 12))
    gsa_rank(noisy, scrambled_points(256))
  }, 5, nominal(20))
  # So few points in so many inputs are far from even in some pairs of them.
  expect_needed("aliasing", c(0.2, double(10), 0.8), function() {
    gsa_rank(function(X) X$a / 2 + X$l, scrambled_points(64, 12))
  })
  expect_needed("rounding", shares, function() gsa_rank(sums, grid_inputs(3)))
})

test_that("an idle input on a grid keeps the variance of its chi-squared", {
  withr::local_seed(2)
  X <- repeat_rows(grid_inputs(2, 3), 3)
  held <- replicate(30, {
    covers(gsa_rank(X = X, y = rnorm(24, 4 * X$a)), c(NA, 0, 0))
  })
  # From the jackknife alone, a fifth of these miss.
  expect_gte(mean(held), nominal(60))
})
