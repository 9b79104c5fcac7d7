long_results <- function(rows) {
  X <- uniform_inputs(rows)
  table <- matrix(rnorm(rows * 5, X$a, 0.2), rows)
  long <- data.frame(run = c(row(table)), value = c(table))
  list(
    X = X, long = long[sample(nrow(long)), ],
    S = gsa_rank(X = X, y = dists_from_samples(table))$S
  )
}

test_that("long results are matched to the design by id", {
  withr::local_seed(1)
  case <- long_results(25)
  run <- case$long$run
  ids <- list(
    run, as.character(run), factor(as.character(run)), paste0("run_", run),
    sprintf(" %03d", run), run - 1
  )
  for (by in ids) {
    y <- dists_from_samples(case$long$value, by = by)
    expect_identical(gsa_rank(X = case$X, y = y)$S, case$S)
  }
  y <- dists_from_samples(split(case$long$value, as.character(run)))
  expect_identical(gsa_rank(X = case$X, y = y)$S, case$S)
  rownames(case$X) <- sample(letters, 25)
  y <- dists_from_samples(case$long$value, by = rownames(case$X)[run])
  expect_identical(gsa_rank(X = case$X, y = y)$S, case$S)
})

test_that("missing, stray and ambiguous ids are named", {
  withr::local_seed(2)
  case <- long_results(25)
  analyse <- function(long, X = case$X) {
    gsa_rank(X = X, y = dists_from_samples(long$value, by = long$run))
  }
  expect_refusal(analyse(case$long[case$long$run != 12, ]), "run 12")
  expect_refusal(analyse(case$long[case$long$run != 25, ]), "run 25")
  expect_refusal(analyse(rbind(case$long, c(99, 1))), "\"99\"")
  expect_refusal(analyse(rbind(case$long, c(NA, 1))), "row 126")
  expect_refusal(analyse(case$long, case$X[25:1, ]), "row numbers or row names")
  expect_refusal(analyse(setNames(case$long, c("id", "value"))), "long\\$run")
})

test_that("a program outside R can run the design", {
  withr::local_seed(3)
  files <- file.path(withr::local_tempdir(), c("design.csv", "results.csv"))
  fit <- gsa_pickfreeze(NULL, uniform_inputs(30), uniform_inputs(30))
  write.csv(
    cbind(run = seq_len(nrow(fit$X)), fit$X), files[1], row.names = FALSE
  )
  in_new_process(files = files, function(files) {
    design <- read.csv(files[1])
    long <- merge(design, data.frame(z = qnorm(1:10 / 11)))
    long$value <- long$a + (1 + long$b) * long$z
    write.csv(
      long[sample(nrow(long)), c("run", "value")], files[2], row.names = FALSE
    )
  })
  results <- read.csv(files[2])
  expected <- tell(update(fit), normal_model(fit$X))$S
  tell(fit, dists_from_samples(results$value, by = results$run))
  expect_equal(fit$S, expected)
})

test_that("other CSV dialects give the same result or name the column", {
  withr::local_seed(4)
  case <- long_results(25)
  lines <- paste(
    c("run", case$long$run), c("value", case$long$value), sep = ","
  )
  analyse <- function(lines) {
    results <- read.csv(text = lines, row.names = NULL)
    y <- dists_from_samples(results$value, by = results$run)
    gsa_rank(X = case$X, y = y)$S
  }
  quoted <- gsub("([^,]+)", "\"\\1\"", lines)
  for (same in list(gsub(",", " , ", lines), quoted)) {
    expect_equal(analyse(same), case$S)
  }
  misread <- list(
    chartr(",", ";", lines), chartr(",.", ";,", lines),
    chartr(",", "\t", lines),
    chartr(".", ",", quoted), c(lines, ","),
    c(lines, "3,n/a"), c(lines, lines[1]), c("sep=,", lines)
  )
  for (other in misread) expect_refusal(analyse(other), "results\\$(value|run)")
})

test_that("outputs named as the design's rows are matched by name", {
  withr::local_seed(5)
  X <- uniform_inputs(40)
  y <- linear_model(X)
  expected <- gsa_rank(X = X, y = y)$S
  words <- sample(c(letters, LETTERS), 40)
  for (names in list(paste0("run", 1:40), words, sample(99, 40))) {
    rownames(X) <- names
    ids <- rownames(X)
    forms <- list(
      tapply(y, ids, mean), split(y, ids), rowsum(y, ids),
      sample(setNames(y, ids)), as.data.frame(rowsum(y, ids))
    )
    for (form in forms) {
      expect_no_warning(fit <- gsa_rank(X = X, y = form))
      expect_identical(fit$S, expected)
      expect_identical(update(fit)$S, expected)
    }
  }
  rownames(X) <- NULL
  files <- tapply(y, paste0("out", 1:40, ".csv"), mean)
  expect_identical(gsa_rank(X = X, y = files)$S, expected)
})

test_that("names that match no row are never matched in silence", {
  withr::local_seed(6)
  X <- expand.grid(a = 1:5, idle = 1:5)
  long <- transform(X[rep(1:25, 4), ], y = rnorm(100, a))
  pasted <- paste(long$a, long$idle)
  expect_warning(
    gsa_rank(X = X, y = dists_from_samples(split(long$y, pasted))),
    "match no row.*gsa\\(y ~", class = "wassersens_warning_names"
  )
  for (by in list(pasted, long$a, long$a / 10)) {
    y <- dists_from_samples(long$y, by = by)
    expect_refusal(gsa_rank(X = X, y = y), "gsa\\(y ~")
  }
  X <- uniform_inputs(30)
  expect_warning(
    gsa_rank(X = X[30:1, ], y = setNames(X$a, 1:30)), "could be.*row names"
  )
  X$k <- sample(30)
  expect_no_warning(fit <- gsa_rank(X = X, y = setNames(X$a, X$k)))
  expect_identical(unname(fit$y), X$a)
})

test_that("pick-freeze outputs that are out of order get a warning", {
  withr::local_seed(7)
  for (rows in c(100, 2000)) {
    fit <- gsa_pickfreeze(NULL, uniform_inputs(rows), uniform_inputs(rows))
    y <- linear_model(fit$X)
    expect_no_warning(tell(fit, y))
    expect_warning(
      tell(fit, c(t(matrix(y, rows)))), "row by row.*matrix\\(y, 4\\)",
      class = "wassersens_warning_order"
    )
  }
  expect_warning(tell(fit, sample(y)), "do not seem to follow the design")
  expect_no_warning(tell(fit, apply(fit$X - 0.5, 1, prod)))
})
