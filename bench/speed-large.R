# The peak memory of a pick-freeze design that is too large to store. It is read
# from /proc, so this needs Linux.
source("bench/common.R")

measure <- function(rows, inputs) {
  library(wassersens)
  set.seed(1)
  draw <- function() list2DF(replicate(inputs, runif(rows), simplify = FALSE))
  X1 <- setNames(draw(), paste0("x", seq_len(inputs)))
  X2 <- setNames(draw(), names(X1))
  model <- function(X) X$x1 + 2 * X$x2 + 3 * X$x3
  time <- system.time(fit <- gsa_pickfreeze(model, X1, X2, total = TRUE))
  truth <- c(1, 4, 9, double(inputs - 3)) / 14
  source("bench/memory.R")
  data.frame(
    N = rows, inputs = inputs, seconds = time[["elapsed"]],
    table_gb = 8 * rows * (inputs + 2) * inputs / 1e9,
    peak_gb = megabytes("VmHWM") / 1000,
    error = max(abs(c(coef(fit), coef(fit, "total")) - truth))
  )
}

save_table(callr::r(measure, list(1e5, 100)), "large")
