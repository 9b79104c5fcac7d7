# Time and peak memory at N and 10 N, for each index by ranks on five inputs and
# two threads. Each call is the first large one of a new process, and the
# quickest of three is kept. Memory is read from /proc, and so needs Linux.
source("bench/common.R")

measure <- function(index, rows) {
  library(wassersens)
  options(wassersens.threads = 2)
  set.seed(1)
  source("bench/memory.R")
  X <- as.data.frame(matrix(runif(5 * rows), rows))
  y <- X[[1]] + (1 + X[[2]]) * rnorm(rows)
  if (index %in% c("frechet", "ball")) {
    y <- dists_from_samples(X[[1]] + matrix(rnorm(20 * rows), rows))
  }
  if (index == "universal") {
    index <- index_universal(function(a, y) y <= a[[1]], size = 50)
  }
  gsa_rank(X = X[1:100, ], y = y[1:100], index = index)
  forget_peak()
  before <- megabytes("VmRSS")
  time <- system.time(fit <- gsa_rank(X = X, y = y, index = index))
  data <- as.numeric(object.size(X) + object.size(y)) / 1e6
  extra <- megabytes("VmHWM") - before
  data.frame(
    seconds = time[["elapsed"]], data, extra, ratio = extra / data,
    se = fit$S[1, "std. error"]
  )
}

quickest <- function(...) {
  tries <- do.call(rbind, lapply(1:3, function(k) callr::r(measure, list(...))))
  tries[which.min(tries$seconds), ]
}

cases <- grid_of(
  N = c(1e5, 1e6), index = c("sobol", "cvm", "frechet", "ball", "universal")
)
rows <- Map(quickest, cases$index, cases$N)
save_table(cbind(cases[2:1], do.call(rbind, rows)), "scale")

cpu <- function(field) {
  lines <- readLines("/proc/cpuinfo")
  sub(".*: ", "", grep(paste0("^", field, "\\s*:"), lines, value = TRUE))
}
widths <- c("no AVX2", "AVX2", "AVX-512")
save_table(name = "hardware", data.frame(
  processor = cpu("model name")[1], family = cpu("cpu family")[1],
  cores = length(cpu("processor")),
  simd = widths[wassersens:::cpp_capabilities()$simd + 1],
  R = as.character(getRversion())
))
