test_that("a clustered error is the sandwich formula written out", {
  withr::local_seed(1)
  x <- matrix(rnorm(60), 30)
  weights <- rexp(30)
  cluster <- sample(c(3, 8, 20:27), 30, TRUE)
  mean <- apply(x, 2, weighted.mean, weights)
  sums <- rowsum(sweep(x, 2, mean) * weights, cluster) / sum(weights)
  expect_equal(clustered_error(x, cluster, weights), list(
    mean = mean, variance = colSums(sums^2),
    df = 2 * colSums(sums^2)^2 / colSums(sums^4)
  ))
  expect_equal(
    sum_by_cell(x, cluster, 30)[sort(unique(cluster)), ],
    unname(rowsum(x, cluster))
  )
  order <- list(runs = 30:1, factors = rep(2, 30))
  expect_equal(
    neighbour_products(x, order, 2)[, 2], 4 * rowSums(x[30:3, ] * x[28:1, ])
  )
})

test_that("matched weights are the ratio of the two laws", {
  withr::local_seed(2)
  old <- list(a = c(0, 1), kind = c("x", "y", "z"))
  runs <- as.list(sample_inputs(old, 1200))
  weights <- function(...) {
    law <- read_law(list(...))
    own <- weights_under(law, runs[law_columns(law)], rep(1, 1200))
    own / mean(own)
  }
  levels <- weights(kind = law_choice(c("x", "y"), c(3, 1)))
  expect_equal(
    c(tapply(levels, runs$kind, mean)), c(x = 2.25, y = 0.75, z = 0),
    tolerance = 0.01
  )
  below <- cumsum(weights(a = sqrt)[order(runs$a)]) / 1200
  expect_lt(max(abs(below - sort(runs$a)^2)), 0.005)
  both <- weights(a = c(0, 0.5), kind = "z")
  expect_equal(sum(both[runs$kind != "z" | runs$a > 0.52]), 0)
})

test_that("thinned runs are a plain sample of the law, with none twice", {
  withr::local_seed(3)
  x <- runif(4000)
  kept <- thin(x)
  expect_identical(anyDuplicated(kept), 0L)
  expect_gt(ks.test(x[kept]^2, "punif")$p.value, 0.001)
  expect_identical(thin(rep(2, 5)), 1:5)
})
