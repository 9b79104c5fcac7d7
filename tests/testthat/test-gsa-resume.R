# A study of a rough model, which needs confirming runs. stop_at(a) has it
# interrupted at that value of `a`, and calls() counts its new runs.
local_study <- function(envir = parent.frame()) {
  counter <- local_counter(envir)
  directory <- withr::local_tempdir(.local_envir = envir)
  limit <- withr::local_tempdir(.local_envir = envir)
  f <- at_prompt(note = counter$note, limit = limit, function(x) {
    if (file.exists(file.path(limit, sprintf("%a", x$a)))) rlang::interrupt()
    note(1)
    2 * x$a + x$b + sin(500 * x$a) / 7
  })
  list(
    model = rowwise_model(f, directory), directory = directory,
    calls = function() length(counter$calls()),
    stop_at = function(a) {
      unlink(dir(limit, full.names = TRUE))
      file.create(file.path(limit, sprintf("%a", a)))
    }
  )
}

same_fields <- c("X", "y", "S", "T")

test_that("the same call resumes with no seed, and leaves the user's stream", {
  unbroken <- withr::with_seed(1, gsa(local_study()$model, unit_inputs(), 100))
  study <- local_study()
  study$stop_at(unbroken$X$a[70])
  expect_error(
    withr::with_seed(1, gsa(study$model, unit_inputs(), 100)),
    class = "wassersens_error_interrupted"
  )
  study$stop_at(NULL)
  withr::local_seed(2)
  stream <- current_stream()
  resumed <- gsa(study$model, unit_inputs(), 100)
  expect_identical(current_stream(), stream)
  expect_identical(resumed[same_fields], unbroken[same_fields])
  expect_identical(study$calls(), nrow(unbroken$X))
  files <- dir(study$directory)
  again <- gsa(study$model, unit_inputs(), 100)
  expect_identical(again[same_fields], unbroken[same_fields])
  expect_identical(dir(study$directory), files)
})

test_that("every estimator and kind of law resumes with no seed", {
  withr::local_seed(3)
  doubtful <- list(a = uncertain_law(qnorm, mean = runif), b = c(0, 1))
  calls <- list(
    function(model) gsa(model, unit_inputs(), 50, estimator = "pickfreeze"),
    function(model) gsa(model, unit_inputs(), 50, estimator = "rank"),
    function(model) gsa(model, list(a = 1:3, b = 1:4), 50),
    function(model) gsa(model, input_law(uniform_inputs(60)), 30),
    function(model) gsa(model, doubtful, 30, conf = NULL)
  )
  for (call in calls) {
    study <- local_study()
    first <- unwarned(call(study$model))
    again <- unwarned(call(study$model))
    expect_identical(again[same_fields], first[same_fields])
    expect_identical(study$calls(), nrow(first$X))
  }
  directory <- withr::local_tempdir()
  second <- function() {
    gsa_second_level(linear_model, doubtful, 10, 8, checkpoint = directory)$y
  }
  expect_identical(unwarned(second()), unwarned(second()))
})

test_that("stored rounds are taken up where this machine would choose others", {
  withr::local_seed(4)
  study <- local_study()
  fit <- gsa(study$model, unit_inputs(), 100)
  expect_gt(confirming_runs(fit), 10)
  more <- add_runs(fit, study$model, 20)
  study$calls()
  # Another processor may round otherwise, and then chooses other points.
  rounded <- lapply(unit_inputs(), `*`, 1 + 1e-14)
  resumed <- gsa(study$model, rounded, 100)
  expect_identical(resumed[c("X", "y")], fit[c("X", "y")])
  resumed <- add_runs(resumed, study$model, 20)
  expect_identical(resumed[c("X", "y")], more[c("X", "y")])
  expect_identical(study$calls(), 0L)
})

test_that("another budget or law gets only the stored runs that suit it", {
  withr::local_seed(5)
  study <- local_study()
  fit <- gsa(study$model, unit_inputs(), 100)
  study$calls()
  fewer <- gsa(study$model, unit_inputs(), 70)
  expect_identical(fewer$X[1:60, ], fit$X[1:60, ])
  expect_lte(nrow(fewer$X), 70)
  study$calls()
  larger <- gsa(study$model, unit_inputs(), 110)
  expect_identical(larger$X[1:100, ], fit$X)
  expect_identical(study$calls(), 10L)

  wider <- replace(unit_inputs(), "b", list(c(0, 1.001)))
  expect_refusal(gsa(study$model, wider, 100), "another design")
  add_runs(fit, study$model, 20)
  narrow <- unwarned(update(fit, inputs = list(b = c(0, 0.5))))
  narrow <- unwarned(add_runs(narrow, study$model, 20))
  expect_lt(max(narrow$X$b[101:120]), 0.5)
})
