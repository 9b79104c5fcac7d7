uniform_draws <- function(low, high) function(N) runif(N, low, high)

# Under these, a + b is normal, with a mean and a spread that one law each sets.
normal_laws <- list(
  a = uncertain_law(qnorm, mean = uniform_draws(-0.5, 0.5)),
  b = uncertain_law(qnorm, sd = uniform_draws(0.5, 1.5)), known = c(7, 9)
)

# The closed and total indices of f(mean, sd), on a grid of those parameters,
# where `noise` is a further variance of the output.
normal_indices <- function(f, noise = 0) {
  sd <- sqrt(1 + noise + (0.5 + midpoints(200))^2)
  values <- outer(midpoints(200) - 0.5, sd, f)
  values <- values - mean(values)
  closed <- c(mean(rowMeans(values)^2), mean(colMeans(values)^2))
  closed <- closed / mean(values^2)
  c(closed, 0, 1 - rev(closed), 0)
}

# W2 between normal laws is the distance between their means and spreads, so the
# Fréchet indices are those of the sum of the two.
whole_indices <- function(noise = 0) normal_indices(`+`, noise)

calls <- integer()
fit <- withr::with_seed(1, gsa(runs = 100, inputs = normal_laws, function(X) {
  calls <<- c(calls, nrow(X))
  X$a + X$b
}))

test_that("gsa() gives the indices of uncertain laws from its runs", {
  expect_identical(sum(calls), 100L)
  expect_identical(names(fit$X), names(normal_laws))
  expect_true(all(covers(fit, whole_indices())))
  table <- tidy(fit, parts = TRUE)
  expect_lt(max(table$conf.high - table$conf.low), 0.1)
  expect_lt(max(table$emulator), 0.001)
  expect_identical(screen_inputs(fit)$verdict[1:2], c("matters", "matters"))
  expect_output(print(fit), "Fr.*chet.*Nothing is uncertain.*`known`")
  row <- data.frame(a = 1, b = 1, known = 8)
  expect_equal(predict(fit, row), 2, tolerance = 0.01)
  effects <- shapley(fit)
  expect_true(all(effects$`min. c.i.` <= whole_indices()[1:3] + 1e-6))
  expect_true(all(effects$`max. c.i.` >= whole_indices()[1:3] - 1e-6))
  expect_setequal(conditional_means(fit)$input, c("a.mean", "b.sd"))
  expect_refusal(confirm_inputs(fit, stop, 20), "uncertain laws")
})

test_that("the runs reach further into the tails than the laws do", {
  law <- withr::with_seed(2, covering_law(estimator_uncertain(normal_laws)))
  X <- withr::with_seed(2, sample_inputs(law, 4096))
  expect_equal(sd(X$a), sqrt(tail_stretch^2 + 1 / 12), tolerance = 0.02)
  expect_true(all(X$known > 7 & X$known < 9))
})

test_that("a rare event has the indices and the spread of its probability", {
  skip_unless_full()
  event <- update(fit, output = ~ y > 3.5)
  chance <- function(mean, sd) pnorm(3.5, mean, sd, lower.tail = FALSE)
  expect_true(all(covers(event, normal_indices(chance))))
  expect_lt(max(event$T$`max. c.i.` - event$T$`min. c.i.`), 0.2)
  sets <- event$result$proxy
  exact <- chance(sets$X$a.mean, sqrt(1 + sets$X$b.sd^2))
  expect_equal(sets$y, exact, tolerance = 0.05)
  expect_equal(glance(event)$probability, mean(exact), tolerance = 0.05)
  expect_output(print(event), "Chance: 0.0.*Spread: Over the laws")
  expect_refusal(quantile_profile(event), "distributions")
  expect_refusal(update(fit, output = ~ y > 1000), "probability of 0")
})

test_that("a quantile of the output has the errors of both kinds", {
  skip_unless_full()
  profile <- quantile_profile(fit, 0.99)
  truth <- normal_indices(function(mean, sd) qnorm(0.99, mean, sd))
  expect_true(all(profile$conf.low <= truth & truth <= profile$conf.high))
})

test_that("a law that acts on what the emulator misses is still seen", {
  skip_unless_full()
  withr::local_seed(3)
  # The law of b acts only through a ripple, which 100 runs cannot show.
  model <- function(X) X$a + X$b * sin(500 * X$known)
  rough <- suppressWarnings(gsa(model, normal_laws, 100))
  expect_true("unexplained" %in% caveat_kinds(rough))
  # Exact inner samples give a total of 0.14.
  expect_gt(rough$T["b", "max. c.i."], 0.14)
  expect_lt(rough$T["b", "min. c.i."], 0.14)
  expect_gt(rough$T["b", "original"], 0.14 / 3)
  width <- function(fit) diff(unlist(fit$T["b", 3:4]))
  expect_gt(width(rough), 2 * width(without_parts(rough, "emulator")))
})

test_that("a design can be run elsewhere, and bad calls stop before any run", {
  withr::local_seed(4)
  design <- gsa(NULL, normal_laws, 30)
  expect_identical(dim(design$X), c(30L, 3L))
  two <- cbind(p = design$X$a, q = design$X$b)
  expect_refusal(tell(design, two), "output = ")
  expect_identical(nrow(design$y), 30L)
  expect_refusal(gsa(stop, normal_laws, 30, estimator = "rank"), "emulator")
  expect_refusal(gsa(stop, normal_laws, 30, index = "cvm"), "does not take")
  expect_refusal(gsa(stop, normal_laws, 30, on_failure = "keep"), "infinite")
})

test_that("200 runs give the noise-free values of the paper's Table 1", {
  skip_unless_full()
  withr::local_seed(5)
  law <- uncertain_law(
    qunif, min = uniform_draws(0, 0.1), max = uniform_draws(0.9, 1)
  )
  laws <- list(X1 = law, X2 = law, X3 = law)
  paper <- gsa(gremaud_model, laws, 200, index = "ball", order = 2)
  exact <- c(0.132, 0.079, 0.143, 0.265, 0.400, 0.293)
  expect_lt(max(abs(coef(paper) - exact)), 0.03)
})

test_that("a random model's own spread is part of the distribution", {
  skip_unless_full()
  withr::local_seed(6)
  simulate <- function(X) rnorm(nrow(X), X$a + X$b, 2)
  for (model in list(stochastic_model(simulate, 20), simulate)) {
    random <- suppressWarnings(gsa(model, normal_laws, 300))
    expect_true(all(covers(random, whole_indices(noise = 4))))
  }
})

test_that("a few choices of law have their indices, also with more runs", {
  skip_unless_full()
  withr::local_seed(7)
  either <- function(shift) {
    uncertain_choice(uncertain_law(qnorm), uncertain_law(qnorm, mean = shift))
  }
  model <- function(X) X$a + X$b
  few <- add_runs(gsa(model, list(a = either(1), b = either(2)), 30), model, 20)
  expect_identical(nrow(few$X), 50L)
  expect_true(all(covers(few, c(0.2, 0.8, 0.2, 0.8))))
})

test_that("several outputs are kept, and one of them can be picked", {
  laws <- list(
    a = uncertain_law(qnorm, mean = function(N) runif(N)),
    b = uncertain_law(qunif, max = function(N) runif(N, 1, 2))
  )
  analyse <- function(model) withr::with_seed(1, gsa(model, laws, 40))
  expect_warning(
    both <- analyse(function(X) cbind(sum = X$a + X$b, cost = X$b^2)),
    "Pick an output", class = "wassersens_warning_several"
  )
  expect_identical(both$y[, "cost"], both$X$b^2)
  # The two fits' last runs differ, but both emulate a sum almost exactly.
  expect_equal(
    coef(update(both, output = ~sum)), coef(analyse(function(X) X$a + X$b)),
    tolerance = 1e-4
  )
})
