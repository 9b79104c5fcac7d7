test_that("a checkpoint never gives the runs of a simulator that has changed", {
  withr::local_seed(1)
  withr::local_options(test.rate = 1)
  withr::local_dir(withr::local_tempdir())
  setup <- function() {
    writeLines("1", "rate.txt")
    options(test.rate = 1)
    evalq(envir = globalenv(), {
      size <- 1
      cap <- Inf
      helper <- function(v) v
      steps <- list(go = function(v) v)
      line <- lm(y ~ a, data.frame(a = 1:3, y = c(1, 3, 2)))
    })
  }
  simulator <- local_script(function(x, rule) {
    noise <- runif(1) * getOption("test.rate") * scan("rate.txt", quiet = TRUE)
    size * helper(steps$go(rule(min(x$a, cap)))) + predict(line, x) + noise
  })
  changes <- alist(
    "`size` has" = size <- 2, "`cap` has" = cap <- 19,
    "`helper` has" = helper <- function(v) -v,
    "`steps` has" = steps$go <- function(v) 0,
    "`line` has" = line <- lm(y ~ a, data.frame(a = 1:3, y = 3:1)),
    "file rate.txt has" = writeLines("2", "rate.txt"),
    "option test.rate has" = options(test.rate = 2)
  )
  model <- rowwise_model(simulator, checkpoint = "runs")
  X <- data.frame(a = c(11:20, 1:10))
  setup()
  first <- model(X, rule = identity)
  files <- tools::md5sum(log_files("runs"))
  for (named in names(changes)) {
    eval(changes[[named]], globalenv())
    expect_refusal(model(X, rule = identity), named)
    setup()
  }
  expect_refusal(model(X, rule = sqrt), "`rule` has.*file.create.*afresh")
  expect_identical(expect_silent(model(X, rule = identity)), first)
  expect_identical(tools::md5sum(log_files("runs")), files)

  file.create("runs/keep")
  expect_message(kept <- model(X, rule = sqrt), "as you asked")
  expect_identical(kept, first)
  expect_identical(expect_silent(model(X, rule = sqrt)), first)
  expect_refusal(model(X, rule = exp), "`rule` has")
})

test_that("a mended crash goes on after a few replays, once", {
  directory <- withr::local_tempdir()
  counter <- local_counter()
  X <- data.frame(a = 1:20)
  run <- function(f, checkpoint = directory) {
    f <- at_prompt(f, note = counter$note)
    withr::with_seed(1, rowwise_model(f, checkpoint)(X))
  }
  broken <- function(x) {
    if (x$a == 5) stop("crashed")
    runif(1) / (x$a != 9)
  }
  mended <- function(x) {
    note(x$a)
    runif(1)
  }
  expect_warning(run(broken), "crashed")
  expect_message(y <- run(mended), "simulator's code.*checkpoint is used")
  calls <- counter$calls()
  expect_length(calls, 3 + 2)
  expect_true(all(c(5, 9) %in% calls))
  expect_identical(expect_silent(run(mended)), y)
  expect_length(counter$calls(), 0)
  expect_identical(y, run(mended, NULL))
  expect_refusal(run(function(x) stop("no licence")), "no licence")
})

test_that("what a simulator changes itself is no change", {
  withr::local_seed(2)
  file <- withr::local_tempfile(lines = "rows")
  calls <- 0
  model <- rowwise_model(checkpoint = withr::local_tempdir(), function(x) {
    calls <<- calls + 1
    cat(x$a, "\n", file = file, append = TRUE)
    x$a
  })
  model(data.frame(a = 1:5))
  expect_silent(model(data.frame(a = 1:8)))
  expect_identical(calls, 8)
})
