# Models for the study of the emulator. Each has its `inputs` as gsa() takes
# them, a function `f` of a data frame, and an `index`. For a distribution, `f`
# draws replicates, and `exact` gives rows whose Euclidean distances are the
# Wasserstein distances of the laws.

unit_inputs <- function(count) {
  setNames(rep(list(c(0, 1)), count), paste0("x", seq_len(count)))
}

# Its closed indices and then its totals may be given as the `truth`.
number_model <- function(inputs, f, index = "sobol", truth = NULL) {
  if (is.numeric(inputs)) inputs <- unit_inputs(inputs)
  list(inputs = inputs, f = f, exact = f, index = index, truth = truth)
}

# That truth for a product of independent factors. Each has a mean square that
# is so many `times` its squared mean.
product_indices <- function(times) {
  c(times - 1, (1 - 1 / times) * prod(times)) / (prod(times) - 1)
}

# `quantile(X, u)` takes a matrix of probabilities with a row per run. The exact
# levels are Chebyshev's, as evenly spaced ones would cut off a long tail.
law_model <- function(count, quantile, index, replicates = 50, levels = 400) {
  list(
    inputs = unit_inputs(count), index = index,
    f = function(X) {
      dists_from_samples(
        quantile(X, matrix(runif(replicates * nrow(X)), nrow(X)))
      )
    },
    exact = function(X) {
      angle <- pi * (seq_len(levels) - 0.5) / levels
      by_run <- function(x) matrix(x, nrow(X), levels, TRUE)
      quantile(X, by_run(sin(angle / 2)^2)) *
        by_run(sqrt(prop.table(sin(angle))))
    }
  )
}

ishigami <- function(X) {
  x <- pi * (2 * X - 1)
  sin(x$x1) * (1 + 0.1 * x$x3^4) + 7 * sin(x$x2)^2
}

g_function <- function(a) {
  function(X) {
    Reduce(`*`, Map(function(x, a) (abs(4 * x - 2) + a) / (1 + a), X, a))
  }
}

borehole <- function() {
  inputs <- list(
    rw = c(0.05, 0.15), r = c(100, 50000), tu = c(63070, 115600),
    hu = c(990, 1110), tl = c(63.1, 116), hl = c(700, 820), l = c(1120, 1680),
    kw = c(9855, 12045)
  )
  number_model(inputs, function(x) {
    span <- log(x$r / x$rw)
    2 * pi * x$tu * (x$hu - x$hl) /
      (span * (1 + x$tu / x$tl) + 2 * x$l * x$tu / (x$rw^2 * x$kw))
  })
}

# The final size of a Reed-Frost epidemic, some of which die out at once.
outbreak_sizes <- function(X, replicates) {
  x <- lapply(X, rep, replicates)
  size <- round(150 + 100 * x$x4)
  ill <- total <- 1 + floor(4 * x$x2)
  open <- round((size - ill) * (1 - 0.4 * x$x3))
  chance <- (1.2 + 1.8 * x$x1) * (1 - 0.1 * x$x5) / size
  while (length(going <- which(ill > 0)) > 0) {
    ill[going] <- rbinom(
      length(going), open[going], 1 - (1 - chance[going])^ill[going]
    )
    open <- open - ill
    total <- total + ill
  }
  matrix(total, nrow(X))
}

outbreak <- function() {
  list(
    inputs = unit_inputs(6), index = index_frechet(debias = TRUE),
    f = function(X) dists_from_samples(outbreak_sizes(X, 50)),
    exact = function(X) t(apply(outbreak_sizes(X, 400), 1, sort)) / sqrt(400)
  )
}

skewed_laws <- function(X, u) {
  2 * X$x1 + 0.5 * X$x4 + (1 + X$x2 + 0.2 * X$x5) * exp(
    (0.2 + 0.4 * X$x3) * qnorm(u)
  )
}

two_modes <- function(X, u) {
  low <- 0.2 + 0.6 * X$x1
  within <- ifelse(u < low, u / low, (u - low) / (1 - low))
  X$x3 + (u >= low) * (3 + 2 * X$x2) + (1 + X$x4) * within
}

weighted_sum <- function(X, weights) drop(as.matrix(X) %*% weights)

normal_inputs <- function(count) lapply(unit_inputs(count), function(x) qnorm)

# The emulator was tuned on these.
tuning_models <- function() {
  list(
    Ishigami = number_model(3, ishigami),
    `g function` = number_model(8, g_function(c(0, 1, 4.5, 9, rep(99, 4)))),
    borehole = borehole(),
    step = number_model(10, function(X) {
      (X$x1 + X$x2 > 1) * (1 + X$x3) + X$x4 / 2
    }),
    exponential = number_model(
      20, function(X) exp(weighted_sum(X, 0.75^(0:19))),
      truth = product_indices(0.75^(0:19) / 2 / tanh(0.75^(0:19) / 2))
    ),
    outbreak = outbreak(),
    `skewed laws` = law_model(6, skewed_laws, index_ball(debias = TRUE)),
    `two modes` = law_model(5, two_modes, index_ball(debias = TRUE)),
    oscillation = number_model(4, function(X) {
      X$x1 + X$x2 + 0.58 * sin(40 * (X$x3 + X$x4))
    }),
    lognormal = number_model(normal_inputs(4), function(X) {
      exp(weighted_sum(X, c(0.9, 0.4, 0.2, 0)))
    }, truth = product_indices(exp(c(0.9, 0.4, 0.2, 0)^2))),
    `corner peak` = number_model(5, function(X) {
      (1 + weighted_sum(X, c(1.5, 1, 0.5, 0.25, 0)))^-6
    }),
    `Ishigami, CvM` = number_model(3, ishigami, "cvm"),
    `step, ball` = number_model(4, function(X) {
      (X$x1 + X$x2 > 1) * (1 + X$x3) + X$x4 / 2
    }, "ball")
  )
}

# These played no part in its tuning.
fresh_models <- function() {
  mixed <- list(
    kind = c("a", "b", "c", "d"), size = 1:6, rate = function(p) 10^(3 * p - 3),
    idle = c(0, 1)
  )
  list(
    `fifty inputs` = number_model(50, function(X) {
      weighted_sum(X, 1 / 1:50) + 2 * (X$x1 - 0.5) * (X$x20 - 0.5)
    }, truth = c(1 / (1:50)^2, 1 / (1:50)^2 + 1:50 %in% c(1, 20) / 3) /
      (sum(1 / (1:50)^2) + 1 / 3)),
    checkerboard = number_model(5, function(X) {
      (floor(6 * X$x1) + floor(6 * X$x2) + floor(6 * X$x3)) %% 2 + X$x4
    }),
    `stock and delay` = number_model(
      list(stock = function(p) qgamma(p, 0.7), delay = qexp, rate = c(0.5, 2)),
      function(X) X$stock * (1 + X$delay) / X$rate,
      truth = product_indices(c(1 + 1 / 0.7, 1.25, (1.5 / log(4))^2))
    ),
    `rare event` = number_model(5, function(X) {
      (X$x1 + X$x2 + X$x3 / 2 > 2.1) + X$x4 / 5
    }),
    `mixed types` = number_model(mixed, function(X) {
      c(a = 0, b = 1, c = 1, d = 3)[X$kind] * sqrt(X$rate) + log(X$size) / 2
    }),
    `hinge, CvM` = number_model(4, function(X) {
      pmax(0, X$x1 + 2 * X$x2 * X$x3 - 0.8)
    }, "cvm"),
    `Weibull laws` = law_model(5, function(X, u) {
      qweibull(u, 1 + 2 * X$x1, 1 + X$x2) + X$x3 * X$x4
    }, index_frechet(debias = TRUE), replicates = 20),
    `normal laws, ball` = law_model(4, function(X, u) {
      qnorm(u, 2 * X$x1 * X$x2, 0.5 + X$x3)
    }, index_ball(debias = TRUE))
  )
}
