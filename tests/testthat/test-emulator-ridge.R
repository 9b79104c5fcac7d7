# The kernel of src/emulator_kernel.h, as its formula reads.
literal_covariance <- function(kernel, a, b) {
  Reduce(`*`, lapply(seq_len(ncol(a)), function(j) {
    gap <- abs(outer(a[, j], b[, j], `-`))
    r <- kernel$rates[j] * gap
    k <- if (kernel$category[j]) gap == 0 else (1 + r + r^2 / 3) * exp(-r)
    1 - kernel$shares[j] + kernel$shares[j] * k
  }))
}

ridge_case <- function(count, outputs = 2) {
  list(
    kernel = list(
      rates = c(3, 140, 1), shares = c(0.9, 0.1, 0.4),
      category = c(FALSE, FALSE, TRUE), nugget = 0.01
    ),
    points = cbind(
      matrix(runif(2 * count), count) - 0.5, sample(4, count, TRUE)
    ),
    outputs = matrix(rnorm(outputs * count), count)
  )
}

test_that("the likelihood, weights and predictions follow their formulas", {
  withr::local_seed(1)
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    for (size in list(c(5, 1), c(48, 3), c(75, 19))) {
      case <- ridge_case(size[1], size[2])
      with(case, {
        K <- literal_covariance(kernel, points, points) + diag(0.01, size[1])
        weights <- solve(K, outputs)
        loss <- determinant(K)$modulus + size[1] * log(sum(outputs * weights))
        expect_equal(
          cpp_likelihood(kernel, points, outputs, engine())$loss, c(loss) / 2
        )
        expect_equal(
          cpp_ridge_weights(kernel, points, outputs, size[1], engine()), weights
        )
        new <- ridge_case(37)$points * rep(c(3, 3, 1), each = 37)
        expect_equal(
          cpp_ridge_predict(kernel, points, weights, new, engine()),
          literal_covariance(kernel, new, points) %*% weights
        )
        between <- literal_covariance(kernel, points, new)
        expect_equal(
          cpp_ridge_variance(kernel, points, new, engine()),
          1 - colSums(between * solve(K, between))
        )
      })
    }
  }
})

test_that("blocks of mixed rows are predicted as the rows themselves are", {
  withr::local_seed(5)
  mixings <- list(subset_mixing(list(1, 2:3), 3), shapley_mixing(3))
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    for (size in list(c(5, 1, 1), c(48, 3, 32), c(75, 19, 37))) {
      case <- ridge_case(size[1], size[2])
      ridge <- list(
        kernel = case$kernel, centres = case$points, weights = case$outputs,
        mean = numeric(size[2]), used = c(1, 2, 3)
      )
      draw <- function() as.list(data.frame(ridge_case(size[3])$points))
      for (mixing in mixings) {
        mixtures <- c(list(first = draw(), second = draw()), mixing(size[3], 1))
        rows <- used_points(ridge, mixed_inputs(mixtures))
        expect_equal(
          predict_member_mixtures(ridge, mixtures),
          literal_covariance(case$kernel, rows, case$points) %*% case$outputs
        )
      }
    }
  }
})

test_that("the gradient is the slope of the loss", {
  withr::local_seed(2)
  case <- ridge_case(45)
  likelihood <- function(step) {
    kernel <- case$kernel
    kernel$rates <- kernel$rates * exp(step[1:3])
    kernel$shares <- kernel$shares * exp(step[4:6])
    kernel$nugget <- kernel$nugget * exp(step[7])
    cpp_likelihood(kernel, case$points, case$outputs, engine())
  }
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    slopes <- apply(diag(1e-5, 7), 1, function(step) {
      (likelihood(step)$loss - likelihood(-step)$loss) / 2e-5
    })
    expect_equal(drop(likelihood(double(7))$gradient), slopes, tolerance = 1e-6)
  }
})

test_that("the information is the average of the observed and expected", {
  withr::local_seed(6)
  case <- ridge_case(37, 3)
  kernel <- case$kernel
  # The slope of the covariance in the log of a parameter.
  slope <- function(field, j) {
    at <- function(step) {
      kernel[[field]][j] <- kernel[[field]][j] * exp(step)
      literal_covariance(kernel, case$points, case$points) +
        diag(kernel$nugget, 37)
    }
    (at(1e-5) - at(-1e-5)) / 2e-5
  }
  slopes <- Map(slope, rep(c("rates", "shares", "nugget"), c(3, 3, 1)),
                c(1:3, 1:3, 1))
  y <- rowSums(case$outputs)
  inverse <- solve(
    literal_covariance(kernel, case$points, case$points) + diag(0.01, 37)
  )
  a <- drop(inverse %*% y)
  v <- unname(vapply(slopes, `%*%`, double(37), a))
  projected <- inverse - tcrossprod(a) / sum(a * y)
  for (simd in c("portable", "avx2", "avx512")) {
    withr::local_options(wassersens.simd = simd)
    expect_equal(
      cpp_likelihood(kernel, case$points, case$outputs, engine())$information,
      37 / (2 * sum(a * y)) * crossprod(v, projected %*% v),
      tolerance = 1e-6
    )
  }
})

test_that("tuning ends near the optimum that a thorough search finds", {
  withr::local_seed(7)
  points <- matrix(runif(600), 150) - 0.5
  signal <- sin(6 * points[, 1]) * (1 + points[, 2]) + points[, 3] / 3
  for (noise in c(0, 0.2)) {
    y <- scale(signal + noise * rnorm(150))
    category <- logical(4)
    by_kind <- function(...) rep(c(...), c(4, 4, 1))
    loss <- function(x) {
      away <- (x - by_kind(log(2), -2, -8)) / by_kind(1.5, 5, 10)
      cpp_likelihood(as_kernel(x, category), points, y, engine())$loss +
        sum(away^2) / 2
    }
    tuned <- tune_kernel(points, y, category)
    best <- stats::optim(
      tuned$parameters, loss,
      method = "L-BFGS-B", lower = by_kind(log(0.05), -16, log(1e-10)),
      upper = by_kind(log(150), 9, log(10))
    )
    # A gain under 2 is one that a likelihood ratio test would put to chance.
    expect_lt(loss(tuned$parameters) - best$value, 2)
    expect_equal(tuned$used, 1:3)
    expect_equal(tuned$ranking[c(1, 4)], c(1, 4))
  }
})

test_that("the low-rank form is the subset of regressors", {
  withr::local_seed(3)
  with(ridge_case(1100), {
    centres <- points[1:41, ]
    between <- literal_covariance(kernel, points, centres)
    gram <- crossprod(between) + 0.01 * literal_covariance(
      kernel, centres, centres
    )
    expect_equal(
      cpp_ridge_weights(kernel, points, outputs, 41, engine()),
      solve(gram, crossprod(between, outputs)),
      tolerance = 1e-6
    )
  })
})

test_that("repeated points with no nugget are still interpolated", {
  withr::local_seed(4)
  case <- ridge_case(30)
  case$kernel$nugget <- 0
  twice <- rep(1:30, 2)
  with(case, {
    weights <- cpp_ridge_weights(
      kernel, points[twice, ], outputs[twice, ], 60, engine()
    )
    expect_equal(
      cpp_ridge_predict(kernel, points[twice, ], weights, points, engine()),
      outputs,
      tolerance = 1e-4
    )
  })
})

test_that("a skewed input is straightened, the same way in any units", {
  x <- 10^(4 * midpoints(200))
  positions <- input_positions(input_scale(x), x)
  expect_gt(cor(positions, log(x)), 0.999)
  expect_equal(
    input_positions(input_scale(32 + 1.8 * x), 32 + 1.8 * x), positions
  )
  expect_null(input_scale(qnorm(midpoints(200)))$warp)
})

test_that("blocks that differ only in unused inputs are predicted alike", {
  withr::local_seed(8)
  case <- ridge_case(20)
  ridge <- list(
    kernel = case$kernel, centres = case$points, weights = case$outputs,
    mean = 1:2, used = c(1, 3, 4)
  )
  draw <- function() as.list(data.frame(matrix(runif(35), 7)))
  for (mixing in list(subset_mixing(as.list(1:5), 5), shapley_mixing(5))) {
    mixtures <- c(list(first = draw(), second = draw()), mixing(7, 1))
    expect_equal(
      predict_member_mixtures(ridge, mixtures),
      predict_member(ridge, mixed_inputs(mixtures))
    )
  }
})

test_that("distances between stretches of rows are those of the Sobol index", {
  withr::local_seed(9)
  rows <- list(matrix(rnorm(30), 10), matrix(rnorm(15), 5))
  pairs <- list(one = cbind(0L, 10L), two = cbind(c(2L, 4L), c(11L, 0L)))
  measure <- function(outputs) {
    space <- list(index = index_sobol(), outputs = outputs)
    measure_pairs(space, rows, pairs, c(5, 4), list())
  }
  by_pairings <- measure(function(x) numeric_outputs(x))
  expect_equal(measure(numeric_outputs), by_pairings)
})

test_that("among very many inputs, those that act are found", {
  withr::local_seed(10)
  points <- matrix(runif(200 * 120) - 0.5, 200)
  used <- function(y) {
    fit_ridge(points, cbind(y / sd(y)), logical(ncol(points)))$used
  }
  # The last acts only with the first, and is too weak to be seen at once.
  sparse <- with(as.data.frame(points), 3 * V7 + V90^2 + 0.2 * V7 * V111)
  expect_setequal(used(sparse), c(7, 90, 111))
  skip_unless_full()
  expect_true(all(1:70 %in% used(rowSums(points[, 1:70]))))
})

test_that("rows that take the ball's centres in turn give the same means", {
  withr::local_seed(11)
  rows <- list(matrix(rnorm(4096), ncol = 2))
  anchors <- list(matrix(rnorm(128), ncol = 2), matrix(rnorm(128), ncol = 2))
  measure <- function(turns) {
    pairs <- list(one = cbind(0L, 1024L), two = cbind(c(0L, 5L), 700L))
    space <- plain_space(index_ball())
    unlist(measure_pairs(space, rows, pairs, c(1024, 301), anchors, turns))
  }
  gaps <- measure(8) - measure(1)
  expect_gt(sd(gaps), 0)
  expect_lt(abs(mean(gaps)), 4 * sd(gaps) / sqrt(length(gaps)))
  expect_lt(sd(gaps), sd(measure(1)) / 2)
})
