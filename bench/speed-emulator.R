# The emulator against other Gaussian-process tools on 500 runs of ten inputs,
# and its time and memory on many runs. Times are the processor's, on one
# thread. Memory is read from /proc, and so needs Linux.
source("bench/common.R")
source("bench/models-emulator.R")
options(wassersens.threads = 1)
set.seed(1)

random_rows <- function(rows, count) {
  list2DF(lapply(unit_inputs(count), function(range) runif(rows)))
}

a <- c(0, 1, 2, 4.5, 9, 9, 99, 99, 99, 99)
parts <- 1 / (3 * (1 + a)^2)
truth <- c(parts, parts / (1 + parts) * prod(1 + parts)) / (prod(1 + parts) - 1)
X <- random_rows(500, 10)
y <- g_function(a)(X)

# Each gives the closed and total indices, or NA. sobolGP() needs a kriging fit,
# and its time is cubic in its rows: with 200 it is far from its best accuracy.
tools <- list(
  `gsa_emulator()` = function() {
    tidy(gsa_emulator(X = X, y = y, inputs = unit_inputs(10)))$estimate
  },
  `hetGP::mleHetGP(), the fit alone` = function() {
    hetGP::mleHetGP(
      as.matrix(X), y, covtype = "Matern5_2", settings = list(trace = -1)
    )
    NA
  },
  `hetGP::mleHomGP(), the fit alone` = function() {
    hetGP::mleHomGP(as.matrix(X), y, covtype = "Matern5_2")
    NA
  },
  `sensitivity::sobolGP()` = function() {
    kriging <- DiceKriging::km(
      design = X, response = y, control = list(trace = FALSE)
    )
    fit <- sensitivity::sobolGP(
      kriging, "UK", "soboljansen", random_rows(200, 10), random_rows(200, 10),
      nsim = 20
    )
    c(fit$S$mean, fit$T$mean)
  }
)

measure <- function(tool) {
  seconds <- sum(system.time(indices <- tool())[1:2])
  data.frame(seconds, error = sqrt(mean((indices - truth)^2)))
}

# The quick ones are run again in turn, as a first call also loads their
# packages, and a shared machine's speed drifts.
peers <- data.frame(tool = names(tools), do.call(rbind, lapply(tools, measure)))
for (k in rep(which(peers$seconds < 30), 4)) {
  peers$seconds[k] <- min(peers$seconds[k], measure(tools[[k]])$seconds)
}
peers$ratio <- peers$seconds / peers$seconds[1]
save_table(peers, "emulator-speed")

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
