test_that("a deSolve model needs one line", {
  skip_if_not_installed("deSolve")
  withr::local_seed(1)
  decay <- function(time, state, x) list(c(-1, 1) * x$rate * state[["left"]])
  solve <- function(x) deSolve::ode(c(left = x$dose, gone = 0), 0:4, decay, x)
  X <- data.frame(dose = runif(200, 1, 2), rate = runif(200))
  fit <- gsa_rank(rowwise_model(solve), X)
  left <- X$dose * exp(-outer(X$rate, 0:4))
  exact <- gsa_rank(X = X, y = array(c(left, X$dose - left), c(200, 5, 2)))
  expect_equal(fit$S, exact$S, tolerance = 1e-4)
  each <- by_output(fit)
  expect_identical(is.na(each$estimate), each$output == "gone" & each$time == 0)
})

test_that("a solver that gives up is a failed run, not a short one", {
  skip_if_not_installed("deSolve")
  growth <- function(time, state, x) list(x$a * state^2)
  solve <- function(x) deSolve::ode(c(y = 1), 0:4, growth, x, maxsteps = 200)
  X <- data.frame(a = c(1:9 / 100, 0.6))
  capture_output(suppressWarnings({
    expect_refusal(gsa_rank(rowwise_model(solve), X), "run 10.*solver stopped")
    told <- over_rows(X, solve)
  }))
  expect_refusal(gsa_rank(X = X, y = told), "run 10")
})

test_that("a short run is a failure under daspk, and counted if it cannot be", {
  skip_if_not_installed("deSolve")
  growth <- function(time, state, x) list(x$a * state^2)
  solve <- function(x) {
    capture_output(y <- suppressWarnings(
      deSolve::ode(c(y = 1), 0:4, growth, x, method = "daspk", maxsteps = 200)
    ))
    y
  }
  X <- data.frame(a = c(1:9 / 100, 0.6))
  error <- expect_refusal(gsa_rank(rowwise_model(solve), X), "solver stopped")
  expect_identical(error$runs, 10L)
  picked <- read_outputs(over_rows(X, function(x) solve(x)[, 1:2]), 10)
  expect_match(picked$caveats[[1]]$brief, "1 of 10 runs ended early")
  expect_identical(colnames(picked$values), as.character(0:4))
})

test_that("the times of a run's own events are left out", {
  skip_if_not_installed("deSolve")
  X <- data.frame(k = 1:6 / 2, when = c(0.1, 0.3, 0.3, 0.7, 1, 1.9))
  for (times in list(0:4, c(0, 0.5, 2, 3, 8))) {
    dose <- function(x) {
      event <- data.frame(var = "y", time = x$when, value = 1, method = "add")
      suppressWarnings(deSolve::ode(
        c(y = 0), times, function(t, y, x) list(-x$k * y), x,
        events = list(data = event)
      ))
    }
    outputs <- read_outputs(rowwise_model(dose)(X), 6)
    since <- outer(-X$when, times, `+`)
    exact <- (since > 0) * exp(-X$k * since)
    expect_equal(unname(outputs$values[, , 1]), exact, tolerance = 1e-4)
    expect_length(outputs$caveats, 0)
  }
})

# SimInf seeds its own generator from R's, once for each of its threads.
outbreaks <- function(x, n) {
  SimInf::set_num_threads(1)
  start <- data.frame(S = rep(95, n), I = 5, R = 0)
  model <- SimInf::SIR(start, 1:20, beta = x$beta, gamma = x$gamma)
  SimInf::trajectory(SimInf::run(model))
}

test_that("a SimInf model follows our streams, on any plan", {
  skip_if_not_installed("SimInf")
  withr::local_seed(1)
  X <- data.frame(beta = runif(60, 0.2, 1), gamma = runif(60, 0.1, 0.12))
  model <- stochastic_model(outbreaks, 10, "sample")
  fit <- withr::with_seed(2, gsa_rank(model, X))
  expect_output(print(fit), "S, I and R at 20 times, from 10 replicates")
  expect_gt(fit$S["beta", "min. c.i."], 0.7)
  twins <- model(X[c(1, 1), ])
  expect_gt(sliced_wasserstein(twins[1], twins[2]), 0)

  skip_on_cran()
  skip_if_not(future::supportsMulticore())
  plan <- future::plan("multicore", workers = 2)
  withr::defer(future::plan(plan))
  expect_identical(withr::with_seed(2, model(X)), fit$y)
})

test_that("a simmer queue's noise is told from its repeats", {
  skip_if_not_installed("simmer")
  withr::local_seed(1)
  queue <- function(x) {
    customer <- simmer::trajectory() |>
      simmer::seize("desk") |>
      simmer::timeout(function() rexp(1)) |>
      simmer::release("desk")
    simmer::simmer() |>
      simmer::add_resource("desk") |>
      simmer::add_generator("c", customer, function() rexp(1, x$load))
  }
  stays <- function(x, n) {
    done <- simmer::get_mon_arrivals(simmer::run(queue(x), until = n / x$load))
    done$end_time - done$start_time
  }
  X <- data.frame(load = runif(60, 0.4, 0.9), idle = runif(60))
  expect_warning(
    gsa_rank(stochastic_model(stays, 60, "sample"), X),
    class = "wassersens_warning_dependent_draws"
  )
  model <- stochastic_model(stays, 60, "sample", repeats = 4)
  fit <- expect_no_warning(gsa_rank(model, X))
  expect_gt(noise_share(fit), 0.1)
  expect_gt(fit$S["load", "min. c.i."], 0.1)
})

test_that("mrgsolve's own output works, for one patient or for many", {
  skip_unless_full()
  skip_if_not_installed("mrgsolve")
  withr::local_seed(1)
  drug <- mrgsolve::house(end = 24, delta = 2, outvars = "CP")
  dose <- mrgsolve::ev(amt = 100)
  simulate <- function(x) mrgsolve::mrgsim(drug, dose, param = x)
  inputs <- list(CL = c(0.5, 2), VC = c(15, 30), KOUT = c(1, 3))
  fit <- expect_no_warning(gsa(rowwise_model(simulate), inputs, runs = 60))
  expect_identical(glance(fit)$output, "CP at 13 times")
  # One compartment, with absorption at the rate 1.2.
  rate <- fit$X$CL / fit$X$VC
  exact <- 100 * 1.2 / fit$X$VC / (1.2 - rate) * (exp(-2 * rate) - exp(-2.4))
  asked <- update(fit, output = ~ CP[time == 2])
  expect_equal(all_runs(asked)$outputs$values, exact, tolerance = 1e-4)

  patients <- function(x, n) {
    weights <- data.frame(ID = seq_len(n), WT = rnorm(n, 70, 10))
    mrgsolve::mrgsim(drug, events = dose, idata = weights, param = x)
  }
  fit <- gsa(stochastic_model(patients, 100, "sample"), inputs, runs = 40)
  expect_match(glance(fit)$output, "of CP at 13 times, from 100 replicates")
})

test_that("epiworldR's own output works", {
  skip_unless_full()
  skip_if_not_installed("epiworldR")
  withr::local_seed(1)
  outbreak <- function(x) {
    model <- epiworldR::ModelSIRCONN("flu", 300, 0.05, x$contacts, 0.2, x$cure)
    epiworldR::run(epiworldR::verbose_off(model), ndays = 10)
  }
  table <- function(x) epiworldR::get_hist_total(outbreak(x))
  X <- data.frame(contacts = runif(40, 1, 6), cure = runif(40, 0.2, 0.22))
  fits <- lapply(list(outbreak, table), function(f) {
    withr::with_seed(2, gsa_rank(stochastic_model(f, 3, "run"), X))
  })
  expect_identical(fits[[1]]$y, fits[[2]]$y)
  expect_match(
    glance(fits[[1]])$output, "Infected, Recovered and Susceptible at 11 times"
  )
  expect_equal(c(rowSums(fits[[1]]$y[[1]], dims = 2)), rep(300, 33))
  expect_gt(fits[[1]]$S["contacts", "min. c.i."], 0.7)
})
