# Speed against peers, as ratios within one run. Every call of ours is the whole
# R call, with intervals. Each time is the least of several.
source("bench/common.R")
set.seed(1)

# The least time of each of `...`. They take turns, so that a busy spell of the
# machine falls on all alike.
race <- function(..., rounds = 7) {
  calls <- eval(substitute(alist(...)))
  caller <- parent.frame()
  once <- function(call) system.time(eval(call, caller))[["elapsed"]]
  as.list(apply(replicate(rounds, vapply(calls, once, double(1))), 1, min))
}

using <- function(code, threads = 1, simd = NULL) {
  old <- options(wassersens.threads = threads, wassersens.simd = simd)
  on.exit(options(old))
  code
}
options(wassersens.threads = 1)

results <- NULL
# A "gain" is the time of `base` over ours, and a "cost" the inverse.
record <- function(work, against, ours, base, kind = "gain") {
  ratio <- if (kind == "cost") ours / base else base / ours
  row <- data.frame(work, against, ours, base, ratio, kind)
  message(sprintf("%s: %.3f s, ratio %.2f", work, ours, ratio))
  results <<- rbind(results, row)
}

# With a million runs some inputs tie, and the peers break those ties at random.
agree <- function(ours, theirs, tolerance, peer) {
  gap <- max(abs(ours - theirs))
  message(sprintf("Largest difference from %s: %.1e", peer, gap))
  stopifnot(gap < tolerance)
}

inputs <- function(rows, count = 5) {
  as.data.frame(matrix(runif(count * rows), rows))
}
draws <- function(X, n) {
  X[[1]] + 0.5 * X[[2]] + (1 + X[[3]]) * matrix(rnorm(nrow(X) * n), nrow(X))
}

# The ball index ----
X <- inputs(5000)
table <- draws(X, 200)
ragged <- lapply(seq_len(5000), function(i) draws(X[i, ], sample(150:250, 1)))
ball <- function(y = table, index = "ball", neighbours = 1) {
  gsa_rank(
    X = X, y = dists_from_samples(y), index = index, neighbours = neighbours
  )
}
# 2000 centres against 12000 runs, for 96% of the distances of the others.
frozen <- gsa_pickfreeze(NULL, inputs(2000), inputs(2000), index = "ball")
y <- draws(frozen$X, 200)
paired <- function(estimator) {
  tell(update(frozen, estimator = estimator), dists_from_samples(y))
}
time <- race(
  dist = dist(table), one = ball(), two = using(ball(), threads = 2),
  avx2 = using(ball(), simd = "avx2"),
  portable = using(ball(), simd = "portable"),
  default_avx2 = using(ball(neighbours = NULL), simd = "avx2"),
  default_portable = using(ball(neighbours = NULL), simd = "portable"),
  default = ball(neighbours = NULL), w1 = ball(index = index_ball(q = 1)),
  pickfreeze = paired("pickfreeze"), ustat = paired("ustat"),
  ragged = ball(ragged)
)
faster <- function(work, ours) {
  record(paste("Ball,", work), "stats::dist()", ours, time$dist)
}
faster("one thread", time$one)
faster("two threads", time$two)
has_avx512 <- wassersens:::cpp_capabilities()$simd == 2
if (has_avx512) faster("one thread, AVX2 only", time$avx2)
faster("one thread, portable code", time$portable)
faster("default neighbours", time$default)
if (has_avx512) faster("default neighbours, AVX2 only", time$default_avx2)
faster("default neighbours, portable code", time$default_portable)
dearer <- function(work, ours) {
  record(paste("Ball,", work), "the first row", ours, time$one, "cost")
}
dearer("q = 1", time$w1)
dearer("pick-freeze, per distance", time$pickfreeze / 0.96)
dearer("U-statistics, per distance", time$ustat / 0.96)
dearer("150 to 250 replicates", time$ragged)

sorted <- t(apply(table, 1, sort))
time <- race(ours = ball(), peer = gsaot::ot_indices_wb(X, sorted, M = 20))
record("Ball, one thread", "gsaot::ot_indices_wb()", time$ours, time$peer)

# Numbers ----
X <- inputs(1e6)
y <- drop(draws(X, 1))
ranks <- function(...) using(gsa_rank(X = X, y = y, ...), threads = 2)
time <- race(
  ours = ranks(index = "cvm"), rounds = 3,
  peer = theirs <- sapply(X, XICOR::calculateXI, yvec = y)
)
record(
  "Cramer-von Mises, two threads", "XICOR::calculateXI()", time$ours, time$peer
)
agree(coef(ranks(index = "cvm", neighbours = 1)), theirs, 1e-4, "XICOR")

time <- race(
  ours = ranks(), peer = theirs <- sensitivity::sobolrank(function(X) y, X)
)
record(
  "Sobol, two threads", "sensitivity::sobolrank()", time$ours, time$peer
)
agree(coef(ranks(neighbours = 1)), theirs$S$original, 1e-4, "sobolrank()")

# The Frechet index. Both get a model that only hands over stored outputs ----
X1 <- inputs(1e4)
X2 <- inputs(1e4)
X <- gsa_pickfreeze(NULL, X1, X2)$X
shape <- qnorm(1:200 / 201)
table <- X[[1]] + 0.5 * X[[2]] + outer(1 + X[[3]], shape)
# The peer's design is the same, and its estimator needs a mean near zero.
centred <- sweep(table, 2, colMeans(table))
y <- dists_from_quantiles(table)
frechet <- function(y) gsa_pickfreeze(function(X) y, X1, X2)
time <- race(
  ours = frechet(y), converted = frechet(dists_from_quantiles(table)),
  peer = theirs <- sensitivity::sobolMultOut(function(X) centred, 200, X1, X2)
)
peer <- "sensitivity::sobolMultOut()"
record("Frechet, one thread", peer, time$ours, time$peer)
record("The same, with dists_from_quantiles()", peer, time$converted, time$peer)
# The two differ in which runs give the variance, by about 1 / sqrt(N).
agree(coef(frechet(y)), unlist(theirs$S), 0.02, "sobolMultOut()")

# Distances ----
samples <- draws(inputs(500), 200)
one_pair <- function(pair) {
  transport::wasserstein1d(samples[pair[1], ], samples[pair[2], ], p = 2)
}
time <- race(
  ours = for (k in 1:20) ours <- wasserstein(dists_from_samples(samples)),
  peer = theirs <- combn(500, 2, one_pair), rounds = 2
)
record(
  "All distances, one thread", "transport::wasserstein1d()", time$ours / 20,
  time$peer
)
agree(ours, theirs, 1e-10, "transport")

# Totals by ranks. With so many inputs they warn of their bias ----
totals <- function(X) suppressWarnings(gsa_rank(X = X, y = X$V1, total = TRUE))
X <- inputs(2000, 100)
time <- race(ours = totals(X), dist = dist(X), rounds = 3)
record(
  "Totals, N = 2000, 100 inputs", "stats::dist()", time$ours, time$dist, "cost"
)
# The peer's search for one total, at a tenth of the runs, stands for them all.
X <- inputs(1e5, 10)
time <- race(
  ours = totals(X), peer = RANN::nn2(X[-1], X[1:1e4, -1], 3), rounds = 1
)
record(
  "Totals, N = 100000, 10 inputs", "RANN::nn2(), the search alone", time$ours,
  100 * time$peer
)

# The simulator wrapper ----
X <- inputs(1e4)
trivial <- function(X) X$V1 + runif(nrow(X))
repeated <- X[rep(1, 100), ]
time <- race(
  ours = stochastic_model(trivial, 100)(X),
  bare = for (i in 1:1e4) trivial(repeated)
)
record(
  "stochastic_model(), own time", "1 microsecond per point",
  time$ours - time$bare, 1e-6 * 1e4, "cost"
)

save_table(results, "speed")
