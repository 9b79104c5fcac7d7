# A fit whose design has grown, and the outputs that arrive for its runs.
#
# A run is pending until it has an output. `fit$y` ends before a round of which
# nothing has arrived. Any other pending run has a missing output there, and is
# listed among the failures with the reason `not_told`.

not_told <- "Its output has not been told."

# The pending runs that `fit$y` does not reach yet.
unreached_runs <- function(fit) setdiff(fit$pending, fit$runs$failures$id)

# The pending runs without which a `fit` cannot be estimated. One that drops
# failed runs also goes on without those that are late.
due_runs <- function(fit) {
  if (fit$question$on_failure == "drop") unreached_runs(fit) else fit$pending
}

# The `fit` that waits for the runs `ids`.
with_pending <- function(fit, ids) {
  fit[c("pending", "partner")] <- if (length(ids) > 0) {
    list(sort(ids), design_partners(fit$runs$design, sort(ids)))
  } else {
    list(NULL)
  }
  fit
}

# The fit with a larger `design`. If it had outputs, the new runs are pending.
extend_fit <- function(fit, design) {
  design <- with_aim_weights(design)
  runs <- all_runs(fit)
  fit["X"] <- list(stored_inputs(design))
  added <- if (!is.null(runs$y)) {
    seq(design_size(runs$design) + 1L, design_size(design))
  }
  # A result that an earlier release stored lacks its caveats.
  current <- "caveats" %in% names(fit$result)
  if (current && all(added %in% design$confirming$ids)) {
    fit$main_result <- fit$result
  } else {
    design$condition <- NULL
  }
  runs[c("design", "outputs", "round")] <- list(design, NULL, NULL)
  runs$whole <- NULL
  with_pending(with_runs(fit, runs), c(fit$pending, added))
}

# Puts the outputs of some runs among those that a `fit` has.
# * ran: as from apply_model(), for the runs `ids` in that order.
# * from_model: whether a model gave them, so that any names are yet to be read.
# Returns the same as `ran` for all the runs, with those that are still
# `pending`. If the outputs cannot be joined, the error holds them as `$new`.
join_runs <- function(fit, ran, ids, from_model = FALSE) {
  runs <- all_runs(fit)
  all <- seq_len(design_size(runs$design))
  waiting <- if (is.null(runs$y)) all else fit$pending
  unreached <- if (is.null(runs$y)) all else unreached_runs(fit)
  held <- length(all) - length(unreached)
  reach <- seq_len(if (max(ids) > held) length(all) else held)
  places <- held + match(reach, ids)
  kept <- is.na(places) & reach <= held
  places[kept] <- reach[kept]
  told <- ran$y
  ran$y <- rlang::try_fetch(
    {
      new <- told
      if (from_model) new <- align_outputs(new, length(ids), paste(ids), TRUE)
      pick_outputs(list(runs$y, new), c(held, length(ids)), places)
    },
    error = function(condition) {
      stop_with("output", parent = condition, new = told, c(
        "The outputs do not fit the {length(ids)} new run{?s}:
         {name_items('run', ids)}.",
        i = "To tell other runs, name each output by its run's id.",
        i = "They are kept in {.code rlang::last_error()$new}."
      ))
    }
  )
  ran$failures <- rbind(
    runs$failures[!runs$failures$id %in% ids, ], ran$failures,
    new_failures(which(is.na(places)), not_told)
  )
  ran$caveats <- unique(c(runs$caveats, ran$caveats))
  ran$pending <- setdiff(waiting, ids)
  ran$matched <- TRUE
  ran$same_main <- all(ids %in% runs$design$confirming$ids)
  ran
}

# The outputs at these `places` among those of the list `parts`, which have so
# many `counts` of runs. A place of NA gives a missing output.
pick_outputs <- function(parts, counts, places) {
  for (k in which(vapply(parts, rlang::is_bare_list, NA))) {
    read_outputs(parts[[k]], counts[k], as_objects = TRUE)
  }
  y <- bind_told(parts[counts > 0], counts[counts > 0])
  if (rlang::is_bare_list(y)) {
    return(structure(y[places], origin = attr(y, "origin")))
  }
  picked <- told_values(take_runs(read_outputs(y, sum(counts)), places))
  mark_durations(picked, duration_units(y))
}

# What tell() is given, as `ran` is for all the runs of a `fit`. Outputs with
# ids belong to those runs. Others are in the order of all the runs, of those
# that are pending, or of the round that was last told in order.
told_runs <- function(fit, ran) {
  count <- design_size(all_runs(fit)$design)
  in_order <- fit$pending %||% fit$runs$round
  if (is.null(ran$y) || NROW(ran$y) == count) {
    return(c(ran, list(round = in_order)))
  }
  found <- rlang::try_fetch(
    {
      found <- runs_of_part(ran$y, .subset2(fit, "X"), count, in_order)
      check_not_stale(fit, found$ids, in_order)
      found
    },
    wassersens_error = function(condition) {
      condition$new <- ran$y
      rlang::cnd_signal(condition)
    }
  )
  ids <- found$ids %||% in_order
  if (is.null(ids)) {
    return(ran)
  }
  raise_caveats(found$caveats)
  ran$caveats <- c(ran$caveats, found$caveats)
  if (!is_keyed(ran$y)) ran$failures$id <- ids[ran$failures$id]
  ran$round <- if (is.null(found$ids)) ids
  join_runs(fit, ran, ids)
}

# Stops if outputs for the runs `ids` would replace finished runs of a `fit`,
# but seem meant for those that it `expected`: they are as many as a new round
# has, like the last round's file, or they are numbered from 1 within a round.
check_not_stale <- function(fit, ids, expected) {
  fresh <- length(unreached_runs(fit))
  count <- length(ids)
  finished <- setdiff(ids, c(expected, fit$runs$failures$id))
  renumbered <- count > 1 && max(ids) == count &&
    (count < fresh || count == length(expected))
  if (length(finished) > 0 && (count == fresh || renumbered)) {
    stop_with("output", c(
      "These outputs are named after other runs than the fit expects.",
      x = "They would replace the finished {name_items('run', finished)}.",
      i = "It expects {name_items('run', expected)}. If the outputs are those,
           in order, name them so or drop their names.",
      i = "To correct finished runs, tell them one at a time."
    ))
  }
}
