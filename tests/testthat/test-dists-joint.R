pair <- cbind(u = c(1, 2, 4), v = c(0, 5, 3))

test_that("a wjoint is a vector of runs", {
  x <- dists_from_samples(list(
    a = pair, b = NULL, c = as.data.frame(pair[1:2, 2:1])
  ))
  expect_s3_class(x, "wjoint")
  expect_identical(unname(is.na(x)), c(FALSE, TRUE, FALSE))
  expect_identical(x[["c"]][, 1, ], pair[1:2, ])
  expect_identical(c(x[1], x[2:3]), x)
  expect_identical(unname(format(x)), c("<3 x 2>", "NA", "<2 x 2>"))
  expect_output(print(x), "3 distributions of u and v, from 2 to 3 replicates")
  expect_refusal(frechet_mean(x), "one output, not of u and v")
})

test_that("one column is one output", {
  columns <- list(pair[, 1, drop = FALSE], data.frame(u = 1:2))
  expect_identical(
    dists_from_samples(columns), dists_from_samples(list(c(1, 2, 4), 1:2))
  )
})

test_that("runs that do not fit are named", {
  other <- cbind(u = 1:3, w = 1:3)
  expect_refusal(
    dists_from_samples(list(pair, other, pair)), "run 2.*u and w.*u and v"
  )
  expect_refusal(dists_from_samples(list(pair, 1:3)), "run 2.*one output")
  expect_refusal(
    dists_from_samples(list(pair, data.frame(u = 1:3, v = c("a", "b", "a")))),
    "run 2.*column \"v\""
  )
  holed <- list(pair, replace(pair, 2, NA))
  expect_refusal(dists_from_samples(holed), "NA or infinite values in run 2")
  expect_identical(
    dists_from_samples(holed, na.rm = TRUE)[[2]][, 1, ], pair[-2, ]
  )
})

test_that("every way to write replicated trajectories is read alike", {
  draws <- array(rnorm(30), c(3, 5, 2), list(NULL, 0:4, c("S", "I")))
  each <- lapply(1:3, function(k) cbind(time = 0:4, draws[k, , ]))
  stacked <- do.call(rbind, each)
  forms <- list(
    each, lapply(each, as.data.frame), stacked,
    stacked[order(stacked[, "time"]), ], lapply(each, function(x) x[5:1, 3:1])
  )
  wanted <- dists_from_samples(list(draws, draws))
  for (form in forms) {
    expect_identical(dists_from_samples(list(draws, form)), wanted)
  }
})

test_that("a time that is drawn is an output", {
  x <- dists_from_samples(list(cbind(time = c(3, 1, 2.5), peak = 1:3)))
  expect_output(print(x), "time and peak, from 3")
})

test_that("trajectories are aligned by the stated rule", {
  whole <- cbind(time = 0:4, count = 0:4, level = 0:4 + 0.5)
  sparse <- cbind(time = c(0, 2, 3), count = c(1, 5, 6), level = c(0.5, 1.5, 9))
  ended <- whole[1, , drop = FALSE]
  x <- dists_from_samples(list(list(whole, sparse, ended)))[[1]]
  expect_identical(x[2, , "count"], c(1, 1, 5, 6, 6))
  expect_identical(x[2, , "level"], c(0.5, 1, 1.5, 9, 9))
  expect_identical(x[3, , "level"], rep(0.5, 5))
  events <- replicate(5, simplify = FALSE, {
    cbind(time = c(0, sort(runif(5)), 1), count = 0:6)
  })
  expect_identical(dim(dists_from_samples(list(events))[[1]]), c(5L, 101L, 1L))
  dosed <- rbind(whole[1:2, ], c(1, 9, 9), whole[3:5, ])
  x <- dists_from_samples(list(list(whole, dosed)))[[1]]
  expect_identical(x[2, , "count"], c(0, 9, 2, 3, 4))
})

test_that("dates stay dates", {
  days <- as.Date("2020-03-01") + 0:2
  hours <- as.POSIXct("2020-03-01", "UTC") + 3600 * 0:2
  for (time in list(days, hours)) {
    runs <- lapply(1:3, function(k) data.frame(time, y = k * 1:3))
    for (y in list(runs, dists_from_samples(list(runs, runs, runs)))) {
      expect_equal(single_outputs(read_outputs(y, 3))$labels$time, time)
    }
  }
})

test_that("rows that all sum to one value get a hint", {
  withr::local_seed(1)
  counts <- t(rmultinom(30, 500, dbinom(0:9, 9, 0.4)))
  hint <- "wassersens_warning_heights"
  expect_warning(dists_from_samples(counts), "dists_from_density", class = hint)
  expect_warning(dists_from_samples(round(counts / 700, 4)), class = hint)
  expect_no_warning(dists_from_samples(matrix(rnorm(3000, 1e6), 30)))
  expect_no_warning(dists_from_samples(t(replicate(30, sample(10)))))
})

test_that("quantile() gives those of each output, at each time", {
  withr::local_seed(1)
  probs <- c(0.1, 0.5, 1)
  runs <- list(
    a = cbind(u = rnorm(7), v = rexp(7)), b = NULL,
    c = cbind(u = rnorm(4), v = rexp(4))
  )
  found <- quantile(dists_from_samples(runs), probs)
  expect_identical(dimnames(found), list(
    c("a", "b", "c"), c("10%", "50%", "100%"), c("u", "v")
  ))
  expect_equal(found["c", , ], apply(runs$c, 2, quantile, probs, type = 1))
  expect_true(all(is.na(found["b", , ])))

  paths <- lapply(5:6, function(n) new_draws(rnorm(6 * n), n, c("S", "I"), 2:4))
  x <- joint_from_draws(paths)
  found <- quantile(x, probs)
  expect_identical(dimnames(found)[3:4], list(c("2", "3", "4"), c("S", "I")))
  expect_equal(
    unname(found[2, , , ]),
    unname(apply(paths[[2]], 2:3, quantile, probs, type = 1))
  )
  expect_identical(dim(quantile(x[0], probs)), c(0L, 3L, 3L, 2L))
  expect_refusal(quantile(x, 2), "probs")
})
