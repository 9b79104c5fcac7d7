# The variance by ranks and the score interval, as vignette("methods") derives
# them, with whole matrices and in the same letters.

# t for every pair of runs, over B. `tests` is from all_tests(), with `m` slots.
pair_terms <- function(tests, m, P) {
  N <- nrow(tests)
  delta <- as.matrix(dist(tests))^2 / ncol(tests)
  # By anchor, the mean over partners and over all pairs.
  a <- colMeans(tests^2 * (1 + colSums(P)) - 2 * tests * P %*% tests)
  b <- 2 * colMeans(scale(tests, scale = FALSE)^2)
  rest <- mean(a) / mean(b)
  h <- -2 * rest * rowMeans(delta)
  for (slot in seq_len(m)) {
    h <- h + apply(array(a - rest * b, rep(N, m)), slot, mean)
  }
  pairs <- delta + outer(h, h, `+`) / 2
  unname(pairs - sum(P * pairs) / N) / mean(b)
}

# For the runs `own` of one segment. `single` has a row for each single pair,
# and `like` the runs whose weights stand for all.
segment_parts <- function(pairs, P, own, single, like) {
  N <- nrow(P)
  average <- rowSums(P * pairs)
  m <- c(
    mean(pairs[single]^2), mean(average[own]^2),
    mean((average * P %*% average)[own])
  )
  by_run <- function(weights) mean(rowSums(P * weights)[like])
  omega <- by_run(P)
  sigma <- by_run(P + t(P) + tcrossprod(P))
  omega_d <- omega - 1 / N
  parts <- if (sigma > 1.2) {
    c(m[2] + m[3] / omega, 0)
  } else {
    nu <- by_run(P * t(P))
    weights <- rbind(c(1, 2, 1), c(1, 1 + omega, omega_d), c(1, sigma, nu))
    v <- solve(weights, m)
    c(v[1] + 4 * v[2], 2 * omega_d * v[3])
  }
  length(own) * c(parts / N^2, omega_d)
}

# The weights P of a pairing, and for each segment what segment_parts() takes.
plain_pairing <- function(pairing) {
  runs <- pairing$runs + 1
  P <- matrix(0, length(runs), length(runs))
  segments <- split(runs, rep(seq_along(pairing$sizes), pairing$sizes))
  for (s in seq_along(segments)) {
    own <- like <- segments[[s]]
    size <- length(own)
    place <- seq_len(size)
    gaps <- abs(outer(place, place, `-`))
    following <- place %% size + 1
    weights <- switch(names(shapes)[pairing$shapes[s] + 1],
      clique = gaps > 0,
      ring = gaps == 1 | gaps == size - 1,
      chain = {
        following <- place + (pairing$reach + 1) %/% 2
        like <- own[size %/% 2]
        gaps > 0 & gaps <= pairing$reach
      },
      linked = {
        links <- diff(pairing$link_starts)
        to <- pairing$link_to + 1
        following <- to[pairing$link_starts[place] + (place - 1) %% links + 1]
        replace(0 * gaps, cbind(rep(place, links), to), pairing$link_weights)
      }
    )
    P[own, own] <- weights / rowSums(weights)
    single <- stats::na.omit(cbind(own, own[following]))
    segments[[s]] <- list(own = own, single = single, like = like)
  }
  list(P = P, segments = segments)
}

# The first-order and degenerate variances, kappa, and the influence values.
plain_rank_variance <- function(pairing, tests, m) {
  plain <- plain_pairing(pairing)
  P <- plain$P
  pairs <- pair_terms(tests, m, P)
  parts <- rowSums(sapply(plain$segments, function(segment) {
    segment_parts(pairs, P, segment$own, segment$single, segment$like)
  }))
  average <- rowSums(P * pairs)
  list(
    variance = max(parts[1] + parts[2], parts[2]), first = parts[1],
    degenerate = max(parts[2], 0), kappa = parts[3],
    influence = drop(P %*% average) - 2 * average
  )
}

pairing_of <- function(x, reach, y) {
  keys <- order_keys(read_outputs(y, length(x)))
  cpp_pair_by_rank(list(as.double(x)), reach, keys, engine())[[1]]
}

# Cases whose outputs depend on `x`, so that every part of the variance counts.
cases_along <- function(x, slots = 0:2) {
  cases <- paper_cases(length(x), 3 * rank(x) / length(x))
  Filter(function(case) case$m %in% slots, cases)
}

expect_plain_variance <- function(x, reach, cases) {
  for (case in cases) {
    tests <- all_tests(case$test, rep(list(seq_along(x)), case$m))
    plain <- plain_rank_variance(pairing_of(x, reach, case$y), tests, case$m)
    fit <- gsa_rank(
      X = data.frame(x), y = case$y, index = case$index, neighbours = reach
    )
    expect_ratio(fit$S$`std. error`^2, plain$variance, 1e-9)
  }
}

test_that("the variance of the paper's estimator is as derived", {
  withr::local_seed(1)
  x <- runif(40)
  expect_plain_variance(x, 1L, cases_along(x))
})

test_that("so is that of tie groups, with pairs and triples among them", {
  withr::local_seed(2)
  x <- sample(rep(1:7, c(2, 3, 4, 5, 9, 2, 15)))
  expect_plain_variance(x, 2L, cases_along(x))
})

# The core takes the weights to be symmetric when it shares delta among radii
# and thresholds, which the ends of a chain are not. The others are exact.
test_that("so is that of several neighbours, beside a tie group", {
  withr::local_seed(3)
  x <- pmax(runif(90), 0.2)
  cases <- cases_along(x)
  exact <- c("sobol", "frechet", "frechet_uneven", "cvm_vectors", "universal")
  for (reach in 2:3) expect_plain_variance(x, reach, cases[exact])
  for (case in cases[c("cvm", "ball")]) {
    tests <- all_tests(case$test, rep(list(1:90), case$m))
    plain <- plain_rank_variance(pairing_of(x, 3L, case$y), tests, case$m)
    fit <- gsa_rank(
      X = data.frame(x), y = case$y, index = case$index, neighbours = 3
    )
    expect_ratio(fit$S$`std. error`^2, plain$variance, 3 / 90)
  }
})

test_that("so are that of nearest neighbours, and the covariances", {
  withr::local_seed(4)
  X <- uniform_inputs(120, c("a", "b"))
  y <- linear_model(X) + rnorm(120)
  ranks <- lapply(X, function(x) rank(x) / 120)
  pairings <- c(
    lapply(X, pairing_of, 2L, y),
    pair_nearest_sets(ranks, list(1:2), c(FALSE, FALSE), 2L, y)
  )
  plain <- lapply(unname(pairings), plain_rank_variance, cbind(y), 0)
  fit <- ignoring_bias(gsa_rank(X = X, y = y, order = 2, neighbours = 2))
  expect_ratio(fit$S$`std. error`^2, sapply(plain, `[[`, "variance"), 1e-9)
  covariance <- cov(sapply(plain, `[[`, "influence")) / 120
  expect_ratio(fit$result$inference$covariance, covariance, 1e-9)
})

test_that("large tie groups get the score interval", {
  withr::local_seed(5)
  x <- sample(rep(1:5, 12))
  for (effect in c(0, 0.1, 0.3, 1)) {
    y <- effect * x + rnorm(60)
    plain <- plain_rank_variance(pairing_of(x, 3L, y), cbind(y), 0)
    S <- gsa_rank(X = data.frame(x), y = y, conf = 0.9)$S
    centre <- S$original + (1 - S$original) / 60
    between <- centre + (1 - S$original) * plain$kappa / 60
    slope <- max(plain$first + 2 * plain$degenerate, 0) / between
    ends <- c(S$`min. c.i.`, S$`max. c.i.`)
    expect_ratio(
      (centre - ends) / sqrt(plain$degenerate + slope * pmax(ends, 0)),
      qnorm(c(0.95, 0.05)), 1e-9
    )
  }
})
