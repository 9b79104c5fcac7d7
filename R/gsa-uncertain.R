# The second-level analysis of gsa(): the indices of uncertain laws, through an
# emulator of the model.
#
# That emulator is run under many sets of laws, and those made-up runs are
# analysed like any others. That analysis is the *proxy*. Its intervals then
# gain the errors of the emulator and of the points that it was run on.

# The estimator for the user's `inputs`, of which some are uncertain. It holds
# their `laws`, the `pool` of their parameters, and the `seed` of its points.
# `kept` is the pool of any of them whose parameters are drawn already.
estimator_uncertain <- function(inputs, learner = NULL, kept = NULL) {
  laws <- read_laws(inputs, "inputs")
  pool <- c(kept, draw_pool(laws[!names(laws) %in% names(kept)]))[names(laws)]
  check_laws_work(laws, list2DF(do.call(c, unname(pool))))
  estimator <- new_estimator(
    "uncertain", "emulator, for the laws of the inputs", "learner",
    learner = learner, laws = lapply(laws, slim_law), pool = pool,
    seed = draw_seed()
  )
  # It spends runs as the emulator does.
  estimator$name <- "emulator"
  estimator
}

#' @export
revise_estimator.westimator_uncertain <- function(estimator, changes) {
  revise_estimator.westimator_emulator(estimator, changes)
}

#' @export
check_plan.westimator_uncertain <- function(estimator, design, question) {
  if (identical(question$on_failure, "keep")) {
    stop_with("argument", "Uncertain laws need the emulator, which cannot take
      infinite outputs: {.arg on_failure} cannot be {.val keep}.")
  }
  if (is.null(question$output)) {
    laws <- new_dists(double(), 2, origin = "replicates")
    index_for(question$index, distribution_outputs(laws))
  }
  check_plan(estimator_emulator(), design, question)
}

# What an emulator misses still spreads the output, and may do so more under
# some laws than under others. Beyond this share it is emulated as noise.
most_missed_number <- 0.15

#' @export
estimate_indices.westimator_uncertain <- function(estimator, runs, question) {
  target <- emulated_target(runs, question$output)
  model <- model_fit(runs, target$outputs, estimator$learner, question)
  unexplained <- model$result$unexplained
  if (unexplained > most_missed_number && is_exact_number(target$outputs)) {
    outputs <- as_single_draws(target$outputs)
    model <- model_fit(runs, outputs, estimator$learner, question)
  }
  plan <- plan_sets(estimator, model, question)
  if (!is.null(target$chance)) plan <- plan_event(plan, target$chance)
  design <- outer_design(plan)
  y <- plan$summarise(run_sets(plan, design$sample)$values)$values
  if (!is.null(target$chance) && is_constant(y)) stop_certain(y[1])
  proxy <- proxy_analysis(design, plan$question, y)
  interval <- proxy$result$inference
  if (!is.null(question$conf)) {
    variants <- emulated_variants(plan)
    interval <- with_variants(interval, variants, asked_of(proxy))
    interval <- with_pool_error(interval)
  }
  reached <- set_inputs(plan, design$sample, seq_len(reach_points))
  loss <- "The emulator guesses what such runs give, and nothing checks that."
  kinds <- vapply(proxy$caveats, `[[`, "", "kind")
  new_result(
    interval, model$result$used, model$result$used, runs$failures$id, loss,
    notes = paste(percent_text(unexplained), "unexplained"),
    caveats = c(
      reach_caveats(model$result$emulator, reached),
      proxy$caveats[kinds %in% c("variation", "event")],
      caveats_of(
        unexplained_caveat(unexplained, names(emulator_advice)),
        unseen_caveat(runs$outputs),
        dropped_caveat(runs, runs$failures$id, loss)
      )
    ),
    index = proxy$result$index, unexplained = unexplained, model = model,
    proxy = with_proxy_law(proxy, NULL), unplaced = proxy$result[["unplaced"]],
    shapley = proxy$result[["shapley"]],
    probability = if (isTRUE(runs$outputs$event)) {
      event_answer(estimator, runs, question)$probability
    },
    output = describe_asked(runs, question$output)
  )
}

# Under uncertain laws, an event's probability is its mean over them, which is
# its probability under their mixture.
#' @export
event_answer.westimator_uncertain <- function(estimator, runs, question) {
  runs$design$law <- mixture_law(estimator)
  runs$design$other$columns <- runs$design$columns
  question$inputs <- as.list(rlang::set_names(
    seq_along(runs$design$columns), runs$design$columns
  ))
  event_answer(estimator_emulator(estimator$learner), runs, question)
}

# The fit of an `estimator` to the outputs `y` of a `design`. Its caveats are
# kept in it, and not raised.
quiet_fit <- function(estimator, design, question, y) {
  fit <- new_fit(estimator, design, question)
  without_caveats(finish_fit(fit, list(y = y), from_model = TRUE))
}

# The fit whose emulator stands in for the model.
# * runs: the real ones.
# * outputs: those of their outputs that are to be emulated.
# * learner, question: the user's.
model_fit <- function(runs, outputs, learner, question) {
  ids <- which(!is_failed(runs))
  check_rows(length(ids), least_emulated, nrow(runs$failures))
  design <- design_part(runs$design, ids)$design
  design$law <- NULL
  question <- new_question(
    design$columns, NULL, list(1), FALSE, NULL, NULL, question$on_failure,
    noise_free = TRUE, scale = question$scale
  )
  values <- take_runs(outputs, ids)$values
  quiet_fit(estimator_emulator(learner), design, question, values)
}

# The analysis of a `question` on made-up runs: the outputs `y` of a `design`.
# They have no noise to take out. Ranks serve if they have few distinct points.
proxy_analysis <- function(design, question, y) {
  index <- question$index
  if (isTRUE(index$debias)) {
    question$index <- if (index$quadratic) index$name else index_ball(index$q)
    question$index <- as_index(question$index)
  }
  tryCatch(
    quiet_fit(estimator_emulator(), design, question, y),
    wassersens_error_size = function(condition) {
      design$layout <- read_layout(design_columns(design$sample))
      quiet_fit(estimator_rank(), design, question, y)
    }
  )
}

#' @export
interaction_effects.westimator_uncertain <- function(estimator, runs, question,
                                                     result) {
  proxy_effects(interaction_effects, estimator, question, result)
}

#' @export
shapley_effects.westimator_uncertain <- function(estimator, runs, question,
                                                 result) {
  proxy_effects(shapley_effects, estimator, question, result)
}

# What the generic `effects` gives for the proxy in the `result` of an
# `estimator`. An effect is a part of the total of each of its inputs, so it
# takes the least of the errors that the result has for theirs.
proxy_effects <- function(effects, estimator, question, result) {
  proxy <- stored_proxy(result, estimator)
  own <- effects(proxy$estimator, fit_runs(proxy), proxy$question, proxy$result)
  if (is.null(question$conf)) {
    return(own)
  }
  for (name in intersect(random_parts, names(result$inference$parts))) {
    errors <- result$inference$parts[[name]]$above
    subsets <- rep_len(question$subsets, length(errors))
    by_input <- vapply(seq_along(question$inputs), function(k) {
      holds <- vapply(subsets, function(u) k %in% u, NA)
      max(errors[if (any(holds)) holds else TRUE])
    }, double(1))
    errors <- unname(vapply(own$subsets, function(u) min(by_input[u]), 1))
    own$interval <- with_part(own$interval, name, errors, errors)
  }
  own$interval <- with_pool_error(own$interval)
  own
}

# The `interval` with the sampling error of the pool of parameters. A share S is
# a ratio of two variances, each of which has a relative variance of 2 / M from
# M normal draws. So that of S is 4 S^2 (1 - S)^2 / M.
with_pool_error <- function(interval) {
  share <- clamp(interval$estimate, 0, 1)
  added <- (2 * share * (1 - share))^2 / pool_sizes[["kept"]]
  # That variance is known, so it adds degrees of freedom (Satterthwaite, 1946).
  interval$df <- interval$df * (1 + zero_if_undefined(added / interval$floor))^2
  for (field in c("variance", "floor")) {
    interval[[field]] <- interval[[field]] + added
  }
  interval
}

# The reach of the laws is judged on so many inner points.
reach_points <- 64

# The question of a `fit`, with the index that it used.
asked_of <- function(fit) {
  question <- fit$question
  question$index <- fit$result$index
  question
}

# What to emulate of the `runs`, of which a `formula` may have been asked:
# * outputs: numbers, or laws on the line.
# * chance(values, inputs): for an event, its probability at emulated values.
# An event is applied after the emulator where it can be, as the output is far
# easier to learn than its indicator.
emulated_target <- function(runs, formula) {
  outputs <- runs$outputs
  whole <- whole_outputs(runs)
  chance <- NULL
  if (isTRUE(outputs$event)) {
    if (!whole$kind %in% names(inner_sizes)) {
      return(event_target(runs, formula))
    }
    chance <- event_at(formula)
    outputs <- whole
  }
  if (!outputs$kind %in% names(inner_sizes)) {
    stop_with(c("several", "output"), c(
      "Uncertain laws need one number per run or replicate, not
       {describe_outputs(outputs)}.",
      i = "Choose one from the runs that were made:
           {.code update(rlang::last_error()$fit, output = ~ name)}."
    ))
  }
  # The spread of a random model's single draws is part of its distribution. The
  # noise of a statistic is not.
  if (runs$random && is_exact_number(outputs)) {
    outputs <- as_single_draws(outputs)
  }
  list(outputs = outputs, chance = chance)
}

is_exact_number <- function(outputs) {
  outputs$kind == "number" && is.null(outputs$errors)
}

# The same, for an event of several outputs or of a trajectory. Its margin is
# emulated if it has one, and otherwise its probability at each point.
event_target <- function(runs, formula) {
  ids <- which(!is_failed(runs))
  margins <- if (!runs$random) {
    event_margins(formula, whole_outputs(runs), runs$design, ids)
  }
  if (is.null(margins)) {
    return(list(
      outputs = numeric_outputs(event_chances(runs$outputs)),
      chance = function(values, inputs) clamp(values, 0, 1)
    ))
  }
  margin <- join_margins(margins$join, margins$values)
  list(
    outputs = numeric_outputs(margin[match(seq_along(is_failed(runs)), ids)]),
    chance = function(values, inputs) 1 * (values > 0)
  )
}

#' @export
fit_variants.westimator_uncertain <- function(estimator, fit, question) {
  emulated_variants(plan_sets(estimator, fit$result$model, question))
}
