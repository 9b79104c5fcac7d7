# A study on Slurm, for tools/cluster.sh. One of its jobs is cancelled in the
# middle of a run. The study is resumed, and must equal the sequential one.
library(wassersens)
dir.create("calls")

servers <- 2
waiting_time <- function(x, n) {
  file.create(tempfile(paste0(x$row, "-"), "calls"))
  job <- Sys.getenv("SLURM_JOB_ID")
  if (x$row == 25 && nzchar(job) && dir.create("cancelled", FALSE)) {
    system2("scancel", job)
    Sys.sleep(600)
  }
  rexp(n, servers * x$speed * (1 - x$load))
}

study <- function(checkpoint = NULL) {
  set.seed(1)
  X <- data.frame(load = runif(60, 0.2, 0.9), speed = runif(60, 1, 2))
  simulator <- function(x, n) {
    waiting_time(c(x, row = match(x$load, X$load)), n)
  }
  gsa_rank(stochastic_model(simulator, 50, "sample", FALSE, checkpoint), X)
}

# The rows that were started since the last look.
calls <- function() {
  files <- dir("calls", full.names = TRUE)
  unlink(files)
  sort(as.integer(sub("-.*", "", basename(files))))
}

expected <- study()
stopifnot(identical(calls(), 1:60))

future::plan(
  future.batchtools::batchtools_slurm,
  workers = 2, resources = list(time = "00:10:00", ntasks = 1), fs.latency = 0,
  delete = "always"
)
options(wassersens.batch_size = 15)

error <- tryCatch(study("runs"), wassersens_error_failed = identity)
cat("With one job cancelled:\n", conditionMessage(error), "\n\n", sep = "")
stopifnot(identical(error$runs, 25L), identical(calls(), 1:60))

resumed <- study("runs")
print(resumed)
stopifnot(
  identical(calls(), 25L), identical(resumed$y, expected$y),
  identical(resumed$S, expected$S)
)
cat("\nOne run was made again, and the result is the sequential one.\n")
