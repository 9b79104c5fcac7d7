# The store: outputs by run, replicate, output and time, whatever their kind.
#
# A model's results, a table's rows and the values of a formula are all put in a
# store, which stack_store() makes into one value for read_outputs(). Formulas
# read the outputs through as_store().

# * draws: those of all the runs, end to end (see dists-draws.R); or a list, for
#   maps and objects.
# * run: the number of each draw's run. A run that has none has failed.
# * count: how many runs there are.
# * origin: NULL if a run is its one draw. Otherwise it is the distribution of
#   its draws, and this is as in new_dists(), or NA if the draws are to show it.
# * weights: the probability of each draw within its run, or NULL if equal.
new_store <- function(draws, run, count, origin = NULL, weights = NULL) {
  list(
    draws = draws, run = run, count = count, origin = origin, weights = weights
  )
}

as_store <- function(outputs) {
  y <- outputs$values
  count <- run_count(outputs)
  failed <- failed_runs(outputs)
  if (is.null(outputs$origin)) {
    if (is.array(y)) y <- numeric_draws(outputs)
    if (is.list(y)) y <- replace(unclass(y), failed, NA)
    return(new_store(y, seq_len(count), count))
  }
  run <- rep.int(seq_len(count), draw_counts(outputs))
  if (is_dists(y)) {
    below <- if (!is.null(y$ends)) duplicated(run) * c(0, y$ends[-length(run)])
    draws <- structure(y$values, replications = y$replications)
    weights <- if (!is.null(y$ends)) y$ends - below
    return(new_store(draws, run, count, y$origin, weights))
  }
  runs <- unname(run_draws(outputs)[!failed])
  draws <- if (is_joint(y)) {
    bind_pieces(runs)
  } else {
    factor(unlist(lapply(runs, as.character)), outputs$classes)
  }
  attr(draws, "replications") <- all_replications(runs)
  new_store(draws, run, count, outputs$origin)
}

# The runs of a `store` as one value: a vector, a matrix or an array if each is
# one draw, and otherwise as stack_runs() gives them. A distribution with NA or
# Inf among its draws has failed.
stack_store <- function(store) {
  draws <- store$draws
  count <- store$count
  if (is.null(store$origin)) {
    draws <- take_draws(draws, match(seq_len(count), store$run))
    attr(draws, "replications") <- NULL
    return(if (is.array(draws)) labelled_draws(draws) else draws)
  }
  lost <- matrix(is.na(draws) | is.infinite(draws), length(store$run))
  kept <- which(!store$run %in% store$run[rowSums(lost) > 0])
  run <- factor(store$run[kept], seq_len(count))
  if (!is.null(store$weights) && !is.array(draws)) {
    return(sort_samples(origin = store$origin, list(
      values = draws[kept], sizes = tabulate(run, count),
      weights = store$weights[kept]
    )))
  }
  runs <- lapply(unname(split(kept, run)), function(own) {
    if (length(own) > 0) take_draws(draws, own)
  })
  stack_runs(runs, if (!is.na(store$origin)) store$origin)
}

# An array of `draws` with its times as names, or a matrix if it has no times.
labelled_draws <- function(draws) {
  times <- draw_times(draws)
  names <- draw_outputs(draws)
  if (is.null(times)) {
    return(matrix(draws, nrow(draws), dimnames = list(NULL, names)))
  }
  times <- with_decimal_point(
    if (is_date(times)) format(times) else as.character(times)
  )
  array(draws, dim(draws), list(NULL, times, names))
}

# The store of the `outputs`, for a formula to read. In place of `draws` it has:
# * variables, shared: as formula_values() takes them.
# * replications: the independent group of each within its run, or NULL.
# * several: whether a run is a distribution, rather than one draw.
unpack_replicates <- function(outputs) {
  store <- as_store(outputs)
  draws <- store$draws
  times <- draw_times(draws)
  store$replications <- attr(draws, "replications")
  attr(draws, "replications") <- store$draws <- NULL
  if (is.array(draws)) {
    names <- draw_outputs(draws)
    variables <- lapply(stats::setNames(seq_along(names), names), function(k) {
      own <- matrix(draws[, , k], nrow(draws))
      if (is.null(times)) drop(own) else t(own)
    })
    # Columns without names are also one output, `y`.
    y <- outputs$values
    if (is.matrix(y) && is.null(colnames(y))) variables$y <- unname(t(y))
  } else {
    # The parts of objects that are named lists are variables too.
    names <- if (is.list(draws)) unlist(lapply(Filter(is.list, draws), names))
    names <- rlang::set_names(setdiff(as.character(names), ""))
    variables <- lapply(names, function(name) {
      lapply(draws, function(x) if (is.list(x)) x[[name]] %||% NA else NA)
    })
    name <- output_name(outputs)
    variables[[name]] <- variables[[name]] %||% draws
  }
  c(store, list(
    variables = variables, several = !is.null(store$origin),
    shared = if (!is.null(times)) list(time = times) else list()
  ))
}

# The probability of each of the `replicates` within its run.
replicate_weights <- function(replicates) {
  replicates$weights %||% (1 / tabulate(replicates$run)[replicates$run])
}

# Those of the `replicates` that are at these `places`.
some_replicates <- function(replicates, places) {
  for (field in c("run", "replications", "weights")) {
    replicates[[field]] <- replicates[[field]][places]
  }
  replicates$variables <- lapply(replicates$variables, function(x) {
    if (is.matrix(x)) x[, places, drop = FALSE] else x[places]
  })
  replicates
}
