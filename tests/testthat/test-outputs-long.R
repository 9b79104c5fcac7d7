test_that("a long table gives what a model would", {
  withr::local_seed(1)
  run <- rep(1:4, each = 3)
  values <- data.frame(u = rnorm(12), v = rnorm(12))
  expect_identical(
    outputs_from_long(values[1], run),
    dists_from_samples(unname(split(values$u, run)))
  )
  expect_identical(
    outputs_from_long(values, run),
    dists_from_samples(unname(split(values, run)))
  )
  timed <- read_outputs(outputs_from_long(values, run, rep(3:1, 4)), 4)
  expect_identical(unname(timed$values[2, , "v"]), values$v[6:4])
  classes <- data.frame(end = rep(c("low", "high"), 6))
  shares <- read_outputs(outputs_from_long(classes, run), 4)
  expect_equal(as_columns(shares)[, 1], c(1, 2, 1, 2) / 3)
  values$u[5] <- NA
  expect_identical(which(is.na(outputs_from_long(values, run))), 2L)
})

test_that("a replicate that ends early keeps its own last value", {
  long <- data.frame(y = c(5, 0, 5, 6, 7), time = c(1:2, 1:3), seed = 1)
  long$seed[3:5] <- 2
  read <- function(rows, replicate = NULL) {
    table <- long[rows, ]
    y <- outputs_from_long(table[1], rep(1L, 5), table$time, replicate[rows])
    y[[1]][, 3, 1]
  }
  expect_identical(read(1:5), c(0, 7))
  expect_identical(read(c(1, 3, 2, 4, 5), long$seed), c(0, 7))
  expect_refusal(read(c(1, 3, 2, 4, 5)), "replicate")
})

test_that("text among numbers is a failed run", {
  y <- stack_draws(list(c(1, 2), "diverged", c(3, 4)), "sample", FALSE)
  expect_identical(is.na(y), c(FALSE, TRUE, FALSE))
  expect_error(check_draws(try(stop("no"), TRUE), 2, FALSE), "must be numbers")
  expect_identical(read_outputs(list(list(u = 1), NULL), 2)$values, c(1, NA))
})
