local_plan <- function(..., envir = parent.frame()) {
  old <- future::plan(...)
  withr::defer(future::plan(old), envir)
}

# A simulator written at the prompt: it uses globals and an attached package.
local_global_simulator <- function(envir = parent.frame()) {
  withr::local_package("tools", .local_envir = envir)
  evalq(envir = globalenv(), {
    test_spread <- 2
    test_noise <- function(n) rnorm(n, nchar(toTitleCase("ab")), test_spread)
  })
  withr::defer(rm("test_spread", "test_noise", envir = globalenv()), envir)
  evalq(function(X) X$a + test_noise(nrow(X)), globalenv())
}

run_everything <- function(simulator) {
  withr::local_seed(1)
  X <- uniform_inputs(12)
  one <- function(x) simulator(list2DF(x))
  environment(one) <- list2env(
    list(simulator = simulator), parent = globalenv()
  )
  laws <- list(a = uncertain_law(qnorm, mean = stats::runif))
  list(
    stochastic_model(simulator, 5)(X), rowwise_model(one)(X),
    gsa_second_level(simulator, laws, 6, 5, common = FALSE)$y, runif(1)
  )
}

test_that("one seed gives one result on any plan and batch size", {
  skip_on_cran()
  simulator <- local_global_simulator()
  expected <- run_everything(simulator)
  local_plan(future::multisession, workers = 2)
  expect_identical(run_everything(simulator), expected)
  withr::local_options(wassersens.batch_size = 5)
  expect_identical(run_everything(simulator), expected)

  cluster <- parallelly::makeClusterPSOCK(
    "localhost", rscript_libs = .libPaths()
  )
  withr::defer(parallel::stopCluster(cluster))
  local_plan(future::cluster, workers = cluster)
  expect_identical(run_everything(simulator), expected)
  where <- rowwise_model(function(x) Sys.getpid())(data.frame(a = 1))
  expect_false(where == Sys.getpid())
})

test_that("a batchtools plan gives the same result", {
  skip_on_cran()
  skip_if_not_installed("future.batchtools")
  withr::local_dir(withr::local_tempdir())
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)
  )
  simulator <- local_global_simulator()
  expected <- run_everything(simulator)
  withr::local_options(wassersens.batch_size = 7)
  local_plan(future.batchtools::batchtools_local)
  expect_identical(run_everything(simulator), expected)
})

test_that("a killed worker costs only the runs that it had not finished", {
  skip_on_cran()
  skip_on_os("windows")
  directory <- withr::local_tempdir()
  fuse <- withr::local_tempfile(lines = "armed")
  simulator <- function(x, n, fuse) {
    if (x$a == 8 && file.exists(fuse)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    rnorm(n)
  }
  environment(simulator) <- globalenv()
  run <- function(...) {
    model <- stochastic_model(simulator, 3, "sample", ...)
    withr::with_seed(1, model(data.frame(a = 1:30), fuse = fuse))
  }
  withr::local_options(wassersens.batch_size = 5)
  local_plan(future::multisession, workers = 2)
  warnings <- capture_warnings(partial <- run(checkpoint = directory))
  expect_match(warnings, "runs failed", all = FALSE)
  expect_identical(is.na(partial)[1:10], rep(c(FALSE, TRUE), c(7, 3)))
  suppressWarnings(future::plan(future::sequential))
  unlink(fuse)
  resumed <- run(checkpoint = directory)
  expect_identical(resumed, run())
  expect_identical(partial[!is.na(partial)], resumed[!is.na(partial)])
})
