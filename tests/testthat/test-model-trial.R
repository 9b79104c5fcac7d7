test_that("a study whose first runs all fail makes only a few", {
  withr::local_seed(1)
  counter <- local_counter()
  note <- counter$note
  wrong <- stochastic_model(n = 2, form = "run", function(x) {
    note(x$a)
    list(1, "two")
  })
  attempt <- function() {
    error <- expect_error(
      gsa(wrong, list(a = c(0, 1), b = c(0, 1)), 40),
      "first [5-7] runs failed.*A replicate must be",
      class = "wassersens_error_failed"
    )
    expect_no_match(conditionMessage(error), "drop")
    expect_length(counter$calls(), length(error$runs))
    expect_match(failures(error$fit)$reason[error$runs], "A replicate must be")
  }
  attempt()
  skip_unless_full()
  local_plan("multicore")
  attempt()
})

test_that("so does one whose outputs can never be read", {
  calls <- 0
  X <- data.frame(a = sqrt(1:20), b = rep(1:4, 5))
  giving <- function(last) {
    rowwise_model(function(x) {
      calls <<- calls + 1
      data.frame(time = 1:3, level = c(x$a, x$b, last))
    })
  }
  expect_error(gsa_rank(giving(NA), X), "first 5 runs failed.*has NA")
  error <- expect_error(gsa_rank(giving("***"), X), "first 5 runs.*level")
  expect_identical(calls, 10)
  expect_identical(sum(lengths(error$fit$y) > 0), 5L)
  first <- index_ball(metric = function(a, b) abs(a$level[1] - b$level[1]))
  expect_length(gsa_rank(giving(NA), X, index = first)$y, 20)
})

test_that("a sorted design that starts with failures is run whole", {
  X <- data.frame(a = sqrt(1:60), b = rep(1:6, 10))
  model <- rowwise_model(function(x) if (x$a < 5.5) stop("Too low.") else x$a)
  error <- expect_error(gsa_rank(model, X), "30 of 60 runs failed")
  expect_identical(error$fit$y, c(rep(NA, 30), sqrt(31:60)))
})

test_that("where failures are expected, only errors in reading stop a study", {
  skip_on_os("windows")
  withr::local_options(wassersens.folder = withr::local_tempdir())
  X <- data.frame(a = sqrt(1:16), b = rep(1:4, 4))
  reasons <- function(read) {
    model <- rowwise_model(external_program("true", read = read))
    error <- expect_error(gsa_rank(model, X, on_failure = "drop"))
    failures(error$fit)$reason
  }
  expect_identical(sum(reasons(function(folder) stop("Typo.")) != not_run), 12L)
  expect_match(reasons(function(folder) NA), "missing values")
})
