test_that("a nearly exact emulator of a read law is checked on fewer runs", {
  withr::local_seed(1)
  a <- rnorm(2400)
  table <- data.frame(a, b = 0.6 * a + 0.8 * rnorm(2400))
  fit_to <- function(y) {
    suppressMessages(gsa(y ~ a + b, cbind(table, y), conf = 0.999))
  }
  checking_rows <- function(fit) {
    plan <- plan_rows(fit$result$emulator, fit$question, 4096, paired = TRUE)
    view <- stored_view(fit_runs(fit), fit$result)
    most <- most_checking_rows(plan, list(view), list(fit$result$index))
    length(with_checks(plan, most)$runs)
  }
  exact <- fit_to(table$a + table$b)
  expect_lt(checking_rows(exact), 1200)
  expect_true(all(covers(exact, c(0.8, 0.8, 0.2, 0.2))))
  # A few large errors must not be left out.
  rough <- fit_to(table$a + table$b + 4 * (seq_along(a) %% 200 == 0))
  expect_equal(checking_rows(rough), 2400)
})
