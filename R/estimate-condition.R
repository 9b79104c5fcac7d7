# A condition as one more law of the inputs: their law times its likelihood.
#
# The runs are weighed by their real likelihoods. The law is known through rows
# that are drawn by an emulated one, and is then like any other joint draws.
#
# A sample design holds this as its field `condition`, a list of:
# * likelihood: that of each run, over the greatest. See run_weights().
# * law, dependent: what take the place of the design's law, and of the pairs in
#   its layout. See under_condition().
# * share: the mean likelihood before the condition.
# * count: how many equally weighted runs those that fit are worth.
# * caveat: says that too few runs fit to tell anything, or is NULL.
# Where the first law is stated, it also has:
# * factors: the emulated likelihood, from learn_likelihood().
# * involved: the names of the inputs whose law it changes.
# * expected: for a random model, each run's held-out likelihood.
# * misfit: how the real likelihoods depart from those. See misfit_error().

# The condition of a `question`, for the main ones among all the `runs`; or
# NULL. Runs that are dropped because `output` gives NA unless some test holds
# are under that test as a condition, wherever it can be emulated.
question_condition <- function(runs, question, estimator) {
  if (has_condition(question)) {
    return(new_condition(runs, question, estimator))
  }
  question$given <- implied_given(question$output)
  implied <- !is.null(question$given) && nrow(runs$failures) > 0 &&
    inherits(runs$design, "wdesign_sample") && seems_noiseless(runs) &&
    !is_law_estimator(estimator)
  condition <- if (implied) {
    tryCatch(
      new_condition(runs, question, estimator),
      wassersens_error_argument = function(condition) NULL
    )
  }
  if (length(condition$involved) > 0) condition
}

# The same for a `question` that has one. Only an emulator, as `estimator`, can
# use a law that is stated.
new_condition <- function(runs, question, estimator) {
  design <- main_design(runs$design)
  design$condition <- NULL
  replicates <- condition_replicates(runs, question)
  logs <- run_logs(replicates)
  top <- max(logs, -Inf, na.rm = TRUE)
  before <- run_weights(design)
  likelihood <- zero_if_undefined(exp(logs - top))
  weights <- before * likelihood
  condition <- list(
    likelihood = likelihood, share = exp(top) * mean(weights),
    count = zero_if_undefined(effective_size(weights))
  )
  emulated <- estimator$name == "emulator"
  stated <- emulated && all(design$columns %in% law_columns(design$law))
  found <- if (condition$count < least_fitting) {
    NULL
  } else if (stated) {
    random <- runs$random || replicates$several
    formulas <- condition_formulas(question)
    factors <- learn_likelihood(
      formulas, replicates, design, estimator$learner, random
    )
    drawn_condition(factors, design, logs, random)
  } else {
    read_condition(design, weights, emulated)
  }
  if (is.null(found)) {
    found <- list(caveat = scarce_caveat(question, condition, stated))
  }
  condition[names(found)] <- found
  condition
}

# Fewer runs than this, by their effective number, can check nothing.
least_fitting <- 10

# The fields of a condition whose law is read off the runs of a `design`, with
# these `weights`; or NULL if they are too few. Ranks need no law, unlike an
# analysis that is `emulated`.
read_condition <- function(design, weights, emulated) {
  design$law <- with_blanks(NULL, design$law$blanks)
  design <- with_weighted_ties(design, weights)
  enough <- if (emulated) {
    effective_size(weights) >= least_joint_rows &&
      (!is.null(design$law$ties) || nrow(design$layout$dependent) == 0)
  } else {
    sum(weights) / max(weights) >= least_fitting
  }
  if (enough) list(law = design$law, dependent = design$layout$dependent)
}

# The law is known through at most so many `rows`, chosen among those `drawn`.
# Their own error then moves an index by about 0.01.
conditioned_rows <- c(rows = 2^12, drawn = 2^15)

# The runs and the emulator must agree on the mean likelihood within this
# factor, which is over three standard errors from the fewest runs. Otherwise
# the emulator puts the law where no run has been.
most_share_ratio <- 3

# Failed runs matter if they might have held this share of the law.
least_failed_share <- 0.01

# The fields of a condition with these `factors`, on the stated law of a
# `design` whose runs have these real `logs`; or NULL if the runs cannot vouch
# for them.
drawn_condition <- function(factors, design, logs, random) {
  law <- design$law
  if (length(factors) == 0) {
    return(list(law = law))
  }
  top <- max(logs, na.rm = TRUE)
  before <- run_weights(design)
  known <- !is.na(logs)
  real <- zero_if_undefined(exp(logs - top))
  columns <- design_columns(design_inputs(design))
  expected <- replace(logs, known, held_out_logs(factors))
  if (!all(known)) {
    expected[!known] <- emulated_logs(factors, take_columns(columns, !known))
  }
  expected <- exp(pmin(expected - top, 100))
  pool <- conditioned_draws(law, factors, conditioned_rows[["drawn"]], 1)
  ratio <- pool$log_share - top - log(weighted_means(real, before * known))
  block <- conditioned_block(law, factors, pool)
  if (!isTRUE(abs(ratio) < log(most_share_ratio)) || is.null(block)) {
    return(NULL)
  }
  lost <- sum((before * expected)[!known]) / sum(before * real)
  if (lost < least_failed_share) expected[!known] <- 0
  shares <- function(x) prop.table(before * x * known)
  kept <- Filter(function(x) !any(x$columns %in% block$columns), law$blocks)
  law[c("blocks", "columns")] <- list(
    c(kept, if (length(block) > 0) list(block)), law_columns(law)
  )
  list(
    law = law, factors = factors, involved = block$columns,
    share = exp(pool$log_share),
    likelihood = ifelse(known, real, pmin(expected, 1)),
    expected = if (random) expected,
    misfit = list(
      columns = columns[block$columns %||% names(columns)],
      share = zero_if_undefined(shares(real) - shares(expected))
    )
  )
}

# `count` rows of a `law` times the likelihood of some `factors`: their
# `columns` and `weights`, and the `log_share`, of that likelihood's mean.
conditioned_draws <- function(law, factors, count, seed) {
  pool <- tilted_draws(law, function(x) emulated_logs(factors, x), count, seed)
  top <- max(pool$log_tilt)
  weights <- pool$weight * exp(pool$log_tilt - top)
  kept <- which(weights > 1e-9 * max(weights))
  list(
    columns = take_columns(pool$columns, kept), weights = weights[kept],
    log_share = top + log(mean(weights))
  )
}

# Inputs are left out of a condition if redrawing them changes its likelihood by
# less than this `share`, on average over so many `rows`.
least_involvement <- c(share = 0.002, rows = 1024)

# The joint_block() of those inputs of a `law` that some `factors` involve, from
# a `pool` of conditioned_draws(). The others keep their exact laws. It is an
# empty list if there are none, and NULL if the pool is too thin.
conditioned_block <- function(law, factors, pool) {
  count <- least_involvement[["rows"]]
  rows <- take_columns(pool$columns, resample(pool$weights, count))
  fresh <- sobol_rows(law, count, 2)
  logs <- emulated_logs(factors, rows)
  blocks <- Filter(x = law$blocks, function(block) {
    rows[block$columns] <- fresh[block$columns]
    change <- abs(tanh((emulated_logs(factors, rows) - logs) / 2))
    mean(change) > least_involvement[["share"]]
  })
  if (length(blocks) == 0) {
    return(list())
  }
  part <- new_input_law(blocks)
  columns <- pool$columns[law_columns(part)]
  weights <- pool$weights
  # Joint draws that came up again are still only so many draws.
  if (length(blocks) == 1 && !is.null(blocks[[1]]$rows) &&
    !all(are_discrete_rows(blocks[[1]]$rows))) {
    draw <- c(vctrs::vec_group_id(list2DF(columns)))
    columns <- take_columns(columns, first_rows(draw))
    weights <- c(rowsum(weights, draw))
  }
  columns <- take_columns(
    columns, representative_rows(columns, weights, conditioned_rows[["rows"]])
  )
  if (is_readable(columns)) {
    joint_block(
      columns, ties_of_draws(columns),
      chain = if (length(blocks) == 1) blocks[[1]]$chain
    )
  }
}

# The caveat that too few runs fit the `condition` of a `question`. More can be
# aimed at it if the first law is `stated`.
scarce_caveat <- function(question, condition, stated) {
  runs <- count_text(length(condition$likelihood))
  fitting <- sum(condition$likelihood > 0)
  worth <- signif(condition$count, 2)
  finding <- if (fitting == 0) {
    "None of the {runs} runs fits the condition, and perhaps no input does."
  } else if (stated && condition$count >= least_fitting) {
    "The {runs} runs do not yet show where the inputs fit the condition."
  } else if (is.null(question$log_likelihood)) {
    "Only {fitting} of the {runs} runs fit{?s/} the condition."
  } else {
    "Under this likelihood, the {runs} runs are worth only {worth}."
  }
  new_caveat("condition", "Too few runs fit the condition.", c(
    finding,
    i = "That is too little to tell what matters under it, so the indices are
         NA.",
    i = if (stated) {
      "{.fn add_runs} aims further runs at the inputs that may fit."
    } else {
      "Loosen the condition. Or state the law of every input, with
       {.code update(fit, inputs = )}, so that an emulator can fill in between
       the runs and {.fn add_runs} can aim at those that fit."
    }
  ))
}
