# Repeating two runs, to find out whether a plain model is random.
#
# That a model draws from R's generator proves nothing, as it may only name a
# file so. Nor does it if it draws none, as it may have a generator of its own.

repeated_runs <- 2

# Noise is part of what an emulator leaves unexplained. Below this share, a
# tenth of the verdicts' threshold, it is not worth a run to look for any.
least_noise_sought <- 0.001

# Whether a `fit` has yet to find out if its `model` is random, and could use
# the answer on this `budget`. The paper's estimators keep all their runs. Told
# confirming runs are never taken to be free of noise, and so need no answer.
may_repeat <- function(fit, budget, model) {
  runs <- all_runs(fit)
  all(
    if (budget$main) fit$estimator$name == "emulator" else !is.null(model),
    is.null(runs$design$confirming$repeats), is.null(attr(model, "prototype")),
    !isTRUE(whole_outputs(runs)$origin %in% drawn_origins),
    budget$runs - design_size(runs$design) >= repeated_runs
  )
}

# Whether it should do so in its next round.
wants_repeats <- function(fit, budget, model) {
  unexplained <- fit$result$unexplained %||% 1
  !is.null(fit$result) && may_repeat(fit, budget, model) &&
    (fit$runs$random || isTRUE(unexplained > least_noise_sought))
}

# How many runs the first round of a `fit` should have in place of a `target`,
# so that it leaves enough of the `budget` for repeats.
room_for_repeats <- function(fit, budget, model, target) {
  left <- budget$runs - repeated_runs
  keeps <- spent_runs(fit) == 0 && is.function(model) && target > left &&
    left >= 2 * least_emulated && may_repeat(fit, budget, model)
  # The emulator is fitted twice, so a large budget starts with fewer.
  if (keeps) min(left, 4 * trusted_runs(fit)) else target
}

# The `design` with two of the runs of a `fit` again, on new random numbers.
# They are those that the emulator predicts worst, where noise is most likely.
add_repeated_runs <- function(design, fit) {
  trial <- open_trial(trial_setup(fit), list())
  worst <- order(trial$chance, decreasing = TRUE)[seq_len(repeated_runs)]
  base <- trial$candidates[worst]
  run <- design_size(design) + seq_along(base)
  design <- add_confirming(
    design, design_inputs(design, base), NA + base, design$confirming$trials
  )
  design$confirming$repeats <- list(base = base, run = run)
  design
}
