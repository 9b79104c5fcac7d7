# A fit of the first inputs among `names`, printed as one from gsa() is.
door_fit <- function(names, estimator = estimators$pickfreeze, ...) {
  model <- function(X) X[[3]] + 3 * X[[2]] + 2 * X[[1]]
  X <- replicate(2, uniform_inputs(400, names), simplify = FALSE)
  fit <- estimator(model, X[[1]], X[[2]], total = TRUE, ...)
  fit$verdicts <- TRUE
  fit$estimator$reason <- strrep("A reason. ", 14)
  fit
}

long_names <- function(count) {
  sprintf("saturated_conductivity_of_layer_%d_under_the_north_field", 1:count)
}

test_that("a page fits one screen, whatever the inputs and caveats", {
  skip_unless_full()
  withr::local_seed(1)
  for (names in list(paste0("x", 1:100), long_names(100), long_names(11))) {
    for (estimator in estimators[c("pickfreeze", "rank")]) {
      fit <- door_fit(names, estimator)
      page <- capture.output(fit)
      expect_lte(length(page), 23)
      expect_lte(max(nchar(page)), 80)
      rows <- grep("(matters|negligible|undecided)$", page, value = TRUE)
      expect_false(anyDuplicated(sub(" .*", "", rows)) > 0)
      expect_identical(
        sub("^[^0-9]*([0-9]+).*", "\\1", rows[1:2]), c("2", "1")
      )
      rest <- sub("and (\\d+) more.*", "\\1", grep("^and", page, value = TRUE))
      expect_equal(length(rows) + sum(as.numeric(rest)), length(names))
    }
  }
})

test_that("the page has the fit's numbers, and the verdicts of the screening", {
  withr::local_seed(2)
  fit <- door_fit(letters[1:5])
  rows <- grep("^[a-e] ", capture.output(fit), value = TRUE)
  shown <- utils::read.table(text = gsub("[][,]", "", rows), row.names = 1)
  expect_identical(rownames(shown)[1:3], c("b", "a", "c"))
  shown <- shown[letters[1:5], ]
  expect_equal(
    unname(as.matrix(shown[1:6])),
    unname(round(as.matrix(cbind(fit$S[-2], fit$T[-2])), 3))
  )
  expect_identical(shown[[7]], screen_inputs(fit)$verdict)
})

test_that("summary() gives every name and caveat in full", {
  skip_unless_full()
  withr::local_seed(3)
  fit <- door_fit(long_names(30), estimators$rank)
  full <- capture.output(summary(fit))
  expect_true(all(long_names(30) %in% full))
  message <- fit$caveats[[1]]$message[[1]]
  expect_match(paste(trimws(full), collapse = " "), message, fixed = TRUE)
  expect_length(grep("(matters|undecided)$", capture.output(
    print(fit, top = Inf)
  )), 30)
})

test_that("a page without totals or intervals says why it has no verdicts", {
  withr::local_seed(4)
  fit <- door_fit(letters[1:3])
  expect_output(print(update(fit, total = FALSE)), "Verdicts need totals")
  expect_output(print(update(fit, conf = NULL)), "Verdicts\\sneed\\sintervals")
})

test_that("a released layout can be cut to the most important inputs", {
  withr::local_seed(5)
  fit <- gsa_rank(linear_model, uniform_inputs(300, c("c", "b", "a")))
  expect_output(print(fit, top = 2), "\nb [^\n]*\na [^\n]*\nand 1 more")
  expect_refusal(print(fit, top = "all"), "whole number")
})

test_that("a page tells of runs that wait", {
  withr::local_seed(6)
  inputs <- list(a = c(0, 1), b = c(0, 1))
  fit <- gsa(linear_model, inputs, runs = 40, estimator = "emulator")
  expect_output(print(add_runs(fit, NULL, runs = 10)), "waits for 10 new runs")
})
