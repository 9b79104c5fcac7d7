# A model that notes the rows it runs in `calls`, and fails on `failing` ones.
watched_model <- function(directory, n = 4) {
  watch <- list2env(list(calls = NULL, failing = NULL))
  simulator <- function(x, n, scale = 1) {
    watch$calls <- c(watch$calls, x$a)
    if (x$a %in% watch$failing) stop("crashed")
    scale * rnorm(n)
  }
  watch$model <- stochastic_model(
    simulator, n, "sample", checkpoint = directory
  )
  watch
}

test_that("the same call runs only what failed, on the same streams", {
  X <- data.frame(a = 1:10)
  whole <- withr::with_seed(1, watched_model(NULL)$model(X))
  watch <- watched_model(file.path(withr::local_tempdir(), "new", "place"))
  watch$failing <- c(3, 9)
  expect_warning(withr::with_seed(1, watch$model(X)), "crashed")
  watch$calls <- watch$failing <- NULL
  expect_identical(withr::with_seed(2, watch$model(X)), whole)
  expect_identical(watch$model(data.frame(a = as.double(1:10))), whole)
  expect_identical(watch$calls, c(3L, 9L))
})

test_that("a checkpoint of another design is refused", {
  withr::local_seed(2)
  directory <- withr::local_tempdir()
  X <- data.frame(a = 1:5)
  model <- watched_model(directory)$model
  model(X)
  refused <- "wassersens_error_checkpoint"
  expect_refusal(model(X + 1e-9), "another design", refused)
  expect_refusal(model(X, scale = 2), "another design", refused)
  expect_refusal(
    watched_model(directory, n = 5)$model(X), "another design", refused
  )
  other <- stochastic_model(
    function(x, n) 1:n, 4, "sample", checkpoint = directory
  )
  expect_message(other(X), "code has changed")
  in_the_way <- withr::local_tempfile(lines = "a file")
  expect_refusal(watched_model(in_the_way)$model(X), "Cannot write", refused)
})

test_that("a damaged file costs only its own runs", {
  withr::local_seed(3)
  X <- data.frame(a = 1:10)
  damages <- list(
    function(bytes) head(bytes, -7), function(bytes) head(bytes, 30),
    function(bytes) raw(),
    function(bytes) replace(bytes, length(bytes) - 70, as.raw(7))
  )
  for (k in seq_along(damages)) {
    directory <- withr::local_tempdir()
    watch <- watched_model(directory)
    watch$failing <- 6:10
    suppressWarnings(watch$model(X))
    file <- list.files(directory, full.names = TRUE)
    watch$failing <- NULL
    whole <- watch$model(X)
    writeBin(damages[[k]](readBin(file, "raw", 1e5)), file)
    watch$calls <- NULL
    expect_identical(watch$model(X), whole)
    expect_identical(watch$calls, if (k %in% 2:3) 1:5 else 5L)
  }
})

test_that("a killed process keeps every run that it finished", {
  skip_on_cran()
  directory <- withr::local_tempdir()
  flag <- withr::local_tempfile()
  child <- in_new_process(
    start = callr::r_bg, directory = directory, flag = flag,
    function(directory, flag) {
      simulator <- function(x, n) {
        if (x$a == 7 && file.create(flag)) Sys.sleep(600)
        rnorm(n)
      }
      set.seed(1)
      model <- wassersens::stochastic_model(
        simulator, 4, "sample", checkpoint = directory
      )
      model(data.frame(a = 1:10))
    }
  )
  while (!file.exists(flag) && child$is_alive()) Sys.sleep(0.05)
  child$kill()
  X <- data.frame(a = 1:10)
  watch <- watched_model(directory)
  resumed <- suppressMessages(watch$model(X))
  expect_identical(watch$calls, 7:10)
  expect_identical(resumed, withr::with_seed(1, watched_model(NULL)$model(X)))
})

test_that("runs are logged here if a worker cannot see the directory", {
  spec <- list(f = function(x) x$a, form = "rowwise", common = FALSE)
  X <- data.frame(a = 1:3)
  ledger <- new_ledger(3)
  journal <- open_journal(withr::local_tempdir(), spec, X, list(), 1L, ledger)
  remote <- modifyList(
    journal, list(directory = file.path(journal$directory, "absent"))
  )
  batch <- run_batch(
    list(simulator = row_simulator, spec = spec, journal = remote),
    list(runs = 1:3, X = X, streams = make_streams(1L, 3, FALSE)),
    function(...) NULL
  )
  expect_false(batch$logged)
  enter_batch(new_ledger(3), batch, journal)
  read_journal(journal, ledger)
  expect_identical(ledger$values, list(1L, 2L, 3L))
})
