# Speed against peers, as ratios within one run. Every call of ours is the whole
# R call, with intervals. Each time is the least of several.
source("bench/common.R")
set.seed(1)

seconds <- function(code, threads = 1, times = 5) {
  code <- substitute(code)
  caller <- parent.frame()
  old <- options(wassersens.threads = threads)
  on.exit(options(old))
  min(replicate(times, system.time(eval(code, caller))[["elapsed"]]))
}

results <- NULL
# `bound` is "at least" for a speed-up over `base`, "at most" for a cost.
record <- function(work, against, ours, base, bound = "", target = NA) {
  ratio <- if (bound == "at most") ours / base else base / ours
  row <- data.frame(work, against, ours, base, ratio, bound, target)
  message(sprintf("%s: %.3f s, ratio %.2f", work, ours, ratio))
  results <<- rbind(results, row)
}

# With a million runs some inputs tie, and the peers break those ties at random.
agree <- function(ours, theirs, tolerance, peer) {
  gap <- max(abs(ours - theirs))
  message(sprintf("Largest difference from %s: %.1e", peer, gap))
  stopifnot(gap < tolerance)
}

inputs <- function(rows) as.data.frame(matrix(runif(5 * rows), rows))
draws <- function(X, n) {
  X[[1]] + 0.5 * X[[2]] + (1 + X[[3]]) * matrix(rnorm(nrow(X) * n), nrow(X))
}

# The ball index ----
X <- inputs(5000)
table <- draws(X, 200)
ball <- function(y = table, ...) gsa_rank(X = X, y = dists_from_samples(y), ...)
base <- seconds(dist(table), times = 3)
one <- seconds(ball(index = "ball", neighbours = 1))
record("Ball, one thread", "stats::dist()", one, base, "at least", 8)
two <- seconds(ball(index = "ball", neighbours = 1), threads = 2)
record("Ball, two threads", "stats::dist()", two, base, "at least", 14)
for (simd in c("avx2", "portable")) {
  options(wassersens.simd = simd)
  ours <- seconds(ball(index = "ball", neighbours = 1))
  record(paste0("Ball, one thread, ", simd), "stats::dist()", ours, base)
}
options(wassersens.simd = NULL)

relative <- function(work, ours, target = 1.5) {
  record(work, "the first row", ours, one, "at most", target)
}
relative("Ball, default neighbours", seconds(ball(index = "ball")))
relative("Ball, q = 1", seconds(ball(index = index_ball(1), neighbours = 1)))
for (name in c("pickfreeze", "ustat")) {
  estimator <- match.fun(paste0("gsa_", name))
  design <- estimator(NULL, inputs(2000), inputs(2000), index = "ball")
  y <- draws(design$X, 200)
  ours <- seconds(tell(design, dists_from_samples(y)))
  relative(
    paste0("Ball, ", name, ", per distance"), ours * 5000^2 / (2000 * 12000)
  )
}
ragged <- lapply(seq_len(5000), function(i) draws(X[i, ], sample(150:250, 1)))
ours <- seconds(ball(ragged, index = "ball", neighbours = 1), times = 3)
relative("Ball, 150 to 250 replicates", ours, 5)

if (requireNamespace("gsaot", quietly = TRUE)) {
  sorted <- t(apply(table, 1, sort))
  base <- seconds(gsaot::ot_indices_wb(X, sorted, M = 20), times = 1)
  record(
    "Ball, one thread (another index)", "gsaot::ot_indices_wb()", one, base
  )
}

# Numbers ----
X <- inputs(1e6)
y <- drop(draws(X, 1))
ours <- seconds(gsa_rank(X = X, y = y, index = "cvm"), threads = 2)
base <- seconds(theirs <- sapply(X, XICOR::calculateXI, yvec = y), times = 2)
record("Cramer-von Mises", "XICOR::calculateXI()", ours, base, "at least", 10)
paper <- gsa_rank(X = X, y = y, index = "cvm", neighbours = 1)
agree(coef(paper), theirs, 1e-4, "XICOR")

ours <- seconds(gsa_rank(X = X, y = y), threads = 2)
base <- seconds(theirs <- sensitivity::sobolrank(function(X) y, X), times = 3)
record("Sobol", "sensitivity::sobolrank()", ours, base, "at least", 4)
paper <- gsa_rank(X = X, y = y, neighbours = 1)
agree(coef(paper), theirs$S$original, 1e-4, "sobolrank()")

# The Frechet index. Both are given a model that only looks its outputs up ----
X1 <- inputs(1e4)
X2 <- inputs(1e4)
shape <- qnorm(1:200 / 201)
quantiles <- function(X) X[, 1] + 0.5 * X[, 2] + outer(1 + X[, 3], shape)
stored <- list()
look_up <- function(X) {
  key <- paste(nrow(X), toString(X[1, ]))
  if (is.null(stored[[key]])) stored[[key]] <<- quantiles(X)
  stored[[key]]
}
base <- seconds(theirs <- sensitivity::sobolMultOut(look_up, 200, X1, X2))
y <- dists_from_quantiles(look_up(gsa_pickfreeze(NULL, X1, X2)$X))
ours <- seconds(fit <- gsa_pickfreeze(function(X) y, X1, X2))
peer <- "sensitivity::sobolMultOut()"
record("Frechet, one thread", peer, ours, base, "at least", 10)
model <- function(X) dists_from_quantiles(look_up(X))
ours <- seconds(gsa_pickfreeze(model, X1, X2), threads = 2)
record("Frechet, two threads, from a matrix", peer, ours, base)
# The peer's estimator is another, whose error grows with the output's mean.
agree(coef(fit), prop.table(c(1, 0.25, mean(shape^2), 0, 0)), 0.04, "exact")
means <- colMeans(look_up(X1))
centred <- function(X) sweep(look_up(X), 2, means)
theirs <- sensitivity::sobolMultOut(centred, 200, X1, X2)
agree(coef(fit), unlist(theirs$S), 0.02, "sobolMultOut() on centred outputs")

# Distances ----
samples <- draws(inputs(500), 200)
pairs <- combn(500, 2)
ours <- seconds(
  for (k in 1:10) d <- wasserstein(dists_from_samples(samples))
) / 10
base <- seconds(times = 1, theirs <- apply(pairs, 2, function(pair) {
  transport::wasserstein1d(samples[pair[1], ], samples[pair[2], ], p = 2)
}))
record(
  "All distances", "transport::wasserstein1d()", ours, base, "at least", 100
)
agree(d, theirs, 1e-10, "transport")

# The simulator wrapper ----
X <- inputs(1e4)
trivial <- function(X) X$V1 + runif(nrow(X))
ours <- seconds(stochastic_model(trivial, 100)(X))
repeated <- X[rep(1, 100), ]
base <- seconds(for (i in 1:1e4) trivial(repeated))
record(
  "stochastic_model(), own time per point", "1 microsecond",
  (ours - base) / 1e4, 1e-6, "at most", 100
)

save_table(results, "speed")
