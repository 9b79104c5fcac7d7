# Running a model's emulator under many sets of laws.

# The inner `points` of a model that gives a number. A random one has fewer, and
# so many `draws` at each, as a predicted law costs more and is smoother.
inner_sizes <- list(
  number = c(points = 2048, draws = 1),
  distribution = c(points = 512, draws = 4)
)

# Draws are read off so many quantiles of a predicted law.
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
  ran <- lapply(chunks, function(rows) {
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
