# From whatever a model returned to one kind of outputs.

# Reads `y`, the outputs of `count` runs, as one of the kinds of new_outputs().
# * as_objects: whether the index has its own way to compare runs, so that a
#   list is left as it is.
# * scale: whether to scale the named columns of a matrix to equal variance.
read_outputs <- function(y, count, as_objects = FALSE, scale = FALSE) {
  as_objects <- as_objects & (is.list(y) | is_text(y))
  outputs <- if (is_joint(y)) {
    joint_outputs(y)
  } else if (is_distribution(y)) {
    distribution_outputs(as_dists(y))
  } else if (length(dim(y)) > 1) {
    read_tabled_outputs(y, scale)
  } else if (as_objects) {
    object_outputs(if (is.list(y)) y else as.list(y))
  } else if (is.list(y)) {
    join_in_one_unit(y, read_listed_outputs)
  } else if (is_text(y)) {
    class_outputs(check_classes(y, "y"))
  } else {
    check_numbers(y, "y")
    numeric_outputs(as.double(y))
  }
  units <- if (!rlang::is_bare_list(y)) duration_units(y)
  outputs$values <- mark_durations(outputs$values, units)
  outputs$name <- outputs$name %||% lone_name(y, of_runs = TRUE)
  check_run_count(outputs, count)
}

read_tabled_outputs <- function(y, scale) {
  if (is_numbers(y) && length(dim(y)) == 3) {
    return(numeric_outputs(y))
  }
  if (NCOL(y) == 1 && is_text(if (is.list(y)) y[[1]] else y)) {
    return(class_outputs(check_classes(if (is.list(y)) y[[1]] else y, "y")))
  }
  y <- numeric_table(y, "y")
  if (ncol(y) == 1) y <- as.vector(y)
  numeric_outputs(y, scale && has_named_columns(y))
}

# The list `y` has the result of each run. One with an origin holds their draws.
read_listed_outputs <- function(y) {
  failed <- vapply(y, is_failure, NA, USE.NAMES = FALSE)
  good <- y[!failed]
  all_are <- function(test) is.null(Find(Negate(test), good))
  runs <- replace(y, failed, list(NULL))
  if (all_are(is_one_number)) {
    y[!failed] <- lapply(good, `[[`, 1)
    outputs <- numeric_outputs(stack_numbers(y))
    outputs$name <- lone_name(Find(is_one_number, good))
    outputs
  } else if (all_are(is_distribution)) {
    distribution_outputs(as_dists(unclass(runs)))
  } else if (all_are(is_joint)) {
    runs[failed] <- list(vctrs::vec_init(good[[1]]))
    joint_outputs(do.call(vctrs::vec_c, unname(runs)))
  } else if (all_are(is_text)) {
    read_listed_classes(runs, failed)
  } else if (!is.null(attr(y, "origin"))) {
    joint_outputs(joint_from_draws(runs, attr(y, "origin")))
  } else if (all_are(is_map)) {
    map_outputs(y)
  } else if (any(vapply(utils::head(good, 20), names_outputs, NA))) {
    read_runs_draws(runs, which(!failed))
  } else {
    # Rows that a model left unstacked get the error that names their outputs.
    if (are_rows(good)) stack_by_name(good)
    object_outputs(y)
  }
}

is_one_number <- function(x) {
  if (length(x) == 1 && holds_outputs(x)) x <- x[[1]]
  length(x) == 1 && is_numbers(x)
}

read_listed_classes <- function(runs, failed) {
  classes <- do.call(vctrs::vec_c, lapply(unname(runs[!failed]), `[`, TRUE))
  check_classes(classes, "y")
  if (any(lengths(runs) > 1) || !is.null(attr(runs, "origin"))) {
    return(share_outputs(runs))
  }
  class_outputs(classes[match(seq_along(runs), which(!failed))])
}

# Whether `x`, the result of one run, says what its outputs are: by its names or
# as the columns of a table. A plain vector could as well be a sample of draws.
names_outputs <- function(x) {
  x <- plain_result(x)
  timed <- any(is_time_name(names(x)))
  if (is.data.frame(x)) {
    return(timed || !inherits(try(read_table(x), silent = TRUE), "try-error"))
  }
  named <- length(x) > 1 && anyNA(name_numbers(names(x)))
  if (is.list(x)) {
    named && is_table(x) && (timed || length(x[[1]]) == 1)
  } else {
    is_numbers(x) && (named || length(dim(x)) > 1)
  }
}

# The outputs whose `runs` are such results, where they are `present`. If any
# has several draws they are distributions.
read_runs_draws <- function(runs, present) {
  runs[present] <- over_runs(runs[present], present, function(x) {
    x <- plain_result(x)
    sample <- length(dim(x)) > 1 && !any(is_time_name(colnames(x)))
    if (sample) read_draws(x) else read_replicate(x)
  })
  runs <- unname(runs)
  if (any(vapply(runs, draw_count, 1L) > 1)) {
    runs[!vapply(runs, are_finite, NA)] <- list(NULL)
    return(read_outputs(stack_runs(runs), length(runs)))
  }
  runs <- conform_runs(runs)
  store <- new_store(bind_pieces(runs[present]), present, length(runs))
  numeric_outputs(stack_store(store), TRUE, caveats_of(alignment_caveat(runs)))
}

check_run_count <- function(outputs, count) {
  y <- outputs$values
  told <- run_count(outputs)
  if (told != count || (is.array(y) && length(y) == 0)) {
    columns <- if (is_dists(y)) unique(y$sizes) else if (is.matrix(y)) ncol(y)
    stop_with("output", c(
      "The design has {count} runs, but there {cli::qty(told)}{?is/are} {told}
       output{?s}.",
      i = if (identical(columns, as.integer(count))) {
        "The matrix has {count} columns, but runs must be rows: use {.fn t}."
      } else if (count %in% dim(y)[-1]) {
        "An array must be of run by time by output: use {.fn aperm}."
      } else if (is.matrix(y) && told > count) {
        "For a table with several rows per run, return each run's rows from
         {.fn rowwise_model}, or use {.fn gsa} with a formula."
      } else {
        "Give one output per row of {.code fit$X}, with NA for a failed run."
      }
    ))
  }
  outputs
}

# Joins the outputs of several rounds of runs. `told` is a list with those of
# each round as they came, and `counts` has the number of runs in each. Lists
# and infinite values stay as they are, for whichever index reads them.
bind_told <- function(told, counts) {
  listed <- vapply(told, rlang::is_bare_list, NA)
  if (!any(listed) || any(vapply(told, inherits, NA, c("wdists", "wjoint")))) {
    parts <- Map(read_outputs, told, counts)
    outputs <- bind_runs(parts[[1]], parts[-1])
    return(told_values(outputs))
  }
  origins <- unlist(lapply(told[listed], attr, "origin"))
  told[!listed] <- Map(function(y, count) {
    outputs <- read_outputs(y, count)
    runs <- replace(split_runs(outputs), failed_runs(outputs), list(NULL))
    lapply(runs, mark_durations, duration_units(y))
  }, told[!listed], counts[!listed])
  structure(
    do.call(c, unname(told)),
    origin = if (length(origins) > 0) shared_origin(origins)
  )
}

# The values of the `outputs`, which keep the name of a single one.
told_values <- function(outputs) {
  `attr<-`(outputs$values, "output", outputs$name)
}
