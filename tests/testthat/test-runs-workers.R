# Rows 8 and 21 kill their process for as long as the `fuse` exists.
fatal_simulator <- function(counter, fuse) {
  at_prompt(note = counter$note, fuse = fuse, function(x, n) {
    note(x$a)
    if (x$a %in% c(8, 21) && file.exists(fuse)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    rnorm(n)
  })
}

for (name in c("multicore", "multisession", "mirai")) {
  test_that(paste("a run that kills its worker fails once, on", name), {
    skip_on_os("windows")
    # The others start a new R process after each death.
    if (name != "multicore") skip_unless_full()
    directory <- withr::local_tempdir()
    fuse <- withr::local_tempfile(lines = character())
    counter <- local_counter()
    simulator <- fatal_simulator(counter, fuse)
    run <- function(...) {
      model <- stochastic_model(simulator, 3, "sample", ...)
      withr::with_seed(1, model(data.frame(a = 1:30)))
    }
    local_plan(name)
    warnings <- capture_warnings(partial <- run(checkpoint = directory))
    expect_match(warnings, "2 of 30 runs failed.*crashed or was killed")
    expect_identical(which(is.na(partial)), c(8L, 21L))
    expect_equal(counter$calls(), 1:30)
    unlink(fuse)
    resumed <- run(checkpoint = directory)
    expect_equal(counter$calls(), c(8, 21))
    future::plan(future::sequential)
    expect_identical(resumed, run())
  })
}

test_that("a dead fork frees its place, though its process lingers", {
  skip_on_os("windows")
  local_plan("multicore")
  # It hangs up and stays, as does a killed one that nobody has waited for.
  lingering <- future::future({
    utils::getFromNamespace("closeFD", "parallel")(3:255)
    Sys.sleep(60)
  })
  withr::defer(tools::pskill(lingering$job$pid, tools::SIGKILL))
  expect_s3_class(quietly(future::result(lingering)), "FutureError")
  release_fork(lingering)
  expect_equal(future::nbrOfFreeWorkers(), future::nbrOfWorkers())
})

test_that("workers that share no disk send their runs back to be kept", {
  skip_on_os("windows")
  directory <- withr::local_tempdir()
  counter <- local_counter()
  fuse <- withr::local_tempfile(lines = character())
  simulator <- fatal_simulator(counter, fuse)
  spec <- attr(stochastic_model(simulator, 3, "sample"), "spec")
  design <- sample_design(data.frame(a = 1:30))
  work <- list(ids = 1:30, seed = 1L, streams = 1:30, directory = directory)
  job <- new_job(spec, row_simulator, list(), work, directory, here = FALSE)
  blind <- batch_maker(design, work, FALSE, file.path(directory, "elsewhere"))
  ledger <- new_ledger(30)
  local_plan("multicore")
  run_on_workers(job, blind, 100, ledger, function(amount) NULL)
  expect_identical(which(!ledger$done), c(8L, 21L))
  expect_lte(max(table(counter$calls())), 2)
  records <- lapply(log_files(directory), function(file) read_log(file)[-1])
  expect_length(unlist(records, recursive = FALSE), 28)
})

test_that("globals travel once to each worker, and leave no trace there", {
  skip_unless_full()
  simulator <- local_script({
    seen <- new.env()
    function(x) {
      if (is.null(seen$copy)) seen$copy <- runif(1)
      seen$copy
    }
  })
  local_plan("multisession")
  withr::local_options(wassersens.batch_size = 1)
  expect_lte(length(unique(rowwise_model(simulator)(data.frame(a = 1:12)))), 2)
  left <- future::future(exists("seen"), globals = FALSE)
  expect_false(future::value(left))
})

test_that("a worker that is held up hands back the runs it has not begun", {
  counter <- local_counter()
  simulator <- at_prompt(note = counter$note, function(x) {
    note(x$a)
    Sys.sleep(0.05)
    x$a
  })
  design <- sample_design(data.frame(a = 1:5))
  work <- list(ids = 1:5, seed = 1L, streams = 1:5)
  spec <- attr(rowwise_model(simulator), "spec")
  job <- new_job(spec, row_simulator, list(), work, NULL, here = TRUE)
  ledger <- new_ledger(5)
  batch <- batch_maker(design, work, FALSE, NULL)(take_waiting(ledger, 3))
  batch$slice <- 0.01
  enter_batch(ledger, job, batch, run_batch(job, batch))
  expect_equal(counter$calls(), 1)
  expect_equal(take_waiting(ledger, 10), 2:5)
  # Ten neighbours among 400 are never more than a few to a tenth of the queue.
  tenths <- rep(1:10, each = 40)[match(101:110, scatter(1:400))]
  expect_lte(max(table(tenths)), 2)
})

test_that("the next level of a nested plan is the simulator's", {
  local_plan("multicore")
  inner <- at_prompt(function(x) {
    future::value(future::future(Sys.getpid())) != Sys.getpid()
  })
  two <- future::tweak(future::multicore, workers = I(2))
  for (outer in list(future::sequential, two)) {
    future::plan(list(outer, two))
    expect_identical(rowwise_model(inner)(data.frame(a = 1:3)), c(1, 1, 1))
  }
  future::plan(two)
  expect_identical(rowwise_model(inner)(data.frame(a = 1:3)), c(0, 0, 0))
})

test_that("an interrupt stops the workers, and keeps the finished runs", {
  skip_unless_full()
  skip_on_cran()
  skip_if_deaf()
  counter <- local_counter()
  started <- withr::local_tempdir()
  simulator <- at_prompt(note = counter$note, started = started, function(x) {
    if (x$a > 10 && length(dir(started)) < 2) {
      file.create(file.path(started, Sys.getpid()))
      Sys.sleep(600)
    }
    note(x$a)
    x$a
  })
  child <- in_new_process(start = callr::r_bg, f = function(simulator) {
    future::plan(future::multisession, workers = 2)
    model <- wassersens::rowwise_model(simulator)
    error <- tryCatch(model(data.frame(a = 1:12)), error = identity)
    list(error = error, free = future::nbrOfFreeWorkers())
  }, simulator)
  withr::defer(child$kill_tree())
  wait_until(function() length(dir(started)) == 2)
  child$interrupt()
  child$wait(120000)
  result <- child$get_result()
  expect_s3_class(result$error, "interrupt")
  expect_equal(which(!is.na(result$error$y)), counter$calls())
  expect_false(any(vapply(dir(started), is_running, NA)))
})
