additive <- function(X) X$a + 2 * X$b + 3 * X$c
additive_indices <- c(1, 4, 9, 0) / 14
tangled <- function(X) exp(X$a * X$b) + X$c * (X$a > 0.4) + (X$d > 0.6) / 4

# The closed indices and totals of a finite law with equal weights. `tests` has
# a row per point, and a column per test function.
census_indices <- function(X, tests) {
  spread <- function(by) sum((tests - apply(tests, 2, ave, by))^2)
  share <- function(u) spread(interaction(X[u])) / spread(1)
  inputs <- seq_along(X)
  c(1 - sapply(inputs, share), sapply(-inputs, share))
}

test_that("a grid gives its exact analysis of variance, for every index", {
  skip_unless_full()
  withr::local_seed(1)
  X <- grid_inputs(3)[sample(81), ]
  y <- tangled(X)
  laws <- y + outer(X$a, -1:1)
  gaps <- abs(outer(y, y, `-`))
  cases <- list(
    list("sobol", y, cbind(y)), list("cvm", y, outer(y, y, `<=`)),
    list("frechet", dists_from_samples(laws), laws),
    list("ball", y, do.call(cbind, lapply(1:81, function(centre) {
      outer(gaps[, centre], gaps[, centre] + 1e-12, `<=`)
    }))),
    list(
      index_universal(function(a, y) cos(a[[1]] * y)), y, cos(outer(y, y))
    )
  )
  for (case in cases) {
    expect_no_warning(
      fit <- gsa_rank(X = X, y = case[[2]], index = case[[1]], total = TRUE)
    )
    expect_equal(tidy(fit)$estimate, census_indices(X, case[[3]] + 0))
  }
})

test_that("each point of a grid counts once, however often it was run", {
  withr::local_seed(2)
  X <- grid_inputs(3)
  exact <- census_indices(X, cbind(tangled(X)))
  for (times in list(4, sample(30, 81, TRUE))) {
    fit <- gsa_rank(tangled, repeat_rows(X, times), total = TRUE)
    expect_equal(tidy(fit)$estimate, exact)
    expect_lt(max(tidy(fit)$std.error), 1e-10)
  }
  fit <- gsa_rank(tangled, X, order = 4)
  expect_equal(sum(shapley(fit)$original), 1)
})

test_that("a grid with failed runs is near that analysis, and says how near", {
  withr::local_seed(3)
  X <- grid_inputs(4)
  y <- replace(tangled(X), sample(256, 8), NA)
  expect_warning(
    fit <- gsa_rank(X = X, y = y, total = TRUE, on_failure = "drop"),
    "Dropped 8"
  )
  error <- tidy(fit)$estimate - census_indices(X, cbind(tangled(X)))
  expect_true(all(abs(error) < 4 * tidy(fit)$std.error))
  expect_lt(max(tidy(fit)$std.error), 0.015)
})

test_that("a run that is off a grid is named, and left out", {
  X <- rbind(grid_inputs(2), 0.5)
  expect_warning(
    fit <- gsa_rank(additive, X), "run 17.*\"0.5\" in column \"a\"",
    class = "wassersens_warning_design"
  )
  expect_equal(fit$S$original, additive_indices)
})

test_that("inputs that go together in a grid are one factor", {
  X <- merge(grid_inputs(4, 2), data.frame(c = c(1, 2, 4), d = c(3, 1, 2)) / 5)
  fit <- gsa_rank(tangled, X, total = TRUE)
  expect_equal(tidy(fit)$estimate, census_indices(X, cbind(tangled(X))))
})

test_that("an orthogonal array gives first-order indices, and no others", {
  expect_warning(
    fit <- gsa_rank(additive, array_points(), order = 2, total = TRUE),
    "cannot tell.*full grid", class = "wassersens_warning_design"
  )
  expect_equal(fit$S$original, c(additive_indices, rep(NA, 6)))
  expect_true(all(is.na(fit$T$original)))
  # Half of a grid has pairs of inputs in balance, too.
  half <- grid_inputs(2, 5)
  half <- half[rowSums(half > 0.5) %% 2 == 0, ]
  fit <- gsa_rank(additive, half, order = list(1, 2:3))
  expect_equal(fit$S$original, c(1, 13) / 14)
})

test_that("one input at a time gives no index, and says what to run", {
  expect_warning(
    fit <- gsa_rank(additive, one_at_a_time(20), total = TRUE),
    "cannot give global indices.*gsa", class = "wassersens_warning_design"
  )
  expect_true(all(is.na(tidy(fit)$estimate)))
})

sampled_designs <- function() {
  list(
    repeat_rows(random_points(400), sample(6, 400, TRUE)),
    crossed_points(random_points(100, 2), random_points(60, 2)),
    saltelli_points(random_points(300, 8)), morris_points(200),
    cbind(grid_inputs(20, 2), c = runif(400), d = runif(400))
  )
}

test_that("shared draws give the indices, with intervals that count them", {
  withr::local_seed(4)
  for (X in sampled_designs()) {
    expect_no_warning(fit <- gsa_rank(additive, X))
    expect_near(fit$S, additive_indices)
    expect_gt(fit$S$`std. error`[2], 0.015)
    expect_lt(fit$S$`std. error`[2], 0.07)
  }
  X <- saltelli_points(random_points(500, 8))
  fit <- gsa_rank(additive, X, total = TRUE)
  expect_near(fit$T, additive_indices)
  expect_identical(fit$T["d", "original"], 0)
})

test_that("evenly spread points give the indices", {
  withr::local_seed(5)
  spread <- list(scrambled_points(1024), halton_points(4096), fast_points(1000))
  for (X in spread) {
    S <- gsa_rank(additive, X)$S
    # The standard error of ranks on a random sample of this size.
    expect_lt(max(abs(S$original - additive_indices)), 0.8 / sqrt(nrow(X)))
    expect_true(all(S[[3]] <= additive_indices & additive_indices <= S[[4]]))
  }
})

test_that("each of FAST's inputs is measured on its own curve", {
  withr::local_seed(5)
  # Var(a c) is 7 / 144, of which a and c each explain 3 / 144 alone.
  truth <- c(3, 3, 3, 0) / 10
  for (k in 1:5) {
    X <- fast_points(500)
    S <- gsa_rank(X = X, y = X$a * X$c + X$b / 2)$S
    expect_lt(max(abs(S$original - truth)), 2 * 0.8 / sqrt(500))
    expect_true(all(S[[3]] <= truth & truth <= S[[4]]))
  }
  expect_identical(read_layout(c(list(one = rep(1, 2000)), X))$fastest, 2:5)
})

test_that("partners are those of a cell that share no draw", {
  withr::local_seed(6)
  X <- crossed_points(random_points(12, 2), random_points(15, 2))
  y <- tangled(X)
  columns <- design_columns(X)
  points <- design_points(read_layout(columns), columns, seq_along(y))
  cell <- cells_of(points, 1L)$cell[points$point]
  differ <- function(x) outer(x, x, `!=`)
  delta <- function(pairs) {
    mean(rowSums(pairs * outer(y, y, `-`)^2) / rowSums(pairs))
  }
  apart <- differ(X$a) & differ(X$c)
  expect_equal(
    coef(gsa_rank(X = X, y = y))[["a"]],
    1 - delta(apart & !differ(cell)) / delta(apart)
  )
})

test_that("row order changes nothing on these designs", {
  withr::local_seed(7)
  for (X in c(sampled_designs()[-4], list(scrambled_points(128)))) {
    y <- tangled(X) + rnorm(nrow(X), sd = 0.1)
    rows <- sample(nrow(X))
    analyse <- function(X, y) tidy(gsa_rank(X = X, y = y, index = "cvm"))
    expect_equal(analyse(X[rows, ], y[rows]), analyse(X, y))
  }
})

test_that("intervals cover over repeated designs", {
  skip_unless_full()
  withr::local_seed(8)
  truth <- additive_indices * (14 / 12) / (14 / 12 + 0.25)
  covers <- replicate(150, {
    X <- repeat_rows(random_points(150), 3)
    S <- gsa_rank(X = X, y = additive(X) + rnorm(450, sd = 0.5))$S
    S[[3]] <= truth & truth <= S[[4]]
  })
  expect_lt(abs(mean(covers) - 0.95), 3.3 * sqrt(0.95 * 0.05 / length(covers)))
})

test_that("rounding the inputs costs no accuracy", {
  skip_unless_full()
  withr::local_seed(9)
  errors <- replicate(60, {
    X <- random_points(300)
    sapply(list(X, round(X, 2)), function(inputs) {
      coef(gsa_rank(X = inputs, y = additive(X))) - additive_indices
    })
  })
  # The two errors are all but the same in each sample, so the ratio is tight.
  expect_lt(sqrt(mean(errors[, 2, ]^2) / mean(errors[, 1, ]^2)), 1.1)
})

test_that("an output that is one input has an interval that reaches 1", {
  withr::local_seed(10)
  for (index in c("sobol", "cvm", "ball")) {
    for (law in list(qunif, qnorm, qexp)) {
      for (N in c(30, 100, 1000)) {
        X <- transform(random_points(N), a = law(a))
        expect_gte(gsa_rank(X = X, y = X$a, index = index)$S["a", 4], 1 - 1e-12)
      }
    }
  }
})
