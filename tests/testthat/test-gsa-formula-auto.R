choice_for <- function(table, ...) {
  fit <- suppressMessages(suppressWarnings(
    gsa(y ~ ., table, on_failure = "drop", ...), classes = "wassersens_warning"
  ))
  paste(glance(fit)$estimator, fit$estimator$reason)
}

test_that("a table gets the emulator wherever one can serve", {
  skip_unless_full()
  withr::local_seed(1)
  X <- unit_sample(200, 4)
  y <- two_way(X)
  expect_match(choice_for(cbind(X, y)), "^emulator")
  expect_match(choice_for(cbind(X, y = replace(y, 1:3, NA))), "^emulator")
  expect_match(choice_for(cbind(X, y = y + rnorm(200, 0, 3))), "^emulator")
  expect_match(choice_for(cbind(X, y)[1:10, ]), "^rank .*too few")
  grid <- expand.grid(a = 1:5, b = 1:5)
  expect_match(choice_for(cbind(grid, y = grid$a)), "^rank .*directly")
  tied <- transform(X, x2 = x1 + x2, y = y)
  expect_match(choice_for(tied[c("x1", "x2", "y")]), "^emulator")
  tied <- transform(tied, x2 = x1^2)[1:24, ]
  expect_match(choice_for(tied), "^rank .*joint law cannot be read")
  expect_refusal(choice_for(cbind(X, y = 0)), "does not vary")
})
