# Learning the likelihood of a condition from the runs, as a list of the factors
# of emulator-factors.R.

# The factors of the `formulas` of a condition, for the `replicates` of the runs
# of a `design`. `random` says whether a replicate has noise. The functions
# below get the replicates with the `shares` of the law that their runs have.
learn_likelihood <- function(formulas, replicates, design, learner, random) {
  ids <- unique(replicates$run)
  replicates$shares <- run_weights(design)[replicates$run]
  # Errors count by `emphasis`, in the choice among the emulator's members.
  train <- function(values, emphasis = rep(1, length(ids))) {
    emphasis <- emphasis + least_emphasis * max(emphasis)
    emulator <- train_emulator(
      design, ids, values, learner, emphasis / mean(emphasis)
    )
    runs <- order(emulator$order)
    list(
      emulator = emulator[c("learner", "whole", "gain", "basis", "columns")],
      held_out = held_out_values(emulator)[runs, , drop = FALSE]
    )
  }
  factors <- if (random || replicates$several) {
    list(chance_factor(formulas, replicates, train))
  } else {
    lapply(formulas, margin_factor, replicates, design, train)
  }
  Filter(Negate(is.null), factors)
}

# Runs that are far from fitting count by this much, beside the nearest.
least_emphasis <- 0.02

# The mean likelihood is emulated once it is spread over so many runs.
least_hits <- 6

# Until then, replicates count by how nearly they meet `given`. Their likelihood
# falls by a factor of e over this much of its score.
near_miss <- 0.1

# The one factor of a random model, or NULL. Its score is the root of the mean
# likelihood. That is emulated directly, and through the law of the margins, and
# the better serves. The arguments are as in learn_likelihood().
chance_factor <- function(formulas, replicates, train) {
  ids <- unique(replicates$run)
  weights <- replicates$shares[match(ids, replicates$run)]
  logs <- run_logs(replicates)[ids]
  likelihood <- zero_if_undefined(exp(logs - max(logs)))
  if (!isTRUE(effective_size(likelihood) >= least_hits)) {
    return(near_miss_factor(formulas, replicates, train))
  }
  if (is_constant(likelihood)) {
    return(NULL)
  }
  factors <- list(
    c(train(cbind(sqrt(likelihood))), join = quote(margins[, 1])),
    quantile_factor(formulas, replicates, train, sqrt(likelihood))
  )
  factors <- lapply(Filter(Negate(is.null), factors), function(factor) {
    factor$held_out <- factor_scores(factor, NULL, factor$held_out)
    factor$link <- isotonic_link(factor$held_out, likelihood, weights)
    c(factor, offset = max(logs))
  })
  errors <- vapply(factors, function(factor) {
    sum((exp(held_out_logs(list(factor)) - max(logs)) - likelihood)^2)
  }, 1)
  factors[[which.min(errors)]]
}

# The knots of the isotonic regression of the runs' `likelihood` on their
# held-out `score`. It undoes the root, and gives 0 where the emulator only
# ripples about 0.
isotonic_link <- function(score, likelihood, weights) {
  sorted <- order(score)
  sorted <- sorted[resample(weights[sorted], max(4096, length(score)))]
  fitted <- stats::isoreg(likelihood[sorted])$yf
  step <- cumsum(!duplicated(signif(fitted, 8)))
  rowsum(cbind(x = score[sorted], y = fitted), step) / tabulate(step)
}

# The margins of a run's replicates are read at at most so many levels.
margin_levels <- 32

# A factor that emulates the margins of `given` at some `levels` among a run's
# replicates, which are sorted by the first margin; or NULL. A chance that is a
# thin ridge in the inputs is hard to learn, where those quantiles are smooth.
# It is exact if all the margins follow one output. `emphasis` is by run.
quantile_factor <- function(formulas, replicates, train, emphasis) {
  form <- if (identical(names(formulas), "given")) {
    margin_form(formulas$given, replicates)
  }
  run <- match(replicates$run, unique(replicates$run))
  sizes <- tabulate(run)
  if (is.null(form) || min(sizes) < 2) {
    return(NULL)
  }
  margins <- drawn_margins(form, replicates)
  levels <- min(max(sizes), margin_levels)
  places <- cumsum(sizes) - sizes + ceiling(sizes %o% midpoints(levels))
  values <- matrix(margins[order(run, margins[, 1])[places], ], length(sizes))
  if (vctrs::vec_unique_count(values) == 1) {
    return(NULL)
  }
  c(train(values, emphasis), join = form$join, levels = levels)
}

# A factor that only leads runs toward where a random model may fit.
near_miss_factor <- function(formulas, replicates, train) {
  logs <- replicates$logs
  form <- if (!is.null(formulas$given)) margin_form(formulas$given, replicates)
  if (!is.null(form)) {
    score <- join_margins(form$join, drawn_margins(form, replicates))
    logs[, "given"] <- pmin(score, 0) / near_miss
  }
  first <- !duplicated(replicates$run)
  logs <- run_logs(replicates, rowSums(logs))[replicates$run[first]]
  scale <- margin_scale(logs, list(), replicates$shares[first])
  if (is.null(scale) || is_constant(logs)) {
    return(NULL)
  }
  real <- asinh(pmax(logs + scale$offset, -scale$reach) / scale$unit)
  factor <- train(cbind(real), near_fitting(-real))
  factor$held_out <- c(factor$held_out)
  error <- weighted_means((factor$held_out - real)^2, near_fitting(-real))
  c(factor, list(
    join = quote(margins[, 1]), scales = list(scale), hard = FALSE,
    error = sqrt(error)
  ))
}
