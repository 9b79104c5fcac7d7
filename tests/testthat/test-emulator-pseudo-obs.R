# The mean follows `a` and the spread `b`, each with the variance 1 / 12.
spreading <- function(X) rnorm(nrow(X), X$a, 0.1 + X$b)

singles <- withr::with_seed(1, gsa(
  stochastic_model(spreading, n = 1), unit_inputs(), 700
))

test_that("single draws show the input that sets the spread", {
  expect_identical(glance(singles)$estimator, "emulator")
  for (table in list(singles$S, singles$T, shapley(singles))) {
    expect_holds(table, c(0.5, 0.5, 0), 0.35)
  }
})

test_that("single draws give the ball index, and those of each output", {
  skip_unless_full()
  expect_identical(by_output(singles)$estimate, tidy(singles)$estimate)
  ball <- suppressWarnings(update(singles, index = "ball"))
  expect_gt(ball$S$`min. c.i.`[2], 0.1)
})

test_that("single draws give each quantile its own indices", {
  probs <- c(0.1, 0.5, 0.8)
  profile <- expect_no_warning(quantile_profile(singles, probs))
  spread <- subset(profile, term == "b" & type == "closed")
  squares <- qnorm(probs)^2
  truth <- squares / (1 + squares)
  expect_true(all(spread$conf.low < truth & truth < spread$conf.high))
  expect_lt(max(spread$conf.high - spread$conf.low), 0.5)
  expect_ratio(spread$variance, (1 + squares) / 12, 0.4)
  expect_warning(
    quantile_profile(singles, 0.999), class = "wassersens_warning_levels"
  )
})

test_that("a level beyond the replicates gets a caveat", {
  withr::local_seed(2)
  fit <- gsa_rank(stochastic_model(spreading, 20), uniform_inputs(60))
  expect_no_warning(quantile_profile(fit, c(0.02, 0.98)))
  expect_warning(quantile_profile(fit, c(0.5, 0.995)), "level 0.995")
})

test_that("single draws give the seed's share", {
  within <- 0.6^2 + 1 / 12
  expect_holds(seed_share(singles), within / (within + 1 / 12), 0.15)
})

test_that("the emulator's estimated error is near its true one", {
  new <- withr::with_seed(3, uniform_inputs(300))
  levels <- midpoints(40)
  truth <- new$a + outer(0.1 + new$b, qnorm(levels))
  missed <- mean((quantile(predict(singles, new), levels) - truth)^2) * 6
  # The error of one fit has some five degrees of freedom.
  expect_lt(abs(log(missed / glance(singles)$unexplained)), log(4))
})

test_that("one run with one draw does not keep the noise in", {
  withr::local_seed(4)
  table <- uniform_inputs(150)[rep(1:150, each = 5), ]
  table$y <- rnorm(750, 2 * table$a, 0.2 + table$b)
  fit <- suppressMessages(gsa(y ~ ., table[-(1:4), ]))
  expect_holds(fit$S, c(0.8, 0.2, 0), 0.35)
})

test_that("a table of single draws is one of laws only if the index asks", {
  skip_unless_full()
  withr::local_seed(5)
  table <- uniform_inputs(120)
  table$y <- 3 * table$a + spreading(table)
  analyse <- function(...) suppressWarnings(suppressMessages(gsa(y ~ ., ...)))
  expect_type(analyse(table)$y, "double")
  expect_s3_class(analyse(table, index = "frechet")$y, "wdists")
  table$y[7] <- NA
  fit <- analyse(table, index = "frechet", on_failure = "drop")
  expect_identical(fit$result$dropped, 7L)
})

test_that("only the built-in emulator frees single draws of noise", {
  free <- index_frechet(debias = TRUE)
  expect_refusal(
    gsa_rank(X = singles$X, y = singles$y, index = free), "have one"
  )
  line <- function(X, y) function(X) X$a
  expect_refusal(
    gsa_emulator(X = singles$X, y = singles$y, index = free, learner = line),
    "have one"
  )
})

test_that("replicates keep a rough input from being called negligible", {
  skip_unless_full()
  withr::local_seed(6)
  X <- uniform_inputs(150)
  ripple <- 0.15 * sin(900 * X$c)
  # With three draws the ripple is in the mean, and with thirty in the spread.
  draws <- list(
    matrix(rnorm(450, X$a + ripple, 0.1), 150),
    matrix(rnorm(4500, X$a, 0.2 + ripple), 150)
  )
  total <- 0.15^2 / 2 / (0.15^2 / 2 + 1 / 12)
  for (y in draws) {
    fit <- suppressWarnings(emulate_units(
      X, dists_from_samples(y), index = index_frechet(debias = TRUE)
    ))
    expect_gt(fit$T$`max. c.i.`[3], total)
  }
})

test_that("mass that crosses a gap counts in full", {
  # Between laws on 0 and 1 the squared distance is |p - q|. For p = (a + b) / 2
  # it has the mean 7 / 30, and 1 / 6 if only one input is redrawn.
  withr::local_seed(7)
  X <- uniform_inputs(200)
  y <- matrix(as.double(runif(2000) < (X$a + X$b) / 2), 200)
  fit <- suppressWarnings(emulate_units(
    X, dists_from_samples(y), index = index_frechet(debias = TRUE)
  ))
  expect_holds(fit$T, c(5, 5, 0) / 7)
  # Blurred laws would put all four near 1 / 2, over four standard errors away.
  expect_estimates(fit$T[1:2, ], c(5, 5) / 7, 0.05)
  expect_estimates(fit$S[1:2, ], c(2, 2) / 7, 0.05)
})

test_that("laws that no input moves give no verdict", {
  withr::local_seed(8)
  X <- uniform_inputs(200)
  for (y in list(rnorm(200), rep(0:1, 100))) {
    fit <- suppressWarnings(emulate_units(
      X, dists_from_samples(cbind(y)), index = index_frechet(debias = TRUE)
    ))
    expect_gt(length(fit$caveats), 0)
    verdicts <- suppressWarnings(screen_inputs(fit))$verdict
    expect_false("matters" %in% verdicts)
  }
})

test_that("the order of the rows, the units and the threads change nothing", {
  withr::local_seed(9)
  X <- uniform_inputs(60)
  draws <- Map(rnorm, sample(1:4, 60, TRUE), 3 * X$a, 0.1 + X$b)
  indices <- function(rows, scale = 1) {
    y <- dists_from_samples(lapply(draws[rows], `*`, scale))
    suppressWarnings(
      emulate_units(X[rows, ], y, index = index_frechet(debias = TRUE))$T
    )
  }
  first <- indices(1:60)
  withr::local_options(wassersens.threads = 2)
  expect_equal(indices(sample(60), 1e-100), first, tolerance = 1e-5)
})

test_that("idle inputs are not said to matter, though they are many", {
  skip_unless_full()
  withr::local_seed(10)
  holds <- replicate(6, {
    X <- uniform_inputs(300, letters[1:15])
    fit <- suppressWarnings(emulate_units(
      X, dists_from_samples(cbind(spreading(X))),
      index = index_frechet(debias = TRUE)
    ))
    truth <- c(0.5, 0.5, double(13))
    fit$T$`min. c.i.` <= truth & truth <= fit$T$`max. c.i.`
  })
  expect_gte(sum(holds), qbinom(0.001, length(holds), 0.95))
})
