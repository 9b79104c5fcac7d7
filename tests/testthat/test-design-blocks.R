test_that("a large design is run block by block, to the same result", {
  withr::local_seed(1)
  X1 <- uniform_inputs(100, letters[1:4])
  X2 <- uniform_inputs(100, letters[1:4])
  for (model in list(linear_model, function(X) cbind(X$a, X$b))) {
    whole <- gsa_pickfreeze(model, X1, X2, total = TRUE)
    sizes <- NULL
    watched <- function(X) {
      sizes <<- c(sizes, nrow(X))
      model(X)
    }
    fit <- withr::with_options(
      list(wassersens.memory = 17000),
      gsa_pickfreeze(watched, X1, X2, total = TRUE)
    )
    expect_identical(sizes, rep(100L, 6))
    expect_null(unclass(fit)[["X"]])
    expect_identical(fit[c("y", "S", "T")], whole[c("y", "S", "T")])
    expect_identical(fit$X, whole$X)
    expect_identical(fit[["X"]], whole$X)
  }
})

test_that("an error in a later block keeps the earlier ones", {
  withr::local_seed(2)
  withr::local_options(wassersens.memory = 17000)
  X1 <- uniform_inputs(100, letters[1:4])
  X2 <- uniform_inputs(100, letters[1:4])
  calls <- 0
  model <- function(X) {
    if ((calls <<- calls + 1) < 3) X$a else stop("no licence")
  }
  error <- expect_refusal(
    gsa_pickfreeze(model, X1, X2, total = TRUE), "200 finished runs"
  )
  expect_identical(error$fit$y, c(X1$a, X1$a, rep(NA, 400)))
})

test_that("subsets measured in batches give what they give together", {
  withr::local_seed(3)
  X1 <- uniform_inputs(50)
  X2 <- uniform_inputs(50)
  for (index in c("sobol", "cvm", "ball")) {
    fit <- gsa_ustat(linear_model, X1, X2, index = index, total = TRUE)
    runs <- fit_runs(fit)
    formula <- block_formula(fit$estimator, fit$question$index)
    usable <- usable_blocks(formula, runs, fit$question)
    batched <- measure_batches(
      list(1:2, 3L), formula, usable, runs$outputs, fit$question
    )
    batched$inference$total <- rep(c(FALSE, TRUE), each = 3)
    expect_equal(batched$inference, fit$result$inference)
  }
})

test_that("a grown design keeps its runs, and pairs the new ones", {
  withr::local_seed(4)
  draw <- design_drawer(gsa(NULL, list(a = c(0, 1), b = qnorm), 16)$runs$design)
  frozen <- list(1L, 2L, integer())
  # A stored fit may have begun as a sample, whose runs are then those of X1.
  design <- new_blocks(rbind(draw(1:5, FALSE), draw(1:5, TRUE)), 5L, frozen)
  design[c("whole", "block", "row")] <- list(0L, rep(1L, 5), 1:5)
  for (count in c(7, 12, 9)) {
    before <- design_inputs(design)
    design <- grow_blocks(design, count, draw)
    expect_identical(design_inputs(design, seq_len(nrow(before))), before)
    expect_lte(design_size(design), nrow(before) + count)
  }
  expect_equal(sample_size(design), 7)
  whole <- block_design(list(draw(1:7, FALSE), draw(1:7, TRUE)), frozen)
  expect_identical(
    design_inputs(design, c(block_ids(design))), design_inputs(whole)
  )
})
