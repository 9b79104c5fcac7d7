# Aimed rounds for an event (see emulator-aim.R). The first searches far beyond
# the bulk of the law, for every way in which the event can happen. The others
# fall on its *edge*, where the emulator may have the margin's sign wrong.

# A search has this many runs `more` than there are inputs, up to the `most`; or
# this `share` of a larger round. It is repeated whenever the searches so far
# hold less than half that share of all the runs.
search_runs <- c(more = 10, most = 40, share = 0.15)

# A search takes each input so far that this share of the event's probability is
# left beyond it. It is repeated if a later estimate makes that share too large.
search_tails <- c(wanted = 0.02, largest = 0.2)

# Its reach as a normal score lies between these. The points of a law end at
# 5.4.
search_reach <- c(2.5, 5.2)

# How many of `count` further runs of a `design` a search would take.
search_size <- function(design, count) {
  least <- length(design$columns) + search_runs[["more"]]
  least <- min(least, search_runs[["most"]])
  min(count, max(least, round(search_runs[["share"]] * count)))
}

# The design of the main `runs` of a `fit`, with `count` more for its event; or
# NULL if it is about none that has margins.
event_points <- function(fit, runs, count, seed) {
  sample <- if (isTRUE(runs$outputs$event)) {
    if_estimable(run_sample(runs, fit$question, fit$estimator$learner))
  }
  margins <- if (!is.null(sample)) {
    sample_margins(sample, runs, fit$question$output)
  }
  if (is.null(margins)) {
    return(NULL)
  }
  often <- weighted_means(event_chances(sample$outputs), sample$weights) > 0.5
  draft_of <- function(rows) {
    values <- margins$values[rows, , drop = FALSE]
    c(
      draft_emulator(sample_part(sample, rows), values),
      list(join = margins$join, side = 1 - 2 * often)
    )
  }
  draft <- draft_of(seq_along(sample$ids))
  real <- draft$side * join_margins(margins$join, margins$values)
  again <- misreads_search(runs$design, sample, real, draft, draft_of)
  event_round(runs$design, draft, is_failed(runs), count, seed, again)
}

# A search is checked in so many `rounds` after it, and is repeated for what
# that shows until there have been the `most`.
search_checks <- c(rounds = 3, most = 4)

# Whether a recent search of a `design` found misread_runs(). Another takes each
# input as far out again, beside other values of the rest.
# * sample, real: the runs that did not fail, and their margins.
# * draft, draft_of(rows): an emulator of them all, and one of some.
misreads_search <- function(design, sample, real, draft, draft_of) {
  rounds <- rev(utils::tail(design$aims$rounds, search_checks[["rounds"]]))
  back <- Position(function(round) inherits(round$aim, "waim_search"), rounds)
  counts <- vapply(rounds, `[[`, 1, "count")
  round <- findInterval(design_size(design) - sample$sources, cumsum(counts))
  found <- (round + 1) %in% back & real > 0
  columns <- sample_columns(sample)
  misread <- function(unseen) {
    margin_at <- function(columns) rarer_margin(draft, columns)
    unseen <- ifelse(found, unseen, real)
    length(unlist(misread_runs(columns, real, unseen, margin_at))) > 0
  }
  # The fit without those runs is made only if it could matter.
  length(searches_of(design$aims)) < search_checks[["most"]] &&
    sum(!found) >= least_emulated && misread(0) &&
    misread(rarer_margin(draft_of(which(!found)), columns))
}

# The sample `design` with `count` more runs for an event.
# * draft: an emulator of its margins, with their `join`, and the `side` on
#   which its rarer outcome lies.
# * failed: whether each run so far failed.
# * again: whether the last search must be repeated.
event_round <- function(design, draft, failed, count, seed, again = FALSE) {
  runs <- design_columns(design$sample)
  aim <- structure(class = "waim_edge", c(draft, list(floor = 0.01)))
  if (any(failed)) aim[c("runs", "failed")] <- list(runs, failed)
  pool <- tilted_draws(design$law, function(columns) {
    edge <- predicted_margin(aim, Map(like_column, columns[names(runs)], runs))
    stats::pnorm(edge$margin / edge$sd, log.p = TRUE)
  }, tilted_pool(count) / 2, seed)
  columns <- Map(like_column, pool$columns[names(runs)], runs)
  margin <- rarer_margin(aim, columns)
  within <- pool$weight * (margin > 0)
  reach <- clamp(
    -stats::qnorm(search_tails * mean(within)), search_reach[1], search_reach[2]
  )
  size <- search_size(design, count)
  if (size > 2 && (again || wants_search(design, reach[["largest"]], count))) {
    design <- add_search(design, size, reach[["wanted"]], seed)
    count <- count - size
  }
  if (count == 0) {
    return(design)
  }
  if (any(within > 0)) {
    sorted <- order(margin)
    aim$floor <- step_quantiles(margin[sorted], within[sorted], least_edge)
  }
  means <- weighted_means(edge_parts(aim, columns), pool$weight)
  aim$factors <- zero_if_undefined(edge_shares / means)
  add_tilted(design, aim, pool, count)
}

# Whether `count` further runs of a `design` should begin with a search, if the
# event needs one of this `reach`.
wants_search <- function(design, reach, count) {
  searches <- searches_of(design$aims)
  reached <- vapply(searches, function(x) x$aim$reach, double(1))
  searched <- sum(vapply(searches, `[[`, double(1), "count"))
  share <- searched / (design_size(design) + count)
  !any(reached >= reach) || share < search_runs[["share"]] / 2
}

add_search <- function(design, count, reach, seed) {
  aim <- structure(
    list(reach = reach, strata = stretch_strata(count, reach)),
    class = "waim_search"
  )
  points <- point_methods$lhs(count, law_dimension(design$law), seed)
  X <- draw_inputs(design$law, stretch_points(design$law, points, aim$strata))
  add_aimed(design, X[design$columns], aim)
}

#' @export
aim_at.waim_search <- function(aim, columns, law) {
  stretch_ratio(law, columns, aim$strata)
}

# The emulator's predictive variance is multiplied by this, as it is often too
# sure.
edge_caution <- 1.5

# However sure it is, the edge is taken to be wide enough to hold this share of
# the event. The runs on it can then show that it was wrong.
least_edge <- 0.1

# These shares of the runs follow the chance that the margin has the `wrong`
# sign, and that of the event itself. The latter gives runs to each way of
# failing by its probability, even where the margin is steep and its edge thin.
edge_shares <- c(wrong = 0.65, event = 0.35)

#' @export
aim_at.waim_edge <- function(aim, columns, law) {
  # An event that cannot happen leaves an aim that is the law itself.
  (drop(edge_parts(aim, columns) %*% aim$factors) + 1e-100) / aim$mean
}

# A matrix of those two chances at some `columns`. They are 0 next to a run that
# failed.
edge_parts <- function(aim, columns) {
  edge <- predicted_margin(aim, columns)
  stats::pnorm(cbind(-abs(edge$margin), edge$margin) / edge$sd) *
    may_work(aim, columns)
}

# The margin that an `aim` predicts at some `columns`. It is positive where the
# event's rarer outcome holds.
rarer_margin <- function(aim, columns) {
  aim$side * join_margins(aim$join, emulate(aim, columns))
}

# That `margin`, and the `sd` of its error.
predicted_margin <- function(aim, columns) {
  inputs <- encode_inputs(aim$learner, columns[names(aim$columns)])
  variance <- predict_variance(aim$learner, aim$whole, inputs) %||% 0
  list(
    margin = rarer_margin(aim, columns),
    sd = sqrt((edge_caution * aim$basis$unit)^2 * variance + aim$floor^2)
  )
}
