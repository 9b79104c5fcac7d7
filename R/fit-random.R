# What repeated runs show of a model that gives one output per run.

# The `runs` of a `fit`, once read, with what their repeats show. If the model
# is random, `proved_random` is TRUE, and the emulator is given each number as
# one draw from the run's distribution. Its noise is then no input's effect.
with_randomness <- function(runs, fit) {
  failed <- is_failed(runs)
  repeats <- runs$design$confirming$repeats
  worked <- !failed[repeats$base] & !failed[repeats$run]
  if (!any(worked)) {
    return(runs)
  }
  whole <- whole_outputs(runs)
  outputs_of <- function(ids) split_runs(take_runs(whole, ids[worked]))
  same <- mapply(same_value, outputs_of(repeats$base), outputs_of(repeats$run))
  # An output that other runs share too, such as a count, may repeat by chance.
  # A model that drew random numbers is then taken to have used them.
  by_chance <- function() {
    main <- setdiff(main_ids(runs$design), which(failed))
    keys <- order_keys(take_runs(whole, main))
    all(keys[main %in% repeats$base] %in% keys[duplicated(keys)])
  }
  runs$random <- !all(same) || (runs$random && by_chance())
  if (runs$random) {
    runs$proved_random <- TRUE
    if (takes_single_draws(fit, runs$outputs)) {
      runs$outputs <- as_single_draws(runs$outputs)
    }
  }
  runs
}

# Whether the estimator and the index of a `fit` can take these `outputs` as
# draws. The paper's estimators keep their numbers, and so their estimates.
takes_single_draws <- function(fit, outputs) {
  index <- fit$question$index
  all(
    fit$estimator$name == "emulator", outputs$kind == "number",
    !isTRUE(outputs$event), !isTRUE(outputs$infinite),
    is.null(index) || (!index$custom && "distribution" %in% index$outputs)
  )
}

# The `outputs`, which are numbers, as distributions of one replicate each.
as_single_draws <- function(outputs) {
  draws <- as.list(as.double(outputs$values))
  draws[failed_runs(outputs)] <- list(NULL)
  draws <- dists_from_draws(draws, "replicates")
  units <- duration_units(outputs$values)
  single <- distribution_outputs(mark_durations(draws, units))
  for (field in c("caveats", "name", "label")) {
    single[[field]] <- outputs[[field]]
  }
  single
}
