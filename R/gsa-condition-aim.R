# Aiming further runs at the inputs that fit a condition (see emulator-aim.R).

# The design of a `fit` with `count` more main runs, drawn from its law times a
# tempered likelihood; or NULL if the runs so far point nowhere.
condition_points <- function(fit, count, seed) {
  runs <- all_runs(fit)
  design <- main_design(runs$design)
  factors <- design$condition$factors
  design$condition <- NULL
  factors <- factors %||% if_estimable(learn_likelihood(
    condition_formulas(fit$question), condition_replicates(runs, fit$question),
    design, fit$estimator$learner, runs$random
  ))
  if (length(factors) == 0) {
    return(NULL)
  }
  pool <- tilted_draws(
    design$law, function(x) emulated_logs(factors, x, "aim"),
    tilted_pool(count), seed
  )
  top <- max(pool$log_tilt)
  aim <- structure(class = "waim_condition", list(
    factors = lapply(factors, replace, "held_out", NULL), top = top,
    floor = mean(pool$weight * exp(pool$log_tilt - top)) *
      unaimed_share / (1 - unaimed_share)
  ))
  add_tilted(design, aim, pool, count)
}

#' @export
aim_at.waim_condition <- function(aim, columns, law) {
  logs <- emulated_logs(aim$factors, columns, "aim")
  (exp(pmin(logs - aim$top, 0)) + aim$floor) / aim$mean
}

# The runs of one call are aimed at a condition in so many rounds, of at `least`
# so many runs.
condition_rounds <- c(count = 5, least = 8)

# How many of `count` main runs the next round of a `fit` with a condition
# should have, on this `budget`. All go at once if the likelihood that the last
# round was aimed by left nothing to learn.
condition_round_size <- function(fit, count, budget) {
  aim <- Reduce(function(aim, round) round$aim, fit$runs$design$aims$rounds, 0)
  each <- max(budget$size / condition_rounds[[1]], condition_rounds[[2]])
  begun <- count < budget$size - each / 2 && inherits(aim, "waim_condition")
  settled <- begun &&
    all(vapply(aim$factors, function(factor) isTRUE(factor$settled), NA))
  if (settled) count else ceiling(count / max(1, round(count / each)))
}
