test_that("failed runs stop the estimate, and can be dropped afterwards", {
  skip_unless_full()
  withr::local_seed(1)
  X1 <- uniform_inputs(40)
  X2 <- uniform_inputs(40)
  for_each_method(function(analyse, model) {
    failing <- function(X) {
      transform_outputs(
        model(X), function(y) replace(y, c(3, 7, 11), c(NA, NaN, Inf))
      )
    }
    error <- expect_refusal(
      analyse(failing, X1, X2), "runs 3, 7 and 11", "wassersens_error_failed"
    )
    expect_warning(
      fit <- update(error$fit, on_failure = "drop"), "3 failed",
      class = "wassersens_warning_dropped"
    )
    kept <- -c(3, 7, 11)
    expect_equal(fit$S, analyse(model, X1[kept, ], X2[kept, ])$S)
    expect_output(print(fit), paste(length(fit$dropped), "dropped"))
  })
})

test_that("a failure in any block drops its whole row", {
  withr::local_seed(2)
  X1 <- uniform_inputs(20)
  X2 <- uniform_inputs(20)
  anchors <- list(uniform_inputs(10), uniform_inputs(10))
  failing <- function(X) replace(linear_model(X), c(45, 93), NA)
  expect_warning(
    fit <- gsa_pickfreeze(
      failing, X1, X2,
      index = "ball", anchors = anchors, on_failure = "drop"
    ),
    "1 of 20"
  )
  expect_equal(fit$dropped, c(5, 25, 45, 65, 93))
  anchors[[2]] <- anchors[[2]][-3, ]
  clean <- gsa_pickfreeze(
    linear_model, X1[-5, ], X2[-5, ], index = "ball", anchors = anchors
  )
  expect_equal(fit$S, clean$S)
  expect_refusal(
    gsa_rank(X = X1, y = rep(NA, 20), on_failure = "drop"),
    "20 more were dropped"
  )
})

test_that("an output that varies only by rounding is refused", {
  withr::local_seed(3)
  X1 <- uniform_inputs(300)
  X2 <- uniform_inputs(300)
  flat <- list(
    function(y) 192.53 + 0 * y, function(y) (192.53 + y) - y, function(y) 0 * y
  )
  for_each_method(function(analyse, model) {
    for (map in flat) {
      constant <- function(X) transform_outputs(model(X), map)
      error <- expect_refusal(analyse(constant, X1, X2), "does not vary")
      expect_false(is.null(error$fit$y))
    }
  })
})

test_that("nearly constant outputs give finite results or a warning", {
  skip_unless_full()
  withr::local_seed(4)
  X1 <- uniform_inputs(200)
  X2 <- uniform_inputs(200)
  sparse <- list(
    function(y) pmax(y, 1.5), function(y) (y > 1.5) + 0,
    function(y) y * (y > 2.3)
  )
  for_each_method(function(analyse, model) {
    for (map in sparse) {
      fit <- analyse(
        function(X) transform_outputs(model(X), map), X1, X2, total = TRUE
      )
      expect_true(all(is.finite(as.matrix(tidy(fit)[-(1:2)]))))
    }
    lone <- function(X) {
      transform_outputs(model(X), function(y) replace(0 * y, 5, 1))
    }
    warnings <- capture_warnings(analyse(lone, X1, X2))
    expect_match(warnings[1], "same in all but 1")
  })
})
