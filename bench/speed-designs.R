# What reading the design adds to the rank estimator on a million plain runs.
source("bench/common.R")
source("tests/testthat/helper-designs.R")
options(wassersens.threads = 1)

seconds <- function(f) min(replicate(3, system.time(f())[["elapsed"]]))

cases <- grid_of(inputs = c(3, 10), values = c("continuous", "5 levels"))
save_table(name = "designs-speed", do.call(rbind, lapply(1:4, function(k) {
  set.seed(k)
  X <- random_points(1e6, cases$inputs[k])
  if (cases$values[k] == "5 levels") X <- on_levels(X, 5)
  y <- X$a + 2 * X$b + 3 * X$c
  whole <- seconds(function() gsa_rank(X = X, y = y))
  checks <- seconds(function() {
    wassersens:::read_layout(as.list(X))
    wassersens:::counter_caveats(as.list(X))
  })
  estimate <- whole - checks
  cbind(cases[k, ], estimate, share = checks / estimate)
})))
