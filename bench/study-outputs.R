# Several outputs: the coverage of 95% intervals, the error that the fixed
# directions leave, and the noise of draws that depend on each other.
source("bench/common.R")
options(wassersens.threads = 1)

repeats <- 400
rows <- 300
draw <- function(N) data.frame(a = runif(N), b = runif(N), c = runif(N))

# Each model has its `truth`: the closed indices, then the totals.
additive <- function(parts) rep(prop.table(parts), 2)

# Linear trajectories in very different units.
lines <- function(X) {
  array(c(X$a + outer(X$b, 0:4), 1000 * outer(X$c, 0:4)), c(nrow(X), 5, 2))
}
line_truth <- additive(c(5, 30, 35))

# The ball index has no closed form. Its error comes mostly from the centres, so
# many samples with all of theirs do better than one large one: about 0.001.
set.seed(1)
ball_truth <- rowMeans(replicate(40, {
  fit <- gsa_pickfreeze(
    lines, draw(4000), draw(4000), index = "ball", total = TRUE, conf = NULL
  )
  tidy(fit)$estimate
}))

# Normal laws with round covariances. The squared sliced distance is the mean
# over the outputs of the squared gaps of their means and of their spreads.
normal_pairs <- function(X) {
  spread <- 0.1 + X$c / 2
  cbind(
    size = 1000 * rnorm(nrow(X), X$a, spread),
    day = rnorm(nrow(X), 2 * X$b, spread)
  )
}
within <- 0.35^2 + 1 / 48
weights <- 1 / (c(1, 4) / 12 + within)

classes <- function(X) {
  ifelse(X$a < 0.5, "extinct", ifelse(X$b < 0.5, "low", "high"))
}
coins <- function(X) ifelse(runif(nrow(X)) < (2 * X$a + X$b) / 3, "out", "in")

debiased <- index_frechet(debias = TRUE)
studies <- list(
  `trajectories, Sobol` = list(model = lines, truth = line_truth),
  `trajectories, ball` = list(
    model = lines, index = "ball", truth = ball_truth
  ),
  `trajectories, each time` = list(
    model = lines, truth = c(0.2, 0.8, 0),
    table = function(fit) subset(by_output(fit), time == 3)[1:3, ]
  ),
  `joint laws, debiased` = list(
    model = stochastic_model(normal_pairs, 20), index = debiased,
    truth = additive(c(weights[1], 4 * weights[2], sum(weights) / 4))
  ),
  classes = list(model = classes, truth = c(0.6, 0.2, 0, 0.8, 0.4, 0)),
  `class shares, debiased` = list(
    model = stochastic_model(coins, 10), index = debiased,
    truth = additive(c(4, 1, 0))
  ),
  `seed's share` = list(
    model = stochastic_model(normal_pairs, 4), truth = mean(within * weights),
    table = function(fit) setNames(seed_share(fit), names(tidy(fit))[3:6])
  )
)

# Totals by ranks are biased by design, and are left out.
coverage <- function(case) {
  study <- studies[[case$study]]
  one <- function() {
    fit <- if (case$estimator == "rank") {
      gsa_rank(study$model, draw(rows), index = study$index)
    } else {
      gsa_pickfreeze(
        study$model, draw(rows), draw(rows), index = study$index, total = TRUE
      )
    }
    table <- (if (is.null(study$table)) tidy else study$table)(fit)
    truth <- study$truth[seq_len(nrow(table))]
    # An idle input's total is exactly 0, with no interval to test.
    covered <- table$conf.low <= truth & truth <= table$conf.high
    replace(covered, table$std.error < 1e-9, NA)
  }
  covered <- rowMeans(rbind(replicate(repeats, one())))
  covered <- covered[!is.na(covered)]
  data.frame(
    repeats, indices = length(covered), mean = mean(covered),
    least = min(covered), most = max(covered)
  )
}
cases <- grid_of(estimator = c("rank", "pickfreeze"), study = names(studies))
save_table(over_cases(cases[2:1], coverage), "outputs-coverage")

# Between two normal laws with random covariances, against 100,000 random
# directions. The spread along a direction needs no sample.
direction_error <- function(case) {
  d <- case$outputs
  fixed <- wassersens:::spread_directions(d)
  random <- matrix(rnorm(1e5 * d), d)
  random <- random / rep(sqrt(colSums(random^2)), each = d)
  errors <- replicate(50, {
    roots <- replicate(2, matrix(rnorm(d^2), d), simplify = FALSE)
    distance <- function(u) {
      spreads <- lapply(roots, function(root) sqrt(colSums((root %*% u)^2)))
      sqrt(mean((spreads[[1]] - spreads[[2]])^2))
    }
    distance(fixed) / distance(random) - 1
  })
  data.frame(directions = ncol(fixed), error = sqrt(mean(errors^2)))
}
save_table(
  over_cases(grid_of(outputs = c(2, 3, 6, 12, 24)), direction_error),
  "outputs-directions"
)

# The waits of 200 customers in one queue, at loads from 0.5 to 0.9.
waits <- function(x, n) {
  backlog <- cumsum(rexp(n) - rexp(n, 0.5 + 0.4 * x$a))
  backlog - pmin(0, cummin(backlog))
}
queue_noise <- function(case) {
  model <- stochastic_model(waits, 200, "sample", repeats = case$repeats)
  X <- draw(1000)
  suppressWarnings({
    y <- model(X)
    data.frame(
      estimated = noise_share(y),
      rerun = mean(wasserstein(y, model(X))^2) / 2 / frechet_var(y)
    )
  })
}
save_table(
  over_cases(grid_of(repeats = c(1, 2, 4, 16)), queue_noise), "outputs-noise"
)
