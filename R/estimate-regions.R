# Regions in which an event happens: found by an emulator of half the runs, and
# scored on the other half.

# The fewest and the most cheap rows that are searched.
region_rows <- c(2^12, 2^14)

# A region holds at least this `share` of the inputs, and enough of them to
# expect so many of the `runs` that score it.
least_region <- c(share = 0.01, runs = 4)

# The chance that rules are reported for an event that no input bears on.
region_false_alarm <- 0.01

# The regions of the event that a `question` asks of some `runs`, from a
# `sample` of those (see fit_sample()).
# Returns a list of:
# * table: a row for each rule, or none if the scoring runs do not bear it out.
# * runs, events: the number of scoring runs, and of those that had the event.
# * chance: its frequency in them.
estimate_regions <- function(sample, runs, question) {
  scoring <- scoring_runs(sample)
  finding <- sample_part(sample, scoring$others)
  # No interval rests on this emulator, so it may split a chain's stretches.
  if (!is.null(sample$design$layout$chain)) {
    finding$design$layout <- new_layout()
  }
  emulator <- chance_emulator(finding, runs, question$output)
  rules <- character()
  if (!is.null(emulator)) {
    # The law is that of all the runs, whose inputs give nothing away.
    all <- c(scoring$rows, scoring$others)
    plain <- all[thin(sample$law_weights[all] %||% rep(1, length(all)))]
    law <- complete_law(
      emulator$law, take_columns(sample_columns(sample), plain), question$inputs
    )
    count <- rows_in_budget(emulator, 1, region_rows)
    rows <- plan_rows(emulator, question, count, law)$columns
    inputs <- lapply(rows, region_input)
    least <- max(least_region / c(1, effective_size(scoring$weights)))
    boxes <- search_boxes(inputs, drop(emulate(emulator, rows)), least)
    rules <- vapply(boxes, box_rule, "", inputs)
    if (!bears_out(rules, scoring)) rules <- character()
    if (length(read_columns(emulator)) == 0 || sample$exact) {
      plan <- plan_rows(emulator, question, region_rows[2], law, stream = 1)
      scoring$law <- plan$columns
    }
  }
  list(
    table = score_rules(rules, scoring, question$conf),
    runs = sum(scoring$weights > 0),
    events = sum(scoring$chances * scoring$weights > 0),
    chance = weighted_means(scoring$chances, scoring$weights)
  )
}

# The half of a `sample` that scores the rules: its `rows`, with their
# `columns`, `cluster`, `chances` of the event and `weights`, and whether each
# is one of some `independent` runs. The `others` find the rules.
scoring_runs <- function(sample) {
  columns <- sample_columns(sample)
  chances <- event_chances(sample$outputs)
  order <- canonical_order(columns, chances)
  cluster <- emulator_clusters(
    take_columns(columns, order), run_clusters(sample$design)[sample$ids][order]
  )
  # The stretches of a chain may be few, but each holds many runs.
  chain <- sample$design$layout$chain
  if (max(cluster) < 2 * least_emulated && is.null(chain)) {
    stop_with("size", "Finding regions needs at least {2 * least_emulated} runs
      that do not share their inputs, but there are {max(cluster)}.")
  }
  finds <- deal_folds(cluster) %% 2 == 0
  rows <- order[!finds]
  list(
    rows = rows, others = order[finds], columns = take_columns(columns, rows),
    cluster = cluster[!finds], chances = chances[rows],
    weights = sample$weights[rows], independent = if (is.null(chain)) {
      !duplicated(cluster[!finds])
    } else {
      # The rows are shuffled, so the first of them are a thinned chain.
      seq_along(rows) <= length(rows) / chain$spacing
    }
  )
}

# The indicator's own emulator is taken if it has less than this share of the
# held-out error of that of the margins. Chance alone moves them by about that.
clearly_better <- 0.8

# An emulator of the chance of the event that a `formula` asks of some `runs`,
# from a `sample` of those. It is NULL if they have nothing to learn.
chance_emulator <- function(sample, runs, formula) {
  chances <- event_chances(sample$outputs)
  smooth <- event_emulator(sample, runs, formula)
  seen <- min(sum(chances > 0), sum(chances < 1))
  if (is_constant(chances) || (!is.null(smooth) && seen < least_unusual)) {
    return(smooth)
  }
  plain <- sample_emulator(sample, cbind(chances))
  error <- function(emulator) {
    errors <- chances[emulator$order] - held_out_values(emulator)
    sum(emulator$weight * errors^2)
  }
  better <- is.null(smooth) || error(plain) < clearly_better * error(smooth)
  if (better) plain else smooth
}

# For each row of some `columns`, whether it meets the text of a `rule`.
meets_rule <- function(rule, columns) eval(str2lang(rule), columns, baseenv())

# Whether the event is more frequent in the `scoring` runs that meet one of the
# `rules` than in the others: by Fisher's exact test, or by Wilcoxon's for the
# frequencies of replicates. Only the independent runs count.
bears_out <- function(rules, scoring) {
  once <- scoring$independent & scoring$weights > 0
  chances <- scoring$chances[once]
  inside <- Reduce(`|`, lapply(rules, meets_rule, scoring$columns), FALSE)
  inside <- (inside & once)[once]
  if (is_constant(inside) || is_constant(chances)) {
    return(FALSE)
  }
  p <- if (all(chances %in% 0:1)) {
    stats::phyper(
      sum(chances[inside]) - 1, sum(chances), sum(1 - chances), sum(inside),
      lower.tail = FALSE
    )
  } else {
    stats::wilcox.test(
      chances[inside], chances[!inside], "greater", exact = FALSE
    )$p.value
  }
  p < region_false_alarm
}

# The table of find_regions() for some `rules`, from the `scoring` runs. Shares
# come from the rows of their `law`, if that was stated.
score_rules <- function(rules, scoring, conf) {
  mean_of <- function(x, weights, cluster = scoring$cluster) {
    if (!any(weights > 0)) {
      return(c(NA, if (is.null(conf)) c(NA, NA) else 0:1))
    }
    unlist(interval_ends(proportion_interval(x, cluster, weights), conf))
  }
  chances <- scoring$chances
  weights <- scoring$weights
  scores <- vapply(rules, USE.NAMES = FALSE, function(rule) {
    inside <- meets_rule(rule, scoring$columns)
    share <- if (is.null(scoring$law)) {
      mean_of(inside, weights)
    } else {
      drawn <- meets_rule(rule, scoring$law)
      mean_of(drawn, 1, seq_along(drawn))
    }
    unname(c(
      share, mean_of(chances, weights * inside),
      mean_of(inside, weights * chances)
    ))
  }, double(9))
  names <- c("share", "probability", "coverage")
  rownames(scores) <- paste0(rep(names, each = 3), c("", ".low", ".high"))
  table <- data.frame(rule = rules, t(scores))
  table[c("rule", names, setdiff(rownames(scores), names))]
}
