# How often 95% intervals hold the true index, at N = 500.
# Usage: Rscript bench/study-coverage.R [repeats]
source("bench/common.R")
source("bench/models.R")
repeats <- as.integer(c(commandArgs(TRUE), 1000)[1])
rows <- 500
models <- known_models()

in_ball <- function(a, y) abs(y - a[[1]]) <= abs(a[[2]] - a[[1]])
# Each has the index, the model's kind of output, and the name of its truth.
indices <- list(
  Sobol = list("sobol", "number", "sobol"),
  CvM = list("cvm", "number", "cvm"),
  Frechet = list("frechet", "dists", "frechet"),
  `Frechet, debiased` = list(index_frechet(TRUE), "replicates", "debiased"),
  ball = list("ball", "dists", "ball"),
  `ball, 30 centres` = list(index_ball(centres = 30), "number", "ball"),
  `universal, 100 anchors` = list(
    index_universal(in_ball, m = 2, size = 100), "number", "ball"
  )
)
estimators <- list(
  `pick-freeze` = function(model, draw, ...) {
    gsa_pickfreeze(model, draw(rows), draw(rows), ...)
  },
  `pick-freeze, anchors` = function(model, draw, ...) {
    anchors <- list(draw(rows), draw(rows))
    gsa_pickfreeze(model, draw(rows), draw(rows), anchors = anchors, ...)
  },
  `U-statistics` = function(model, draw, ...) {
    gsa_ustat(model, draw(rows), draw(rows), ...)
  },
  ranks = function(model, draw, ...) gsa_rank(model, draw(rows), ...),
  `ranks, 1 neighbour` = function(model, draw, ...) {
    gsa_rank(model, draw(rows), neighbours = 1, ...)
  }
)

cases <- grid_of(
  model = names(models), index = names(indices), estimator = names(estimators)
)
cases <- subset(cases, !(
  (index == "Frechet, debiased" & model != "stochastic") |
    (estimator == "pick-freeze, anchors" & !index %in% c("CvM", "ball")) |
    (estimator == "ranks, 1 neighbour" & model == "discrete")
))

one_fit <- function(case) {
  model <- models[[case$model]]
  index <- indices[[case$index]]
  warned <- logical(6)
  fit <- withCallingHandlers(
    estimators[[case$estimator]](
      model[[index[[2]]]], model$inputs,
      index = index[[1]], total = TRUE
    ),
    wassersens_warning_dimension = function(warning) {
      warned[4:6] <<- paste0("V", 1:3) %in% warning$total
      invokeRestart("muffleWarning")
    }
  )
  table <- rbind(fit$S, fit$T)
  truth <- model$truth[[index[[3]]]]
  cbind(
    truth = truth, error = table[[1]] - truth, se = table[[2]], warned = warned,
    covered = table[[3]] - 1e-9 <= truth & truth <= table[[4]] + 1e-9
  )
}

save_table(name = "coverage", over_cases(cases, function(case) {
  fits <- replicate(repeats, one_fit(case))
  data.frame(
    type = rep(c("closed", "total"), each = 3),
    input = c("strong", "weak", "inert"), truth = round(fits[, "truth", 1], 8),
    coverage = 100 * rowMeans(fits[, "covered", ]),
    bias = round(rowMeans(fits[, "error", ]), 4),
    rmse = round(sqrt(rowMeans(fits[, "error", ]^2)), 4),
    se = round(sqrt(rowMeans(fits[, "se", ]^2)), 4),
    warned = 100 * rowMeans(fits[, "warned", ]), repeats = repeats
  )
}))
