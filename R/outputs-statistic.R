# A statistic of each run's replicates, such as a mean, and its noise.

# The outputs that the `formula` makes of the replicates of the `outputs` of a
# `design`. `scale` is as for read_outputs(). If the replicates are independent,
# they have standard errors (see numeric_outputs()).
statistic_outputs <- function(formula, outputs, design, scale) {
  replicates <- formula_replicates(formula, outputs, design)
  if (!replicates$several || !is.null(replicates$weights)) {
    weighted <- if (replicates$several) ", with weights" else ""
    stop_with("argument", c(
      "{.arg statistic} needs equally likely replicates of each run, and these
       runs are {describe_outputs(outputs)}{weighted}.",
      i = "For a function of each run or replicate, use {.arg output}."
    ))
  }
  used <- intersect(names(replicates$variables), all.vars(formula$code))
  variables <- lapply(replicates$variables[used], function(x) {
    if (identical(levels(x), event_levels)) x == "TRUE" else x
  })
  # The statistic of each of a list of `sets` of replicates. An input has one
  # value for them all.
  evaluate <- function(sets) {
    replicates$run <- seq_along(sets)
    replicates$variables <- Map(function(x, is_output) {
      lapply(sets, function(k) {
        if (!is_output) k <- k[1]
        if (is.matrix(x)) t(x[, k, drop = FALSE]) else x[k]
      })
    }, variables, !used %in% replicates$inputs)
    replicate_values(formula, replicates)
  }
  runs <- unname(split(seq_along(replicates$run), replicates$run))
  worked <- sort(unique(replicates$run))
  values <- evaluate(runs)
  if (is_text(values)) {
    stop_with("argument", "{.arg statistic}, {.code ~ {formula$label}}, must
      give numbers, and gave text.")
  }
  y <- stack_store(new_store(values, worked, replicates$count))
  result <- read_outputs(y, replicates$count, scale = scale)
  result$caveats <- c(
    outputs$caveats, caveats_of(dependent_draws_caveat(outputs))
  )
  if (outputs$origin != "replicates" || !formula$noise_free) {
    return(result)
  }
  # Replicates are numbered by their values, so that their order plays no part.
  units <- replicates$replications %||% unsplit(lapply(runs, function(own) {
    order(do.call(order, lapply(unname(variables), function(x) {
      if (is.matrix(x)) colSums(x[, own, drop = FALSE]) else x[own]
    })))
  }), replicates$run)
  seeds <- run_seeds(matrix(values, length(runs))[, 1])
  errors <- statistic_errors(evaluate, values, runs, units, seeds)
  if (is.null(errors)) {
    result$caveats <- c(result$caveats, list(unknown_noise_caveat(formula)))
  } else {
    places <- match(seq_len(replicates$count), worked)
    result$errors <- errors[places, , drop = FALSE]
  }
  result
}

# Each shuffle gives a run's variance three degrees of freedom. There are at
# most so many `shuffles`, and fewer once the `runs` of all are this many.
statistic_effort <- c(shuffles = 4, runs = 4000)

# The standard errors of a statistic, as a matrix with a row per run; or NULL if
# it cannot be evaluated on parts of the runs. The variance of m replicates,
# times m, is measured between disjoint quarters and between disjoint halves of
# each run. It is then extrapolated in log m to the whole run, as the noise of a
# distribution is. For a mean or a share the two are equal, and unbiased.
# * evaluate, values: as in statistic_outputs().
# * runs: a list with the places of each run's replicates.
# * units: for each replicate, the number of its independent group in its run.
# * seeds: a whole number for each run, which picks its shuffles.
statistic_errors <- function(evaluate, values, runs, units, seeds) {
  count <- length(runs)
  values <- matrix(as.double(values), count)
  unit <- safe_unit(values[is.finite(values)])
  of_sets <- function(sets) {
    found <- matrix(NA_real_, count, ncol(values))
    some <- lengths(sets) > 0
    try(silent = TRUE, suppressWarnings({
      found[some, ] <- as.double(evaluate(sets[some])) / unit
    }))
    found
  }
  spread <- function(x) apply(x, 2, stats::sd, na.rm = TRUE)
  # A total doubles with the replicates, and its parts must be scaled up.
  doubled <- spread(of_sets(lapply(runs, rep, 2))) > 1.5 * spread(values / unit)
  sizes <- vapply(runs, function(own) max(units[own]), 1L)
  # A run that is too small for quarters of two is only halved.
  parts <- ifelse(sizes < 8, 2L, 4L)
  part_size <- sizes %/% parts
  scaled <- function(variance, size) {
    variance * size * outer((sizes / size)^2, doubled %in% TRUE, `^`)
  }
  shuffles <- ceiling(statistic_effort[["runs"]] / count)
  shuffles <- min(shuffles, statistic_effort[["shuffles"]])
  each <- lapply(seq_len(shuffles), function(shuffle) {
    part <- Map(function(own, size, each, seed) {
      places <- cpp_permutation(size, seed + count * (shuffle - 1L))
      (places[units[own]] - 1L) %/% each + 1L
    }, runs, sizes, part_size, seeds)
    of_parts <- function(k) {
      of_sets(Map(function(own, part, parts) {
        if (max(k) <= parts && length(k) < parts) own[part %in% k]
      }, runs, part, parts))
    }
    quarters <- lapply(1:4, of_parts)
    small <- mean_known(utils::combn(4, 2, simplify = FALSE, function(k) {
      (quarters[[k[1]]] - quarters[[k[2]]])^2 / 2
    }))
    large <- mean_known(lapply(2:4, function(k) {
      (of_parts(c(1, k)) - of_parts(setdiff(2:4, k)))^2 / 2
    }))
    small <- scaled(small, part_size)
    large <- scaled(large, 2 * part_size)
    whole <- large + (large - small) * log2(sizes / (2 * part_size))
    ifelse(is.na(whole), mean_known(list(small, large)), whole)
  })
  variance <- mean_known(each)
  # A run whose parts tell nothing is taken to be as noisy as the others.
  usual <- colMeans(variance, na.rm = TRUE)
  variance[is.na(variance)] <- usual[col(variance)[is.na(variance)]]
  if (!anyNA(variance)) sqrt(pmax(variance, 0) / sizes) * unit
}

# The mean of a list of `matrices`, over those whose element is finite.
mean_known <- function(matrices) {
  all <- array(unlist(matrices), c(dim(matrices[[1]]), length(matrices)))
  rowMeans(replace(all, !is.finite(all), NA), na.rm = TRUE, dims = 2)
}

unknown_noise_caveat <- function(formula) {
  new_caveat("noise", "The statistic's noise could not be taken out.", c(
    "{.code ~ {formula$label}} has no value on half of a run's replicates, so
     its noise cannot be measured.",
    i = "That noise pulls closed indices toward 0, and is part of every total.",
    i = "Use more replicates."
  ))
}
