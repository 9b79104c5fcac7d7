# The budget of one call, and how it is shared between main and confirming runs.

# Unless asked for, confirming runs take at most the `usual` share of a budget.
# They take the `wide` one for an index of indicators, which feels the root of
# the emulator's error; or with under so many runs for `each` input.
confirming_shares <- c(usual = 0.25, wide = 0.4, each = 4)

confirming_share <- function(question, runs) {
  wide <- isTRUE(question$index$indicators) ||
    runs < confirming_shares[["each"]] * length(question$inputs)
  confirming_shares[[1 + wide]]
}

# What one call may spend on a `fit`: so many more `runs`, of which those that
# it waits for are the first. With `main` false they are all for confirming.
# * runs, confirming: the most runs that the fit may then have in all, and the
#   most that are made for trials.
# * size, share: this call's runs, and how many may be confirming ones.
# * confirmation: what chooses those (see new_confirmation()).
# * purpose: what the runs are for, by which a checkpoint knows the call again.
new_budget <- function(fit, runs, confirmation, main = TRUE) {
  design <- all_runs(fit)$design
  due <- due_runs(fit)
  made <- length(setdiff(trial_runs(design), due))
  share <- if (main) confirming_share(fit$question, runs) else 1
  share <- floor(share * runs)
  list(
    runs = as.double(design_size(design)) - length(due) + runs,
    confirming = as.double(made) + share, share = share,
    size = runs, confirmation = confirmation, main = main,
    purpose = list(
      estimator = fit$estimator$name, chosen = is_auto(fit$estimator),
      main = main, threshold = confirmation$threshold
    )
  )
}

# How many main runs a `fit` has, and how many confirming ones.
spent_runs <- function(fit) design_size(fit_runs(fit)$design)
confirming_runs <- function(fit) length(fit$runs$design$confirming$ids)

# The `fit`, set to go on with a `model` and its `dots` for a `budget`, or until
# a `precision`. Stops for all that can be found wrong before any run.
with_budget <- function(fit, model, dots, budget, precision) {
  if (!is.null(precision) && is.null(fit$question$conf)) {
    stop_with("argument", "{.arg precision} is the half-width of the intervals,
      so it needs {.arg conf}.")
  }
  fit$progress$goal <- NULL
  fit$progress$precision <- if (!is.null(precision)) check_fraction(precision)
  if (is.null(model)) {
    check_no_dots(dots, "There is no `model` to pass it to.")
  } else {
    check_model(model, dots, fit$question)
    check_same_model(fit$runs$model, model, dots)
    fit$runs$model <- model_signature(model, dots)
  }
  # With a precision the budget may be far more than will be spent, so each
  # round is checked as it comes.
  if (is.null(precision)) check_design_size(fit, budget$runs, model)
  fit
}

# Refuses a `fit` of so many `runs` of a `model` if it would not fit in memory.
check_design_size <- function(fit, runs, model) {
  each <- runs_per_row(fit$estimator, fit$question)
  # A pick-freeze design stores two samples, and each run's place among them.
  rows <- if (each == 1) runs else 2 * runs / each
  columns <- length(fit$runs$design$columns)
  check_budget(runs, runs + as.double(rows) * columns, model)
}

# How many runs of a `budget` to keep for confirming the verdicts of a `fit`.
confirming_reserve <- function(fit, budget, model) {
  reserve <- budget$confirming - length(trial_runs(fit$runs$design))
  if (!budget$main) {
    return(reserve)
  }
  if (reserve > 0 && wants_confirming(fit, budget, model)) reserve else 0
}

# Few runs have an event that is rarer than this, or could be made to have it by
# redrawing one input. Pairs of runs then confirm nothing.
least_confirmed_chance <- 0.05

# Pairs measure what the emulator misses. They can settle nothing more if its
# brackets are all narrower than this share of the threshold.
narrowest_confirmed <- 0.02

# Whether gsa() or add_runs() may confirm the verdicts of a `fit` unasked. The
# paper's estimators keep all their runs, and so their estimates.
wants_confirming <- function(fit, budget, model) {
  question <- fit$question
  chance <- fit$result[["probability"]]$interval$estimate
  able <- all(
    pmin(chance, 1 - chance) >= least_confirmed_chance,
    fit$estimator$name == "emulator", question$total, !is.null(question$conf),
    budget$share >= least_pairs
  )
  if (!able || is.null(fit$result)) {
    return(able && !is.null(model) && spent_runs(fit) == 0)
  }
  threshold <- budget$confirmation$threshold
  bracket <- fit$result$inference$parts$bracket
  widest <- max(bracket$below + bracket$above, 0)
  !isTRUE(widest < narrowest_confirmed * threshold) &&
    length(undecided_inputs(fit, threshold)) > 0
}
