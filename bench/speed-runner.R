# What running on two workers costs, against baselines in the same run.
source("bench/common.R")
future::plan(future::multisession, workers = 2)
elapsed <- function(code) system.time(code)[["elapsed"]]

# The median ratio of the two times over three rounds, after one to warm up.
compare <- function(case, baseline, ours, theirs) {
  times <- replicate(4, c(elapsed(ours()), theirs()))[, -1]
  data.frame(
    case = case, baseline = baseline, seconds = median(times[1, ]),
    baseline_seconds = median(times[2, ]),
    ratio = median(times[1, ] / times[2, ])
  )
}

X <- data.frame(a = 1:400)

big <- runif(2e7)
lookup <- rowwise_model(function(x) big[x$a])
large <- compare(
  "A global of 160 MB", "one plain future per worker", function() lookup(X),
  function() {
    elapsed(future::value(lapply(1:2, function(k) future::future(big[k]))))
  }
)
rm(big)

cost <- replace(rep(0.002, 400), 101:110, 1)
uneven <- rowwise_model(function(x) is.null(Sys.sleep(cost[x$a])))
slow <- compare(
  "Ten slow rows side by side", "half the total time of the rows",
  function() uneven(X), function() sum(cost) / 2
)

future::plan(future::sequential)
save_table(rbind(large, slow), "runner")
