# Running a model's emulator under many sets of laws, for its distribution or
# for the probability of an event.

# The inner `points` of a model that gives a number. A random one has fewer, and
# so many `draws` at each, as a predicted distribution costs more and is
# smoother.
inner_sizes <- list(
  number = c(points = 2048, draws = 1),
  distribution = c(points = 512, draws = 4)
)

# Draws are read off so many quantiles of a predicted distribution.
drawn_levels <- 100

# What running the emulator under a set of laws takes:
# * laws, pool, seed: those of an `estimator` from estimator_uncertain().
# * model, predict: the fit from model_fit(), and its emulator as a function.
# * points: the inner points, with a coordinate per law and one for the draws.
# * draws: how many draws each point gives.
# * summarise(values, kept): the outputs of the sets, from the rows `kept` of
#   the values of run_sets(), which are the only ones given.
# * chance: absent, but see plan_event().
# * question: the user's, for the columns of the parameters.
plan_sets <- function(estimator, model, question) {
  sizes <- inner_sizes[[fit_outputs(model)$kind]]
  plan <- c(estimator[c("laws", "pool", "seed")], list(
    model = model, predict = fit_predictor(model, drawn_levels),
    draws = sizes[["draws"]],
    points = sobol_points(
      sizes[["points"]], length(estimator$laws) + 1, estimator$seed
    ),
    summarise = column_dists
  ))
  owner <- rep(seq_along(plan$pool), lengths(plan$pool))
  question$inputs <- lapply(question$inputs, function(k) which(owner %in% k))
  question[c("output", "statistic")] <- NULL
  plan$question <- question
  plan
}

# The law of each column of the matrix `values`, as outputs.
column_dists <- function(values, ...) {
  sizes <- rep.int(nrow(values), ncol(values))
  samples <- list(values = as.vector(values), sizes = sizes)
  distribution_outputs(sort_samples(samples, "other"))
}

# A table of sets of parameters from the pool of a `plan`, one for each row of
# `points`, which have a coordinate per law.
pick_sets <- function(plan, points) {
  list2DF(do.call(c, lapply(seq_along(plan$pool), function(k) {
    lapply(plan$pool[[k]], `[`, ceiling(points[, k] * pool_sizes[["kept"]]))
  })))
}

# The proxy has so many sets for `each` parameter, within these bounds.
outer_sets <- c(each = 32, least = 128, most = 512)

# The design of the proxy of a `plan`, whose rows are sets of parameters.
outer_design <- function(plan) {
  law <- parameter_law(plan$laws, plan$pool)
  wanted <- outer_sets[["each"]] * length(law_columns(law))
  # A small probability varies by factors, which takes more sets to learn.
  if (!is.null(plan$chance)) wanted <- 2 * wanted
  count <- 2^round(log2(stats::median(c(wanted, outer_sets[-1]))))
  X <- pick_sets(plan, sobol_points(count, length(plan$pool), plan$seed + 1))
  inner <- new_inner(plan$laws, nrow(plan$points) * plan$draws)
  sample_design(X, law = law, inner = inner)
}

# The inputs at the inner `points` of a `plan` under each of the sets `X`, set
# after set, as a list of columns.
set_inputs <- function(plan, X, points = seq_len(nrow(plan$points))) {
  Map(function(law, name, k) {
    own <- X[names(plan$pool[[k]])]
    set <- vctrs::vec_group_id(own)
    probs <- plan$points[points, k]
    values <- lapply(which(!duplicated(set)), function(row) {
      checked_quantiles(law, name, lapply(own, `[`, row), probs)
    })
    join_columns(values[set])
  }, plan$laws, names(plan$laws), seq_along(plan$laws))
}

# The emulator is given so many rows at a time, which bounds the memory.
emulated_rows <- c(number = 2^18, distribution = 2^14)

# Runs the emulator of a `plan` under the sets `X`. Returns matrices with a
# column per set, and a row per draw, with the draws of an inner point together:
# * values: the outputs.
# * more: a list of those that also(inputs, values) gives for any rows, from
#   their inputs and a matrix with a column of draws for each.
run_sets <- function(plan, X, also = function(...) list()) {
  set <- vctrs::vec_group_id(X)
  distinct <- which(!duplicated(set))
  points <- nrow(plan$points)
  size <- max(1, emulated_rows[[fit_outputs(plan$model)$kind]] %/% points)
  chunks <- unname(split(distinct, (seq_along(distinct) - 1) %/% size))
  ran <- map_steps("Running the emulator", chunks, function(rows) {
    inputs <- set_inputs(plan, X[rows, , drop = FALSE])
    values <- plan$predict(list2DF(inputs))
    if (is_dists(values)) {
      offsets <- rep(plan$points[, ncol(plan$points)], length(rows))
      values <- stratified_draws(values, plan$draws, offsets)
    }
    values <- matrix(as.double(values), plan$draws)
    values <- c(list(values), also(inputs, values))
    if (is.null(plan$chance)) values else lapply(values, plan$chance, inputs)
  })
  ran <- do.call(Map, c(list(function(...) {
    matrix(c(...), points * plan$draws)[, set, drop = FALSE]
  }), ran))
  list(values = ran[[1]], more = ran[-1])
}

# `count` draws from each law of `y`, one from each of so many equal ranges of
# its levels, as a column per law. `offsets` say where within those ranges.
stratified_draws <- function(y, count, offsets) {
  before <- seq_along(y) - 1
  levels <- outer(seq_len(count), offsets, `-`) / count
  ends <- rep.int(before, y$sizes) + cell_ends(y)
  cells <- findInterval(rep(before, each = count) + levels, ends) + 1L
  matrix(y$values[cells], count)
}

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
