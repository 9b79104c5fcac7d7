test_that("a copula has its marginals and its correlations", {
  withr::local_seed(1)
  inputs <- list(z = 1:3, a = qexp, b = law_range(1, 100, log = TRUE))
  law <- input_law(inputs, pair_cor(-0.6))
  X <- sample_inputs(law, 4000, "random")
  expect_named(X, c("z", "a", "b"))
  a <- qnorm(pexp(X$a))
  b <- qnorm(log(X$b, 100))
  expect_mean(a^2, 1)
  expect_mean(a * b, -0.6)
  expect_mean(a * (X$z - 2), 0)

  moved <- redrawn_table(law, X, "b")
  expect_identical(moved[c("z", "a")], X[c("z", "a")])
  new <- qnorm(log(moved$b, 100))
  expect_mean(a * new, -0.6)
  expect_mean(b * new, 0.36)
  expect_mean(new^2, 1)
})

test_that("a discrete input reveals only its value, and not its score", {
  withr::local_seed(2)
  level <- factor(c("low", "high"), c("low", "high"))
  law <- input_law(list(a = level, b = qnorm), pair_cor(0.9))
  X <- sample_inputs(law, 4000, "random")
  expect_mean(X$b * redrawn_table(law, X, "b")$b, 0.81 * 2 / pi)
  high <- redrawn_table(law, X, "a")$a == "high"
  expect_mean(high * X$b, 0.9 * dnorm(0))

  cor <- matrix(0.8, 3, 3, dimnames = list(letters[1:3], NULL)) + diag(0.2, 3)
  law <- input_law(list(a = 0:1, b = 1:3, c = qnorm), cor)
  X <- sample_inputs(law, 4000, "random")
  # Given the two kept inputs, the old and the new value are independent.
  new <- redrawn_table(law, X, "c")$c
  cell <- ave(X$c, X$a, X$b)
  expect_mean((X$c - cell) * (new - cell), 0)
  expect_mean((new - X$c) * cell, 0)
})

test_that("a correlation of 1 makes one input determine the other", {
  law <- input_law(unit_ranges(2), pair_cor(1))
  X <- sample_inputs(law, 64)
  expect_equal(X$a, X$b)
  expect_equal(redrawn_table(law, X, "b"), X, tolerance = 1e-5)
})

test_that("a constraint restricts draws and redraws exactly", {
  withr::local_seed(3)
  law <- input_law(unit_ranges(3), where = function(X) X$a + X$b < 1)
  expect_identical(law_sets(law), list(c("a", "b")))
  X <- sample_inputs(law, 4000, "random")
  expect_true(all(X$a + X$b < 1))
  expect_mean(X$a, 1 / 3)
  expect_mean(X$a * X$b, 1 / 12)
  expect_mean(X$a * X$c, 1 / 6)
  moved <- redrawn_table(law, X, "b")
  share <- moved$b / (1 - X$a)
  expect_lt(max(share), 1)
  expect_mean(share^2, 1 / 3)
  expect_identical(
    law_allows(law, list(a = c(0.2, 0.7, -1), b = rep(0.5, 3), c = rep(0, 3))),
    c(TRUE, FALSE, FALSE)
  )
  expect_identical(
    withr::with_seed(4, sample_inputs(law, 20)),
    withr::with_seed(4, sample_inputs(law, 500))[1:20, ]
  )
})

test_that("joint draws keep their types, equations and orders when redrawn", {
  withr::local_seed(5)
  X <- as.data.frame(prop.table(as.matrix(random_table(300, 3, rexp)), 1))
  X$early <- as.Date("2020-01-01") + sample(200, 300, TRUE)
  X$late <- X$early + sample(100, 300, TRUE)
  X$kind <- factor(ifelse(X$a + rnorm(300, 0, 0.1) > 0.3, "big", "small"))
  X$count <- rpois(300, 1)
  law <- input_law(X)
  drawn <- sample_inputs(law, 100)
  expect_true(all(vctrs::vec_in(drawn, X)))
  moved <- redrawn_table(law, drawn, c("a", "b", "late", "kind", "count"))
  expect_identical(lapply(moved, class), lapply(X, class))
  expect_equal(moved$a + moved$b + moved$c, rep(1, 100))
  expect_gte(min(moved$a, moved$b), 0)
  expect_true(all(moved$late > moved$early))
  expect_gt(mean(moved$a != drawn$a), 0.9)

  limited <- input_law(X[1:3], where = function(X) X$a * X$b < 0.1)
  moved <- redrawn_table(limited, sample_inputs(limited, 200), c("a", "b"))
  expect_lt(max(moved$a * moved$b), 0.1)
})

test_that("draws of the posterior package lose their bookkeeping", {
  skip_if_not_installed("posterior")
  draws <- posterior::example_draws()
  law <- input_law(draws)
  expect_identical(law_columns(law), posterior::variables(draws))
  expect_identical(input_law(posterior::as_draws_df(draws)), law)
  expect_identical(input_law(posterior::as_draws_rvars(draws)), law)
  heavy <- posterior::weight_draws(draws, 2^-(1:400))
  expect_refusal(input_law(heavy), "weights that amount to 3 draws")
})

test_that("a law that cannot be is refused", {
  inputs <- unit_ranges(3)
  refused <- function(cor, why) expect_refusal(input_law(inputs, cor), why)
  refused(0.5, "square matrix")
  refused(unname(pair_cor(0.5)), "must name")
  refused(pair_cor(0.5, c("a", "z")), "unknown input")
  refused(2 * pair_cor(0.1), "cov2cor")
  refused(replace(pair_cor(0.5), 2, 0), "symmetric")
  refused(pair_cor(1.5), "between -1 and 1")
  opposed <- matrix(-0.9, 3, 3, dimnames = list(NULL, names(inputs)))
  refused(opposed + diag(1.9, 3), "at once")
  expect_refusal(
    input_law(list(a = c("x", "y"), b = 1:2), pair_cor(0.5)), "factor"
  )

  refused <- function(f, why) expect_refusal(input_law(inputs, where = f), why)
  refused(function(X) rowSums(X) == 1, "none of the rows")
  refused(function(X) X$a < 3e-4, "at least 0.1%")
  refused(function(X) sum(X) < 1, "for each row")
  refused(function(X) X$a > NA, "gave NA")
  refused(function(X) stop("no"), "failed")
  expect_refusal(input_law(random_table(10, 3)), "cannot be read")
  expect_refusal(input_law(random_table(50, 2), pair_cor(0)), "must be NULL")
})

test_that("a law prints how each input was read", {
  law <- input_law(cor = pair_cor(0.4), where = function(X) X$c > 0, list(
    a = law_triangle(1, 2, 6), b = law_range(1, 50, integer = TRUE),
    c = c(-1, 1), d = c(0, 5, 1), e = law_choice(c("x", "y"), c(3, 1))
  ))
  printed <- paste(utils::capture.output(print(law)), collapse = " ")
  for (phrase in c(
    "a  triangle 1 to 6, mode 2", "b  uniform integers 1 to 50",
    "c  uniform -1 to 1", "d  0, 5 or 1", "e  x (75%) or y (25%)",
    "`a` and `b` (0.4)", "allows 50% of rows, and depends on `c`"
  )) {
    expect_match(printed, phrase, fixed = TRUE)
  }
})
