sweep_table <- function(seeds = 8) {
  table <- expand.grid(a = 1:4, b = 1:3, d = c("x", "y"), seed = seq_len(seeds))
  table$y <- rnorm(nrow(table), table$a + 2 * table$b, 0.5)
  table
}

by_formula <- function(...) suppressMessages(gsa(..., estimator = "rank"))

test_that("it says what it found, and takes replicates as one run's draws", {
  withr::local_seed(1)
  table <- sweep_table()
  expect_message(
    fit <- gsa(y ~ ., table, replicate = "seed"),
    "24 distinct runs, with 8 replicates each.*a grid"
  )
  expect_identical(dim(fit$X), c(24L, 3L))
  truth <- c(15, 32, 0) / 47
  expect_near(fit$S, truth)
  expect_near(fit$T, truth)
  expect_equal(tidy(by_formula(y ~ a + b + d, table[sample(192), ])), tidy(fit))
  expect_equal(tidy(by_formula(y ~ . - seed, table)), tidy(fit))
})

test_that("an index of single draws counts each distinct run once", {
  withr::local_seed(2)
  table <- sweep_table(40)
  table <- table[table$seed <= 3 | table$a == 1, ]
  fit <- by_formula(y ~ a + b + d, table, index = "sobol")
  expect_near(fit$S, c(15, 32, 0) / 50)
  expect_equal(tidy(update(fit)), tidy(fit))
  each <- by_formula(y ~ a + b + d, table, replicate = FALSE, total = FALSE)
  expect_equal(each$S, gsa_rank(X = table[1:3], y = table$y)$S)
})

test_that("a sweep of one input has its replicates to go on", {
  withr::local_seed(10)
  table <- transform(data.frame(a = rep(1:3, 200)), y = rnorm(600, a))
  expect_equal(coef(by_formula(y ~ a, table)), c(a = 1))
  expect_near(by_formula(y ~ a, table, index = "sobol")$S, 0.4)
})

test_that("formulas work as in lm()", {
  withr::local_seed(3)
  table <- data.frame(`a b` = runif(99), c = runif(99), check.names = FALSE)
  table$y <- exp(table[[1]] + table$c^2)
  expected <- gsa_rank(X = table[1:2], y = log(table$y))$S
  same <- list(log(y) ~ ., log(y) ~ `a b` + c, I(log(y) + 1) ~ `a b` * c - 1)
  for (formula in same) {
    expect_equal(by_formula(formula, table, total = FALSE)$S, expected)
  }
  expect_equal(by_formula(same[[1]], as.matrix(table))$S, expected)
  fit <- by_formula(cbind(y, twice = 2 * c, log(y)) ~ log(c), table)
  expect_identical(unique(by_output(fit)$output), c("y", "twice", "log(y)"))
  expect_identical(rownames(fit$S), "log(c)")
})

test_that("times make trajectories, and are not taken for replicates", {
  withr::local_seed(4)
  table <- merge(sweep_table(4), data.frame(day = 1:3))
  table$y <- table$y + 9 * table$b * (table$day == 3)
  each <- by_output(by_formula(y ~ ., table, time = "day", replicate = "seed"))
  b <- each$estimate[each$term == "b" & each$type == "closed"]
  expect_true(b[1] < 0.8 && b[3] > 0.95)
  expect_refusal(by_formula(y ~ a + b + d, table), "time = \"day\"")
})

test_that("failed replicates are named, and dropped alone", {
  withr::local_seed(5)
  table <- sweep_table()
  table$y[c(7, 50)] <- c(NA, Inf)
  expect_refusal(by_formula(y ~ . - seed, table), "rows 7 and 50")
  expect_warning(
    fit <- by_formula(y ~ . - seed, table, on_failure = "drop"), "2 failed"
  )
  expect_equal(fit$S, by_formula(y ~ . - seed, table[-c(7, 50), ])$S)
})

test_that("noise that all runs share is not taken out twice", {
  withr::local_seed(6)
  table <- transform(sweep_table(), y = a + rnorm(8)[seed])
  expect_message(fit <- gsa(y ~ . - seed, table), "share their seeds")
  expect_equal(fit$T$original, c(1, 0, 0))
  # The agents of one simulation are alike too, but that is no shared seed.
  agents <- transform(sweep_table(), run = 1:192)[rep(1:192, 5), ]
  agents$y <- agents$y + rnorm(960, sd = 0.1)
  fit <- by_formula(y ~ a + b + d, agents, replicate = "run")
  expect_true(fit$result$index$debias)
  expect_near(fit$T, c(15, 32, 0) / 47)
})

test_that("blank rows and an empty column are left out, with a message", {
  withr::local_seed(7)
  table <- sweep_table()[-4]
  lines <- capture.output(write.csv(table, row.names = FALSE))
  lines <- append(paste0(lines, ","), c(",,,,", ",, ,,"), 20)
  expect_message(
    fit <- gsa(y ~ ., read.csv(text = lines)),
    "2 blank rows.*empty column \"X\""
  )
  expect_equal(fit$S, by_formula(y ~ ., table)$S)
})

test_that("a file that was misread gets its cause named", {
  withr::local_seed(8)
  table <- data.frame(a = rep(1:3, 10), b = runif(30), y = runif(30))
  lines <- function(table) capture.output(write.csv(table, row.names = FALSE))
  changed <- function(...) lines(transform(table, ...))
  dates <- format(as.Date("2020-03-01") + 1:30, "%d.%m.%Y")
  causes <- list(
    thousands = changed(a = paste0(a, ",000")),
    thousands = changed(y = format(1000 + 900 * y, big.mark = ",", digits = 5)),
    dates = changed(b = dates),
    `row of units` = append(lines(table), "m,kg,s", 1),
    `row of units` = append(lines(table), ",,s", 1),
    title = c("My results,,", lines(table)),
    `several columns` = chartr(",", ";", lines(table)),
    `several columns` = chartr(",", "\t", lines(table)),
    `Is it the column "Y"` = sub("y", "Y", lines(table))
  )
  for (k in seq_along(causes)) {
    data <- read.csv(text = causes[[k]])
    expect_refusal(gsa(y ~ a + b, data), names(causes)[k])
  }
})

test_that("bad arguments are refused", {
  table <- sweep_table()
  expect_refusal(gsa(~a, table), "formula")
  expect_refusal(gsa(y ~ 1, table), "no input")
  expect_refusal(gsa(y ~ a, "results.csv"), "read.csv")
  expect_refusal(gsa(y ~ a, table, time = "day"), "no column \"day\"")
  expect_refusal(gsa(y ~ a, table, replicate = 4), "name of a column")
  expect_refusal(gsa(y ~ a, table, estimator = "ustat"), "emulator")
  expect_refusal(gsa(y ~ a, table, neighbours = 2), "neighbours")
})

test_that("the emulator is chosen for a sample, even of dependent inputs", {
  withr::local_seed(9)
  table <- transform(random_points(100), y = a + 2 * b)
  estimator <- function(table) {
    glance(suppressMessages(gsa(y ~ ., table, total = FALSE)))$estimator
  }
  expect_identical(estimator(table), "emulator")
  expect_identical(estimator(transform(table, c = a + c / 10)), "emulator")
})
