# The share of the variance that is due to the seed.

#' The share of the variance that no input explains
#'
#' \eqn{E\,\mathrm{Var}(Y \mid X) / \mathrm{Var}(Y)}, where \eqn{Y} is one draw
#' of a stochastic simulator: the part of its variance that would remain if
#' every input were known. It is the total Sobol index of the seed.
#'
#' The indices of a fit say which inputs move the output's *distribution*. This
#' says how much that matters for one outcome. It is a property of the
#' simulator, and unlike [noise_share()] it does not fall with more replicates.
#'
#' For several outputs it is the mean of their shares, each with variances
#' summed over the times. For classes the variance is that of their indicators.
#' With `common = TRUE` the interval allows for all the runs erring alike. Draws
#' that depend on each other need `repeats`, or the result is `NA` with a
#' warning.
#'
#' If some runs have a single draw, it needs a fit by the emulator. Whatever an
#' input does too roughly for that to learn then counts as the seed's.
#'
#' @param fit A [wgsa] fit whose outputs are distributions, or the classes of
#'   several replicates.
#' @return A data frame like the fit's `S`, with the one row `seed`.
#' @seealso [noise_share()], [by_output()]
#' @examples
#' simulate <- function(X) rnorm(nrow(X), X$a, 0.5)
#' X <- data.frame(a = runif(200), b = runif(200))
#' seed_share(gsa_rank(stochastic_model(simulate, n = 10), X))
#' 0.25 / (0.25 + 1 / 12)
#' @export
seed_share <- function(fit) {
  fit <- check_fit(fit, ran = TRUE)
  check_own_law(fit, "`seed_share()`")
  runs <- fit_runs(fit)
  outputs <- fit_outputs(fit)
  emulator <- fit$result$emulator
  emulated <- !is.null(emulator$distreg) && has_single_draws(outputs)
  if (!identical(outputs$origin, "other") && !emulated) {
    check_replicates(outputs, "The seed's share", drawn_origins)
  }
  worked <- which(!failed_runs(outputs))
  outputs <- in_safe_units(take_runs(outputs, worked))
  dependence <- dependent_draws_caveat(outputs)
  raise_caveats(caveats_of(dependence))
  interval <- if (emulated) {
    emulated_seed_interval(emulator, fit_outputs(fit), worked)
  } else if (is.null(dependence)) {
    plain <- worked %in% plain_ids(runs$design)
    seed_interval(
      take_runs(outputs, which(plain)),
      design_places(runs$design)$row[worked[plain]]
    )
  } else {
    new_interval(NA_real_)
  }
  if (is.null(fit$question$conf)) interval$variance <- NA_real_
  interval_table(interval, fit$question$conf, "seed")
}

# Runs on one of the `rows` of a design share inputs, and so are one unit.
seed_interval <- function(outputs, rows) {
  moments <- run_moments(outputs)
  count <- run_count(outputs)
  means <- moments$means
  gaps <- means - rep(colMeans(means), each = count)
  # A sample's variance falls short by that of its mean.
  within <- sum_over_times(moments$sds^2)
  total <- within + sum_over_times(gaps^2) * count / (count - 1)
  if (outputs$origin != "other") {
    within <- within + noise_of_means(outputs, moments)
  }
  varies <- new_scales(means, moments$sds)$weights > 0
  if (!any(varies)) stop_constant()
  weights <- ifelse(varies, 1 / colMeans(total) / sum(varies), 0)
  shares <- ifelse(varies, colMeans(within) / colMeans(total), 0)
  influence <- within %*% weights - total %*% (shares * weights)
  units <- length(unique(rows))
  variance <- clustered_error(influence, rows)$variance * units / (units - 1)
  if (outputs$origin == "common") {
    variance <- variance + shared_error(outputs, gaps, shares, weights)^2
  }
  new_interval(sum(shares) / sum(varies), variance)
}

# As seed_interval(), if some runs have one draw. Draws are then measured from
# the means that an `emulator` of laws predicts without them, so its own error
# passes for the seed's. What the folds' fits show of that error is taken out,
# and the interval allows for none of it, or twice as much.
# `worked` are the runs of the `outputs` that it was trained on.
emulated_seed_interval <- function(emulator, outputs, worked) {
  distreg <- emulator$distreg
  y <- take_dists(outputs$values, worked[emulator$order])
  y <- in_standard_units(distreg, y)
  squares <- function(means) {
    y$values <- (y$values - rep.int(rep_len(means, length(y)), y$sizes))^2
    run_means(y)
  }
  within <- squares(rowMeans(quantiles_of_parts(distreg)))
  average <- function(x) weighted_means(x, emulator$weight)
  total <- squares(average(run_means(y)))
  jackknife <- perturbed_quantiles(emulator)
  gaps <- rowMeans(jackknife$perturbed - jackknife$own)
  missed <- mean(gaps^2) / average(total)
  share <- average(within) / average(total)
  error <- clustered_error(
    (within - share * total) / average(total), emulator$cluster,
    emulator$weight
  )
  new_interval(
    clamp(share - missed, 0, 1), error$variance, df = error$df,
    parts = list(bracket = list(below = missed, above = missed))
  )
}

# With common random numbers the runs' errors do not average out. Their mean
# standard error is the most that the error of their mean can have.
shared_error <- function(outputs, gaps, shares, weights) {
  runs <- run_draws(outputs)
  shares <- rep(shares, each = ncol(gaps))
  weights <- rep(weights, each = ncol(gaps))
  mean(vapply(seq_along(runs), function(i) {
    draws <- draw_columns(outputs, runs[[i]])
    draws <- draws - rep(colMeans(draws), each = nrow(draws))
    influence <- draws^2 %*% (weights * (1 - shares)) -
      2 * draws %*% (weights * shares * as.vector(gaps[i, , ]))
    stats::sd(influence) / sqrt(nrow(draws))
  }, 1))
}
