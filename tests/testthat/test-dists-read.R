# The trajectories of `count` subjects, each with a row before its dose.
dosed_subjects <- function(count, level = 1) {
  table <- expand.grid(time = c(0, 0, 1, 2, 4, 8), ID = seq_len(count))
  before <- !duplicated(table$ID)
  transform(table, level = ifelse(before, 0, level * ID * exp(-time)))
}

test_that("the last row at a time counts, for one subject or many", {
  times <- c(0, 1, 2, 4, 8)
  one <- dosed_subjects(1)
  expect_equal(read_replicate(one), new_draws(exp(-times), 1, "level", times))
  expect_equal(read_replicate(one[-2]), read_replicate(one))
  many <- dosed_subjects(18)
  wanted <- new_draws(outer(1:18, exp(-times)), 18, "level", times)
  for (table in list(many, many[-2], many[order(many$time), ])) {
    expect_equal(read_draws(table, 18L), wanted)
    expect_equal(read_draws(table), wanted)
  }
  fit <- rowwise_model(function(x) dosed_subjects(18, x$a))(data.frame(a = 1:2))
  expect_equal(read_outputs(fit, 2)$values[[1]], wanted)
})

test_that("replicates that end early are told from doses", {
  time <- c(0, 0, 1, 2, 0, 1, 0, 1, 2)
  expect_false(any(superseded_rows(time, rep(1, 9))))
  expect_false(any(superseded_rows(sort(time), rep(1, 9))))
  draws <- read_draws(cbind(time = c(0:4, 0:2, 0:3), y = 1:12))
  expect_identical(lapply(draws, c), list(c(1, 2, 3, 4, 5), 6:8 + 0, 9:12 + 0))
})

test_that("a column of text names the outputs of a model's long table", {
  wide <- data.frame(date = 0:2, ill = c(1, 4, 2), well = c(9, 6, 8))
  long <- data.frame(
    date = rep(0:2, each = 2), state = c("well", "ill"),
    counts = c(9, 1, 6, 4, 8, 2)
  )
  expect_identical(read_replicate(long), read_replicate(wide))
  expect_identical(read_replicate(cbind(wide, run = "x")), read_replicate(wide))
  expect_identical(
    read_replicate(long[1:2, -1]), read_replicate(c(ill = 1, well = 9))
  )
  expect_error(read_replicate(long[-1, ]), "column \"state\"")
  coded <- transform(long, state = match(state, state))
  stacked <- coded[order(coded$state), ]
  for (table in list(coded, stacked, cbind(coded, ID = 1))) {
    expect_error(read_replicate(table), "several rows at each time")
  }
  told <- read_outputs(list(long[1:2, -1], long[3:4, -1]), 2)$values
  expect_identical(told, as.matrix(wide[1:2, -1], rownames.force = FALSE))
})
