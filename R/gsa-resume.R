# Resuming a study from its checkpoint: the random numbers that it started with,
# and the rounds that it chose.
#
# A later round depends on an emulator, whose fit can turn on the last bit of a
# number. So a round that a checkpoint holds is taken up, and not chosen anew.

checkpoint_of <- function(model) attr(model, "spec")$checkpoint

# Gives R's generator the state in which the study in the `checkpoint` began, so
# that the call draws the same laws and points again. Returns a function that
# gives the user's own stream back, if that was another.
resume_stream <- function(checkpoint) {
  if (is.null(checkpoint)) {
    return(invisible)
  }
  restore <- save_rng()
  stream <- c(noted(read_notes(checkpoint), "stream"), list(NULL))[[1]]
  if (is.null(stream) || identical(stream, current_stream())) {
    return(invisible)
  }
  set_stream(stream)
  restore
}

# The `model`, which is to put the `value` in its checkpoint under this `name`
# before it makes a run. `value` is evaluated only if there is a checkpoint.
with_note <- function(model, name, value) {
  if (!is.null(checkpoint_of(model))) {
    attr(model, "spec")$design_notes[[name]] <- value
  }
  model
}

# What a checkpoint keeps of the round that a `planned` fit is about to run on a
# `budget`. The design is kept whole, whatever fields it has, but for its law,
# which holds the user's functions.
# * purpose, law: a call must agree in these to take the round up.
# * earlier, digest: how many runs came before the round, and which.
# * estimator: that for which the round was made, if it stood in for the
#   emulator.
# * goal: see new_fit().
new_round <- function(planned, budget) {
  design <- all_runs(planned)$design
  earlier <- design_size(design) - length(unreached_runs(planned))
  if (is.null(planned$y)) earlier <- 0
  estimator <- planned$estimator
  chosen <- !is.null(estimator$reason) && estimator$name != "emulator"
  list(
    purpose = budget$purpose, law = law_summary(design$law), earlier = earlier,
    digest = runs_digest(design, earlier), estimator = if (chosen) estimator,
    goal = planned$progress$goal, design = replace(design, "law", list(NULL))
  )
}

runs_digest <- function(design, count) {
  plain_digest(run_keys(design, seq_len(count)))
}

# A few numbers for each input, by which a `law` is known again on any machine.
# They describe its values at some fixed points, in their order.
law_summary <- function(law) {
  if (length(law_columns(law)) == 0) {
    return(NULL)
  }
  lapply(sobol_rows(law, 1024), function(x) {
    if (is.double(x)) {
      x <- as.double(x)
      c(mean(abs(x)), mean(x * seq_along(x)) / length(x))
    } else {
      plain_digest(key_text(x))
    }
  })
}

# The `fit` with the next round that the checkpoint of its `model` holds; or
# NULL if none goes on from this fit's runs and is within the `budget`.
take_up_round <- function(fit, budget, model) {
  design <- all_runs(fit)$design
  rounds <- noted(read_notes(checkpoint_of(model)), "round")
  rounds <- Filter(function(round) goes_on_from(round, fit, budget), rounds)
  if (length(rounds) == 0) {
    return(NULL)
  }
  # Two rounds start from one place only if a smaller budget came later.
  sizes <- vapply(rounds, function(x) design_size(x$design), 1)
  round <- rounds[[which.max(sizes)]]
  fit$estimator <- round$estimator %||% fit$estimator
  # A smaller budget may end before the goal that the round had.
  within <- isTRUE(round$goal + confirming_runs(fit) <= budget$runs)
  fit$progress$goal <- if (within) round$goal
  extend_fit(fit, replace(round$design, "law", list(design$law)))
}

# Whether a stored `round` can be the next of a `fit` on this `budget`.
goes_on_from <- function(round, fit, budget) {
  design <- all_runs(fit)$design
  estimator <- round$estimator %||% fit$estimator
  paired <- inherits(estimator, "westimator_blocks")
  blocks <- if (paired) frozen_for(estimator, fit$question)
  suits <- all(
    round$earlier == design_size(design),
    design_size(round$design) <= budget$runs,
    identical(round$purpose, budget$purpose),
    !budget$main | identical(round$design[["frozen"]], blocks)
  )
  suits && round$digest == runs_digest(design, round$earlier) && isTRUE(
    all.equal(round$law, law_summary(design$law), tolerance = replay_tolerance)
  )
}

# The design of a `fit` with those of its next plain points, up to a `target` of
# main runs, that the checkpoint of its `model` holds; or NULL if it has none.
# They are paid for, and so come before any run that the emulator would choose.
# This serves where no stored round does: for a smaller budget, and for a
# checkpoint of an earlier format.
held_points <- function(fit, target, model) {
  directory <- checkpoint_of(model)
  if (is.null(directory) || fit$estimator$name != "emulator") {
    return(NULL)
  }
  logs <- Filter(function(log) log$header$format > 1, read_logs(directory))
  stored <- stored_table(logs)
  count <- min(target - spent_runs(fit), max(stored$stream, 0))
  if (count < 1) {
    return(NULL)
  }
  design <- all_runs(fit)$design
  with_more <- function(count) {
    main <- main_design(design)
    main <- grow_sample(main, count, design_drawer(main))
    with_confirming(main, design$confirming)
  }
  keys <- checkpoint_keys(with_more(count), stored$key)
  # A point that the design has twice needs two stored runs.
  once <- !duplicated(paste(keys$stored, stored$stream))
  held <- make.unique(keys$current) %in% make.unique(keys$stored[once])
  count <- max(which(held), 0) - design_size(design)
  # A first round must be large enough for the emulator.
  if (count > 0 && count + spent_runs(fit) >= least_emulated) with_more(count)
}
