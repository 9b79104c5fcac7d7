# The emulator against hetGP on 500 runs of ten inputs, and its time and memory
# on many runs. Times are the processor's, on one thread. Memory is read from
# /proc, and so needs Linux.
source("bench/common.R")
source("bench/models-emulator.R")
options(wassersens.threads = 1)
set.seed(1)

X <- list2DF(lapply(unit_inputs(10), function(range) runif(500)))
models <- list(
  smooth = function(X) X$x1 + 2 * X$x2^2 + sin(3 * X$x3) * X$x4 + 0.3 * X$x5,
  `g function` = g_function(c(0, 1, 2, 4.5, 9, 9, 99, 99, 99, 99))
)

# They are run in turn and the least time counts, as a first call also loads its
# packages, and a shared machine's speed drifts.
against_peer <- function(model) {
  y <- model(X)
  time_of <- function(code) sum(system.time(code)[1:2])
  seconds <- apply(MARGIN = 1, FUN = min, replicate(3, c(
    ours = time_of(gsa_emulator(X = X, y = y, inputs = unit_inputs(10))),
    peer = time_of(hetGP::mleHomGP(as.matrix(X), y, covtype = "Matern5_2"))
  )))
  data.frame(as.list(seconds), ratio = seconds[["peer"]] / seconds[["ours"]])
}
save_table(name = "emulator-speed", data.frame(
  model = names(models), do.call(rbind, lapply(models, against_peer))
))

# In a new process, so that its peak is its own.
on_many_runs <- function(rows) {
  options(wassersens.threads = 1)
  set.seed(1)
  X <- as.data.frame(matrix(runif(20 * rows), rows))
  y <- exp(drop(as.matrix(X) %*% 0.75^(0:19)))
  time <- system.time(fit <- wassersens::gsa_emulator(X = X, y = y))
  source("bench/memory.R")
  data.frame(
    N = rows, seconds = sum(time[1:2]),
    peak_gb = megabytes("VmHWM") / 1000,
    unexplained = wassersens::glance(fit)$unexplained
  )
}

in_process <- function(rows) callr::r(on_many_runs, list(rows))
save_table(do.call(rbind, lapply(c(1e4, 1e5), in_process)), "emulator-scale")
