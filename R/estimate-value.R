# The value of knowing some inputs: the loss of the best single choice, less the
# mean loss of the best choice given them. vignette("methods") derives it.
#
# The emulator gives a rule for choosing. Its gain on cheap rows, corrected by
# the emulator's errors at runs that it has not seen, is the true gain of that
# rule, and so bounds the value from below. Someone who also knew each run's
# error could do at least as well as the best rule, which bounds it from above.

# A choice among options, whose losses an `emulator` can tell.
# * emulate(columns, fold): a matrix of outcomes, with a row for each row of a
#   list of columns, by the fit that has not seen its fold.
# * sum_losses(outcomes, cell, count): the losses of those rows, summed in each
#   of `count` cells, with a column per option.
# * emulated: the mean losses that it expects at each run, in its order.
# * real(outputs): unbiased estimates of those, from the runs' outputs.
# * calls: how many predictions a row takes.
# * inner: how many redraws of the other inputs show which option is best.
# * graded: whether the options are a grid of numbers.
# * reach: the factor that takes the errors of `real` to the most that the
#   emulator's may be.
new_problem <- function(emulator, emulate, sum_losses, emulated, real, calls,
                        inner, graded, reach = 1) {
  as.list(environment())
}

# The `problem`, with what its cheap `rows` and its `sample` of runs say of each
# option when nothing is known:
# * overall, base: the mean losses, and the best option.
# * by_fold: the emulator's mean losses in each fold's batch.
# * errors: each run's real losses less those `emulated`. These are shifted so
#   that they have the mean `overall`, and the errors a mean of about 0.
# * twins: the same errors from each half of the replicates, or NULL.
weigh_options <- function(problem, rows, sample) {
  emulator <- problem$emulator
  by_fold <- problem$sum_losses(rows$outcomes, rows$batch, fold_count) /
    tabulate(rows$batch)
  real <- problem$real(sample$outputs)
  expected <- problem$emulated - by_fold[emulator$fold, , drop = FALSE]
  overall <- weighted_means(real - expected, emulator$weight)
  emulated <- less_row(expected, -overall)
  twins <- if (has_replicates(sample$outputs)) {
    halves <- halve_replicates(sample$outputs, 1L)
    lapply(halves, function(half) problem$real(half) - emulated)
  }
  utils::modifyList(problem, list(
    overall = overall, base = which.min(overall), by_fold = by_fold,
    emulated = emulated, errors = real - emulated, twins = twins
  ))
}

# A data frame of the values of some `terms`, with intervals at the level
# `conf`, for a weighed `problem` and its cheap `rows`.
# * terms: a named list with the names of the columns of each. NULL stands for
#   all the inputs.
# * relative: whether values are shares of the best single choice's loss.
# * noiseless: whether a run's error is all the emulator's.
term_values <- function(problem, rows, terms, conf, relative = FALSE,
                        noiseless = FALSE) {
  values <- map_steps("Estimating", unname(terms), function(names) {
    term_value(names, problem, rows, relative, noiseless)
  })
  values <- do.call(Map, c(list(cbind), values))
  own <- lapply(values[c("low", "estimate", "high", "regret", "guess")], c)
  correction <- weighted_means(values$correction, problem$emulator$weight)
  emulated <- own$estimate + own$guess
  record <- new_record(
    emulated, emulated + correction,
    own$low + correction - grid_regret(problem),
    own$high + correction + own$regret,
    sampling_errors(
      rows, list(values$by_run, values$by_run + values$regrets),
      by_batch = values$by_fold, at_runs = values$at_runs
    )
  )
  table <- interval_ends(record_interval(record, conf), conf)
  unit <- if (relative) problem$overall[problem$base] else 1
  table[] <- lapply(table / unit, clamp, 0, if (relative) 1 else Inf)
  data.frame(term = names(terms), table)
}

# How much less than the base of a `problem` a number between its options may
# lose, if the loss is a parabola there.
grid_regret <- function(problem) {
  near <- problem$overall[problem$base + c(-1, 1)]
  if (!problem$graded || length(near) < 2 || anyNA(near)) {
    return(0)
  }
  rises <- near - problem$overall[problem$base]
  zero_if_undefined(diff(rises)^2 / (8 * sum(rises)))
}

# For the columns with these `names`, the gains of cell_gains() and:
# * correction: what each real run adds to them.
# * regret, regrets, guess: the most that a better rule could add, each run's
#   part in that, and an estimate.
# * by_run, by_fold, at_runs: the influence values for sampling_errors().
# The other arguments are those of term_values().
term_value <- function(names, problem, rows, relative, noiseless) {
  cells <- if (is.null(names)) {
    row_cells(problem, rows)
  } else if (length(names) == 1) {
    column_cells(problem, rows, names)
  } else {
    group_cells(problem, rows, names)
  }
  gains <- cell_gains(cells, problem)
  expected <- cells$at_runs(gains$merged)
  rule <- least_of(expected)
  excess <- expected - entries(expected, rule)
  errors <- problem$errors
  # What each run would gain by knowing this share of its errors.
  regret <- function(share) {
    losses <- excess + share * errors
    entries(losses, rule) - entries(losses, least_of(losses))
  }
  share <- knowable_share(problem, names, excess, regret(problem$reach))
  if (is.null(names) && noiseless) share[] <- problem$reach
  base <- problem$base
  slope <- if (relative) gains$estimate / problem$overall[base] else 0
  influence <- function(x) (1 - slope) * x[, base] - entries(x, rule)
  average <- function(x) weighted_means(x, problem$emulator$weight)
  most <- regret(share[["high"]])
  c(gains[c("low", "estimate", "high")], list(
    correction = errors[, base] - entries(errors, rule), regrets = most,
    regret = average(most), guess = average(regret(share[["guess"]])),
    by_run = influence(errors), at_runs = influence(problem$emulated),
    by_fold = gains$by_fold - slope * problem$by_fold[, base]
  ))
}

# A mean product counts toward an estimate if it is so many standard errors
# above 0, which chance gives less than once in a hundred terms.
clear_product <- 2.5

# How much of the errors of a `problem` the columns `names` could tell: a
# `guess`, and a `high` limit, as factors on those errors. The part that they
# tell is shared by two halves of a run's replicates, and by runs that are
# neighbours in a single column.
# * excess: by run, each option's expected loss beyond the best.
# * regret: by run, what knowing all its errors would gain.
knowable_share <- function(problem, names, excess, regret) {
  share <- c(guess = 0, high = problem$reach)
  if (!any(regret > 0 & problem$emulator$weight > 0)) {
    return(share)
  }
  # Only errors between options that compete can change a choice.
  weights <- exp(-excess / mean(regret[regret > 0]))
  weights <- weights / rowSums(weights)
  competing <- function(x) (x - rowSums(weights * x)) * sqrt(weights)
  errors <- competing(problem$errors)
  emulator <- problem$emulator
  size <- weighted_means(rowSums(errors^2), emulator$weight)
  mean_of <- function(x, weight = 1) {
    error <- clustered_error(c(x), seq_along(x), weight)
    c(mean = error$mean, error = sqrt(error$variance))
  }
  limit <- function(x) sqrt((max(x[["mean"]], 0) + 2 * x[["error"]]) / size)
  if (!is.null(problem$twins)) {
    twins <- lapply(problem$twins, competing)
    shared <- mean_of(rowSums(twins[[1]] * twins[[2]]), emulator$weight)
    share[["high"]] <- share[["high"]] * min(limit(shared), 1, na.rm = TRUE)
  }
  runs <- neighbour_runs(emulator)
  if (length(names) == 1 && !is.null(runs)) {
    order <- sort_neighbours(emulator, runs, emulator$columns[[names]])
    products <- neighbour_products(errors, order)
    ripple <- cpp_missed_ripple(products, order)
    if (ripple > 0) {
      share[["guess"]] <- sqrt(ripple / size)
    } else {
      shared <- mean_of(products)
      clear <- shared[["mean"]] > clear_product * shared[["error"]]
      share[["guess"]] <- if (clear) sqrt(shared[["mean"]] / size) else 0
      share[["high"]] <- min(share[["high"]], limit(shared), na.rm = TRUE)
    }
  }
  pmin(share, share[["high"]])
}
