# The share of its steps that each bar was told of while `code` ran.
progress_of <- function(code) {
  steps <- done <- double()
  withCallingHandlers(code, progression = function(condition) {
    id <- condition$progressor_uuid
    if (condition$type == "initiate") {
      steps[id] <<- condition$steps
      done[id] <<- 0
    } else if (condition$type == "update") {
      done[id] <<- done[id] + condition$amount
    }
  })
  unname(done / steps)
}

test_that("model runs and long estimates report all their steps", {
  withr::local_seed(1)
  withr::local_options(progressr.enable = TRUE)
  model <- stochastic_model(noisy_simulator, 3)
  expect_identical(progress_of(model(uniform_inputs(50))), 1)
  X <- uniform_inputs(3300)
  expect_identical(progress_of(gsa_rank(linear_model, X, index = "ball")), 1)
})

test_that("an estimate from a few centres of many runs reports its steps", {
  withr::local_seed(2)
  withr::local_options(progressr.enable = TRUE)
  X <- uniform_inputs(4e5, "a")
  index <- index_ball(centres = 30)
  expect_identical(progress_of(gsa_rank(X = X, y = X$a, index = index)), 1)
})

test_that("a bar with the time left shows only in interactive use", {
  skip_unless_full()
  shown <- function(interactive) {
    run_script(
      sprintf(
        "options(rlang_interactive = %s, cli.dynamic = TRUE)", interactive
      ),
      "model <- wassersens::rowwise_model(function(x) is.null(Sys.sleep(0.1)))",
      "y <- model(data.frame(a = 1:15))"
    )
  }
  expect_match(shown(TRUE), "Running the model.*time left", all = FALSE)
  expect_identical(shown(FALSE), character())
})

test_that("steps report their progress once they have proved slow", {
  withr::local_options(progressr.enable = TRUE)
  steps <- 0
  results <- withCallingHandlers(
    map_steps("Working", in_chunks(1:10, 4), function(k) {
      if (k[1] == 1) Sys.sleep(2 * patience)
      k
    }),
    progression = function(condition) {
      if (condition$type == "update") steps <<- steps + condition$amount
    }
  )
  expect_identical(results, list(1:3, 4:7, 8:10))
  expect_identical(steps, 2)
})
