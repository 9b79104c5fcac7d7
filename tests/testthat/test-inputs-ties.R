test_that("weak ties among many inputs are found, and bystanders left out", {
  withr::local_seed(1)
  X <- random_table(1000, 8)
  X <- X[rowSums(X[1:6]) < 3, ]
  expect_identical(find_ties(as.list(X)), list(letters[1:6], "g", "h"))
  disc <- random_table(600, 3, function(n) runif(n, -1, 1))
  disc <- disc[disc$a^2 + disc$b^2 < 1, ]
  expect_identical(find_ties(as.list(disc)), list(c("a", "b"), "c"))
})

test_that("independent inputs are rarely taken for tied", {
  skip_unless_full()
  withr::local_seed(2)
  alarms <- replicate(500, length(find_ties(list(
    a = rlnorm(100), b = runif(100), c = rbinom(100, 1, 0.2), d = rpois(100, 1),
    e = sample(letters[1:4], 100, TRUE)
  ))) < 5)
  expect_lte(sum(alarms), qbinom(0.999, 500, false_tie))
})

test_that("the free share is what the other inputs leave", {
  withr::local_seed(3)
  law <- input_law(unit_ranges(3), pair_cor(0.8))
  # A variance from so many rows has a relative error of 4.4%.
  expect_equal(free_share(law, "a"), 1 - 0.8^2, tolerance = 0.18)
  expect_identical(free_share(law, c("a", "b")), 1)
  expect_identical(free_share(law, "c"), 1)
  # The square leaves the sign of `a` free, but not its size.
  a <- runif(500, -1, 1)
  expect_lt(free_share(input_law(data.frame(a, b = a^2)), "a"), 0.05)
})

test_that("a switch that its dose gives away is not negligible", {
  set.seed(5)
  X <- transform(random_table(400, 3), a = a < 0.5)
  X$b <- X$a * X$b
  fit <- table_fit(X, X$a + X$b + X$c)
  expect_estimates(fit$S["a", ], 9 / 11, largest = 0.03)
  expect_identical(screen_inputs(fit)$verdict[1], "undecided")
})

test_that("no input that others determine is free", {
  set.seed(6)
  X <- random_table(400, 3)
  country <- ceiling(26 * X$b)
  tables <- list(
    transform(X, a = a < 0.95, b = (a < 0.95) * b),
    transform(X, a = a < 0.5, b = (a < 0.5) * qnorm(b)),
    transform(X, a = (a < 0.5) + 0, b = (a < 0.5) * (100 + b)),
    transform(X, a = b > 0.5), transform(X, a = pmax(b, c)),
    transform(X, a = letters[country %% 3 + 1], b = LETTERS[country]),
    transform(X, a = (b > 0.5) != (c > 0.5), b = b > 0.5, c = c > 0.5)
  )
  for (table in tables) {
    expect_lt(free_share(input_law(table), "a"), least_free_share)
  }
})
