test_that("pick-freeze equals the paper's sums", {
  withr::local_seed(1)
  design <- gsa_pickfreeze(
    NULL, uniform_inputs(9), uniform_inputs(9),
    order = list(1, 2:3), total = TRUE
  )
  for (case in paper_cases(36)) {
    fit <- tell(update(design, index = case$index), case$y)
    tests <- all_tests(case$test, rep(list(1:9), case$m))
    paper <- function(z) {
      c(paper_pickfreeze(tests, z, 10:18), paper_pickfreeze(tests, z, 19:27))
    }
    expect_equal(fit$S$original, paper(1:9), tolerance = 1e-10)
    expect_equal(fit$T$original, 1 - paper(28:36), tolerance = 1e-10)
  }
})

test_that("pick-freeze with independent anchors equals the paper's sums", {
  withr::local_seed(2)
  design <- gsa_pickfreeze(
    NULL, uniform_inputs(8), uniform_inputs(8),
    order = list(2), anchors = lapply(c(8, 6, 5), uniform_inputs)
  )
  for (case in paper_cases(35)) {
    fit <- tell(update(design, index = case$index), case$y)
    tests <- all_tests(case$test, list(17:24, 25:30, 31:35)[seq_len(case$m)])
    expect_equal(
      fit$S$original, paper_pickfreeze(tests, 1:8, 9:16),
      tolerance = 1e-10
    )
  }
})

test_that("U-statistics equal the paper's sums", {
  withr::local_seed(3)
  design <- gsa_ustat(
    NULL, uniform_inputs(7), uniform_inputs(7),
    order = list(1, 2:3)
  )
  for (case in paper_cases(21)) {
    fit <- tell(update(design, index = case$index), case$y)
    paper <- function(zu) paper_ustat(case$test, case$m, 1:7, zu)
    expect_equal(
      fit$S$original, c(paper(8:14), paper(15:21)), tolerance = 1e-10
    )
  }
})

test_that("one neighbour is the paper's rank estimator", {
  withr::local_seed(4)
  for (rows in c(3, 4, 10, 45)) {
    X <- uniform_inputs(rows)
    for (case in paper_cases(rows)) {
      if (rows^case$m > 1000 && case$m == 3) next
      tests <- all_tests(case$test, rep(list(seq_len(rows)), case$m))
      if (all(tests == tests[1])) next
      fit <- gsa_rank(X = X, y = case$y, index = case$index, neighbours = 1)
      paper <- sapply(X, function(x) paper_rank(tests, x))
      expect_equal(coef(fit), paper, tolerance = 1e-10)
    }
  }
})

test_that("ties and several neighbours are plain averages over partners", {
  withr::local_seed(5)
  rows <- 48
  X <- data.frame(
    smooth = runif(rows), few = sample(rep(1:4, c(2, 3, 13, 30))),
    kind = sample(rep(c("x", "y"), 24))
  )
  gaps <- abs(outer(rank(X$smooth), rank(X$smooth), `-`))
  partners <- list(
    gaps <= 3, outer(X$few, X$few, `==`), outer(X$kind, X$kind, `==`)
  )
  for (case in Filter(function(case) case$m < 3, paper_cases(rows))) {
    tests <- all_tests(case$test, rep(list(seq_len(rows)), case$m))
    delta <- as.matrix(dist(tests))^2
    plain <- sapply(partners, function(paired) {
      diag(paired) <- FALSE
      1 - mean(rowSums(delta * paired) / rowSums(paired)) / mean(delta)
    })
    fit <- gsa_rank(X = X, y = case$y, index = case$index, neighbours = 3)
    expect_equal(fit$S$original, plain, tolerance = 1e-10)
  }
})
