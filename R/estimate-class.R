# An estimator is plain data and a class with these methods. They take the run
# table, and the `question` of a fit (see new_question()).

# * name: as glance() gives it.
# * label: its name in reports.
# * options: its own arguments that update() may change.
new_estimator <- function(name, label, options = character(), ...,
                          class = NULL) {
  structure(
    list(name = name, label = label, options = options, ...),
    class = c(paste0("westimator_", name), class, "westimator")
  )
}

# The estimator with `changes` to its options, which are checked.
revise_estimator <- function(estimator, changes) UseMethod("revise_estimator")

#' @export
revise_estimator.westimator <- function(estimator, changes) estimator

# Stops for anything that can be found wrong before the model runs.
check_plan <- function(estimator, design, question) UseMethod("check_plan")

# Gives new_result(). `question$index` is by now an index that takes the
# outputs, and failed runs are to be left out.
estimate_indices <- function(estimator, runs, question) {
  UseMethod("estimate_indices")
}

# * inference: the estimates and their errors, from new_interval().
# * used, rows: how many runs it rests on, and how many independent rows.
# * dropped: the ids of the runs that were left out for failures.
# * loss: a sentence on what those failures cost, or NULL.
# * notes: a few words each, for print().
new_result <- function(inference, used, rows, dropped, loss = NULL,
                       notes = NULL, caveats = list(), ...) {
  list(
    inference = inference, used = used, rows = rows, dropped = dropped,
    loss = loss, notes = notes, caveats = caveats, ...
  )
}

# Two rows give a difference, and a third its spread.
least_rows <- 3

# Whether the indices of an `estimator` are those of uncertain laws, which it
# finds on made-up runs of an emulator: see estimator_uncertain().
is_law_estimator <- function(estimator) {
  inherits(estimator, "westimator_uncertain")
}
