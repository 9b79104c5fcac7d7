# Which inputs to put on trial, and how many pairs a trial needs.

# The columns of each single input of a `fit` whose verdict at `threshold` is
# undecided, and that can be redrawn apart from the others.
undecided_inputs <- function(fit, threshold) {
  # Pairs of runs say nothing of uncertain laws, and cannot measure an event
  # that too few runs show.
  if (is_law_estimator(fit$estimator) || isTRUE(fit$result[["unseen"]])) {
    return(list())
  }
  question <- fit$question
  single <- lengths(question$subsets) == 1
  open <- unlist(question$subsets[single & !beyond_confirming(fit, threshold)])
  question$inputs[open]
}

# Bases are chosen among at most so many runs, which bounds a trial's size.
most_candidates <- 2000

# What all the trials on a `fit` start from, with at `most` so many candidates:
# * runs, index: its whole run table, and its index.
# * candidates, columns: the ids and the inputs of the possible bases. They are
#   a sample of the inputs in a shuffled order.
# * weights: the design's own weights of those runs, or NULL.
# * law: the law of all the inputs.
# * emulator, scores: an emulator of the candidates, and their scores in it; or
#   NULL. One is trained for a fit that has none.
# * plan: with an emulator, a row plan of that law for its redraws.
trial_setup <- function(fit, most = most_candidates) {
  main <- fit_runs(fit)
  sampled <- which(!is_failed(main) & design_places(main$design)$block == 1)
  emulator <- run_emulator(fit$result$emulator)
  if (is.null(emulator)) {
    shuffle <- cpp_permutation(length(sampled), 1L)
    sampled <- sampled[utils::head(shuffle, most)]
  }
  X <- design_inputs(main$design, sampled)
  outputs <- take_runs(main$outputs, sampled)
  setup <- list(
    runs = all_runs(fit), index = fit$result$index,
    law = if (is.null(emulator)) {
      complete_law(main$design$law, design_columns(X), fit$question$inputs)
    } else {
      emulator_law(emulator, fit$question)
    }
  )
  if (!setup$index$custom && !isTRUE(outputs$infinite)) {
    values <- coordinate_values(outputs)
    learnable <- is.null(infinite_input(design_columns(X))) &&
      vctrs::vec_unique_count(values) > 1
    emulator <- emulator %||% if (learnable) {
      if_estimable(
        train_emulator(sample_design(X), seq_along(sampled), values)
      )
    }
  }
  kept <- utils::head(emulator$order %||% seq_along(sampled), most)
  if (!is.null(emulator)) {
    setup$scores <- to_scores(emulator$basis, values[kept, , drop = FALSE])
    setup$plan <- plan_rows(emulator, fit$question, fold_count, setup$law)
  }
  c(setup, list(
    emulator = emulator, columns = take_columns(design_columns(X), kept),
    candidates = main_ids(setup$runs$design)[sampled[kept]],
    weights = main$design$weights[sampled[kept]]
  ))
}

# The scores of the candidates of a `setup`, each from the fit that has not
# seen it, with the named list of `inputs` redrawn. `each` and `group` are as
# for redraw_others(), and the scores are the mean over the redraws.
redrawn_scores <- function(setup, inputs, each = 1,
                           group = seq_along(setup$candidates)) {
  columns <- setup$columns
  kept <- setdiff(names(columns), names(columns)[unlist(inputs)])
  run <- rep(seq_along(setup$candidates), each = each)
  scores <- emulate_scores(
    setup$emulator, redraw_others(setup$plan, columns, kept, each, group),
    setup$emulator$fold[run]
  )
  sum_by_cell(scores, run, max(run)) / each
}

# A prediction without some inputs is the mean over so many values of them.
centre_draws <- 4

# Every run counts as having at least this share of the mean error. Then none
# has so slight a chance that its pair would outweigh all the others.
least_error_share <- 0.03

# new_trial() of the suspects `inputs`, whose predictions are the `centres`.
trial_of <- function(setup, inputs, centres) {
  trial <- new_trial(inputs, setup$candidates, NULL, setup$scores, centres)
  trial$weights <- setup$weights
  trial
}

# That trial, ready for its pairs. Their bases are chosen by the emulator's
# errors without the suspects, or with them if the trial is for `narrowing`.
open_trial <- function(setup, inputs, narrowing = FALSE) {
  emulated <- !is.null(setup$emulator)
  centres <- if (emulated) redrawn_scores(setup, inputs, centre_draws, 1)
  trial <- chooser <- trial_of(setup, inputs, centres)
  if (narrowing && emulated) chooser$centres <- redrawn_scores(setup, NULL)
  space <- trial_space(chooser, setup$runs, setup$index)
  errors <- trial_deltas(space)$errors
  sizes <- errors + least_error_share * mean(errors) * space$weights
  if (!isTRUE(mean(sizes) > 0)) sizes <- space$weights
  trial$chance <- prop.table(sizes)
  trial$narrowing <- narrowing
  trial
}

# An emulator that misses a share u of the variance sees totals of up to about
# this times u for idle inputs, on the cliff of bench/models-bank.R.
spurious_share <- 0.02

# What the emulator of a `setup` shows before any trial, as a list of:
# * totals: for each of `inputs`, the total from the candidates' predictions, as
#   far as the real runs bear it out; or the least that the `fit` allows, if
#   that is more.
# * error: the mean of the `errors` of trial_deltas().
seen_before_trials <- function(setup, inputs, fit) {
  least <- pmax(input_totals(fit, inputs)$`min. c.i.`, 0, na.rm = TRUE)
  if (is.null(setup$emulator)) {
    return(list(totals = least, error = error_unaided))
  }
  count <- length(setup$candidates)
  trial <- trial_of(setup, inputs, redrawn_scores(setup, NULL))
  space <- trial_space(trial, setup$runs, setup$index)
  used <- used_columns(setup$emulator)
  read <- which(vapply(inputs, function(own) any(own %in% used), NA))
  moved <- lapply(read, function(k) {
    scores <- redrawn_scores(setup, inputs[k])
    scores_as_rows(scores, setup$scores, space$sample)
  })
  from <- function(second, first) {
    list(first = first, second = second, near = seq_len(count))
  }
  pairs <- c(
    lapply(moved, from, space$centres),
    lapply(c(moved, list(space$centres)), from, space$sample)
  )
  names(pairs) <- seq_along(pairs)
  deltas <- trial_deltas(space, pairs)
  error <- zero_if_undefined(mean(deltas$errors))
  halves <- vapply(deltas[names(pairs)], weighted_means, 1, space$weights) / 2
  predicted <- halves[seq_along(read)] - spurious_share * error
  # Redrawing an input that truly acts adds twice its total to the error on the
  # real runs. An effect that the emulator made up adds nothing.
  borne_out <- halves[length(read) + seq_along(read)] -
    halves[[length(pairs)]]
  least[read] <- pmax(pmin(predicted, borne_out), least[read])
  list(totals = least, error = error)
}

# The rows of `fit$T` for these `inputs`.
input_totals <- function(fit, inputs) {
  question <- fit$question
  places <- match(names(inputs), names(question$inputs))
  fit$T[match(as.list(places), question$subsets), ]
}

# For each of `inputs`, the least joint total that a trial of the `fit` has
# shown with it among the suspects; or Inf.
tried_totals <- function(fit, inputs) {
  vapply(inputs, function(columns) {
    shown <- vapply(fit$result$inference$confirmed$trials, function(trial) {
      if (all(columns %in% trial$columns)) max(trial$estimate, 0) else Inf
    }, 1)
    min(shown, Inf, na.rm = TRUE)
  }, 1)
}

# For each of `inputs`, an even share of the total of any trial of the `fit`
# that needs_splitting() at a `threshold`. The trials of its parts help to
# measure that share.
shared_totals <- function(fit, inputs, threshold) {
  shares <- double(length(inputs))
  made <- fit$runs$design$confirming$trials
  evidence <- fit$result$inference$confirmed$trials
  suspects <- lapply(made, function(trial) names(trial$inputs))
  each <- vapply(evidence, `[[`, 1, "estimate") / lengths(suspects)
  pairs <- vapply(evidence, `[[`, 1, "pairs")
  for (k in seq_along(made)) {
    if (needs_splitting(made[[k]], evidence[[k]], threshold)) {
      parts <- vapply(suspects, function(x) all(x %in% suspects[[k]]), NA)
      shares[names(inputs) %in% suspects[[k]]] <-
        stats::weighted.mean(each[parts], pairs[parts], na.rm = TRUE)
    }
  }
  shares
}

# Whether the suspects of a `trial` with this `evidence` have too large a total
# for a `threshold`, and are better tried in parts than probed one by one.
needs_splitting <- function(trial, evidence, threshold) {
  parts <- evidence$estimate / (suspect_share * threshold)
  isTRUE(parts > 1.5 && parts * least_pairs < length(trial$inputs))
}

# Suspects are tried together while the totals that the emulator sees for them
# add up to at most this share of the threshold. That leaves room for the error.
suspect_share <- 0.4

# The group of suspects is tried even if it may need so many times the runs that
# are left. It then passes about half the time, which main runs never would.
group_stretch <- 1.25

# The trials that could settle the undecided inputs of a `fit`, as a list with
# the `inputs` of each, the evidence `expected` from one pair, and the
# `variance` of its total (see pairs_needed()), and perhaps the most `runs`
# that it may take. The `group` of suspects comes first, and then each other
# input alone.
# * blamed: names of inputs that stay out of the group, as a trial of theirs has
#   failed or is under way.
# * count: the runs that are left. The group gives up its likeliest members
#   until that many could settle it.
possible_trials <- function(setup, fit, threshold, blamed, count) {
  open <- undecided_inputs(fit, threshold)
  sight <- seen_before_trials(setup, open, fit)
  shared <- shared_totals(fit, open, threshold)
  seen <- pmax(sight$totals, shared)
  # What other inputs determine of a suspect is no part of its own total.
  losses <- seen / free_shares(fit, unname(open))
  free <- intersect(order(losses), which(!names(open) %in% blamed))
  sums <- cumsum(seen[free])[cumsum(losses[free]) <= suspect_share * threshold]
  # Without the suspects, the emulator errs by their total more.
  expected <- function(total) {
    error <- (1 + least_error_share) * sight$error + total
    reach <- pair_reach(setup$index, !is.null(setup$emulator))
    expected_evidence(total, reach * error)
  }
  fitting <- vapply(unique(sums), function(total) {
    pairs_needed(expected(total), threshold, fit$question$conf, FALSE) <=
      group_stretch * count
  }, NA)[match(sums, unique(sums))]
  group <- sort(free[if (any(fitting)) which(fitting) else seq_along(sums)])
  # What an emulator cannot see, an estimate may, unless ranks have biased it.
  known <- input_totals(fit, open)
  estimates <- known$original * (fit$estimator$name != "rank")
  totals <- pmax(seen, estimates, na.rm = TRUE)
  totals <- pmin(totals, tried_totals(fit, open))
  # The upper ends hold a bracket, so the lower ones show the totals' error.
  errors <- pmax(totals - pmax(known$`min. c.i.`, 0), 0, na.rm = TRUE) /
    stats::qnorm((1 + fit$question$conf) / 2)
  tried <- function(k, total, error, group = FALSE) {
    list(
      inputs = open[k], expected = expected(total), variance = error^2,
      group = group
    )
  }
  first <- tried(group, sum(seen[group]), 0, TRUE)
  # The parts of a split trial share the runs that are left.
  if (any(shared[group] > 0)) {
    first$runs <- count * sum(shared[group]) / sum(shared[free])
  }
  c(
    if (length(group) > 0) list(first),
    lapply(setdiff(seq_along(open), group), function(k) {
      tried(k, totals[[k]], errors[[k]])
    })
  )
}

# The evidence (see trial_evidence()) to expect from one pair, if the joint
# total is `total` and a pair adds at most `event`. What a pair shows is then
# between 0 and `event`, and has about half the variance that this allows.
expected_evidence <- function(total, event) {
  list(
    pairs = 1, looks = 1, estimate = total, event = event,
    variance = total * event / 2, third = total * event^2 / 2
  )
}

# A trial has at least so many pairs, or their spread would mean little.
least_pairs <- 20

# The sizes that pairs_needed() chooses among: up to about 100,000.
trial_sizes <- unique(ceiling(least_pairs * 1.05^(0:175)))

# How many pairs in all would make the limits of this `evidence` exclude the
# `threshold`, with the probability `power`; or Inf. Limits above the threshold
# settle nothing unless the trial is of one input `alone`, without noise.
# `variance` is that of the true total about the evidence's estimate.
# With none the answer is hopeful, as the total may be nearer the threshold.
pairs_needed <- function(evidence, threshold, conf, alone, variance = 0,
                         power = 0.8) {
  sizes <- trial_sizes[trial_sizes > evidence$pairs]
  shrink <- evidence$pairs / sizes
  evidence[c("pairs", "variance", "third", "event")] <- list(
    sizes, evidence$variance * shrink, evidence$third * shrink^2,
    evidence$event * shrink
  )
  limits <- joint_limits(evidence, conf)
  # The pairs that are made already will not move the estimate.
  luck <- stats::qnorm(power) *
    sqrt(evidence$variance * (1 - shrink) + variance * (1 - shrink)^2)
  settled <- limits$high + luck < threshold |
    (alone & limits$low - luck > threshold)
  min(sizes[which(settled)], Inf)
}
