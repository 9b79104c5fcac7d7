# The built-in learner: kernel ridge regression, with the kernel of
# src/emulator_kernel.h tuned by marginal likelihood. `points` is a matrix of
# positions, and `scores` one of centred outputs, with rows in a shuffled order.

# The cost of tuning is cubic in its rows. Most steps are taken on a few rows,
# and the last on many: a tenth of the runs, within these bounds.
first_tuning_rows <- 160
tuning_rows <- c(least = 512, most = 1024)
tuning_steps <- c(first = 40, last = 14)
tuned_components <- 16

# The exact form holds three square matrices of this size. Beyond it, the
# low-rank form has fewer centres, as its time is runs times their square.
most_exact_runs <- 3000
low_rank_centres <- 1536

# The parameters are the log rate and the logit share of each input, and the log
# nugget. The greatest rate keeps exp(rate * position) finite.
kernel_limits <- rbind(
  rate = log(c(0.05, 150)), share = c(-16, 9), nugget = log(c(1e-10, 10))
)

# A weak normal prior, which steadies the kernel when the runs are few.
kernel_prior <- rbind(
  rate = c(mean = log(2), sd = 1.5), share = c(-2, 5), nugget = c(-8, 10)
)

parameter_kinds <- function(count) {
  rep(c("rate", "share", "nugget"), c(count, count, 1))
}

as_kernel <- function(parameters, category) {
  kinds <- parameter_kinds(length(category))
  list(
    rates = exp(parameters[kinds == "rate"]),
    shares = stats::plogis(parameters[kinds == "share"]),
    nugget = exp(parameters[kinds == "nugget"]), category = category
  )
}

# The search starts from a smooth kernel and from a rough one, as either can be
# a trap; and from main effects, whatever the number of inputs.
first_rates <- c(3, 30)

first_parameters <- function(count, rate = first_rates[1]) {
  start <- c(rate = log(rate), share = -log(count / 4), nugget = log(0.01))
  unname(start[parameter_kinds(count)])
}

# A function of the parameters that gives the `loss`, the `misfit`, which is the
# loss without the prior, and with `slopes` the `gradient`. It keeps the last,
# as optim() asks for them in turn.
kernel_loss <- function(points, scores, category, rows) {
  rows <- seq_len(min(rows, nrow(points)))
  points <- points[rows, , drop = FALSE]
  leading <- seq_len(min(ncol(scores), tuned_components))
  scores <- scores[rows, leading, drop = FALSE]
  prior <- kernel_prior[parameter_kinds(length(category)), ]
  cores <- engine()
  workspace <- cpp_workspace(length(rows))
  last <- NULL
  function(parameters, slopes = TRUE) {
    if (!identical(parameters, last$parameters) || slopes > last$slopes) {
      kernel <- as_kernel(parameters, category)
      fit <- cpp_likelihood(kernel, points, scores, workspace, slopes, cores)
      away <- (parameters - prior[, "mean"]) / prior[, "sd"]
      last <<- list(
        parameters = parameters, slopes = slopes, misfit = fit$loss,
        loss = fit$loss + sum(away^2) / 2,
        gradient = if (slopes) {
          by_logit <- fit$by_log_share * (1 - kernel$shares)
          c(fit$by_log_rate, by_logit, fit$by_log_nugget) + away / prior[, "sd"]
        }
      )
    }
    last
  }
}

# The loss is flatter in some parameters, so their steps are longer. On the
# study's tuning models, these lengths save about a quarter of the steps.
step_lengths <- c(rate = 1, share = 3, nugget = 2)

# The loss is moved to about this, so that the relative tolerance is a gain of
# 0.02 in the log likelihood.
loss_level <- 1000

descend <- function(loss, start, steps) {
  kinds <- parameter_kinds(length(start) %/% 2)
  first <- loss(start)
  # The first step is the whole gradient, so that is scaled to about 1.
  slope <- sqrt(sum((first$gradient * step_lengths[kinds])^2))
  if (!is.finite(first$loss + slope)) {
    return(start)
  }
  stats::optim(
    start, function(x) loss(x)$loss - first$loss + loss_level,
    function(x) loss(x)$gradient,
    method = "L-BFGS-B",
    lower = kernel_limits[kinds, 1], upper = kernel_limits[kinds, 2],
    control = list(
      maxit = steps, lmm = 20, factr = 1e11, parscale = step_lengths[kinds],
      fnscale = stats::median(c(1, slope, loss_level))
    )
  )$par
}

# `starts` are parameters tuned on parts of the same runs, if there are any.
tune_kernel <- function(points, scores, category, starts = NULL) {
  loss_on <- function(rows) kernel_loss(points, scores, category, rows)
  starts <- starts %||% lapply(first_rates, function(rate) {
    start <- first_parameters(length(category), rate)
    descend(loss_on(first_tuning_rows), start, tuning_steps[["first"]])
  })
  rows <- stats::median(c(nrow(points) %/% 10, tuning_rows))
  loss <- loss_on(rows)
  losses <- vapply(starts, function(x) loss(x, slopes = FALSE)$loss, double(1))
  best <- which.min(losses)
  parameters <- descend(loss, starts[[best]], tuning_steps[["last"]])
  list(
    parameters = parameters, used = useful_inputs(loss, parameters, category)
  )
}

# An idle input still gains a little likelihood by chance, and then gets an
# index that it has not earned. The k weakest are left out if together they gain
# less than this times the root of k.
chance_gain <- 2

useful_inputs <- function(loss, parameters, category) {
  kernel <- as_kernel(parameters, category)
  # About 1 - k, for two positions a typical distance apart.
  decorrelation <- ifelse(category, 1, 1 / (1 + (6 / kernel$rates)^2))
  strength <- kernel$shares * decorrelation
  weakest <- order(strength)
  shares <- which(parameter_kinds(length(category)) == "share")
  full <- loss(parameters, slopes = FALSE)$misfit
  # By bisection. The strongest input always stays.
  idle <- 0
  most <- length(category) - 1
  while (idle < most) {
    k <- (idle + most + 1) %/% 2
    without <- replace(parameters, shares[weakest[seq_len(k)]], -Inf)
    gain <- loss(without, slopes = FALSE)$misfit - full
    if (isTRUE(gain < chance_gain * sqrt(k))) idle <- k else most <- k - 1
  }
  sort(weakest[seq_along(weakest) > idle])
}

fit_ridge <- function(points, scores, category, starts = NULL) {
  mean <- colMeans(scores)
  scores <- less_row(scores, mean)
  tuned <- tune_kernel(points, scores, category, starts)
  used <- tuned$used
  own <- c(used, length(category) + used, length(tuned$parameters))
  kernel <- as_kernel(tuned$parameters[own], category[used])
  points <- points[, used, drop = FALSE]
  count <- nrow(points)
  if (count > most_exact_runs) count <- low_rank_centres
  c(tuned, list(
    kernel = kernel, mean = mean,
    centres = points[seq_len(count), , drop = FALSE],
    weights = cpp_ridge_weights(kernel, points, scores, count, engine())
  ))
}

used_points <- function(ridge, positions) {
  do.call(cbind, unname(positions[ridge$used]))
}

# `positions` has a vector for each input.
predict_ridge <- function(ridge, positions) {
  centred <- cpp_ridge_predict(
    ridge$kernel, ridge$centres, ridge$weights, used_points(ridge, positions),
    engine()
  )
  less_row(centred, -ridge$mean)
}

predict_ridge_mixtures <- function(ridge, mixtures) {
  centred <- cpp_ridge_mixtures(
    ridge$kernel, ridge$centres, ridge$weights,
    used_points(ridge, mixtures$first), used_points(ridge, mixtures$second),
    mixtures$turns[, ridge$used, drop = FALSE],
    mixtures$limits[ridge$used, , drop = FALSE], engine()
  )
  less_row(centred, -ridge$mean)
}

less_row <- function(x, row) x - rep(row, each = nrow(x))
