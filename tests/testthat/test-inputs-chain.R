# Independent normal inputs, each with the autocorrelation `rho`.
chain_table <- function(rows, rho, count = 3) {
  random_table(rows, count, function(size) {
    replicate(count, stats::arima.sim(list(ar = rho), rows) * sqrt(1 - rho^2))
  })
}

# A random walk on three normal inputs, which repeats a draw if it rejects.
metropolis_table <- function(rows) {
  x <- c(a = 0, b = 0, c = 0)
  as.data.frame(t(replicate(rows, {
    proposal <- x + rnorm(3)
    if (2 * log(runif(1)) < sum(x^2 - proposal^2)) x <<- proposal
    x
  })))
}

test_that("a chain is read with its effective size", {
  set.seed(1)
  sizes <- replicate(20, read_chain(chain_table(2000, 0.8, 1))$effective)
  # The ranks of normal draws are a little less autocorrelated than they are.
  ranks <- 6 / pi * asin(0.8^(1:100) / 2)
  expect_mean(sizes, 2000 / (1 + 2 * sum(ranks)))
  # Only the spread of these draws is slow.
  expect_lt(read_chain(chain_table(1000, -0.8))$effective, 500)
  mixed <- cbind(chain_table(300, 0.8, 1), id = 1:300, u = runif(300), k = 1:2)
  expect_identical(max(read_chain(mixed)$stretch), 16L)
})

test_that("independent, sorted and evenly spread rows are no chain", {
  set.seed(2)
  X <- random_table(500, 3)
  group <- sample(8, 500, TRUE)
  sorted <- function(X, ...) X[order(...), ]
  tables <- list(
    X, sorted(X, X$a), sorted(X, -X$a - X$b), sorted(X, X$a + X$b / 100),
    sorted(X, (X$a - 0.5)^2), sorted(X, group, X$b),
    sorted(transform(X, b = sin(6 * a) + b / 20), X$a),
    sorted(transform(X, b = b + 3 * sin(group), group = group), group),
    X[rep(1:100, each = 5), ], sample_inputs(unit_ranges(12), 500)
  )
  for (table in tables) expect_null(read_chain(table))
  alarms <- replicate(200, !is.null(read_chain(random_table(60, 3))))
  expect_lte(sum(alarms), stats::qbinom(1 - 1e-4, 200, 1e-3))
})

test_that("sorting a table changes no estimate or interval", {
  set.seed(3)
  X <- random_table(120, 3)
  y <- X$a + X$b
  by_y <- order(y)
  expect_equal(tidy(table_fit(X[by_y, ], y[by_y])), tidy(table_fit(X, y)))
})

test_that("a table of a chain has intervals as wide as its error", {
  set.seed(4)
  X <- chain_table(600, 0.9)
  expect_message(fit <- gsa(a + b ~ a + b + c, X), "Markov chain")
  expect_length(design_ties(fit$runs$design), 0)
  # The share of one of two normal inputs errs by 1 / 2 over the root of the
  # effective size of their squares, which is 63 here.
  expect_gt(min(fit$S$`std. error`[1:2]), 0.5 * 0.5 / sqrt(63))
  expect_holds(fit$S, c(0.5, 0.5, 0), widest = 0.7)
})

test_that("ranks cover on a chain", {
  set.seed(5)
  covered <- replicate(40, {
    fit <- gsa_rank(function(X) X$a + X$b, chain_table(400, 0.85, 2))
    mean(fit$S$`min. c.i.` < 0.5 & 0.5 < fit$S$`max. c.i.`)
  })
  expect_gt(mean(covered), 0.92 - 3 * sqrt(0.92 * 0.08 / 40))
})

test_that("the law of a chain is resampled by its stretches", {
  set.seed(6)
  X <- chain_table(600, 0.9)
  law <- input_law(X)
  expect_output(print(law), "Markov chain")
  expect_identical(rle(block_units(law$blocks[[1]], X))$values, 1:16)
  model <- function(X) X$a + X$b
  for (estimator in c("emulator", "rank")) {
    fit <- gsa(model, law, runs = 200, estimator = estimator, total = FALSE)
    expect_gt(min(fit$S$`std. error`[1:2]), 0.5 * 0.5 / sqrt(63))
  }
})

test_that("a draw that the sampler repeats counts each time", {
  set.seed(7)
  X <- metropolis_table(400)
  fit <- table_fit(X, X$a + X$b, estimator = "rank", total = FALSE)
  expect_identical(fit$X, X)
  expect_near(fit$S, c(0.5, 0.5, 0))
  expect_identical(max(run_clusters(fit_runs(fit)$design)), 16L)
})

test_that("numbered draws are a chain in any order", {
  set.seed(8)
  X <- cbind(chain_table(400, 0.8), .chain = rep(1:4, each = 100))
  X <- cbind(X, .iteration = 1:100, lp__ = rnorm(400))
  shuffled <- X[sample(400), ]
  expect_identical(input_law(shuffled), input_law(X[1:3]))
  by_ranks <- function(X) {
    tidy(table_fit(X, X$a + X$b, estimator = "rank", total = FALSE))
  }
  expect_equal(by_ranks(shuffled), by_ranks(X[1:3]))
})

test_that("draws that are crossed with policies keep their stretches", {
  set.seed(9)
  X <- merge(chain_table(300, 0.85, 2), data.frame(policy = 1:3))
  design <- read_design(X)
  expect_identical(design$layout$kind, "crossed")
  expect_identical(run_clusters(design), rep(read_chain(X[1:300, ])$stretch, 3))
})

test_that("a chain that has hardly moved is warned of", {
  set.seed(10)
  walk <- random_table(500, 3, function(size) cumsum(rnorm(size)))
  expect_warning(input_law(walk), class = "wassersens_warning_chain")
})

test_that("pick-freeze says that it cannot allow for a chain", {
  set.seed(12)
  expect_warning(
    gsa_pickfreeze(rowSums, chain_table(300, 0.7), random_table(300, 3, rnorm)),
    class = "wassersens_warning_chain"
  )
})

test_that("a region is found in a chain", {
  set.seed(11)
  X <- chain_table(600, 0.8)
  expect_match(find_regions(table_fit(X, X$a), ~ y > 0)$rule[1], "^a >")
})
