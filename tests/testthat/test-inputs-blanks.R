# A defect is a crack with a depth, or a void with a radius.
defects <- function(rows, fill) {
  X <- random_table(rows, 4)
  crack <- X$a < 0.5
  data.frame(
    defect = ifelse(crack, "crack", "void"), depth = ifelse(crack, X$b, fill),
    radius = ifelse(crack, fill, X$c), gain = X$d
  )
}

signal <- function(X) {
  ifelse(X$defect == "crack", 3 * X$depth, 1 + X$radius) + X$gain
}

# Both its closed indices and its Shapley effects.
defect_indices <- c(0, 3 / 4, 1 / 12, 1 / 6)

test_that("inputs that do not always apply get their indices", {
  set.seed(1)
  for (fill in c(0, -999, NA)) {
    X <- defects(300, fill)
    fit <- table_fit(X, signal(X))
    expect_estimates(fit$S, defect_indices, largest = 0.06)
    expect_estimates(shapley(fit), defect_indices, largest = 0.06)
    expect_identical(fit$X, X)
  }
  expect_equal(predict(fit, X[1, ]), signal(X[1, ]), tolerance = 0.05)
  expect_equal(coef(update(fit)), coef(fit))
})

test_that("the model and the constraint see NA where an input does not apply", {
  set.seed(2)
  law <- input_law(defects(400, NA), where = function(X) !X$depth %in% 0)
  expect_output(print(law), "400 joint draws")
  expect_output(print(law), "applies to")
  model <- function(X) {
    stopifnot(is.na(X$depth) == (X$defect == "void"))
    stopifnot(is.na(X$depth) != is.na(X$radius))
    signal(X)
  }
  fit <- gsa(model, law, runs = 80)
  expect_estimates(fit$S, defect_indices, largest = 0.06)
  X <- sample_inputs(law, 60)
  expect_identical(gsa_emulator(rowwise_model(model), X, inputs = law)$X, X)
  expect_identical(gsa_rank(model, X)$X, X)
})

test_that("a redraw for the model never mixes two scenarios", {
  set.seed(3)
  X <- defects(200, 0)
  law <- input_law(X)
  for (names in list("depth", c("defect", "radius"), c("depth", "radius"))) {
    moved <- redrawn_table(law, X, names)
    expect_identical(moved$depth == 0, moved$defect == "void")
    expect_identical(moved$radius == 0, moved$defect == "crack")
  }
  expect_gt(mean(moved$depth != X$depth), 0.4)
})

test_that("blanks of every type follow from levels or from a threshold", {
  set.seed(4)
  X <- data.frame(on = runif(200) < 0.6, heat = runif(200), k = 1:4)
  where <- function(applies, x) replace(x, !applies %in% TRUE, NA)
  X$count <- where(X$on, sample(0:5, 200, TRUE))
  X$kind <- where(X$k != 2, factor(sample(c("x", "y"), 200, TRUE)))
  X$flag <- where(X$heat > 0.5, runif(200) < 0.5)
  X$day <- where(X$kind == "x", as.Date("2020-01-01") + 1:200)
  X$both <- where(X$on & X$k == 1, runif(200))
  blanks <- read_blanks(as.list(X))
  filled <- fill_blanks(X, blanks)
  expect_false(anyNA(filled))
  expect_identical(blanks$count$placeholder, -1L)
  expect_identical(restore_blanks(filled, blanks), X)
})

test_that("a value that is merely missing is still refused", {
  set.seed(5)
  X <- random_table(100, 3)
  refused <- function(X) expect_refusal(table_fit(X, runif(100)), "is missing")
  refused(transform(X, a = replace(a, sample(100, 20), NA)))
  refused(transform(X, a = replace(a, which.max(b), NA)))
  refused(transform(X, a = replace(a, 91:100, NA), run = 1:100))
  X[1:20, c("a", "b")] <- NA
  refused(X)
})

test_that("rows at which a switch is off each count, though they are equal", {
  set.seed(6)
  X <- data.frame(given = runif(300) < 0.5, dose = runif(300))
  X$dose[!X$given] <- NA
  effect <- ifelse(X$given, 1 + X$dose, 0)
  # The switch has a variance of 9 / 16, and the dose adds 1 / 24.
  fit <- table_fit(X, effect)
  expect_identical(fit$X, X)
  expect_estimates(fit$S["given", ], 27 / 29, largest = 0.02)
  rows <- rep(1:300, 4)
  noisy <- effect[rows] + rnorm(1200, 0, 0.01)
  for (index in c("frechet", "sobol")) {
    fit <- table_fit(X[rows, ], noisy, estimator = "rank", index = index)
    expect_estimates(fit$S["given", ], 27 / 29, largest = 0.02)
  }
})
