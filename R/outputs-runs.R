# Reading the outputs of a run table, as the question of an analysis asks.

# The run table with these `outputs`, and the failures that they show.
with_outputs <- function(runs, outputs) {
  runs$outputs <- outputs
  runs$failures <- failures_among(which(failed_runs(outputs)), runs$failures)
  runs
}

# The run table with its `y` read, for an analysis of this `question`. If that
# has an `output` or a `statistic`, the table also keeps the `whole` outputs.
read_runs <- function(runs, question) {
  index <- question$index
  scale <- isTRUE(question$scale)
  whole <- outputs <- named_outputs(runs, question)
  if (!is.null(question$output)) {
    outputs <- asked_outputs(question$output, outputs, runs$design, scale)
  }
  if (!is.null(question$statistic)) {
    statistic <- question$statistic
    outputs <- statistic_outputs(statistic, outputs, runs$design, scale)
  }
  asked <- !is.null(question$output) || !is.null(question$statistic)
  runs$whole <- if (asked) whole
  runs$failures <- runs$failures[!runs$failures$reason %in% formula_failure, ]
  if (asked) {
    lost <- which(failed_runs(outputs) & !failed_runs(whole))
    reason <- formula_failure[1 + !is.null(question$statistic)]
    runs$failures <- rbind(runs$failures, new_failures(lost, reason))
  }
  outputs$label <- asked_label(question, whole)
  if (identical(question$on_failure, "keep")) outputs <- keep_infinite(outputs)
  outputs$caveats <- c(outputs$caveats, caveats_of(
    dependent_draws_caveat(outputs), code_caveat(outputs),
    if (!isTRUE(index$custom) && !isTRUE(index$ordinal)) units_caveat(outputs)
  ))
  with_outputs(runs, outputs)
}

formula_failure <- paste0(
  "The run worked, but `", c("output", "statistic"),
  "` gave no finite value for it."
)

# The outputs of the `runs`, under the names that the formulas of a `question`
# know them by. If one of those names a column that a table's outputs were
# computed from, as `y` in `log(y) ~ a`, such columns are outputs too.
named_outputs <- function(runs, question) {
  response <- question$response
  count <- design_size(runs$design)
  first <- question$output %||% question$statistic
  wanted <- intersect(all.vars(first$code), response$sources)
  if (length(wanted) > 0 && NROW(response$y) != count) {
    stop_with("argument", "{.code ~ {first$label}} uses the
      {name_items('column', wanted)}, which the runs that were added lack.")
  }
  outputs <- read_outputs(
    if (length(wanted) > 0) response$y else runs$y, count,
    question$output$objects %||% isTRUE(question$index$custom),
    isTRUE(question$scale)
  )
  # A model's result may have an input's name only by arithmetic on it.
  own <- setdiff(outputs$name, runs$design$columns)
  outputs$name <- Find(nzchar, c(wanted, response$name, own))
  outputs$taken <- response$taken
  outputs
}

# What a `question` asks of the `whole` outputs, in the user's words; or NULL.
asked_label <- function(question, whole) {
  labels <- c(question$statistic$label, question$output$label)
  if (length(labels) > 0) {
    paste(labels, collapse = " of ")
  } else if (output_name(whole) != "y" && whole$kind != "trajectory") {
    whole$name
  }
}

# The outputs of the `runs` before any formula was applied to them.
whole_outputs <- function(runs) runs$whole %||% runs$outputs

# The `outputs` with infinite values replaced by a finite one beyond all the
# others. That changes nothing for an index that uses only their order.
keep_infinite <- function(outputs) {
  y <- outputs$values
  if (!is.double(y) || !any(is.infinite(y))) {
    return(outputs)
  }
  beyond <- min(2 * max(abs(y[is.finite(y)]), 1), .Machine$double.xmax)
  outputs <- with_values(outputs, pmax(pmin(y, beyond), -beyond))
  outputs[c("infinite", "default_index")] <- list(TRUE, "cvm")
  outputs
}

# The run table without its confirming runs. It has no `y` if it had any.
main_runs <- function(runs) {
  if (is.null(runs$design$confirming)) {
    return(runs)
  }
  ids <- main_ids(runs$design)
  failures <- runs$failures[runs$failures$id %in% ids, ]
  if (!is.null(runs$whole)) runs$whole <- take_runs(runs$whole, ids)
  runs[c("design", "y", "outputs", "failures")] <- list(
    main_design(runs$design), NULL,
    if (!is.null(runs$outputs)) take_runs(runs$outputs, ids),
    new_failures(match(failures$id, ids), failures$reason)
  )
  runs
}
