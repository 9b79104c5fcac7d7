# gsa() on nonlinear models: the share of the variance that its emulator misses,
# and the error, half-width and coverage of the totals.
#
# These environment variables make a shorter study:
# * NONLINEAR_REPEATS: the repeats of each case.
# * NONLINEAR_RUNS: the budgets, with commas between.
# * NONLINEAR_MODELS: a regular expression for the names of the models. The
#   table is stored only if it has them all.
source("bench/common.R")
source("bench/models-nonlinear.R")
source("bench/reference-emulator.R")
options(wassersens.threads = 1)

models <- c(tuning_nonlinear(), fresh_nonlinear())
budgets <- strsplit(Sys.getenv("NONLINEAR_RUNS", "60,240"), ",")[[1]]
cases <- grid_of(model = names(models), runs = as.integer(budgets))
cases$tuned_on <- cases$model %in% names(tuning_nonlinear())
cases$repeats <- as.integer(Sys.getenv("NONLINEAR_REPEATS", 10))
chosen <- grepl(Sys.getenv("NONLINEAR_MODELS"), cases$model)

# By Jansen's formula. They are good to about 0.001.
true_totals <- function(model) {
  count <- length(model$inputs)
  points <- reference_points(min(model$reference_rows, 2^17), 2 * count)
  first <- draw_inputs(model$inputs, points[, seq_len(count)])
  second <- draw_inputs(model$inputs, points[, -seq_len(count)])
  y <- model$f(first)
  vapply(seq_len(count), function(j) {
    first[[j]] <- second[[j]]
    mean((y - model$f(first))^2) / 2 / var(y)
  }, double(1))
}
truths <- lapply(setNames(nm = unique(cases$model[chosen])), function(name) {
  cached(c("totals", name), true_totals(models[[name]]))
})

one_fit <- function(seed, case) {
  set.seed(seed)
  model <- models[[case$model]]
  took <- system.time(
    fit <- suppressWarnings(gsa(model$f, model$inputs, runs = case$runs))
  )
  totals <- tidy(fit)
  cbind(
    totals[totals$type == "total", ],
    truth = truths[[case$model]], unexplained = glance(fit)$unexplained,
    seconds = took[["user.self"]]
  )
}

table <- over_cases(cases[chosen, ], function(case) {
  fits <- do.call(rbind, lapply(seq_len(case$repeats), one_fit, case))
  outside <- pmax(fits$conf.low - fits$truth, fits$truth - fits$conf.high)
  data.frame(
    unexplained = median(fits$unexplained),
    error = sqrt(mean((fits$estimate - fits$truth)^2)),
    half_width = mean(fits$conf.high - fits$conf.low) / 2,
    # A miss within the reference's own error is not counted.
    coverage = mean(outside <= 0.001 * sqrt(fits$truth) + 1e-9),
    seconds = mean(fits$seconds)
  )
})
if (all(chosen)) {
  save_table(table, "nonlinear")
} else {
  print(table, digits = 3, row.names = FALSE)
}
