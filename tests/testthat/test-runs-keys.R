# A model with a checkpoint, and a function that gives the rows it has run.
local_keyed_model <- function(envir = parent.frame()) {
  watch <- local_counter(envir)
  watch$directory <- withr::local_tempdir(.local_envir = envir)
  simulator <- at_prompt(note = watch$note, function(x) {
    note(x$a)
    if (is.function(x$rule)) x$rule(x$a) else x$a
  })
  watch$model <- rowwise_model(simulator, watch$directory)
  watch
}

# Text as read.csv() gives it: the bytes of UTF-8, with no mark to say so.
unmarked <- function(text) rawToChar(charToRaw(text))

test_that("a checkpoint with accented inputs resumes in another locale", {
  skip_if_not(l10n_info()[["UTF-8"]])
  summer <- unmarked("\u00e9t\u00e9")
  X <- data.frame(a = 1:4, season = c(summer, "hiver"), kind = factor(summer))
  names(X)[3] <- summer
  watch <- local_keyed_model()
  watch$model(X[1:3, ])
  y <- withr::with_locale(
    c(LC_CTYPE = "C", LC_COLLATE = "C"), expect_silent(watch$model(X))
  )
  expect_identical(expect_silent(watch$model(X)), y)
  expect_equal(watch$calls(), 1:4)
})

test_that("a list column of functions resumes, unless they have changed", {
  power <- function(k) function(v) v^k
  design <- function(powers, prepare = identity) {
    rules <- lapply(powers, function(k) prepare(power(k + 0)))
    list2DF(list(a = 1:3, rule = rules))
  }
  watch <- local_keyed_model()
  expect_equal(watch$model(design(1:3)), c(1, 4, 27))
  expect_equal(watch$model(design(1:3, compiler::cmpfun)), c(1, 4, 27))
  expect_equal(watch$calls(), 1:3)
  expect_equal(watch$model(design(c(1, 2, 2))), c(1, 4, 9))
  expect_equal(watch$calls(), 3)
  expect_refusal(watch$model(design(4:6)), "another design")
})

test_that("runs that were stored under the keys of format 2 are found", {
  X <- list2DF(list(a = 1:2, rule = list(exp, sqrt)))
  watch <- local_keyed_model()
  y <- watch$model(X)
  log <- read_logs(watch$directory)[[1]]
  unlink(log_files(watch$directory))
  for (k in 1:2) {
    cell <- digest::digest(X$rule[[k]], serializeVersion = 2)
    key <- digest::digest(paste0("a\rrule\r", k, "\r", cell), serialize = FALSE)
    expect_false(log$records[[k]]$key == key)
    log$records[[k]]$key <- key
  }
  write_log(watch$directory, log$header, log$records)
  expect_identical(expect_silent(watch$model(X)), y)
  expect_equal(watch$calls(), 1:2)
})
