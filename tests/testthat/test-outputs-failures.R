dropped_for <- function(estimate, failing, X) {
  model <- function(X) ifelse(failing(X), NA, X$a + X$b)
  expect_warning(
    estimate(model, X, X[sample(nrow(X)), ], on_failure = "drop"),
    class = "wassersens_warning_dropped"
  )
}

test_that("the warning names the inputs that explain the failures", {
  withr::local_seed(1)
  X <- cbind(uniform_inputs(400), kind = sample(c("x", "y", "z"), 400, TRUE))
  cases <- list(
    c = function(X) X$c > 0.97, b = function(X) abs(X$b - 0.5) < 0.05,
    kind = function(X) X$kind == "y" & runif(nrow(X)) < 0.3
  )
  for (estimate in estimators[c("rank", "pickfreeze")]) {
    for (name in names(cases)) {
      warning <- dropped_for(estimate, cases[[name]], X)
      expect_identical(warning$inputs, name)
      expect_match(conditionMessage(warning), paste("fail where", name, "is"))
    }
  }
  corner <- dropped_for(estimators$rank, function(X) X$a + X$c > 1.6, X)
  expect_setequal(corner$inputs, c("a", "c"))
})

test_that("failures at random are seldom blamed on an input", {
  withr::local_seed(1)
  blamed <- replicate(200, {
    design <- sample_design(uniform_inputs(100))
    runs <- new_runs(design, failures = new_failures(sample(100, 10), NA))
    length(failure_causes(runs)) > 0
  })
  expect_lte(sum(blamed), qbinom(0.999, 200, false_cause_rate))
})
