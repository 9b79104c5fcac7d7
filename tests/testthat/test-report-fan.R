test_that("each output has its own fan", {
  x <- dists_from_samples(list(
    cbind(u = 1:2, v = c(30, 10)), NULL, cbind(u = 3:4, v = c(50, 70))
  ))
  mean <- ggplot2::layer_data(autoplot(x), 2)
  expect_equal(
    lapply(split(mean$y, mean$PANEL), unique), list(`1` = 2:3, `2` = c(30, 50))
  )
  mean <- ggplot2::layer_data(autoplot(x, "cdf", outputs = "v"), 2)
  expect_setequal(mean$x, c(30, 50))
  expect_refusal(autoplot(x, time = 1), "no times")
  expect_refusal(autoplot(x[2]), "empty")
})

test_that("trajectories are drawn over time, or at one time", {
  days <- as.Date("2020-01-01") + 0:1
  x <- joint_from_draws(lapply(c(0, 10), function(shift) {
    new_draws(shift + c(1, 2, 3, 40, 50, 60), 3, "I", days)
  }))
  layers <- ggplot2::ggplot_build(autoplot(x))$data
  expect_setequal(layers[[1]]$y, c(2, 50, 12, 60))
  expect_equal(layers[[2]]$x, as.numeric(days))
  expect_equal(layers[[2]]$y, c(7, 55))
  expect_equal(c(layers[[3]]$ymin, layers[[3]]$ymax), c(1, 40, 13, 70))
  mean <- ggplot2::layer_data(autoplot(x, time = days[2]), 2)
  expect_setequal(mean$y, c(45, 55, 65))
  expect_refusal(autoplot(x, "cdf"), "`time` must be one of 2020-01-01")
})

test_that("the band of trajectories holds 90% of the draws", {
  withr::local_seed(1)
  # The runs differ far more than their draws do.
  draws <- lapply(rnorm(50, sd = 5), function(level) {
    array(level + rnorm(60), c(20, 3, 1), list(NULL, 1:3, "level"))
  })
  figure <- autoplot(dists_from_samples(draws))
  band <- ggplot2::layer_data(figure, length(figure$layers))
  held <- vapply(draws, function(x) {
    rowMeans(t(x[, , 1]) > band$ymin & t(x[, , 1]) <= band$ymax)
  }, double(3))
  expect_equal(unname(rowMeans(held)), rep(0.9, 3))
})
