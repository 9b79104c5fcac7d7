# Models whose effects and transport indices are known, for study-effects.R.
# Each case has:
# * fit(): makes new runs, and returns their fit.
# * curves: for each input, the mean output as a function of it, up to a
#   constant. Under dependence that is the accumulated local effect.
# * prob: the level of the quantile that those curves are of, if any.
# * transport(): the true transport indices, if they are to be checked.

flat <- function(x) 0 * as.double(factor(x))
unit_inputs <- function(names) sapply(names, \(x) c(0, 1), simplify = FALSE)

# A table of so many independent `rows` from the function `draw`.
random_table <- function(rows, names, draw) {
  list2DF(sapply(names, function(x) draw(rows), simplify = FALSE))
}

# The fit of a table `X` with the outputs `y`. Ranks are quick, and each
# question then trains its own emulator.
table_fit <- function(X, y) gsa_rank(X = X, y = y)

# The transport indices of single draws from a `model` of these `inputs`, by
# brute force: each input is held at 100 of its quantiles in turn.
brute_transport <- function(model, inputs, rows = 2^15) {
  X <- sample_inputs(inputs, rows)
  everything <- sort(model(sample_inputs(inputs, 32 * rows)))
  quantiles <- colMeans(matrix(everything, 32))
  vapply(names(X), function(name) {
    # A cosine spacing follows the ends of an input.
    edges <- (1 - cospi(0:100 / 100)) / 2
    at <- sort(X[[name]])[ceiling(rows * (edges[-1] - diff(edges) / 2))]
    distances <- vapply(seq_along(at), function(k) {
      X[[name]] <- at[rep(k, rows)]
      mean((sort(model(X)) - quantiles)^2)
    }, 1)
    sum(diff(edges) * distances) / (2 * var(everything))
  }, 1)
}

normal_transport <- function(shares) function() 1 - sqrt(1 - shares)

effect_cases <- function() {
  ishigami <- function(X) sin(X$a) * (1 + 0.1 * X$c^4) + 7 * sin(X$b)^2
  angles <- lapply(unit_inputs(letters[1:4]), function(x) c(-pi, pi))
  cliff <- function(X) 2 * (X$a + X$b > 1.2) + X$c
  spread <- function(X) {
    X$a + (0.2 + 2 * X$b^2) * rnorm(nrow(X)) + exp(2 * X$c) / 4
  }
  skewed <- function(X) X$a + (0.3 + X$b) * rexp(nrow(X)) - X$c^2 / 2
  unit <- unit_inputs(letters[1:4])
  skewed_case <- function(replicates) {
    list(
      fit = function() {
        gsa_rank(stochastic_model(skewed, replicates), sample_inputs(unit, 200))
      },
      prob = 0.9, curves = list(
        a = identity, b = \(x) qexp(0.9) * x, c = \(x) -x^2 / 2, d = flat
      )
    )
  }
  list(
    `linear, a table of 400` = list(
      fit = function() {
        X <- random_table(400, letters[1:4], rnorm)
        table_fit(X, 3 * X$a - 2 * X$b + X$c)
      },
      curves = list(a = \(x) 3 * x, b = \(x) -2 * x, c = identity, d = flat),
      transport = normal_transport(c(9, 4, 1, 0) / 14)
    ),
    `Ishigami, a table of 400` = list(
      fit = function() {
        X <- sample_inputs(angles, 400, "random")
        table_fit(X, ishigami(X))
      },
      transport = function() brute_transport(ishigami, angles)
    ),
    `noisy, a table of 400` = list(
      fit = function() {
        X <- sample_inputs(unit, 400, "random")
        table_fit(X, spread(X))
      },
      curves = list(a = identity, b = flat, c = \(x) exp(2 * x) / 4, d = flat),
      transport = function() brute_transport(spread, unit)
    ),
    `dependent and noisy, a table of 400` = list(
      fit = function() {
        X <- random_table(400, letters[1:4], rnorm)
        X$b <- 0.8 * X$a + 0.6 * X$b
        table_fit(X, 3 * X$b - X$a + X$c + rnorm(400))
      },
      curves = list(a = \(x) -x, b = \(x) 3 * x, c = identity, d = flat),
      transport = normal_transport(c(1.4^2, 2.2^2, 1, 0) / 7.2)
    ),
    `Ishigami, 100 runs` = list(
      fit = function() gsa(ishigami, angles, runs = 100),
      curves = list(
        a = \(x) sin(x) * (1 + 0.02 * pi^4), b = \(x) 7 * sin(x)^2, c = flat,
        d = flat
      ),
      transport = function() brute_transport(ishigami, angles)
    ),
    `a cliff, 100 runs` = list(
      fit = function() gsa(cliff, unit, runs = 100),
      curves = list(
        a = \(x) 2 * pmax(x - 0.2, 0), b = \(x) 2 * pmax(x - 0.2, 0),
        c = identity, d = flat
      ),
      transport = function() brute_transport(cliff, unit)
    ),
    `a ripple and a step, a table of 200` = list(
      fit = function() {
        X <- sample_inputs(unit, 200, "random")
        table_fit(X, sin(45 * X$a) / 3 + (X$b > 0.9) + 2 * X$c)
      },
      curves = list(
        a = \(x) sin(45 * x) / 3, b = \(x) x > 0.9, c = \(x) 2 * x, d = flat
      )
    ),
    `an event, 60 runs` = list(
      fit = function() {
        X <- sample_inputs(unit, 60)
        fit <- gsa_emulator(function(X) exp(X$a) * X$b, X)
        update(fit, output = ~ y > 1, inputs = unit)
      },
      curves = list(
        a = \(x) 1 - exp(-x), b = \(x) pmax(1 + log(x), 0), c = flat, d = flat
      )
    ),
    `a quantile, 200 runs of 50 draws` = c(
      skewed_case(50), transport = function() brute_transport(skewed, unit)
    ),
    `a quantile, 200 runs of 4 draws` = skewed_case(4)
  )
}
