test_that("predictions are valid outputs of the runs' own kind", {
  withr::local_seed(1)
  X <- unit_sample(80, 2)
  new <- data.frame(x2 = c(0.2, 0.8), other = 1, x1 = c(0.3, 0.7))
  predicted <- function(model) predict(gsa_emulator(model, X), new)

  expect_equal(predicted(two_way), two_way(new[c(3, 1)]), tolerance = 0.01)
  both <- function(X) cbind(sum = X$x1 + X$x2, product = X$x1 * X$x2)
  expect_equal(predicted(both), both(new), tolerance = 0.01)
  path <- function(X) array(both(X)[, c(1, 1, 2, 1)], c(nrow(X), 2, 2))
  expect_equal(predicted(path), path(new), tolerance = 0.01, ignore_attr = TRUE)
  side <- function(X) factor(ifelse(X$x1 > 0.5, "high", "low"))
  expect_equal(suppressWarnings(predicted(side)), side(new))

  noisy <- stochastic_model(function(X) rnorm(nrow(X), 5 * X$x1, X$x2), n = 100)
  laws <- predicted(noisy)
  expect_s3_class(laws, "wdists")
  quantiles <- quantile(laws, midpoints(100))
  expect_false(any(apply(quantiles, 1, is.unsorted)))
  expect_equal(
    quantiles[, 84], qnorm(0.835, 5 * new$x1, new$x2),
    tolerance = 0.05, ignore_attr = TRUE
  )
})

test_that("predict() names faults in new data, and warns beyond the runs", {
  withr::local_seed(2)
  X <- cbind(unit_sample(60, 2), kind = c("a", "b"))
  fit <- gsa_emulator(two_way, X)
  expect_no_warning(predict(fit, cbind(unit_sample(500, 2), kind = "a")))
  expect_equal(predict(fit), fit$y, tolerance = 1e-3)
  expect_refusal(predict(fit, X[-1]), "lacks column.*x1")
  expect_refusal(predict(fit, transform(X, x2 = "a")), "another type.*x2")
  expect_refusal(predict(fit, transform(X, x2 = NA_real_)), "missing.*x2")
  expect_refusal(predict(fit, 1:3), "data frame or matrix")
  expect_refusal(predict(gsa_rank(two_way, X), X), "gsa_emulator")
  expect_warning(far <- predict(fit, transform(X, x1 = 1e6)), "x1.*outside")
  expect_true(all(is.finite(far)))
  expect_warning(predict(fit, transform(X, kind = "c")), "kind.*outside")
})

test_that("a stored fit predicts and decomposes in another process", {
  skip_unless_full()
  skip_on_cran()
  withr::local_seed(3)
  X <- unit_sample(40)
  fit <- gsa_emulator(X = X, y = X$x1 * exp(X$x2))
  use <- function(fit) list(wassersens::shapley(fit), predict(fit))
  expect_equal(in_new_process(use, fit), use(fit))
})

test_that("the figure shows each run beside its held-out prediction", {
  withr::local_seed(4)
  X <- unit_sample(60)
  y <- 100 + X$x1 + rnorm(60, 0, 0.05)
  fit <- gsa_emulator(X = X, y = y)
  data <- plot_emulator(fit)$data
  expect_equal(sort(data$real), sort(y))
  missed <- mean((data$real - data$predicted)^2) / mean((y - mean(y))^2)
  expect_equal(missed, fit$result$unexplained)
  two <- gsa_emulator(X = X, y = cbind(X$x1, X$x2))
  expect_length(unique(plot_emulator(two)$data$part), 2)
  expect_refusal(plot_emulator(gsa_rank(X = X, y = y)), "gsa_emulator")
})

test_that("standard errors have the errors' size, and follow them", {
  withr::local_seed(3)
  kinked <- function(X) 50 * pmax(X$x1 + X$x2 - 1, 0)
  fit <- gsa_emulator(kinked, unit_sample(120, 2))
  new <- unit_sample(2000, 2)
  predicted <- predict(fit, new, se.fit = TRUE)
  expect_named(predicted, c("fit", "se.fit"))
  expect_identical(predicted$fit, predict(fit, new))
  errors <- predicted$fit - kinked(new)
  # A share that is calibrated on 120 runs has a standard error of 0.02.
  expect_gt(mean(abs(errors) < 2 * predicted$se.fit), 0.95 - 3.5 * 0.02)
  expect_gt(
    cor(abs(errors), predicted$se.fit, method = "spearman"), 3.5 / sqrt(2000)
  )
})

test_that("standard errors hold the noise, for any learner of one number", {
  withr::local_seed(4)
  X <- unit_sample(200, 2)
  y <- 3 * X$x1 + rnorm(200, sd = 0.2)
  line <- function(X, y) {
    fit <- lm(y ~ ., X)
    function(X) predict(fit, X)
  }
  for (learner in list(NULL, line)) {
    fit <- gsa_emulator(X = X, y = y, learner = learner)
    expect_equal(
      mean(predict(fit, se.fit = TRUE)$se.fit), 0.2,
      tolerance = 3.5 / sqrt(2 * 200)
    )
  }
  both <- gsa_emulator(X = X, y = cbind(a = X$x1, b = X$x2))
  expect_refusal(predict(both, se.fit = TRUE), "se.fit.*one number")
  expect_refusal(predict(fit, se.fit = "yes"), "se.fit")
})
