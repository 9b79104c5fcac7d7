uniform_inputs <- function(rows, names = c("a", "b", "c")) {
  list2DF(sapply(names, function(name) runif(rows), simplify = FALSE))
}

linear_model <- function(X) 2 * X[["a"]] + X[["b"]]

linear_indices <- c(a = 0.8, b = 0.2, c = 0)

# Normal laws whose mean and spread follow `a` and `b`.
normal_model <- function(X) {
  dists_from_quantiles(X[["a"]] + outer(1 + X[["b"]], qnorm(1:10 / 11)))
}

noisy_simulator <- function(X) rnorm(nrow(X), X[["a"]], 1 + X[["b"]])

ishigami <- function(X) {
  x <- pi * (2 * as.matrix(X) - 1)
  sin(x[, 1]) * (1 + 0.1 * x[, 3]^4) + 7 * sin(x[, 2])^2
}

# The variances due to X1, to X2, and to X1 and X3 together, as shares.
ishigami_parts <- prop.table(c(
  (1 + 0.1 * pi^4 / 5)^2 / 2, 7^2 / 8, 0.1^2 * pi^8 * 8 / 225
))

# Every estimator, with one signature.
estimators <- list(
  pickfreeze = function(model, X1, X2, ...) gsa_pickfreeze(model, X1, X2, ...),
  ustat = function(model, X1, X2, ...) gsa_ustat(model, X1, X2, ...),
  rank = function(model, X1, X2, ...) ignoring_bias(gsa_rank(model, X1, ...))
)

ignoring_bias <- function(code) {
  suppressWarnings(code, classes = "wassersens_warning_dimension")
}

# Calls check(analyse, model) for each estimator and built-in index, where
# analyse(model, X1, X2, ...) gives a fit and `model` suits the index.
for_each_method <- function(check) {
  for (estimator in estimators) {
    for (index in c("sobol", "cvm", "ball")) {
      check(function(...) estimator(..., index = index), linear_model)
    }
    for (index in c("frechet", "ball")) {
      check(function(...) estimator(..., index = index), normal_model)
    }
  }
}

# Applies `f` to every value of numbers or of distributions.
transform_outputs <- function(y, f) {
  if (!inherits(y, "wdists")) {
    return(f(y))
  }
  dists_from_samples(f(quantile(y, (1:10 - 0.5) / 10)))
}

# Within 4.5 standard errors, which chance exceeds 7 times in a million.
expect_near <- function(table, truth, extra = 0) {
  gap <- abs(table$original - truth) - extra
  testthat::expect_lte(max(gap - 4.5 * table$`std. error`), 1e-12)
}

expect_refusal <- function(object, regexp, class = "wassersens_error") {
  testthat::expect_error({{ object }}, regexp, class = class)
}

# The R code of `f`, run in a new process that sees this one's packages.
in_new_process <- function(f, ..., start = callr::r) {
  testthat::skip_if_not_installed("callr")
  start(f, args = list(...), libpath = .libPaths())
}

# A shell starts its background jobs with interrupts ignored. R 4.6 leaves them
# so, for itself and its children.
skip_if_deaf <- function() {
  testthat::skip_on_os("windows")
  heard <- tryCatch(interrupt = function(condition) TRUE, {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(1)
    FALSE
  })
  testthat::skip_if_not(heard, "R ignores interrupts here")
}

# All that a script prints when Rscript runs it.
run_script <- function(...) {
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)
  )
  script <- withr::local_tempfile(lines = c(...))
  program <- file.path(R.home("bin"), "Rscript")
  system2(
    program, c("--vanilla", shQuote(script)), stdout = TRUE, stderr = TRUE
  )
}

unit_inputs <- function(names = c("a", "b", "c")) {
  sapply(names, function(name) c(0, 1), simplify = FALSE)
}
