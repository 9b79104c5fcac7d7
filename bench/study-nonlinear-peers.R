# The share of the variance that our emulator and three others miss on new
# points, from the same 300 plain runs of each model of models-nonlinear.R.
# REPEATS sets the samples of each.
source("bench/common.R")
source("bench/models-nonlinear.R")
source("bench/reference-emulator.R")
options(wassersens.threads = 1, width = 120)

repeats <- as.integer(Sys.getenv("REPEATS", 5))
runs <- 300
new_points <- 4000

# The powers of a polynomial in so many inputs, with a row per term. This is the
# hyperbolic truncation of Blatman and Sudret (2011).
hyperbolic_powers <- function(count, degree, q = 0.75) {
  powers <- matrix(0, 1, 0)
  for (j in seq_len(count)) {
    rows <- rep(seq_len(nrow(powers)), degree + 1)
    own <- rep(0:degree, each = nrow(powers))
    powers <- cbind(powers[rows, , drop = FALSE], own)
    powers <- powers[rowSums(powers^q) <= degree^q + 1e-9, , drop = FALSE]
  }
  powers[-1, ]
}

# The products of Legendre's polynomials with these `powers`, at the `points`.
legendre_terms <- function(points, powers) {
  basis <- poly(1:999 / 1000, max(powers))
  Reduce(`*`, lapply(seq_len(ncol(points)), function(j) {
    cbind(1, predict(basis, points[, j]) * sqrt(999))[, powers[, j] + 1]
  }))
}

# Their method: least angle regression orders the terms, and the error on
# left-out runs chooses how many to keep, and the degree.
sparse_polynomial <- function(points, y, new) {
  best <- list(error = Inf)
  for (degree in c(2:6, 8, 10, 12)) {
    powers <- hyperbolic_powers(ncol(points), degree)
    if (nrow(powers) > 2000) break
    terms <- legendre_terms(points, powers)
    steps <- min(ncol(terms), runs / 2)
    path <- lars::lars(terms, y, "lar", use.Gram = FALSE, max.steps = steps)
    entered <- unlist(path$actions)
    entered <- entered[entered > 0]
    q <- qr.Q(qr(cbind(1, terms[, entered])))
    sums <- function(x) t(apply(x, 1, cumsum))
    fitted <- sums(q * rep(crossprod(q, y), each = runs))
    errors <- colMeans(((y - fitted) / (1 - sums(q^2)))^2)[-1] *
      runs / (runs - seq_along(entered))
    if (min(errors) < best$error) {
      kept <- entered[seq_len(which.min(errors))]
      best <- list(
        error = min(errors), powers = powers[kept, , drop = FALSE],
        slopes = qr.coef(qr(cbind(1, terms[, kept])), y)
      )
    }
  }
  drop(cbind(1, legendre_terms(new, best$powers)) %*% best$slopes)
}

# Each predicts at `new` points of the unit cube from the runs at `points`.
peers <- list(
  hetGP = function(points, y, new) {
    predict(hetGP::mleHomGP(points, y, covtype = "Matern5_2"), new)$mean
  },
  DiceKriging = function(points, y, new) {
    fit <- DiceKriging::km(
      design = data.frame(points), response = y, nugget.estim = TRUE,
      control = list(trace = FALSE)
    )
    predict(fit, data.frame(new), "UK", se.compute = FALSE)$mean
  },
  polynomial = sparse_polynomial
)

models <- c(tuning_nonlinear(), fresh_nonlinear())

one_sample <- function(seed, model) {
  count <- length(model$inputs)
  points <- spacefillr::generate_sobol_owen_set(runs, count, seed)
  new <- matrix(runif(new_points * count), ncol = count)
  X <- draw_inputs(model$inputs, points)
  y <- model$f(X)
  fresh <- draw_inputs(model$inputs, new)
  fit <- suppressWarnings(gsa_emulator(X = X, y = y, inputs = model$inputs))
  theirs <- function(peer) mean(y) + sd(y) * peer(points, c(scale(y)), new)
  predicted <- c(list(ours = predict(fit, fresh)), lapply(peers, theirs))
  truth <- model$f(fresh)
  vapply(predicted, function(x) mean((x - truth)^2) / var(truth), 1)
}

table <- over_cases(grid_of(model = names(models)), function(case) {
  missed <- lapply(seq_len(repeats), one_sample, models[[case$model]])
  missed <- colMeans(do.call(rbind, missed))
  data.frame(repeats, as.list(missed), ratio = missed[[1]] / min(missed[-1]))
})
save_table(table, "nonlinear-peers")
