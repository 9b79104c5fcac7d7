# The front door, for a table of results that exist.

#' Sensitivity indices from a table of results
#'
#' Takes the results of a simulation study as they are, with a row per run,
#' replicate or time. It finds the distinct runs, their replicates and the kind
#' of design, and says what it found in a message. Blank rows are left out.
#'
#' Random samples, grids, orthogonal arrays, scenarios crossed with policies,
#' low-discrepancy points and the rows of Saltelli, Morris and FAST designs all
#' work. An index that the design cannot tell is `NA`, and a warning says what
#' to run. `vignette("results")` has a table of designs.
#'
#' @section Replicates:
#' Rows with the same inputs are the draws of one run, whose output is their
#' distribution. Each distinct row of inputs counts once, however many draws it
#' has. The default index is then the Fréchet index, freed of replicate noise if
#' every run has two draws or more.
#'
#' The Sobol and Cramér-von Mises indices are of single draws, so the model's
#' randomness is part of every total. Their intervals still count distinct rows.
#'
#' If rows repeat only because a few levels were sampled at random, and how
#' often they come up matters, use `replicate = FALSE`.
#'
#' @inheritParams gsa_rank
#' @param formula A formula, with outputs on the left and inputs on the right.
#'   `.`, `-`, backticks and `log(y)` work as in [lm()], and `cbind()` lists
#'   several outputs. `.` leaves out `time`, `replicate` and empty columns.
#' @param data A data frame, or a matrix with column names.
#' @param time String: the column of times, for trajectories. Or `NULL`.
#' @param replicate String: the column that says which draws come from the same
#'   independent replication, such as a seed. `NULL` takes each draw as
#'   independent. `FALSE` takes every row as a run.
#' @param inputs A named list of the inputs' laws, as for [sample_inputs()],
#'   which only the emulator can use. With `NULL`, each input's law is that of
#'   its column.
#' @param estimator String: `"rank"`, `"emulator"`, or `"auto"` for the better
#'   of the two. `print()` says which was used, and why.
#' @param on_failure String: what to do about outputs that are `NA`, `NaN` or
#'   `Inf`. `"stop"` raises an error. `"drop"` leaves out those replicates, with
#'   a warning. `"keep"` takes infinite outputs as values, for an index that
#'   depends only on their order.
#' @param ... Must be empty.
#' @return A [wgsa] fit, whose `X` has the distinct runs.
#' @inherit wassersens-package references
#' @family estimators
#' @examples
#' results <- expand.grid(size = 1:4, spread = 1:3, idle = 1:2, seed = 1:20)
#' results$y <- rnorm(nrow(results), results$size, results$spread)
#' gsa(y ~ ., results, replicate = "seed")
#' @export
gsa.formula <- function(formula, data, time = NULL, replicate = NULL,
                        inputs = NULL, index = NULL, estimator = "auto",
                        order = 1, total = TRUE, groups = NULL, conf = 0.95,
                        on_failure = "stop", ...) {
  check_no_dots(list(...))
  estimator <- check_choice(estimator, c("auto", "rank", "emulator"))
  if (missing(data)) stop_argument("data", "a data frame", NULL)
  table <- read_results(formula, data, time, replicate)
  options <- list(
    index = index, order = order, total = total, groups = groups, conf = conf,
    on_failure = on_failure, door = TRUE, scale = TRUE, noise_free = TRUE,
    marginals = if (!is.null(inputs)) {
      marginals_of(inputs, design_columns(table$inputs))
    }
  )
  settings <- new_settings(options, table$inputs)
  runs <- table_runs(table, settings, pooled = !isFALSE(replicate))
  settings[c("replicated", "noise_free")] <- runs[c("replicated", "noise_free")]
  layout <- read_layout(design_columns(runs$X), runs$replicated)
  notes <- c(table$notes, runs$notes, dependence_notes(layout, names(runs$X)))
  rlang::inform(
    c(table_finding(runs, layout), rlang::set_names(notes, "i")),
    class = "wassersens_message_table"
  )
  choice <- table_estimator(estimator, runs, layout, settings)
  settings$reason <- choice$reason
  design <- sample_design(runs$X, c(
    counter_caveats(design_columns(table$inputs)), runs$caveats,
    caveats_of(if (choice$estimator == "rank") unused_laws_caveat(inputs))
  ))
  make <- list(rank = estimator_rank, emulator = estimator_emulator)
  fit <- plan_fit(make[[choice$estimator]](), design, settings)
  start_fit(fit, NULL, list(), runs$y)
}

# read_formula(), with its arguments and its inputs checked.
read_results <- function(formula, data, time, replicate) {
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    stop_argument("formula", "a formula such as y ~ a + b", formula)
  }
  if (length(dim(data)) != 2 || is.null(colnames(data))) {
    stop_argument("data", "a data frame", data, hint = if (is_text(data)) {
      "Read the file first, as with read.csv()."
    })
  }
  if (isFALSE(replicate) || isTRUE(replicate)) replicate <- NULL
  for (arg in c("time", "replicate")) {
    if (!is.null(get(arg)) && !rlang::is_string(get(arg))) {
      stop_argument(arg, "the name of a column", get(arg))
    }
  }
  data <- as.data.frame(data, check.names = FALSE)
  check_rows(nrow(data), least_rows)
  table <- read_formula(formula, data, time, replicate)
  check_rows(length(table$rows), least_rows)
  for (name in names(table$values)) {
    x <- table$values[[name]]
    where <- paste0("In `data`, ", name_items("column", name))
    if (is_text(x)) check_not_misread(x, where)
  }
  check_design(table$inputs, "data", table$rows)
  if (!is.null(replicate) && any(are_blank(table$replicate))) {
    rows <- table$rows[are_blank(table$replicate)]
    stop_with("input", "{.arg replicate} is missing in {name_items('row', rows)}.")
  }
  table
}

table_finding <- function(runs, layout) {
  counts <- unique(range(runs$replicates))
  paste0(
    "Found ", count_text(length(runs$replicates)), " ", runs$noun, ", with ",
    if (max(counts) == 1) {
      "no replicates"
    } else {
      paste(paste(counts, collapse = " to "), "replicates each")
    },
    if (runs$times > 1) paste(", at", count_text(runs$times), "times"),
    ". They form ",
    if (runs$replicated) layout_names[[layout$kind]] else describe_layout(layout),
    "."
  )
}

dependence_notes <- function(layout, names) {
  vapply(dependent_sets(layout$dependent, names), function(set) {
    paste0(
      "The ", name_items("input", set), " depend on each other, so their ",
      "closed indices overlap."
    )
  }, "")
}

# The name of the `estimator`, and the `reason` for it.
table_estimator <- function(estimator, runs, layout, settings) {
  if (estimator != "auto") {
    return(list(estimator = estimator))
  }
  if (layout$kind == "one at a time") {
    return(list(estimator = "rank"))
  }
  direct <- is_factorial(layout) || layout$kind == "crossed" || runs$replicated
  auto_table(runs$X, runs$y, settings, !direct || !is.null(settings$marginals))
}

unused_laws_caveat <- function(inputs) {
  if (!is.null(inputs)) {
    new_caveat("law", "The laws in `inputs` were not used.", c(
      "Ranks cannot use the laws in {.arg inputs}.",
      i = "The indices are for the inputs as they are spread in {.arg data}."
    ))
  }
}
