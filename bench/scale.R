# Time and peak memory at N and 10 N, for each index by ranks on five inputs and
# two threads. Each case runs in a process of its own. Memory is read from
# /proc, and so needs Linux.
source("bench/common.R")

measure <- function(index, rows) {
  library(wassersens)
  options(wassersens.threads = 2)
  set.seed(1)
  megabytes <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
  }
  X <- as.data.frame(matrix(runif(5 * rows), rows))
  y <- X[[1]] + (1 + X[[2]]) * rnorm(rows)
  if (index %in% c("frechet", "ball")) {
    y <- dists_from_samples(X[[1]] + matrix(rnorm(20 * rows), rows))
  }
  if (index == "universal") {
    index <- index_universal(function(a, y) y <= a[[1]], size = 50)
  }
  gsa_rank(X = X[1:100, ], y = y[1:100], index = index)
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- megabytes("VmRSS")
  seconds <- system.time(gsa_rank(X = X, y = y, index = index))[["elapsed"]]
  data <- as.numeric(object.size(X) + object.size(y)) / 1e6
  extra <- megabytes("VmHWM") - before
  data.frame(seconds, data, extra, ratio = extra / data)
}

cases <- grid_of(
  N = c(1e5, 1e6), index = c("sobol", "cvm", "frechet", "ball", "universal")
)
rows <- Map(function(...) callr::r(measure, list(...)), cases$index, cases$N)
save_table(cbind(cases[2:1], do.call(rbind, rows)), "scale")

cpu <- grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
save_table(name = "hardware", data.frame(
  processor = sub(".*: ", "", cpu[1]), cores = length(cpu),
  R = as.character(getRversion())
))
