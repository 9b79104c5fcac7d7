unit_ranges <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))

test_that("the product of matrices is that of base R", {
  withr::local_seed(1)
  left <- matrix(rnorm(21 * 35), 21)
  right <- matrix(rnorm(3 * 35), 3)
  for (simd in simd_widths) {
    withr::local_options(wassersens.simd = simd)
    expect_equal(cpp_tcrossprod(left, right, engine()), left %*% t(right))
  }
})

test_that("each pixel of a linear map has its exact indices", {
  withr::local_seed(2)
  X <- sample_inputs(unit_ranges, 60)
  fit <- gsa_emulator(X = X, y = linear_maps(X), inputs = unit_ranges)
  each <- by_output(fit)
  expect_named(each[1:6], c("output", "time", "row", "col", "term", "type"))
  squares <- cbind(a = each$row - 1, b = 2 * (each$col - 1), c = 0)^2
  own <- cbind(seq_len(nrow(each)), match(each$term, colnames(squares)))
  truth <- squares[own] / rowSums(squares)
  expect_identical(is.na(each$estimate), is.na(truth))
  errors <- abs(each$estimate - truth) - 4.5 * each$std.error
  expect_lt(max(errors, na.rm = TRUE), 1e-6)
  expect_lt(max(each$conf.high - each$conf.low, na.rm = TRUE), 0.01)
  withr::local_options(wassersens.threads = 2)
  expect_identical(by_output(fit), each)
  closed <- by_output(update(fit, total = FALSE, conf = NULL))
  expect_equal(closed$estimate, each$estimate[each$type == "closed"])
  expect_true(all(is.na(closed$conf.low)))
})

test_that("a column's bracket is that of bracket_terms(), for any law", {
  withr::local_seed(3)
  tied <- matrix(c(1, 0.6, 0.6, 1), 2, dimnames = rep(list(c("a", "b")), 2))
  for (law in list(unit_ranges, input_law(unit_ranges, cor = tied))) {
    X <- sample_inputs(law, 80)
    y <- X$a * (X$b > 0.4) + X$c / 3
    fit <- gsa_emulator(X = X, y = y, inputs = law)
    if (is.list(law[[1]])) fit <- update(fit, inputs = list(c = c(0, 0.7)))
    emulator <- fit$result$emulator
    view <- stored_view(fit_runs(fit), fit$result)
    plan <- with_checks(plan_rows(emulator, fit$question, 1024, paired = TRUE))
    batches <- emulate_batches(plan, subset_mixing(list(1, 2:3), 3))
    rows <- emulator$order[plan$runs]
    column <- cpp_project_columns(
      projected_emulator(plan, view, batches), batches$plan,
      cbind(5 - 3 * y[rows]), engine()
    )
    errors <- sampling_errors(
      plan, list(column$error), by_batch = column$by_batch
    )
    general <- bracket_terms(plan, batches, view, index_sobol())
    # The two differ only in how they take out the mean error.
    gaps <- column$measured + cbind(column$low, column$high) -
      as.matrix(general[c("low", "high")])
    expect_lt(max(abs(gaps) / sqrt(general$variance)), 0.3)
    ratios <- pool_errors(errors)$variance / general$variance
    expect_lt(max(abs(log(ratios))), 0.3)
  }
})

test_that("a pixel that the components miss gets a wide interval", {
  withr::local_seed(4)
  X <- sample_inputs(unit_ranges, 100)
  # Noise in every pixel of the first row, too faint to be any component.
  maps <- lapply(linear_maps(X, map_weights(2, 60)), function(map) {
    rbind(1e-6 * rnorm(60), map)
  })
  each <- by_output(gsa_emulator(X = X, y = maps, inputs = unit_ranges))
  noise <- each[each$row == 1, ]
  truth <- noise$type == "total"
  holds <- noise$conf.low <= truth & truth <= noise$conf.high
  expect_gt(mean(holds), 0.95 - 3 * sqrt(0.05 * 0.95 / 60))
  expect_gt(min((noise$conf.high - noise$conf.low)[truth]), 0.5)
})
