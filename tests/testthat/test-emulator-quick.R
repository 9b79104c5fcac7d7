quick_training <- function(points, y, enough = 0, parts = fold_count) {
  list(
    positions = asplit(points, 2), scores = cbind(y - mean(y)), enough = enough,
    category = logical(ncol(points)), part = rep_len(seq_len(parts), length(y)),
    weight = rep(1, length(y))
  )
}

test_that("a polynomial serves alone only if it is exact in every fold", {
  withr::local_seed(1)
  points <- matrix(runif(360) - 0.5, ncol = 3)
  y <- exp(points[, 1]) * points[, 2]
  fits <- fit_ensembles(quick_training(points, y))
  for (fit in c(fits$partial, list(fits$whole))) {
    expect_identical(vapply(members_of(fit), member_kind, ""), "polynomial")
    expect_identical(fit$parameters, fits$whole$parameters)
  }
  new <- matrix(runif(300, -0.45, 0.45), ncol = 3)
  predicted <- blend_members(fits$whole, predict_member, asplit(new, 2))
  expect_equal(
    c(predicted) + mean(y), exp(new[, 1]) * new[, 2], tolerance = 1e-5
  )
  # One odd run in the last fold gives each fold a kernel of its own.
  y[fold_count] <- y[fold_count] + 0.02
  fits <- fit_ensembles(quick_training(points, y))
  expect_length(unique(lapply(fits$partial, `[[`, "parameters")), fold_count)
})

test_that("few centres serve only where they miss little enough", {
  withr::local_seed(12)
  points <- matrix(runif(4400) - 0.5, ncol = 2)
  centres <- function(y) {
    nrow(fit_ensembles(quick_training(points, y, 1e-3, 2))$whole$centres)
  }
  expect_equal(centres(points[, 1] * points[, 2]), quick_centres)
  skip_unless_full()
  expect_equal(centres(sign(rowSums(points))), nrow(points))
})
