# "auto" against pick-freeze, on models that no emulator learns. REPEATS sets
# the repeats at 300 runs, and 3000 runs have a quarter as many.
source("bench/common.R")
options(wassersens.threads = 1)

repeats <- as.integer(Sys.getenv("REPEATS", 40))
models <- list(
  checkerboard = list(
    f = function(X) {
      (floor(6 * X$a) + floor(6 * X$b) + floor(6 * X$c)) %% 2 + X$d
    },
    truth = c(0, 0, 0, 1, 0, 3, 3, 3, 1, 0) / 4
  ),
  `fast ripple` = list(
    f = function(X) X$a + X$b + sinpi(14 * (X$c + X$d)) / sqrt(3),
    truth = c(1, 1, 0, 0, 1, 1, 2, 2) / 4
  )
)

cases <- grid_of(
  model = names(models), runs = c(300, 3000),
  estimator = c("auto", "pickfreeze")
)
save_table(name = "pairs", over_cases(cases, function(case) {
  model <- models[[case$model]]
  count <- length(model$truth) / 2
  inputs <- setNames(rep(list(c(0, 1)), count), letters[seq_len(count)])
  times <- if (case$runs > 300) ceiling(repeats / 4) else repeats
  table <- do.call(rbind, replicate(times, simplify = FALSE, suppressWarnings(
    tidy(gsa(model$f, inputs, case$runs, estimator = case$estimator))
  )))
  error <- function(type) {
    sqrt(mean((table$estimate - model$truth)[table$type == type]^2))
  }
  holds <- table$conf.low <= model$truth & model$truth <= table$conf.high
  data.frame(
    closed = error("closed"), total = error("total"),
    coverage = 100 * mean(holds), repeats = times
  )
}))
