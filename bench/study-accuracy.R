# The error of the rank estimator: by neighbours, and by dimension.
source("bench/common.R")
source("bench/models.R")

models <- known_models()[-2]
parts <- prop.table(c((1 + pi^4 / 50)^2 / 2, 49 / 8, pi^8 * 8 / 22500))
models$Ishigami <- list(
  inputs = function(rows) matrix(runif(3 * rows, -pi, pi), rows),
  number = function(X) sin(X[, 1]) * (1 + 0.1 * X[, 3]^4) + 7 * sin(X[, 2])^2,
  truth = list(sobol = c(parts[1:2], 0))
)

cases <- grid_of(
  model = names(models), index = c("sobol", "cvm", "ball"), N = c(50, 450, 1e5)
)
cases <- subset(cases, model != "Ishigami" | index == "sobol")
save_table(name = "neighbours", over_cases(cases, function(case) {
  model <- models[[case$model]]
  truth <- model$truth[[case$index]][1:3]
  index <- case$index
  if (index == "ball" && case$N > 1e4) index <- index_ball(centres = 100)
  errors <- replicate(if (case$N < 1e4) 1000 else 40, {
    fit <- gsa_rank(
      model$number, model$inputs(case$N),
      index = index, conf = NULL
    )
    paper <- update(fit, neighbours = 1)
    c(mean((coef(paper) - truth)^2), mean((coef(fit) - truth)^2))
  })
  rmse <- sqrt(rowMeans(errors))
  data.frame(paper = rmse[1], default = rmse[2], gain = rmse[1] / rmse[2])
}))

# The subset's d normal inputs explain all of a linear model, or 60% of it.
cases <- grid_of(
  d = c(2, 3, 5, 8), N = c(500, 5000), share = c(1, 0.6),
  index = c("sobol", "cvm")
)
save_table(name = "dimension", over_cases(cases, function(case) {
  truth <- case$share
  if (case$index == "cvm") truth <- 3 / pi * asin((1 + truth) / 2) - 0.5
  fits <- replicate(200, {
    X <- matrix(rnorm(case$N * case$d), case$N)
    y <- sqrt(case$share / case$d) * rowSums(X) +
      sqrt(1 - case$share) * rnorm(case$N)
    warned <- FALSE
    table <- withCallingHandlers(
      gsa_rank(X = X, y = y, index = case$index, order = list(1:case$d))$S,
      warning = function(warning) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      }
    )
    c(table[[1]] - truth, table[[3]] <= truth & truth <= table[[4]], warned)
  })
  means <- rowMeans(fits)
  data.frame(
    bias = means[1], coverage = 100 * means[2], warned = 100 * means[3]
  )
}))
