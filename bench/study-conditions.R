# Accuracy and coverage under a condition, from a pilot of 80 runs and 120 aimed
# ones. REPEATS sets the number of studies of each model. GR4J needs airGR.
source("bench/common.R")
source("bench/models-conditions.R")

repeats <- as.integer(Sys.getenv("REPEATS", 8))
models <- calibrated_models()
truths <- read.csv("vignettes/results/conditions-truth.csv")

cases <- grid_of(model = names(models))
save_table(name = "conditions", over_cases(cases, function(case) {
  model <- models[[case$model]]
  known <- truths[truths$model == case$model, ]
  truth <- c(known$closed, known$total)
  table <- do.call(rbind, replicate(repeats, simplify = FALSE, {
    fit <- suppressWarnings(add_runs(
      model$ask(gsa(model$f, model$inputs, runs = 80)), model$f, runs = 120
    ))
    cbind(tidy(fit), truth, fitting = sum(weights(fit))^2 / sum(weights(fit)^2))
  }))
  error <- table$estimate - table$truth
  closed <- sqrt(mean(error[table$type == "closed"]^2))
  # An index of 0 is covered all too easily, and is left out. The grids give the
  # others to about this much.
  rounding <- 0.001
  with(table[table$truth > rounding, ], data.frame(
    repeats, share = known$share[1], fitting = mean(fitting),
    error = sqrt(mean((estimate - truth)^2)), worst = max(abs(error)),
    within = mean(abs(estimate - truth) < 0.03),
    covered = mean(conf.low - rounding < truth & truth < conf.high + rounding),
    half = mean(conf.high - conf.low) / 2,
    rejection = 500 * (known$error[1] / closed)^2 / known$share[1]
  ))
}))
