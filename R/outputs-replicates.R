# What the kinds of output that have replicates share: their noise, and parts.

# A list with the draws of each run (see dists-draws.R).
run_draws <- function(outputs) UseMethod("run_draws")

#' @export
run_draws.woutputs <- function(outputs) outputs$values

# The draws of one run as a matrix, with a column per time and output.
draw_columns <- function(outputs, draws) UseMethod("draw_columns")

#' @export
draw_columns.woutputs <- function(outputs, draws) {
  matrix(weigh_times(draws, outputs$spans), NROW(draws))
}

# Arrays of run x time x output, with the `means` of each run's draws and their
# standard deviations `sds`, whose divisor is their number. Here and in
# draw_columns(), uneven times are weighed as in weigh_times().
run_moments <- function(outputs) UseMethod("run_moments")

# Whether every run of `x` that did not fail has at least two draws, of one of
# these `origins` (see new_dists()). `x` is outputs, or a `wdists`.
has_replicates <- function(x, origins = "replicates") {
  if (!is.list(x) || !isTRUE(.subset2(x, "origin") %in% origins)) {
    return(FALSE)
  }
  all((if (is_dists(x)) x$sizes else draw_counts(x)) != 1)
}

# Whether `outputs` are independent draws of one number, and some run has only
# one. Its noise can be told only by an emulator of distributions.
has_single_draws <- function(outputs) {
  outputs$kind == "distribution" && outputs$origin == "replicates" &&
    any(draw_counts(outputs) == 1)
}

# With fewer replicates than this, by their harmonic mean, a run's quantiles
# lose over a fifth of a normal law's variance to blur.
few_replicates <- 10

has_few_draws <- function(outputs) {
  sizes <- draw_counts(outputs)
  outputs$origin == "replicates" &&
    (any(sizes == 1) || round(1 / mean(1 / sizes), 6) < few_replicates)
}

# The origins of draws that are many, whether or not their noise can be told.
drawn_origins <- c("replicates", "dependent", "common")

check_replicates <- function(x, what, origins = "replicates") {
  if (!has_replicates(x, origins)) {
    stop_with("index", c(
      "{what} needs at least two independent, unweighted replicates per run.",
      i = if (has_replicates(x, "common")) {
        "With {.code common = TRUE} the runs share their noise, and it cannot
         be measured by splitting them."
      } else if (has_replicates(x, "dependent")) {
        paste("The draws of a run depend on each other.", dependence_remedy)
      } else if (!is_dists(x) && has_single_draws(x)) {
        "Some runs have one. Only the indices of the built-in emulator can do
         without a second: see {.fn gsa_emulator}."
      } else if (!is_dists(x) && !is.null(x$errors)) {
        "This fit is of a statistic: use {.code update(fit, statistic = NULL)}."
      } else {
        "Make them with {.fn stochastic_model} or {.fn dists_from_samples}."
      }
    ))
  }
}

dependence_remedy <- "Pool independent replications of each run, with
  {.arg repeats} in {.fn stochastic_model} or {.arg replicate} in {.fn gsa}."

dependent_draws_caveat <- function(outputs) {
  if (identical(outputs$origin, "dependent")) {
    new_caveat("dependent_draws", "The draws' noise cannot be told.", c(
      "The draws of a run depend on each other, so their noise cannot be told.",
      i = "It may be most of the variation, and pulls closed indices toward 0.",
      i = dependence_remedy,
      i = "If each run is one series from a model that is not random, it has no
           noise: give its quantiles to {.fn dists_from_quantiles}."
    ))
  }
}

# The variance of each run's law over reruns, in the Fréchet index's delta, with
# a column for each direction of as_slices(). `keys` are from order_keys().
run_noise <- function(outputs, keys) UseMethod("run_noise")

#' @export
run_noise.woutputs <- function(outputs, keys) {
  slices <- as_slices(outputs)
  noise <- 0
  for (time in seq_len(slices$times)) {
    each <- lapply(slices$at(time), replicate_noise, keys)
    noise <- noise + do.call(cbind, each)
  }
  noise
}

# The replicate noise of each run, averaged over the directions, or NULL unless
# the `outputs` have independent replicates or are a statistic of such.
known_noise <- function(outputs) {
  if (!is.null(outputs$errors)) {
    rowSums(column_noise(outputs))
  } else if (has_replicates(outputs)) {
    rowMeans(run_noise(outputs, order_keys(outputs)))
  }
}

# The variance over reruns of each run's mean, summed over the times, with a
# column per output.
noise_of_means <- function(outputs, moments) {
  # Splitting many small laws into their runs would take longer than the rest.
  y <- outputs$values
  runs <- if (!is_dists(y) || !is.null(y$replications)) run_draws(outputs)
  if (is.null(all_replications(runs))) {
    return(sum_over_times(moments$sds^2) / (draw_counts(outputs) - 1))
  }
  noise <- do.call(rbind, lapply(runs, function(draws) {
    columns <- draw_columns(outputs, draws)
    gaps <- columns - rep(colMeans(columns), each = nrow(columns))
    sums <- rowsum(gaps, attr(draws, "replications")) / nrow(columns)
    colSums(sums^2) * nrow(sums) / (nrow(sums) - 1)
  }))
  sum_over_times(array(noise, dim(moments$means)))
}

sum_over_times <- function(x) colSums(aperm(x, c(2, 1, 3)))

# The distributions of some `runs`, a list with the draws of each and NULL for
# one that failed: a `wdists`, a `wjoint`, or a list of classes. With no
# `origin`, the draws are checked for dependence. Runs that do not fit together
# stay a list, and the fault is named when that is read.
stack_runs <- function(runs, origin = NULL) {
  forms <- rep("numbers", length(runs))
  other <- !are_plain(runs)
  forms[other] <- vapply(runs[other], draw_form, "")
  present <- lengths(runs) > 0
  # Among numbers, text is a simulator's way to say that it failed.
  if (any(present & forms != "classes")) runs[forms == "classes"] <- list(NULL)
  forms <- unique(forms[lengths(runs) > 0])
  if (length(forms) == 0) {
    return(missing_dists(length(runs)))
  }
  if (identical(forms, "numbers")) {
    return(dists_from_draws(runs, origin %||% draws_origin(runs)))
  }
  if (identical(forms, "classes")) {
    return(structure(runs, origin = origin %||% draws_origin(runs)))
  }
  unfit <- structure(runs, origin = origin %||% "replicates")
  tryCatch(
    joint_from_draws(runs, origin),
    wassersens_error_output = function(condition) unfit
  )
}

# The `outputs` with some of each run's draws. A run's replications are
# shuffled, in a way that does not depend on the order of the rows.
# * seed: a whole number that picks the shuffle.
# * choose: a function that is given, for each draw, the place of its
#   replication in the shuffle, and returns the positions of the draws to keep.
choose_draws <- function(outputs, seed, choose) {
  runs <- run_draws(outputs)
  present <- which(!failed_runs(outputs))
  seeds <- run_seeds(order_keys(take_runs(outputs, present)))
  runs[present] <- Map(function(draws, own) {
    groups <- attr(draws, "replications") %||% draw_ranks(outputs, draws)
    places <- cpp_permutation(max(groups), own + length(seeds) * (seed - 1L))
    take_draws(draws, choose(places[groups]))
  }, runs[present], seeds)
  with_values(outputs, stack_runs(runs, outputs$origin))
}

draw_ranks <- function(outputs, draws) {
  columns <- draw_columns(outputs, draws)
  order(order(columns %*% sqrt(seq_len(ncol(columns)))))
}

# Two outputs, each with a random half of every run's replications. A run with
# one gives it to both. NULL if the replications are not independent. `sides`
# may ask for only the first, as 0.
# A statistic keeps no replicates, so its halves lie a standard error either
# side of it, as real ones would on average.
halve_replicates <- function(outputs, seed, sides = 0:1) {
  errors <- outputs$errors
  if (!is.null(errors)) {
    signs <- cpp_permutation(2L * nrow(errors), seed) %% 2 * 2 - 1
    gaps <- as.vector(errors * signs[run_seeds(order_keys(outputs))])
    outputs$errors <- errors * sqrt(2)
    return(lapply(2 * sides - 1, function(side) {
      with_values(outputs, outputs$values + side * gaps)
    }))
  }
  if (!identical(outputs$origin, "replicates")) {
    return(NULL)
  }
  lapply(sides, function(side) {
    choose_draws(outputs, seed, function(places) {
      which(places %% 2 == side | max(places) == 1)
    })
  })
}

# The outputs with `size` draws of each run, in whole replications as far as
# that can be.
thin_replicates <- function(outputs, size) UseMethod("thin_replicates")

#' @export
thin_replicates.woutputs <- function(outputs, size) {
  choose_draws(outputs, 1L, function(places) order(places)[seq_len(size)])
}
