# Run in a new R process: two runs of a shell script that starts a second
# process, notes the ids of both in the `directory`, and waits.
run_sleepers <- function(directory, workers) {
  if (workers) future::plan(future::cluster, workers = 1)
  script <- "cd \"$1\"; sleep 100 & echo $$ $! > new; mv new ids; wait"
  program <- wassersens::external_program(
    "sh", c("-c", script, "sh", directory), read = identity
  )
  wassersens::rowwise_model(program)(data.frame(k = 1:2))
}

expect_ends_with_r <- function(signal, workers = FALSE) {
  directory <- withr::local_tempdir()
  session <- in_new_process(
    run_sleepers, directory, workers, start = callr::r_bg
  )
  withr::defer(session$kill_tree())
  file <- file.path(directory, "ids")
  wait_until(function() file.exists(file), 60)
  ids <- scan(file, quiet = TRUE)
  expect_true(all(vapply(ids, is_running, NA)))
  # The watchdog starts just after the program.
  Sys.sleep(0.5)
  session$signal(signal)
  session$wait(10000)
  wait_until(function() !any(vapply(ids, is_running, NA)), 20)
  expect_identical(scan(file, quiet = TRUE), ids)
}

test_that("a program and its children end when R is told to end", {
  skip_on_cran()
  skip_on_os("windows")
  expect_ends_with_r(tools::SIGTERM)
  skip_unless_full()
  expect_ends_with_r(tools::SIGHUP)
  expect_ends_with_r(tools::SIGKILL)
  expect_ends_with_r(tools::SIGTERM, workers = TRUE)
})
