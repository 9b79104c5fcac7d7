# Row 3 hangs in a program that R waits for, where no time limit of R's reaches.
# The quick rows have a hundred times what they need, for a busy machine.
expect_timeout <- function() {
  counter <- local_counter()
  marker <- withr::local_tempfile()
  simulator <- at_prompt(note = counter$note, marker = marker, function(x) {
    note(x$a)
    if (x$a == 3) system(paste("echo $$ >", marker, "; exec sleep 600"))
    if (x$a == 5) warning("a remark")
    runif(1)
  })
  X <- data.frame(a = 1:6)
  warnings <- capture_warnings(
    y <- withr::with_seed(1, rowwise_model(simulator, timeout = 2)(X))
  )
  expect_match(warnings, "a remark|Run 3: It took more than the timeout of 2 s")
  expect_length(warnings, 2)
  whole <- withr::with_seed(1, rowwise_model(function(x) runif(1))(X))
  expect_identical(y, replace(whole, 3, NA))
  expect_equal(counter$calls(), 1:6)
  wait_until(function() !is_running(readLines(marker)))
}

test_that("a run that hangs outside R fails alone, on any plan", {
  skip_unless_full()
  skip_on_os("windows")
  for (name in c("sequential", "multisession", "mirai")) {
    local({
      local_plan(name)
      expect_timeout()
    })
  }
})

test_that("a timeout works where R cannot fork", {
  skip_unless_full()
  skip_on_cran()
  skip_on_os("windows")
  withr::local_options(parallelly.fork.enable = FALSE)
  expect_timeout()
})

test_that("on macOS a timeout uses a fresh process, and relays its output", {
  skip_on_cran()
  system <- process$system
  withr::defer(process$system <- system)
  process$system <- "Darwin"
  simulator <- at_prompt(function(x) {
    cat("at row", x$a, "\n")
    cat("aside", x$a, "\n", file = stderr())
    x$a + parallelly::isForkedChild()
  })
  model <- rowwise_model(simulator, timeout = 600)
  errors <- capture.output(type = "message", {
    output <- capture.output(y <- model(data.frame(a = 1:2)))
  })
  expect_identical(output, paste("at row", 1:2, ""))
  expect_identical(grep("aside", errors, value = TRUE), paste("aside", 1:2, ""))
  expect_identical(y, c(1, 2))
})

test_that("the forks of a process that is killed end with it", {
  skip_unless_full()
  skip_on_cran()
  skip_on_os(c("windows", "solaris"))
  signals <- withr::local_tempdir()
  parent <- in_new_process(start = callr::r_bg, signals, f = function(signals) {
    future::plan(future::multicore, workers = I(2))
    wassersens::rowwise_model(function(x) {
      file.create(file.path(signals, Sys.getpid()))
      Sys.sleep(600)
    })(data.frame(a = 1:2))
  })
  withr::defer(parent$kill_tree())
  wait_until(function() length(dir(signals)) == 2)
  tools::pskill(parent$get_pid(), tools::SIGKILL)
  wait_until(function() !any(vapply(dir(signals), is_running, NA)), 20)
})

test_that("with a timeout, a crash costs one run on the sequential plan", {
  skip_on_cran()
  simulator <- at_prompt(function(x) {
    if (x$a == 2) tools::pskill(Sys.getpid())
    x$a
  })
  model <- rowwise_model(simulator, timeout = as.difftime(1, units = "hours"))
  expect_warning(y <- model(data.frame(a = 1:4)), "Run 2: .*crashed")
  expect_identical(y, c(1, NA, 3, 4))
  for (timeout in list(0, NA, "1", 1:2)) {
    expect_refusal(rowwise_model(simulator, timeout = timeout), "timeout")
  }
})

test_that("a fork that crashes or quits leaves this session's files alone", {
  local_plan("multicore")
  segmentation_fault <- 11
  simulator <- function(x) {
    if (x$a == 2) tools::pskill(Sys.getpid(), segmentation_fault)
    if (x$a == 3) quit("no")
    x$a
  }
  file <- withr::local_tempfile(lines = "kept")
  for (timeout in c(Inf, 600)) {
    model <- rowwise_model(simulator, timeout = timeout)
    expect_warning(y <- model(data.frame(a = 1:4)), "runs 2 and 3")
    expect_identical(y, c(1, NA, NA, 4))
    future::plan(future::sequential)
  }
  expect_true(file.exists(file))
})

test_that("a simulator's own time limit fails its run alone", {
  withr::defer(setTimeLimit())
  limit <- function() setTimeLimit(elapsed = 0.01, transient = TRUE)
  slow <- function(x) {
    if (x$a == 2) limit()
    while (x$a == 2) NULL
    if (x$a == 3) setTimeLimit(elapsed = 0.5)
    if (x$a == 4) Sys.sleep(0.6)
    x$a
  }
  expect_warning(y <- rowwise_model(slow)(data.frame(a = 1:5)), "time limit")
  expect_identical(y, c(1, NA, 3, 4, 5))
})

test_that("the user's time limit stops the analysis, and keeps its runs", {
  withr::defer(setTimeLimit())
  slow <- function(x) {
    while (x$a == 6) NULL
    x$a
  }
  model <- rowwise_model(slow)
  model(data.frame(a = 1))
  limited <- function() {
    setTimeLimit(cpu = 1, transient = TRUE)
    gsa_rank(model, data.frame(a = 1:20))
  }
  error <- expect_refusal(
    limited(), "5 finished runs", class = "wassersens_error_interrupted"
  )
  expect_equal(error$fit$y, c(1:5, rep(NA, 15)))
})
