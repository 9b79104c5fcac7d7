# Time and peak memory of the joint Fréchet index of trajectories, as each size
# is halved; and by_output() against a fit per column by the sensitivity
# package. Each joint index is the first large call of a new process, on one
# thread. Memory is read from /proc, and so needs Linux.
source("bench/common.R")

joint_index <- function(runs, replicates, times, outputs) {
  library(wassersens)
  options(wassersens.threads = 1)
  set.seed(1)
  source("bench/memory.R")
  X <- as.data.frame(matrix(runif(10 * runs), runs))
  gsa_rank(X = X, y = X[[1]])
  gc()
  before <- megabytes("VmRSS")
  shape <- c(replicates, times, outputs)
  draws <- lapply(X[[1]], function(x) array(x + runif(prod(shape)), shape))
  y <- dists_from_samples(draws)
  rm(draws)
  forget_peak()
  time <- system.time(gsa_rank(X = X, y = y))
  data <- 8 * runs * prod(shape) / 1e6
  data.frame(
    seconds = time[["user.self"]] + time[["sys.self"]], data,
    memory = (megabytes("VmHWM") - before) / data
  )
}

sizes <- data.frame(
  runs = c(1000, 500, 1000, 1000, 1000),
  replicates = c(100, 100, 50, 100, 100), times = c(100, 100, 100, 50, 50),
  outputs = c(3, 3, 3, 3, 6)
)
rows <- lapply(split(sizes, seq_len(nrow(sizes))), function(size) {
  callr::r(joint_index, as.list(size))
})
joint <- cbind(sizes, do.call(rbind, rows))
joint$per_value <- with(joint, (seconds / data) / (seconds / data)[1])
save_table(joint, "outputs-scale")

options(wassersens.threads = 1)
set.seed(1)
X <- as.data.frame(matrix(runif(1e4), 1000))
y <- array(X[[1]] + outer(X[[2]], 1:300 / 100) + rnorm(3e5), c(1000, 100, 3))
fit <- gsa_rank(X = X, y = y)
columns <- matrix(y, 1000)
least_seconds <- function(f, calls) {
  min(replicate(5, system.time(for (k in seq_len(calls)) f())[["elapsed"]])) /
    calls
}
theirs <- least_seconds(calls = 1, function() {
  for (k in 1:300) {
    design <- sensitivity::sobolrank(NULL, X)
    sensitivity::tell(design, columns[, k])
  }
})
ours <- vapply(1:2, function(threads) {
  options(wassersens.threads = threads)
  least_seconds(function() by_output(fit), calls = 5)
}, 1)
save_table(name = "outputs-each", data.frame(
  threads = 1:2, by_output = ours, sobolrank = theirs, ratio = theirs / ours
))
