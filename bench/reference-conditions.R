# The true indices of bench/models-conditions.R, by formula or on a fine grid,
# with the error of closed indices by ranks on 500 rows that fit.
source("bench/common.R")
source("bench/models-conditions.R")

set.seed(1)
models <- calibrated_models()

# The midpoints of a grid with so many `levels` within the `ranges`.
grid_in <- function(ranges, levels) {
  expand.grid(Map(function(ends, count) {
    ends[1] + diff(ends) * (seq_len(count) - 0.5) / count
  }, ranges, levels))
}

# draw() gives the inputs `X` and the outputs `y` of 500 rows that fit.
rank_error <- function(draw, closed) {
  sqrt(mean(replicate(20, {
    rows <- draw()
    coef(suppressWarnings(gsa_rank(X = rows$X, y = rows$y))) - closed
  })^2))
}

# The indices of the matrix `y` on a grid `X` whose rows have these `weights`.
# `share` is the part of the inputs' law that the grid covers.
on_grid <- function(X, y, weights, share = 1) {
  share <- share * mean(weights)
  kept <- weights > 0
  X <- X[kept, ]
  y <- as.matrix(y)[kept, , drop = FALSE]
  weights <- prop.table(weights[kept])
  y <- sweep(y, 2, colSums(weights * y))
  explained <- function(columns) {
    cell <- vctrs::vec_group_id(X[columns])
    sum(rowsum(weights * y, cell)^2 / c(rowsum(weights, cell))) /
      sum(weights * y^2)
  }
  closed <- sapply(seq_along(X), explained)
  error <- rank_error(closed = closed, function() {
    rows <- sample(nrow(X), 500, TRUE, weights)
    list(X = X[rows, ] + 1e-9 * runif(500 * ncol(X)), y = unname(y[rows, ]))
  })
  total <- 1 - sapply(-seq_along(X), explained)
  data.frame(term = names(X), closed, total, share, error)
}

truths <- list(
  GR4J = function(model) {
    wide <- sample_inputs(model$inputs, 2^13)
    near <- wide[model$f(wide)[, "nse"] > 0.73, ]
    ranges <- Map(function(x, ends) {
      pmin(pmax(range(x) + c(-1, 1) * diff(ends) / 40, ends[1]), ends[2])
    }, near, model$inputs)
    X <- grid_in(ranges, c(22, 26, 22, 12))
    y <- model$f(X)
    share <- prod(sapply(ranges, diff) / sapply(model$inputs, diff))
    on_grid(X, y[, "low_flow"], y[, "nse"] > 0.75, share)
  },
  linear = function(model) {
    covariance <- solve(model$precision)
    slopes <- model$slopes
    variance <- drop(slopes %*% covariance %*% slopes)
    closed <- drop(covariance %*% slopes)^2 / diag(covariance) / variance
    error <- rank_error(closed = closed, function() {
      X <- matrix(rnorm(5000), 500) %*% chol(covariance)
      list(X = X, y = drop(X %*% slopes))
    })
    # Rejection keeps a row with its likelihood over the greatest possible one.
    y <- model$f(sample_inputs(model$inputs, 2^18))[, -1]
    share <- mean(exp(-rowSums(sweep(y, 2, c(1, 0.5, -1))^2) / (2 * 0.3^2)))
    total <- slopes^2 / diag(model$precision) / variance
    data.frame(term = names(model$inputs), closed, total, share, error)
  },
  ridge = function(model) {
    X <- grid_in(model$inputs, c(200, 200, 30, 12))
    y <- model$f(X)
    on_grid(X, y[, "y"], abs(y[, "gap"]) < 0.04)
  },
  epidemic = function(model) {
    X <- grid_in(model$inputs, c(24, 10, 8, 1))
    draws <- epidemic(X[rep(seq_len(nrow(X)), each = 1000), ])
    quantiles <- t(apply(matrix(draws[, "peak"], 1000), 2, sort))
    fits <- draws[, "early"] > 150 & draws[, "early"] < 200
    on_grid(X, quantiles[, 1:50 * 20 - 10], colMeans(matrix(fits, 1000)))
  }
)

save_table(name = "conditions-truth", do.call(rbind, Map(
  function(name, model) cbind(model = name, truths[[name]](model)),
  names(models), models
)))
