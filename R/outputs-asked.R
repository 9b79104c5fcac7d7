# The outputs that a formula asks for, made from the whole ones.

# The replicates of the `whole` outputs of a `design` that a `formula` can be
# evaluated for, as unpack_replicates() gives them. They gain the inputs that it
# uses. Those that lack a value are left out, unless it asks which those are.
formula_replicates <- function(formula, whole, design) {
  replicates <- unpack_replicates(whole)
  named <- all.vars(formula$code)
  own <- names(replicates$variables)
  known <- c(own, names(replicates$shared))
  # A single output also answers to `y`, unless a column has that name.
  taken <- c(known, design$columns, whole$taken)
  if (length(own) == 1 && "y" %in% setdiff(named, taken)) {
    replicates$variables$y <- replicates$variables[[1]]
  }
  used <- intersect(named, names(replicates$variables))
  inputs <- setdiff(intersect(named, design$columns), known)
  if (length(c(used, inputs)) == 0) {
    stop_with("argument", c(
      "{.arg {formula$arg}} is {.code ~ {formula$label}}, which uses no
       output.",
      i = "It can use {name_items('variable', known)}, and the inputs."
    ))
  }
  if (any(c("is.na", "anyNA") %in% all.names(formula$code))) {
    replicates <- with_failed_runs(replicates)
  } else {
    lacking <- Reduce(`|`, lapply(replicates$variables[used], function(x) {
      if (is.matrix(x)) colSums(is.na(x)) > 0 else is.na(x)
    }), FALSE)
    if (any(lacking)) replicates <- some_replicates(replicates, !lacking)
  }
  if (length(inputs) > 0) {
    columns <- design_columns(given_inputs(design))[inputs]
    replicates$variables[inputs] <- lapply(columns, `[`, replicates$run)
  }
  c(replicates, list(known = known, inputs = inputs))
}

# The `replicates`, and for each run that has none, as many missing ones as any
# run has.
with_failed_runs <- function(replicates) {
  sizes <- tabulate(replicates$run, replicates$count)
  failed <- rep(which(sizes == 0), each = max(sizes))
  places <- c(seq_along(replicates$run), NA * failed)
  more <- some_replicates(replicates, places)
  more$run <- c(replicates$run, failed)
  added <- is.na(places)
  if (!is.null(more$weights)) more$weights[added] <- 1 / max(sizes)
  if (!is.null(more$replications)) more$replications[added] <- turns(failed)
  more
}

# The values of a `formula` for those `replicates`: a vector with one for each,
# or else an array of draws (see new_draws()).
replicate_values <- function(formula, replicates) {
  if (length(replicates$run) == 0) {
    return(double())
  }
  values <- rlang::try_fetch(
    formula_values(formula, replicates$variables, replicates$shared),
    error = function(condition) {
      stop_with("argument", parent = condition, c(
        "Could not evaluate {.arg {formula$arg}}, {.code ~ {formula$label}}.",
        i = "It is given one {formula_unit(formula)}, with
             {name_items('variable', replicates$known)}."
      ))
    }
  )
  if (is.list(values) && any(lengths(values) > 1)) {
    return(vector_draws(values, formula, replicates$shared$time))
  }
  if (is.list(values)) {
    bad <- Find(function(x) !is.atomic(x) && !is.null(x), values)
    if (!is.null(bad)) stop_values(formula, describe(bad))
    values[lengths(values) == 0] <- NA
    if (any(vapply(values, is_text, NA))) values <- lapply(values, as.character)
    values <- unlist(values)
  }
  unname(if (is_category(values)) values else as.double(values))
}

# The same, for a list of `values` that are vectors. `times` are the outputs'.
vector_draws <- function(values, formula, times) {
  first <- values[[1]]
  if (!all_identical(lengths(values))) {
    stop_values(formula, "values of different lengths")
  }
  named <- rlang::is_named(first) && !anyDuplicated(names(first))
  if (!is_numbers(first) || !(named || length(first) == length(times))) {
    stop_values(formula, describe(first))
  }
  rows <- t(vapply(values, as.double, double(length(first))))
  if (named) {
    new_draws(rows, length(values), names(first))
  } else {
    new_draws(rows, length(values), formula_name(formula) %||% "y", times)
  }
}

stop_values <- function(formula, what) {
  stop_with("argument", c(
    "{.arg {formula$arg}}, {.code ~ {formula$label}}, gave {what}.",
    i = "For each {formula_unit(formula)} it must give a number, TRUE or FALSE,
         a class, named numbers, or a number for each time."
  ))
}

formula_unit <- function(formula) {
  if (identical(formula$arg, "statistic")) "run" else "replicate"
}

# A formula that only picks an output passes its name on.
formula_name <- function(formula) if (is.name(formula$code)) formula$label

# The outputs that the `formula` makes of the `whole` outputs of a `design`.
# `scale` is as for read_outputs(). They have the field `event`: whether the
# formula is true or false. A run fails if any of its replicates gives NA.
asked_outputs <- function(formula, whole, design, scale = FALSE) {
  replicates <- formula_replicates(formula, whole, design)
  if (replicates$several) check_no_summary(formula, replicates)
  values <- replicate_values(formula, replicates)
  event <- is.logical(values)
  if (is_text(values)) values <- as_classes(check_classes(values, "output"))
  if (event) values <- if (replicates$several) as_event(values) else values + 0
  attr(values, "replications") <- replicates$replications
  store <- new_store(
    values, replicates$run, replicates$count, whole$origin, replicates$weights
  )
  # The points of a law are no draws, so a class has its exact probability.
  exact <- is.factor(values) && replicates$several &&
    !whole$origin %in% drawn_origins
  y <- if (exact) class_chances(store) else stack_store(store)
  outputs <- read_outputs(y, store$count, scale = scale && !exact)
  outputs$caveats <- whole$caveats
  outputs$event <- event
  outputs$name <- formula_name(formula)
  outputs
}

event_levels <- c("FALSE", "TRUE")

as_event <- function(x) factor(x, event_levels)

# The probabilities in each run of the classes in a `store`. For an event, that
# is one number.
class_chances <- function(store) {
  run <- factor(store$run, seq_len(store$count))
  classes <- store$draws
  weights <- replicate_weights(store)
  shares <- tapply(weights, list(run, classes), sum, default = 0)
  shares[!levels(run) %in% setdiff(run, run[is.na(classes)]), ] <- NA
  rownames(shares) <- NULL
  if (identical(levels(classes), event_levels)) shares[, 2] else shares
}

# The chance of an event in each run, from the `outputs` that it gave.
event_chances <- function(outputs) {
  columns <- as.matrix(as_columns(outputs))
  columns[, ncol(columns)]
}
