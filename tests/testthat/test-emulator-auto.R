test_that("a table gets the emulator where it learns, and ranks where not", {
  withr::local_seed(1)
  X <- unit_sample(200, 4)
  choose <- function(y, ..., rows = 1:200, plain = TRUE) {
    options <- list(order = 1, total = TRUE, on_failure = "drop", ...)
    unlist(auto_table(X[rows, ], y[rows], options, plain))
  }
  y <- two_way(X)
  expect_match(choose(y), "^emulator$|beats ranks")
  expect_match(choose(replace(y, 1:3, NA)), "^emulator$|beats ranks")
  expect_match(choose(y + rnorm(200, 0, 3)), "^rank$|too much")
  expect_match(choose(y, plain = FALSE), "^rank$|directly")
  expect_match(choose(y, rows = 1:10), "^rank$|too few")
  expect_match(choose(0 * y), "^rank$|could not be fitted")
  expect_match(choose(y, index = "frechet"), "^rank$|could not be fitted")
})

test_that("failures that tie the inputs together leave the table to ranks", {
  withr::local_seed(2)
  table <- transform(uniform_inputs(400), y = ifelse(a + b > 1, NA, a + 2 * b))
  fit <- suppressMessages(suppressWarnings(
    gsa(y ~ ., table, on_failure = "drop"), classes = "wassersens_warning"
  ))
  expect_identical(glance(fit)$estimator, "rank")
  expect_output(print(fit), "Failures leave inputs that depend")
})
