# Simulators of each form that note how many draws they make.
counted_forms <- function(counter) {
  lapply(note = counter$note, FUN = at_prompt, X = list(
    vectorised = function(X) {
      note(nrow(X))
      rnorm(nrow(X), X$a)
    },
    run = function(x) {
      note(1)
      sum(rnorm(1 + rpois(1, 1), x$a))
    },
    sample = function(x, n) {
      note(n)
      rnorm(n, x$a)
    }
  ))
}

test_that("more rows and replicates run only the new work, to the same end", {
  counter <- local_counter()
  forms <- counted_forms(counter)
  for (form in names(forms)) {
    for (common in c(FALSE, TRUE)) {
      directory <- withr::local_tempdir()
      run <- function(rows, n, checkpoint = directory) {
        model <- stochastic_model(forms[[form]], n, form, common, checkpoint)
        withr::with_seed(1, model(data.frame(a = seq_len(rows))))
      }
      small <- run(4, 3)
      run(6, 5)
      grown <- run(7, 9)
      expect_identical(run(4, 3), small)
      expect_equal(sum(counter$calls()), 7 * 9)
      expect_identical(grown, run(7, 9, NULL))
      counter$calls()
    }
  }
})

test_that("more repeats run only the new calls, to the same end", {
  counter <- local_counter()
  f <- counted_forms(counter)$sample
  for (common in c(FALSE, TRUE)) {
    directory <- withr::local_tempdir()
    run <- function(repeats, checkpoint = directory) {
      model <- stochastic_model(
        f, 5, "sample", common, checkpoint, repeats = repeats
      )
      withr::with_seed(1, model(data.frame(a = 1:3)))
    }
    run(1)
    run(2)
    grown <- run(4)
    expect_length(counter$calls(), 3 * 4)
    expect_identical(grown, run(4, NULL))
    counter$calls()
  }
})

test_that("a longer series is run again, not joined from two", {
  directory <- withr::local_tempdir()
  run <- function(n, checkpoint = directory) {
    walk <- function(x, n) cumsum(rnorm(n, x$a))
    model <- stochastic_model(walk, n, "sample", checkpoint = checkpoint)
    withr::with_seed(1, model(data.frame(a = 1:30 / 100)))
  }
  run(100)
  expect_message(longer <- run(200), "30 runs will be made again")
  expect_identical(longer, run(200, NULL))
})

test_that("several outputs, trajectories and classes are kept and grown", {
  draws <- list(
    function(x) c(size = rnorm(1, x$a), day = runif(1)),
    function(x) cbind(time = 1:3, size = cumsum(rnorm(3, x$a))),
    function(x) sample(c("extinct", "endemic"), 1)
  )
  for (f in draws) {
    directory <- withr::local_tempdir()
    run <- function(n, checkpoint = directory) {
      model <- stochastic_model(f, n, "run", checkpoint = checkpoint)
      withr::with_seed(1, model(data.frame(a = 1:4)))
    }
    run(3)
    whole <- run(6, NULL)
    local({
      if (parallelly::supportsMulticore()) local_plan("multicore")
      expect_identical(run(6), whole)
    })
    expect_identical(run(6), whole)
  }
})

test_that("a pick-freeze design grows by blocks and by rows", {
  withr::local_seed(1)
  X1 <- uniform_inputs(30)
  X2 <- uniform_inputs(30)
  directory <- withr::local_tempdir()
  counter <- local_counter()
  f <- at_prompt(note = counter$note, function(x) {
    note(1)
    c(x$a + 2 * x$b, runif(1))
  })
  analyse <- function(rows, total, checkpoint = directory) {
    withr::with_seed(1, suppressWarnings(gsa_pickfreeze(
      rowwise_model(f, checkpoint), X1[1:rows, ], X2[1:rows, ], total = total
    )))
  }
  analyse(20, FALSE)
  totals <- analyse(20, TRUE)
  longer <- analyse(30, TRUE)
  expect_identical(analyse(30, TRUE)$y, longer$y)
  expect_length(counter$calls(), 30 * 5)
  expect_identical(totals$T, analyse(20, TRUE, NULL)$T)
  expect_equal(longer$y[, 1], longer$X$a + 2 * longer$X$b)
  expect_identical(anyDuplicated(longer$y[, 2]), 0L)
})

test_that("new rows that repeat old inputs are new runs", {
  directory <- withr::local_tempdir()
  model <- rowwise_model(function(x) runif(1), directory)
  design <- function(rows) sample_design(data.frame(a = rep_len(1:2, rows)))
  run <- function(...) apply_model(model, ..., dots = list())
  first <- withr::with_seed(1, run(design(4), NULL, seed = NULL))
  later <- run(design(8), 5:8, seed = first$seed)
  model <- rowwise_model(function(x) runif(1))
  expect_identical(c(first$y, later$y), run(design(8), NULL, first$seed)$y)
})

test_that("gsa() and add_runs() go on from an interrupt in a later round", {
  calls <- 0
  f <- function(x) {
    calls <<- calls + 1
    if (calls %in% c(91, 132)) rlang::interrupt()
    x$a + x$b + runif(1) / 10
  }
  model <- rowwise_model(f, withr::local_tempdir())
  inputs <- list(a = c(0, 1), b = 1:3)
  analyse <- function() withr::with_seed(1, gsa(model, inputs, runs = 120))
  add <- function() withr::with_seed(2, add_runs(fit, model, runs = 20))
  expect_error(analyse(), class = "wassersens_error_interrupted")
  fit <- analyse()
  expect_error(add(), class = "wassersens_error_interrupted")
  resumed <- add()
  expect_identical(calls, 140 + 2)
  model <- rowwise_model(f)
  fit <- analyse()
  expect_identical(resumed[c("y", "S", "T")], add()[c("y", "S", "T")])
})
