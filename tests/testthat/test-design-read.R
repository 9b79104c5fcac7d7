layout_kind <- function(X) describe_layout(read_layout(design_columns(X)))

test_that("each design is read from its rows, in any order", {
  withr::local_seed(1)
  designs <- list(
    `a random sample with repeated rows` = repeat_rows(random_points(50), 1:4),
    `a random sample with repeated rows` =
      repeat_rows(on_levels(random_points(100), 4), 10),
    crossed = crossed_points(random_points(40, 2), random_points(30, 2)),
    crossed = crossed_points(random_points(40, 3), random_points(30, 1)),
    crossed = round(crossed_points(random_points(60, 2), grid_inputs(3, 2)), 2),
    crossed = crossed_points(
      transform(random_points(60, 2), b = a + b / 10), random_points(30, 2)
    ),
    groups = saltelli_points(random_points(50, 8)),
    groups = round(saltelli_points(random_points(200, 8)), 2),
    balanced = scrambled_points(256), balanced = halton_points(500),
    balanced = cbind(grid_inputs(10, 2), c = runif(100)),
    `^a grid$` = grid_inputs(2), `^a grid$` = grid_inputs(3)[-c(1, 40, 77), ],
    `grid with repeated` = repeat_rows(grid_inputs(3), sample(30, 81, TRUE)),
    array = array_points(), `one-at-a-time` = one_at_a_time(5),
    `one-at-a-time` = repeat_rows(one_at_a_time(2), 3)
  )
  for (k in seq_along(designs)) {
    X <- designs[[k]]
    expect_match(layout_kind(X), names(designs)[k])
    expect_identical(layout_kind(X[sample(nrow(X)), ]), layout_kind(X))
  }
  expect_match(layout_kind(morris_points(20)), "groups")
  expect_match(layout_kind(fast_points(257)), "balanced")
})

test_that("a slice of a large design shows what the whole does", {
  withr::local_seed(2)
  designs <- list(
    `^a random sample$` = random_points(2e4),
    `^a random sample$` = on_levels(random_points(2e4, 8), 4),
    repeated = repeat_rows(random_points(1e4), 2),
    repeated = repeat_rows(random_points(4), 5000),
    crossed = crossed_points(random_points(150, 2), random_points(150, 2)),
    balanced = scrambled_points(2e4), grid = grid_inputs(5, 6),
    `one-at-a-time` = repeat_rows(one_at_a_time(10), 500)
  )
  for (k in seq_along(designs)) {
    expect_match(layout_kind(designs[[k]]), names(designs)[k])
  }
})

test_that("plain samples are seldom taken for anything else", {
  skip_unless_full()
  withr::local_seed(3)
  samples <- list(
    function() random_points(30), function() latin_points(200),
    function() on_levels(random_points(100), 3),
    function() on_levels(latin_points(90), 3),
    function() round(random_points(500), 2),
    function() as_inputs(matrix(runif(300) < 0.05, 100)),
    function() as_inputs(matrix(rpois(600, 2), 200)),
    function() vctrs::vec_sort(on_levels(random_points(100), 3))
  )
  kinds <- sapply(samples, function(draw) replicate(100, layout_kind(draw())))
  # At a rate of 0.5%, one set of 800 in a thousand has more.
  expect_lte(sum(kinds != "a random sample"), 11)
})

test_that("runs that share a draw share a cluster", {
  withr::local_seed(4)
  clusters <- function(X) cell_ids(list(run_clusters(read_design(X))))
  expect_equal(clusters(saltelli_points(random_points(30, 8))), rep(1:30, 6))
  walks <- morris_points(20, levels = 10)
  expect_equal(clusters(rbind(walks, walks)), rep(1:20, each = 5, times = 2))
  expect_equal(clusters(repeat_rows(walks, 2)), rep(1:20, each = 10))
  expect_equal(clusters(repeat_rows(random_points(9), 2)), rep(1:9, each = 2))
  expect_identical(clusters(random_points(9)), 1:9)
})

test_that("pick-freeze names dependent columns, unless they are grouped", {
  withr::local_seed(5)
  tied <- function() transform(random_points(500), b = a + b / 10)
  disc <- function() {
    X <- random_points(3000)
    X[(X$c - 0.5)^2 + (X$d - 0.5)^2 < 0.25, ][1:2000, ]
  }
  for (estimator in list(gsa_pickfreeze, gsa_ustat)) {
    expect_warning(
      estimator(NULL, tied(), tied()), "\"a\" and \"b\".*groups",
      class = "wassersens_warning_dependence"
    )
    expect_warning(estimator(NULL, disc(), disc()), "\"c\" and \"d\"")
    expect_no_warning(estimator(NULL, tied(), tied(), groups = list(g = 1:2)))
    both <- scrambled_points(512, 8)
    expect_no_warning(estimator(NULL, both[1:4], as_inputs(both[5:8])))
  }
})

test_that("a run counter or seed among the inputs is named", {
  withr::local_seed(6)
  X <- random_points(40, 2)
  counters <- list(
    n = 1:40, X.run.number. = sample(40), X = sample(40) - 1,
    random.seed = rep(1:4, 10), state = sample(.Machine$integer.max, 40)
  )
  for (name in names(counters)) {
    expect_warning(
      gsa_rank(X = cbind(X, counters[name])), name,
      class = "wassersens_warning_counter"
    )
  }
  inputs <- list(seeds = rep(1:5, 8), size = sample(40), run = runif(40))
  expect_no_warning(gsa_rank(X = cbind(X, inputs)))
})

test_that("a column that restates another leaves the design as it is", {
  X <- matrix(0.5, 41, 20)
  for (j in 1:20) X[2 * j + 0:1, j] <- 0:1
  for (copy in list(X[, 1], 3 - 2 * X[, 1])) {
    expect_identical(layout_kind(cbind(X, copy)), "a one-at-a-time design")
  }
})
