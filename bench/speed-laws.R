# The time of gsa() on random models, and the memory of many single draws. Times
# are CPU seconds on one thread. Memory is read from /proc, and so needs Linux.
source("bench/common.R")
source("bench/memory.R")
source("bench/models-bank.R")
source("bench/models-predicted.R")
options(wassersens.threads = 1)

timed_gsa <- function(model, points, n) {
  entry <- bank_models()[[model]]
  if (is.null(entry)) {
    run <- function(X) square_models[[model]]$run(as.matrix(X))
    entry <- list(model = stochastic_model(run, n), inputs = unit_square)
  }
  stats::median(vapply(1:3, function(seed) {
    set.seed(seed)
    time <- system.time(
      suppressWarnings(gsa(entry$model, entry$inputs, points))
    )
    time[["user.self"]] + time[["sys.self"]]
  }, 1))
}

cases <- rbind(
  grid_of(
    model = c("sirEval", "two modes"), points = 400, replicates = c(1, 10)
  ),
  data.frame(
    model = c("branching", "fishery", "queue"), points = 400,
    replicates = c(100, 50, 20)
  )
)
cases$seconds <- mapply(timed_gsa, cases$model, cases$points, cases$replicates)
cases$peak <- NA

set.seed(1)
inputs <- list(a = c(0, 1), b = c(0, 1), c = c(0, 1))
X <- sample_inputs(inputs, 1e5)
y <- dists_from_samples(cbind(rnorm(1e5, X$a, 0.1 + X$b)))
forget_peak()
time <- system.time(fit <- gsa_emulator(
  X = X, y = y, inputs = inputs, index = index_frechet(debias = TRUE)
))
print(fit)
save_table(rbind(cases, data.frame(
  model = "normal", points = 1e5, replicates = 1,
  seconds = time[["user.self"]] + time[["sys.self"]],
  peak = megabytes("VmHWM")
)), "laws-speed")
