# Deciding on the next confirming runs: more pairs, pairs again, or a search for
# the input that is to blame.

# What chooses confirming runs, as an estimator chooses main ones.
# * threshold: the total that verdicts are about.
# * insist: whether the user asks for the runs. They are then spent even if they
#   seem too few, and costs allow for doubt about the totals, as advice must.
# * at_once: whether this round is the only one for now.
new_confirmation <- function(threshold = 0.01, insist = FALSE,
                             at_once = FALSE) {
  structure(as.list(environment()), class = "wconfirmation")
}

#' @export
next_points.wconfirmation <- function(estimator, fit, count) {
  design <- all_runs(fit)$design
  if (count < 2 || length(undecided_inputs(fit, estimator$threshold)) == 0) {
    return(design)
  }
  setup <- trial_setup(fit)
  steps <- possible_steps(setup, fit, estimator, count)
  fitting <- fitting_steps(steps, count, estimator)
  step <- c(fitting, if (estimator$insist) steps)[1][[1]]
  if (is.null(step)) design else with_step(design, step)
}

# The `design` with the runs of a `step` (see possible_steps()).
with_step <- function(design, step) {
  # The runs depend on the fit alone, so that a checkpoint can resume them.
  seed <- ((design$source$seed %||% 0) + as.double(design_size(design))) %% 1e9
  made <- with_own_seed(seed, step$make(design_size(design)))
  trials <- design$confirming$trials
  trials[[step$place %||% (length(trials) + 1)]] <- made$trial
  X <- as_design(made$columns, design_inputs(design, 1L))
  add_confirming(design, X, made$partner, trials)
}

# Those of the `steps` that a `confirmation` should take with `count` runs left.
fitting_steps <- function(steps, count, confirmation) {
  Filter(function(step) {
    most <- if (isTRUE(step$group)) group_stretch * count else count
    (step$sure || confirmation$insist) && step$cost <= most
  }, steps)
}

# What a `confirmation` could do next on a `fit` with `count` runs, best first.
# A trial that so many runs can finish comes before any new one is considered.
# Each step has:
# * inputs, cost: the names of the inputs that it may settle, and about how many
#   runs that would take in all.
# * later: how many more runs it may take if its pairs prove noisy, or NULL.
# * sure: whether it is promising enough to be taken unasked.
# * group: TRUE if it opens a trial of the group of suspects.
# * place: that of its trial, or NULL for a new one.
# * make(size): chooses its runs, whose ids follow `size`. Returns the `trial`
#   with them, their `columns`, and their `partner`s.
possible_steps <- function(setup, fit, confirmation, count) {
  threshold <- confirmation$threshold
  trials <- setup$runs$design$confirming$trials
  evidence <- fit$result$inference$confirmed$trials
  open <- names(undecided_inputs(fit, threshold))
  going <- which(as.logical(Map(trials, evidence, f = function(trial, shown) {
    any(names(trial$inputs) %in% open) && !is.na(shown$estimate) &&
      can_go_on(trial, setup$runs$design) &&
      !needs_splitting(trial, shown, threshold)
  })))
  aim <- function(inputs, total) {
    confirmation$threshold <- trial_threshold(fit, inputs, total, threshold)
    confirmation
  }
  steps <- lapply(going, function(k) {
    step <- further_step(
      trials[[k]], evidence[[k]], setup,
      aim(trials[[k]]$inputs, evidence[[k]]$estimate), fit$question$conf, count
    )
    step$inputs <- intersect(names(trials[[k]]$inputs), open)
    c(step, place = k)
  })
  fitting <- fitting_steps(steps, count, confirmation)
  if (is.finite(count) && length(fitting) > 0) {
    return(best_first(steps))
  }
  on_trial <- unlist(lapply(steps, `[[`, "inputs"))
  blamed <- Map(blamed_inputs, trials, evidence, list(setup), threshold)
  blamed <- c(unlist(blamed), on_trial)
  fresh <- possible_trials(setup, fit, threshold, blamed, count)
  fresh <- Filter(function(x) !any(names(x$inputs) %in% on_trial), fresh)
  best_first(c(steps, lapply(fresh, function(tried) {
    own <- aim(tried$inputs, tried$expected$estimate)
    first_step(tried, setup, own, fit$question$conf, count)
  })))
}

# Whether a `trial` of a `design` may get further pairs for a verdict. It may
# not if it has failed, if it serves a closed index, or if it would choose bases
# that other laws have left with no weight.
can_go_on <- function(trial, design) {
  is.null(trial$probes) &&
    (length(trial$inputs) == 1 || !isTRUE(trial$narrowing)) &&
    all(trial_weights(trial, design)[trial$chance > 0] > 0)
}

# The `steps` in order: the sure ones first, and then by their cost per input.
# But the group of suspects leads. Main runs can also show that an input
# matters, and only a trial can show that it does not.
best_first <- function(steps) {
  lacks <- function(field) !vapply(steps, function(x) isTRUE(x[[field]]), NA)
  each <- vapply(steps, function(x) x$cost / length(x$inputs), 1)
  steps[order(lacks("sure"), lacks("group"), each)]
}

# A second look at a trial is dear, so it gets more pairs than it should need.
with_spare <- function(pairs) ceiling(1.25 * pairs)

# The step that opens one of possible_trials(), `tried`.
first_step <- function(tried, setup, confirmation, conf, count) {
  threshold <- confirmation$threshold
  expected <- tried$expected
  alone <- !tried$group && seems_noiseless(setup$runs)
  variance <- tried$variance * confirmation$insist
  cost <- pairs_needed(expected, threshold, conf, alone, variance)
  list(
    inputs = names(tried$inputs), cost = cost, group = tried$group,
    later = can_repeat(setup) * (noisy_cost - 1) * cost,
    sure = tried$group || expected$estimate > threshold / suspect_share,
    make = function(size) {
      # A few pairs first may show that the trial is lost, or not worth making.
      whole <- confirmation$at_once || (confirmation$insist && !tried$group)
      whole <- whole || !is.null(tried$runs)
      pairs <- if (whole) with_spare(cost) else least_pairs
      pairs <- max(min(pairs, round(tried$runs %||% Inf)), least_pairs)
      trial <- open_trial(setup, tried$inputs)
      add_pairs(trial, setup, min(pairs, count), size)
    }
  )
}

# Of the pairs whose noise is to be taken out, this share is run again. On the
# branching model the two kinds of run then add about equally to the error.
repeated_share <- 1 / 2
noisy_cost <- 1 + 2 * repeated_share

# Whether repeats can take the noise out of the trials on a `setup`.
can_repeat <- function(setup) {
  isTRUE(setup$index$quadratic) && has_replicates(setup$runs$outputs)
}

# So many repeats show whether the random numbers of pairs stay in step.
first_repeats <- 6

# A repeat's product has a standard deviation of about this share of the noise
# in its pair, on the branching model.
repeat_spread <- 0.3

# The step that goes on with a `trial`, which has this `evidence` so far: the
# first of repeats, probes and more pairs that is called for.
further_step <- function(trial, evidence, setup, confirmation, conf, count) {
  alone <- length(trial$inputs) == 1 && seems_noiseless(setup$runs)
  outlook <- trial_outlook(evidence, confirmation, conf, alone, count)
  repeat_step(trial, evidence, outlook, setup, count) %||%
    probe_step(trial, evidence, outlook, setup, count) %||%
    pair_step(trial, evidence, outlook, setup, count, confirmation$at_once)
}

# What it would take to settle a trial with this `evidence`, if `count` runs are
# left for the `confirmation`. `conf` and `alone` are as for pairs_needed().
# Returns a list of:
# * clean: the pairs that it would need even if they all showed nothing.
# * looks: its looks, if it goes on from here.
# * more, each, cost: the further pairs, and the runs for one and for them all.
# * estimate, room: the least that its total may well be, and the most that
#   would leave room for the error.
trial_outlook <- function(evidence, confirmation, conf, alone, count) {
  threshold <- confirmation$threshold
  needed <- function(evidence, variance = 0) {
    pairs_needed(evidence, threshold, conf, alone, variance)
  }
  clean <- needed(expected_evidence(0, evidence$event * evidence$pairs))
  if (evidence$pairs >= clean) evidence$looks <- evidence$looks + 1
  variance <- evidence$variance * confirmation$insist
  more <- needed(evidence, variance) - evidence$pairs
  each <- if (evidence$noisy) noisy_cost else 1
  cost <- more * each
  if (evidence$noisy && cost > count) {
    # So few repeats say little, and the trial goes on while there is hope.
    evidence$estimate <- evidence$estimate - sqrt(evidence$variance)
    evidence$variance <- evidence$third <- 0
    if ((needed(evidence) - evidence$pairs) * each <= count) cost <- count
  }
  list(
    clean = clean, looks = evidence$looks, more = more, each = each,
    cost = cost, estimate = evidence$estimate, room = suspect_share * threshold
  )
}

# The three kinds of further step take the `outlook` of their trial. This one
# runs pairs again to take their noise out, or is NULL.
repeat_step <- function(trial, evidence, outlook, setup, count) {
  plain <- trial$pairs$run[is.na(trial$pairs$rate)]
  wanted <- ceiling(repeated_share * length(plain))
  if (!evidence$noisy) {
    # The error that repeats could reach, if all that the pairs show were noise.
    error <- repeat_spread * evidence$estimate /
      sqrt(count / noisy_cost * repeated_share)
    worthwhile <- length(plain) == nrow(trial$pairs) &&
      outlook$more > min(count, 2 * outlook$clean) &&
      (error < outlook$room || length(trial$inputs) == 1)
    wanted <- first_repeats * worthwhile
  }
  moved <- sum(evidence$values[as.character(plain)] > 0, na.rm = TRUE)
  again <- min(wanted, moved, count %/% 2)
  if (can_repeat(setup) && again > 0) {
    list(
      cost = 2 * again, later = noisy_cost * outlook$clean, sure = TRUE,
      make = function(size) add_repeats(trial, evidence, setup, again, size)
    )
  }
}

# The step that seeks the suspects to blame, if the trial is lost; or NULL.
probe_step <- function(trial, evidence, outlook, setup, count) {
  probes <- length(probed_pairs(evidence)) * length(trial$inputs)
  lost <- length(trial$inputs) > 1 && probes <= count &&
    outlook$estimate > outlook$room / 2 &&
    outlook$cost > min(count, probes + 2 * outlook$clean)
  if (lost) {
    list(
      cost = probes + outlook$clean, sure = TRUE,
      make = function(size) add_probes(trial, evidence, setup, size)
    )
  }
}

# The step that adds pairs: all that are needed if they must be made `at_once`.
pair_step <- function(trial, evidence, outlook, setup, count, at_once) {
  made <- evidence$pairs
  pairs <- min(with_spare(made + outlook$more) - made, count %/% outlook$each)
  # While no look can end the trial, it goes by steps that may show it lost.
  if (made + least_pairs < outlook$clean && !evidence$noisy && !at_once) {
    pairs <- min(pairs, max(least_pairs, made %/% 2))
  }
  trial$looks <- outlook$looks
  list(cost = outlook$cost, sure = TRUE, make = function(size) {
    add_pairs(trial, setup, pairs, size)
  })
}
