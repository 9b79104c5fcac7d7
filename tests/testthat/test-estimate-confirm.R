# The evidence from so many `pairs` that redraw the input `c` of a `model`.
confirmed_total <- function(model, pairs, index = NULL) {
  X <- uniform_inputs(150)
  fit <- suppressWarnings(gsa_rank(model, X, total = TRUE, index = index))
  setup <- trial_setup(fit)
  made <- add_pairs(open_trial(setup, list(c = 3L)), setup, pairs, nrow(X))
  design <- add_confirming(
    setup$runs$design, list2DF(made$columns), made$partner, list(made$trial)
  )
  fit <- extend_fit(fit, design)
  suppressWarnings(tell(fit, model(fit$X[fit$pending, ])))
  fit$result$inference$confirmed$trials[[1]]
}

test_that("pairs chosen by their errors give the total without bias", {
  skip_unless_full()
  withr::local_seed(1)
  # No emulator sees `c`, which acts on a quarter of the runs.
  model <- function(X) X$a + (X$b > 0.75) * sin(500 * X$c) / 2
  truth <- (1 / 32) / (1 / 12 + 1 / 32)
  trials <- replicate(6, confirmed_total(model, 100), simplify = FALSE)
  errors <- vapply(trials, function(x) {
    (x$estimate - truth) / sqrt(x$variance)
  }, 1)
  expect_lt(abs(mean(errors)), 4 / sqrt(length(errors)))
  expect_lt(max(vapply(trials, function(x) sqrt(x$variance), 1)), truth / 4)
})

test_that("pairs measure an index of indicators in its own delta", {
  withr::local_seed(2)
  trial <- confirmed_total(function(X) X$a + X$c, 300, "cvm")
  draw <- function() runif(1e5)
  a <- draw()
  place <- stats::ecdf(draw() + draw())
  truth <- 3 * mean(abs(place(a + draw()) - place(a + draw())))
  expect_lt(abs(trial$estimate - truth), 4 * sqrt(trial$variance))
  expect_lt(sqrt(trial$variance), truth / 8)
})

# The evidence of pairs that show these `values`, none of which exceeds `most`.
evidence_of <- function(values, most, looks = 1) {
  count <- length(values)
  gaps <- (values - mean(values)) / count
  list(
    columns = 1:2, looks = looks, pairs = count, estimate = mean(values),
    variance = stats::var(values) / count, third = 2 * sum(gaps^3),
    event = most / count
  )
}

test_that("equal pairs give the rule of three, and later looks less", {
  limit <- function(looks) {
    joint_limits(evidence_of(double(100), 1, looks), 0.95)$high
  }
  expect_equal(limit(1), -log(2 * 0.02) / 100, tolerance = 0.02)
  expect_equal(limit(2), -log(2 * 0.0025) / 100, tolerance = 0.05)
})

test_that("the limits hold for events of any rarity", {
  withr::local_seed(3)
  misses <- vapply(c(0.045, 0.06, 0.1, 0.3), function(rate) {
    rowMeans(replicate(1000, {
      limits <- joint_limits(evidence_of(rbinom(80, 1, rate), 1), 0.95)
      c(limits$low > rate, limits$high < rate)
    }))
  }, double(2))
  expect_lt(max(misses), 0.025 + 3 * sqrt(0.025 / 1000))
  expect_gt(mean(misses), 0.005)
})

test_that("a trial bounds its suspects, and what the rest lack is one's own", {
  both <- evidence_of(rep(c(0.04, 0.08), 20), 0.1)
  second <- replace(evidence_of(double(60), 0.1), "columns", 2L)
  confirmed <- list(
    subsets = list(1L, 2L, 3L), trials = list(both, second), noiseless = TRUE
  )
  known <- confirmed_totals(confirmed, 0.95)
  outer <- joint_limits(both, 0.95)
  inner <- joint_limits(second, 0.95)
  expect_equal(known$high, c(outer$high, inner$high, Inf))
  expect_equal(known$low[1], outer$low - inner$high)
  expect_true(all(known$low[2:3] <= 0))
  confirmed$noiseless <- FALSE
  expect_identical(confirmed_totals(confirmed, 0.95)$low, rep(-Inf, 3))
})

test_that("of the trials that narrow one total, only the largest counts", {
  narrowing <- function(values) c(evidence_of(values, 2), narrowing = TRUE)
  early <- narrowing(rep(c(0.9, 1), 6))
  late <- narrowing(rep(c(0, 1), 200))
  confirmed <- list(
    subsets = list(1:2), trials = list(early, late), noiseless = TRUE
  )
  expect_gt(joint_limits(early, 0.95)$low, joint_limits(late, 0.95)$high)
  known <- confirmed_totals(confirmed, 0.95)
  expect_equal(as.list(known[c("low", "high")]), joint_limits(late, 0.95))
})

test_that("repeats are drawn with the rates that weigh them", {
  withr::local_seed(4)
  rates <- inclusion_rates(c(50, 1, 2, 3, 0), 3)
  expect_equal(rates, c(1, 1 / 3, 2 / 3, 1, 0))
  drawn <- tabulate(replicate(2000, systematic_sample(rates, 3)), 5) / 2000
  expect_lt(max(abs(drawn - rates)), 4 * sqrt(0.25 / 2000))
})

test_that("no pair shows more than the event that the limits allow for", {
  withr::local_seed(8)
  # The errors of a pair are equal and opposite, which is the worst case.
  model <- function(X) X$a + sign(sin(500 * X$c)) / 10
  for (index in c("sobol", "cvm")) {
    trial <- confirmed_total(model, 100, index)
    largest <- max(trial$values) / (trial$event * trial$pairs)
    # The event is that of a typical base, and the largest errors weigh more.
    expect_lt(largest, 1 + 2 * least_error_share)
    expect_gt(largest, 0.85)
  }
})
