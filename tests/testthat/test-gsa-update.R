unit_square <- function(count) data.frame(a = runif(count), b = runif(count))

expect_same_fit <- function(fit, direct) {
  expect_equal(tidy(fit), tidy(direct))
}

test_that("a formula gives the fit of a model that returns its value", {
  set.seed(1)
  X <- unit_square(60)
  y <- cbind(size = X$a + X$b^2, cost = X$b)
  fit <- gsa_rank(NULL, X, y = y)
  direct <- function(y) gsa_rank(NULL, X, y = y)
  expect_same_fit(update(fit, output = ~size), direct(y[, 1]))
  expect_same_fit(update(fit, output = ~ size > 1), direct(+(y[, 1] > 1)))
  expect_same_fit(
    update(fit, output = ~ max(size, cost) - a), direct(pmax(y[, 1], X$b) - X$a)
  )
  expect_same_fit(
    update(fit, output = ~ if (size > 1) "large" else "small"),
    direct(ifelse(y[, 1] > 1, "large", "small"))
  )
  expect_same_fit(
    update(fit, output = ~ c(u = size, v = 2 * cost)),
    direct(cbind(u = y[, 1], v = 2 * y[, 2]))
  )
  asked <- update(fit, output = ~cost)
  expect_identical(asked$y, fit$y)
  expect_same_fit(update(asked, output = ~size), direct(y[, 1]))
  expect_same_fit(update(asked, output = NULL), fit)
  expect_equal(coef(update(asked, conf = 0.9)), coef(asked))
})

test_that("every estimator takes a formula", {
  set.seed(2)
  inputs <- list(a = c(0, 1), b = c(0, 1))
  model <- function(X) cbind(u = X$a * X$b, v = X$a + 2 * X$b)
  for (estimator in c("emulator", "rank", "pickfreeze", "ustat")) {
    run <- function(model) {
      withr::with_seed(1, gsa(model, inputs, 60, estimator = estimator))
    }
    expect_same_fit(
      update(run(model), output = ~v), run(function(X) model(X)[, "v"])
    )
  }
})

test_that("a formula reads each trajectory, with its times", {
  set.seed(3)
  X <- unit_square(40)
  time <- 0:10 * 2
  path <- function(a, b) {
    cbind(time, ill = b * dnorm(time, 20 * a, 3), cost = b * time)
  }
  paths <- Map(path, X$a, X$b)
  fit <- gsa_rank(NULL, X, y = paths)
  peak <- vapply(paths, function(x) time[which.max(x[, "ill"])], 1)
  expect_same_fit(
    update(fit, output = ~ time[which.max(ill)]), gsa_rank(NULL, X, y = peak)
  )
  expect_same_fit(
    update(fit, output = ~ill),
    gsa_rank(NULL, X, y = lapply(paths, `[`, TRUE, 1:2))
  )
  columns <- t(vapply(paths, `[`, time, TRUE, "ill"))
  colnames(columns) <- time
  expect_same_fit(
    update(gsa_rank(NULL, X, y = columns), output = ~ time[which.max(y)]),
    gsa_rank(NULL, X, y = peak)
  )
})

test_that("a formula reads each replicate, and an event gives probabilities", {
  set.seed(4)
  X <- unit_square(40)
  run <- function(f) {
    model <- stochastic_model(form = "run", n = 6, function(x) {
      f(cbind(time = 1:3, ill = cumsum(rnorm(3, x$a, x$b)), cost = runif(3)))
    })
    withr::with_seed(1, gsa_rank(model, X))
  }
  fit <- run(identity)
  peaks <- run(function(x) max(x[, "ill"]))
  expect_same_fit(update(fit, output = ~ max(ill)), peaks)
  events <- run(function(x) factor(max(x[, "ill"]) > 1, c(FALSE, TRUE)))
  expect_same_fit(update(fit, output = ~ max(ill) > 1), events)
  expect_same_fit(update(peaks, output = ~ y > 1), events)
  expect_same_fit(update(events, output = ~ y == "TRUE"), events)
  expect_same_fit(update(fit, output = ~ill), run(function(x) x[, 1:2]))
  for (summary in c(~ mean(y), ~ mean(y < 0), ~ 1 / stats::sd(log(y^2)))) {
    expect_refusal(update(peaks, output = summary), "statistic = ~")
  }
  expect_no_error(update(peaks, output = ~ max(y, 0) + sum(dnorm(1:3, y))))
})

test_that("a law that is no sample gives the exact probability of an event", {
  set.seed(5)
  X <- unit_square(40)
  laws <- function(values) {
    dists_from_samples(
      lapply(X$b, values), weights = lapply(X$a, function(a) c(a, 1 - a))
    )
  }
  fit <- gsa_rank(NULL, X, y = laws(function(b) c(0, 1 + b)))
  expect_same_fit(update(fit, output = ~ y < 1), gsa_rank(NULL, X, y = X$a))
  expect_same_fit(
    update(fit, output = ~ -y),
    gsa_rank(NULL, X, y = laws(function(b) c(0, -1 - b)))
  )
})

test_that("an index of one's own is set aside, and comes back", {
  set.seed(6)
  X <- unit_square(30)
  y <- lapply(X$a, function(a) list(size = a, name = "x"))
  index <- index_ball(metric = function(x, y) abs(x$size - y$size))
  fit <- gsa_rank(NULL, X, y = y, index = index)
  asked <- update(fit, output = ~ size^2)
  expect_same_fit(asked, gsa_rank(NULL, X, y = X$a^2))
  expect_same_fit(update(asked, output = NULL), fit)
})

test_that("added runs serve the question, as it was when it was asked", {
  set.seed(7)
  inputs <- list(a = c(0, 1), b = c(0, 1))
  model <- function(X) cbind(u = X$a, v = X$b)
  weight <- 3
  fit <- gsa(model, inputs, 40, estimator = "rank")
  asked <- update(fit, output = ~ u + weight * v)
  weight <- 0
  more <- add_runs(asked, model, 20)
  expect_equal(dim(more$y), c(60, 2))
  expect_equal(fit_outputs(more)$values, more$X$a + 3 * more$X$b)
  told <- add_runs(asked, NULL, 20)
  tell(told, model(told$X[told$pending, ]))
  expect_same_fit(told, more)
})

test_that("a run fails only for the outputs that the formula needs", {
  set.seed(8)
  X <- unit_square(40)
  y <- cbind(u = X$a, v = replace(X$b, 1:2, NA))
  fit <- suppressWarnings(gsa_rank(NULL, X, y = y, on_failure = "drop"))
  expect_length(update(fit, output = ~u)$dropped, 0)
  expect_warning(asked <- update(fit, output = ~ sum(v, na.rm = TRUE)), "2 ")
  expect_equal(asked$dropped, 1:2)
  whole <- gsa_rank(NULL, X, y = X$a)
  error <- expect_error(
    update(whole, output = ~ if (y > 0.1) y else NA), "gave no finite value",
    class = "wassersens_error_failed"
  )
  expect_same_fit(update(error$fit, output = NULL), whole)
})

test_that("a bad formula gets an error that says what it can use", {
  set.seed(9)
  X <- unit_square(30)
  fit <- gsa_rank(NULL, X, y = cbind(u = X$a, v = X$b))
  refused <- function(output, text) {
    expect_error(
      update(fit, output = output), text, class = "wassersens_error_argument"
    )
  }
  refused("u", "must be a formula")
  refused(u ~ v, "nothing on its left")
  refused(~peak, "\"u\" and \"v\"")
  refused(~ u + unknown_name, "Could not evaluate")
  refused(~ c(u, v), "must give a number")
  refused(~ list(u), "must give a number")
  refused(~ rep(u, 1 + (v > 0.5)), "different lengths")
})

test_that("a formula is evaluated at once only where that changes nothing", {
  set.seed(10)
  y <- c(1, 5, 9)
  limits <- list(high = 4, both = c(2, 6))
  values <- function(formula) {
    formula_values(read_output_formula(formula, "y"), list(y = y))
  }
  expect_identical(values(~ y > limits$high), y > 4)
  expect_identical(values(~ log(y) - max(limits$both)), log(y) - 6)
  expect_identical(values(~ y > limits$both), lapply(y, `>`, c(2, 6)))
  expect_length(unique(unlist(values(~ 0 * y + runif(1)))), 3)
  abs <- function(x) sum(x)
  expect_identical(values(~ abs(y)), as.list(y))
})
