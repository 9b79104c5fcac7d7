# Markov chains whose draws are the inputs of models with exact indices.
source("bench/models-dependence.R")

# A sampler is a function that gives a matrix of so many successive draws. Each
# starts from an exact `draw`, so there is no warm-up.

# Independent normal inputs, each with the autocorrelation `rho`.
autoregression <- function(draw, rho) {
  function(N) {
    shocks <- as.matrix(draw(N)) * c(1, rep(sqrt(1 - rho^2), N - 1))
    unclass(stats::filter(shocks, rho, "recursive"))[, ]
  }
}

# The chain that starts from a `draw`, and goes on by move(x).
iterated <- function(draw, move) {
  function(N) {
    x <- unlist(draw(2)[1, ])
    t(vapply(seq_len(N), function(k) x <<- move(x), x))
  }
}

# A random walk with normal `steps`. It repeats its draw when it rejects a move.
metropolis <- function(draw, log_density, steps) {
  iterated(draw, function(x) {
    proposal <- x + steps * rnorm(length(x))
    if (log(runif(1)) < log_density(proposal) - log_density(x)) proposal else x
  })
}

# Gibbs's sampler of a normal law with the covariance `cov`.
gibbs <- function(draw, cov) {
  precision <- solve(cov)
  iterated(draw, function(x) {
    for (j in seq_along(x)) {
      own <- precision[j, j]
      x[j] <- rnorm(1, x[j] - sum(precision[j, ] * x) / own, 1 / sqrt(own))
    }
    x
  })
}

# Ishigami's function of three uniform inputs.
ishigami_model <- function() {
  side <- pi * (2 * (1:80 - 0.5) / 80 - 1)
  grid_model(
    function(N) named(matrix(runif(3 * N, -pi, pi), N)),
    function(X) sin(X$a) * (1 + 0.1 * X$c^4) + 7 * sin(X$b)^2,
    expand.grid(a = side, b = side, c = side), rep(1, 80^3)
  )
}

# Each model gains its `sampler`. The method was tuned on the first three.
chain_models <- function() {
  sum <- gaussian_model(c(1, 1, 0), diag(3))
  cov <- matrix(0.8, 4, 4) + diag(0.2, 4)
  correlated <- gaussian_model(c(2, -1, 0.5, 0), cov)
  ishigami <- ishigami_model()
  curved <- curved_model()
  ordered <- ordered_model(c(3, -1, 1))
  sum$sampler <- autoregression(sum$draw, 0.85)
  correlated$sampler <- gibbs(correlated$draw, cov)
  ishigami$sampler <- metropolis(
    ishigami$draw, function(x) log(all(abs(x) < pi)), rep(1.5, 3)
  )
  curved$sampler <- metropolis(curved$draw, function(x) {
    dunif(x[3], log = TRUE) - x[1]^2 / 2 - 2 * (x[2] - x[1]^2)^2
  }, c(0.7, 1, 0.3))
  ordered$sampler <- metropolis(
    ordered$draw, function(x) log(!is.unsorted(c(0, x, 1))), rep(0.15, 3)
  )
  list(
    `sum, autoregression` = sum, `Ishigami, Metropolis` = ishigami,
    `curved posterior, Metropolis` = curved, `correlated, Gibbs` = correlated,
    `ordered, Metropolis` = ordered
  )
}

# A function that gives a data frame of draws with this `effective` size for the
# mean of the slowest input. That is measured by batch means on one long chain,
# and so owes nothing to the package's own estimate. A slow chain is thinned to
# about 12 rows for each effective draw, which only saves time.
chain_drawer <- function(sampler) {
  long <- sampler(2e5)
  means <- rowsum(long, rep(1:200, each = 1000)) / 1000
  time <- max(1000 * apply(means, 2, var) / apply(long, 2, var))
  every <- max(1, round(time / 12))
  function(effective) {
    count <- round(effective * time)
    named(sampler(count)[seq(1, count, every), ])
  }
}
