# Models whose indices are known without the package: by closed forms,
# quadrature or enumeration. Each has a strong, a weak and an inert input.

# The indices of y = g(Z), for a standard normal Z of which the inputs explain
# the share `share` of the variance. g is increasing, with inverse `inverse`.
normal_indices <- function(share, g, inverse, sobol) {
  ball <- function(share) {
    y <- g(qnorm((1:400 - 0.5) / 400))
    centre <- rep(y, 400)
    radius <- abs(centre - rep(g(qnorm((1:400 - 0.25) / 400)), each = 400))
    high <- inverse(centre + radius)
    low <- inverse(centre - radius)
    inside <- pnorm(high) - pnorm(low)
    grid <- seq(-5, 5, by = 0.05)
    given <- vapply(sqrt(share) * grid, function(mean) {
      sd <- sqrt(1 - share)
      mean((pnorm(high, mean, sd) - pnorm(low, mean, sd) - inside)^2)
    }, double(1))
    weighted.mean(given, dnorm(grid)) / mean(inside * (1 - inside))
  }
  list(
    sobol = sobol(share), frechet = sobol(share),
    cvm = 3 / pi * asin((1 + share) / 2) - 0.5,
    ball = vapply(share, function(s) if (s %in% 0:1) s else ball(s), double(1))
  )
}

# Indices are listed as the three closed ones, then the three totals.
with_totals <- function(indices) {
  lapply(indices, function(closed) c(closed[1:3], 1 - closed[4:6]))
}

normal_model <- function(shares, g = identity, inverse = identity,
                         sobol = identity) {
  noise <- sqrt(max(0, 1 - sum(shares)))
  number <- function(X) {
    g(drop(as.matrix(X) %*% sqrt(shares)) + noise * rnorm(nrow(X)))
  }
  list(
    inputs = function(rows) as.data.frame(matrix(rnorm(3 * rows), rows)),
    number = number,
    dists = function(X) dists_from_quantiles(outer(number(X), 1:2, `+`)),
    truth = with_totals(
      normal_indices(c(shares, sum(shares) - shares), g, inverse, sobol)
    )
  )
}

# Three inputs of five equally likely levels.
discrete_model <- function() {
  number <- function(X) 3 * X[[1]] + X[[2]] + (X[[1]] > 3) * (X[[2]] > 2)
  states <- expand.grid(1:5, 1:5, 1:5)
  y <- number(states)
  gaps <- abs(outer(y, y, `-`))
  tests <- list(
    sobol = cbind(y), frechet = cbind(y), cvm = outer(y, y, `<=`),
    ball = do.call(cbind, lapply(seq_along(y), function(centre) {
      outer(gaps[, centre], gaps[, centre], `<=`)
    }))
  )
  closed <- function(tests) {
    centred <- scale(tests + 0, scale = FALSE)
    vapply(list(1, 2, 3, 2:3, c(1, 3), 1:2), function(u) {
      cells <- interaction(states[u])
      sum(rowsum(centred, cells)^2 / tabulate(cells)) / sum(centred^2)
    }, double(1))
  }
  list(
    inputs = function(rows) {
      as.data.frame(matrix(sample(5, 3 * rows, TRUE), rows))
    },
    number = number,
    dists = function(X) dists_from_quantiles(outer(number(X), 1:2, `+`)),
    truth = with_totals(lapply(tests, closed))
  )
}

# Its number is one noisy draw. Its `replicates` are 20 draws around a mean that
# the inputs fix, and the debiased index is that of the mean.
stochastic_normal_model <- function() {
  model <- normal_model(c(0.7, 0.1, 0))
  model$replicates <- function(X) {
    noise <- matrix(rnorm(20 * nrow(X)), nrow(X))
    dists_from_samples(sqrt(0.9) * X[[1]] + sqrt(0.1) * X[[2]] + noise)
  }
  model$truth$debiased <- c(0.9, 0.1, 0, 0.9, 0.1, 0)
  model
}

known_models <- function() {
  list(
    continuous = normal_model(c(0.9, 0.1, 0)),
    discrete = discrete_model(),
    `heavy-tailed` = normal_model(
      c(0.9, 0.1, 0), exp, function(y) log(pmax(y, 0)),
      function(share) expm1(share) / expm1(1)
    ),
    stochastic = stochastic_normal_model()
  )
}
