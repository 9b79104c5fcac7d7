test_that("a metric is called at most once per pair", {
  withr::local_seed(1)
  X1 <- uniform_inputs(15)
  X2 <- uniform_inputs(15)
  model <- function(X) Map(list, id = seq_len(nrow(X)), value = linear_model(X))
  for (estimator in estimators) {
    seen <- character()
    metric <- function(a, b) {
      seen <<- c(seen, toString(sort(c(a$id, b$id))))
      abs(a$value - b$value)
    }
    fit <- estimator(model, X1, X2, index = index_ball(metric = metric))
    expect_equal(length(seen), choose(15, 2) + 15 * (nrow(fit$X) - 15))
    expect_identical(anyDuplicated(seen), 0L)
    expect_equal(
      coef(fit), coef(estimator(linear_model, X1, X2, index = "ball"))
    )
  }
})

test_that("a faulty metric is named", {
  withr::local_seed(2)
  fit <- gsa_rank(linear_model, uniform_inputs(10))
  for (answer in list(-1, NA, 1:2, "1", NULL)) {
    index <- index_ball(metric = function(a, b) answer)
    expect_refusal(update(fit, index = index), "`metric` must return")
  }
  expect_refusal(index_ball(q = 1, metric = `-`), "not both")
  expect_refusal(index_ball(centres = 1), "centres")
})

test_that("some of the centres give nearly the result of all", {
  withr::local_seed(3)
  all <- gsa_rank(normal_model, uniform_inputs(1500), index = "ball")
  some <- update(all, index = index_ball(centres = 100))
  expect_output(print(some), "100 of 1,500 centres")
  expect_near(some$S, coef(all))
  expect_identical(update(all, index = index_ball(centres = 2000))$S, all$S)
})

# Beyond 128 centres, most are measured sixteen at a time by other code.
test_that("many centres give the paper's sums at every vector width", {
  withr::local_seed(4)
  rows <- 150
  X <- uniform_inputs(rows)
  samples <- Map(rnorm, sample(c(3, 4, 6), rows, TRUE), X$a)
  tests <- all_tests(ball_test(plain_distances(samples)), list(1:rows, 1:rows))
  paper <- sapply(X, function(x) paper_rank(tests, x))
  y <- dists_from_samples(samples)
  for (simd in vector_widths()) {
    withr::local_options(wassersens.simd = simd)
    fit <- gsa_rank(X = X, y = y, index = "ball", neighbours = 1)
    expect_equal(coef(fit), paper, tolerance = 1e-10)
  }
})

test_that("many centres agree with the universal index on every pairing", {
  skip_unless_full()
  withr::local_seed(5)
  make <- function() {
    transform(uniform_inputs(150), b = round(4 * b), c = round(60 * c))
  }
  X1 <- make()
  X2 <- make()
  in_ball <- function(a, y) abs(y - a[[1]]) <= abs(a[[2]] - a[[1]])
  universal <- index_universal(in_ball, m = 2, size = 150^2)
  tied <- function(X) round(20 * X$a) + X$b
  for (estimator in estimators) {
    for (model in list(linear_model, tied)) {
      analyse <- function(index) {
        tidy(estimator(model, X1, X2, index = index, total = TRUE))$estimate
      }
      expect_equal(analyse("ball"), analyse(universal), tolerance = 1e-10)
    }
  }
})

# The ball index of whole numbers `y`, from some `centres`. Two runs are told
# apart by the radii between their distances, which ranks count.
ball_by_ranks <- function(x, y, centres) {
  rows <- length(y)
  following <- match(rank(x) %% rows + 1, rank(x))
  sums <- rowSums(sapply(y[centres], function(centre) {
    level <- rank(abs(y - centre), ties.method = "min")
    c(
      mean(abs(level - level[following])),
      2 * mean(sort(level) * (2 * seq_len(rows) - rows - 1)) / rows
    )
  }))
  1 - sums[1] / sums[2]
}

# Levels are binned above 16384 runs, and the sort changes above 65536.
test_that("many runs give the counts of plain R, on any number of threads", {
  skip_unless_full()
  withr::local_seed(6)
  for (rows in c(20001, 65536, 65537)) {
    X <- data.frame(a = sample(rows) / rows, b = sample(rows) / rows)
    for (unit in c(1e3, 1e9)) {
      y <- round(unit * (X$a + rnorm(rows)))
      on <- function(threads) {
        withr::local_options(wassersens.threads = threads)
        index <- index_ball(centres = 51)
        gsa_rank(X = X, y = y, index = index, neighbours = 1)$S
      }
      centres <- spread_anchors(seq_len(rows), y, 51)$runs
      plain <- unname(sapply(X, ball_by_ranks, y, centres))
      found <- on(1)
      expect_equal(found$original, plain, tolerance = 1e-10)
      expect_identical(on(2), found)
    }
  }
})

test_that("standard errors do not jump where the method changes", {
  withr::local_seed(7)
  for (rows in c(16384, 65536)) {
    X <- transform(uniform_inputs(rows + 1), b = round(4 * b))
    y <- linear_model(X) + rnorm(rows + 1)
    errors <- function(runs) {
      index <- index_ball(centres = 32)
      gsa_rank(X = X[runs, ], y = y[runs], index = index)$S$`std. error`
    }
    # One more run of thousands, which also moves each centre by one place.
    expect_ratio(errors(1:(rows + 1)), errors(1:rows), 0.01)
  }
})

test_that("tied distances stay tied with unequal sizes and an offset", {
  withr::local_seed(8)
  rows <- 140
  X <- uniform_inputs(rows)
  samples <- Map(rbinom, sample(c(2, 3, 5, 6), rows, TRUE), 3, X$a)
  # These squares are whole numbers, so their ties are exact.
  squares <- round(30 * plain_distances(samples)^2)
  tests <- all_tests(ball_test(squares), list(1:rows, 1:rows))
  paper <- sapply(X, function(x) paper_rank(tests, x))
  for (offset in c(0, 1e6)) {
    y <- dists_from_samples(lapply(samples, function(x) offset + x / 10))
    fit <- gsa_rank(X = X, y = y, index = "ball", neighbours = 1)
    expect_equal(coef(fit), paper, tolerance = 1e-10)
  }
})
