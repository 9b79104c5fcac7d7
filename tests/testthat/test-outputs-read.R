test_that("numbers may come in any container", {
  withr::local_seed(1)
  X <- uniform_inputs(40)
  y <- as.integer(X$a > 0.5)
  forms <- list(y, y == 1, cbind(y), data.frame(y), as.list(y), array(y))
  if (rlang::is_installed("tibble")) forms <- c(forms, list(tibble::tibble(y)))
  for (index in c("sobol", "cvm", "ball")) {
    plain <- gsa_rank(X = X, y = as.double(y), index = index)$S
    for (form in forms) {
      expect_identical(gsa_rank(X = X, y = form, index = index)$S, plain)
    }
  }
})

test_that("the wrong number of outputs gives both sizes", {
  withr::local_seed(2)
  fit <- gsa_rank(NULL, uniform_inputs(30))
  expect_refusal(tell(fit, 1:29), "30 runs.*29 outputs")
  transposed <- matrix(rnorm(120), 4)
  expect_refusal(tell(fit, transposed), "30 runs.*4 outputs.*t\\(\\)")
  expect_refusal(tell(fit, dists_from_samples(transposed)), "t\\(\\)")
})

test_that("outputs of the wrong kind point to the remedy", {
  withr::local_seed(3)
  X <- uniform_inputs(30)
  table <- matrix(rnorm(120), 30)
  expect_refusal(
    gsa_rank(X = X, y = table, index = "frechet"),
    "dists_from_samples.*dists_from_quantiles"
  )
  expect_refusal(gsa_rank(X = X, y = asplit(table, 1)), "dists_from_samples")
  expect_refusal(gsa_rank(X = X, y = rep(c("0,5", "1"), 15)), "read.csv2")
  expect_refusal(
    gsa_rank(X = X, y = data.frame(run = 30:1, y = X$a)), "\"run\""
  )
  expect_refusal(gsa_rank(X = X, y = data.frame(y = X$a, note = "x")), "note")
})

test_that("a list of distribution objects is read as distributions", {
  withr::local_seed(4)
  X <- uniform_inputs(30)
  samples <- lapply(X$a, rnorm, n = 8)
  expect_equal(
    gsa_rank(X = X, y = lapply(samples, ecdf))$S,
    gsa_rank(X = X, y = dists_from_samples(samples))$S
  )
})
