# The probability of an event under many sets of laws, through an emulator.

# A function of a matrix of draws, with a column for each row of a list of
# `inputs`, that gives 1 where the event of a `formula` holds and 0 elsewhere.
event_at <- function(formula) {
  function(values, inputs) {
    own <- setdiff(formula$masked, names(inputs))
    if (length(own) == 0) own <- "y"
    used <- intersect(names(inputs), setdiff(all.vars(formula$code), own))
    used <- lapply(inputs[used], rep, each = nrow(values))
    used[own] <- list(c(values))
    holds <- unlist(formula_values(formula, used))
    matrix(as.double(holds %in% TRUE), nrow(values))
  }
}

# A rare event needs more inner points. So many `times` the usual number are
# tried under a few `sets`, whose differences are `widened` by this factor. The
# points that come near the event are kept, and a sample of the others.
event_search <- c(times = 16, sets = 8, widened = 3)

# The `plan` (see plan_sets()) for the probability of an event, which
# chance(values, inputs) gives for each draw. Its points may be weighted.
plan_event <- function(plan, chance) {
  usual <- nrow(plan$points)
  plan$chance <- chance
  sets <- sobol_points(event_search[["sets"]], length(plan$pool), plan$seed + 3)
  sets <- pick_sets(plan, sets)
  often <- mean(run_sets(plan, sets)$values) > 1 / 2
  plan$points <- sobol_points(
    usual * event_search[["times"]], ncol(plan$points), plan$seed
  )
  near <- near_event(plan, sets, often)
  # Every power of two of these points is evenly spread.
  sizes <- usual * 2^(0:log2(event_search[["times"]]))
  size <- max(usual, sizes[cumsum(near)[sizes] <= usual])
  far <- which(!near[seq_len(size)])
  sampled <- if (size > usual) utils::head(far, usual / 2) else far
  weights <- replace(
    as.double(near[seq_len(size)]), sampled, length(far) / length(sampled)
  )
  plan$points <- plan$points[which(weights > 0), , drop = FALSE]
  weights <- rep(weights[weights > 0], each = plan$draws)
  plan$summarise <- function(values, kept = TRUE) {
    numeric_outputs(drop(prop.table(weights[kept]) %*% values))
  }
  if (identical(plan$question$index$name, "frechet")) {
    plan$question$index <- index_sobol()
  }
  plan
}

# For each inner point of a `plan`, whether the event comes near to holding
# there under one of the `sets`; or to failing, if it holds `often`.
near_event <- function(plan, sets, often) {
  chance <- plan$chance
  plan$chance <- NULL
  values <- run_sets(plan, sets)$values
  gaps <- values - rowMeans(values)
  inputs <- set_inputs(plan, sets)
  rare <- 0
  for (factor in c(0, event_search[["widened"]] - 1)) {
    held <- chance(matrix(values + factor * gaps, plan$draws), inputs)
    rare <- rare + colSums(abs(held - often))
  }
  rowSums(matrix(rare, nrow(plan$points))) > 0
}

stop_certain <- function(chance) {
  stop_with("constant", c(
    "The emulator gives the event a probability of {signif(chance, 2)} under
     every set of laws, so it has no indices.",
    i = "Choose a limit that the outputs reach: see {.code fit$y}."
  ))
}

# An emulator is checked on an event only if so many runs show each side of it.
least_shown_event <- 2

# The caveat if the `outputs` of the real runs are an event that too few show.
unseen_caveat <- function(outputs) {
  if (!isTRUE(outputs$event)) {
    return(NULL)
  }
  chances <- stats::na.omit(event_chances(outputs))
  if (min(sum(chances > 0), sum(chances < 1)) < least_shown_event) {
    new_caveat("event", "Too few runs show the event to check it.", c(
      "The event holds in {sum(chances > 0)} of the {length(chances)} runs, so
       they cannot check the emulator on both sides of it.",
      i = "Its probability and indices rest on extrapolation, which the
           intervals do not allow for. More runs may help: see {.fn add_runs}."
    ))
  }
}
