test_that("the advice on confirming runs settles the verdict", {
  withr::local_seed(1)
  model <- function(X) X$a + (X$b + sin(9 * X$a) / 3 > 0.5) / 2
  table <- transform(uniform_inputs(150), y = 0)
  table$y <- model(table)
  fit <- suppressMessages(gsa(y ~ ., table, estimator = "emulator"))
  verdicts <- screen_inputs(fit)
  expect_identical(verdicts$verdict[3], "undecided")
  expect_lt(verdicts$smooth.high[3], verdicts$conf.high[3] / 2)
  summary <- summary(fit)
  advice <- summary$settle[summary$settle$term == "c", ]
  expect_identical(advice$remedy, "confirming runs")
  expect_output(print(summary), paste("about", advice$needed, "confirming"))
  after <- function(runs) {
    screen_inputs(confirm_inputs(fit, model, runs))$verdict[3]
  }
  expect_identical(after(advice$needed), "negligible")
  expect_identical(after(advice$needed / 2), "undecided")
})

test_that("points are advised for a total above the threshold", {
  totals <- data.frame(
    estimate = c(0.03, 0.002), conf.low = c(-0.01, 0), conf.high = 0.07,
    sampling = 0.08, overturned = FALSE, blur = 0
  )
  emulated <- list(result = list(emulator = TRUE))
  expect_equal(point_factor(emulated, totals, 0.01), c(1 / (0.5 - 0.43)^2, Inf))
  expect_identical(replicate_factor(totals, 0.01), c(Inf, Inf))
  totals$blur <- 0.03
  expect_equal(replicate_factor(totals, 0.01), c(1.43 * 3, Inf))
})

test_that("a table says what was not seen, and what that leaves open", {
  withr::local_seed(2)
  table <- transform(uniform_inputs(300), y = a + sin(500 * b) / 12)
  fit <- suppressMessages(gsa(y ~ ., table))
  text <- paste(capture.output(print(fit)), collapse = " ")
  expect_match(text, "No effect of .*`c` was seen.*cannot\\s+rule\\s+out")
})

test_that("a total that the runs cannot place is shown as a range", {
  withr::local_seed(3)
  X <- uniform_inputs(100)
  fit <- suppressWarnings(gsa_emulator(X = X, y = X$a + sin(500 * X$b) / 2))
  expect_match(capture.output(print(fit)), "^b .* [?] \\[0", all = FALSE)
  drawn <- autoplot(fit)$data
  expect_true(is.na(drawn$estimate[drawn$term == "b" & drawn$type == "total"]))
})
