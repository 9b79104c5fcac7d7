# The entry point for a table of results that exist.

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
#' has. The default index is then the Fréchet index, freed of replicate noise
#' if every run has two draws or more.
#'
#' A table with one row per point is one of numbers. With `index = "frechet"`
#' each row is instead one draw from its point's law, which the emulator learns.
#'
#' The Sobol and Cramér-von Mises indices are of single draws, so the model's
#' randomness is part of every total. Their intervals still count distinct rows.
#'
#' If rows repeat only because a few levels were sampled at random, and how
#' often they come up matters, use `replicate = FALSE`.
#'
#' @section Long tables:
#' If a column says which output each row holds, name it as `variable`. Its
#' values are then the outputs' names. With several columns on the left, or one
#' that is transformed, an output is named by both, as in `peak_log(value)`.
#'
#' It is an error if a column that the formula leaves out splits the rows with
#' the same inputs into groups that differ, since those are no replicates. A
#' column named like `seed`, `rep`, `run` or `id` is taken to number replicates.
#'
#' @section Inputs that depend on each other:
#' The joint law of the inputs is read off the rows. Sets of inputs that depend
#' on each other are named, and the indices are then those that [input_law()]
#' describes. In a random sample the intervals also allow for dependence that is
#' too weak to be found. If you know that there is none, state the `inputs`: the
#' intervals are then narrower.
#'
#' Reading a joint law takes a sample of at least 30 independent rows, with 8
#' for each input in a set and 3 for each of at most 64 inputs in all. Otherwise
#' ranks are used for inputs that are seen to be dependent, and `print()` says
#' so.
#'
#' An input may be left blank where it does not apply, if other inputs say where
#' that is. Filling in any one value that it never takes gives the same indices.
#'
#' @section Draws from a Markov chain:
#' Keep the rows in the order in which the sampler made them, or keep their
#' `.chain` and `.iteration`. The chain is then recognised, and the intervals
#' allow for its autocorrelation: see [input_law()]. Do not thin it first.
#'
#' @inheritParams gsa_rank
#' @param formula A formula, with outputs on the left and inputs on the right.
#'   `.`, `-`, backticks and `log(y)` work as in [lm()], and `cbind()` lists
#'   several outputs. The output may be a column of distributions.
#'   `.` leaves out `time`, `replicate`, `variable`, empty columns, and a
#'   sampler's records such as `.chain` and `lp__`.
#' @param data A data frame, or a matrix with column names.
#' @param time String: the column of times, for trajectories. Or `NULL`. Rows
#'   that only pad a run's clock after its end are left out. Where a dose
#'   repeats a time, the last row counts.
#' @param replicate String: the column that says which draws come from the same
#'   independent replication, such as a seed. `NULL` takes each draw as
#'   independent. `FALSE` takes every row as a run.
#' @param inputs The laws of some or all inputs, as for [sample_inputs()], which
#'   only the emulator can use; or `NULL`. Any other is read off the rows.
#' @param estimator String: `"rank"`, `"emulator"`, or `"auto"` for the better
#'   of the two. `print()` says which was used, and why.
#' @param on_failure String: what to do about outputs that are `NA`, `NaN` or
#'   `Inf`. `"stop"` raises an error. `"drop"` leaves out those replicates, with
#'   a warning. `"keep"` takes infinite outputs as values, for an index that
#'   depends only on their order.
#' @param weights Numeric vector: how likely each row is, such as an importance
#'   weight or a likelihood. It is looked for among the columns of `data`, as in
#'   [lm()], and `.` leaves out a column that it names. The rows of one run must
#'   share their weight, and those with 0 are left out. `NULL` takes the column
#'   `.log_weight` of weighted draws, if there is one.
#' @param subset Logical or integer vector: the rows to use, looked for in the
#'   same way. Or `NULL`, for all.
#' @param ... Must be empty.
#' @param variable String: the column that says which output a row holds. Or
#'   `NULL`.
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
                        on_failure = "stop", ..., variable = NULL,
                        weights = NULL, subset = NULL) {
  check_no_dots(list(...))
  estimator <- check_choice(estimator, c("auto", "rank", "emulator"))
  if (missing(data)) stop_argument("data", "a data frame", NULL)
  choice <- list(weights = rlang::enquo(weights), subset = rlang::enquo(subset))
  table <- read_results(formula, data, time, replicate, variable, choice)
  given <- read_sample(table$inputs, inputs, "data", table$rows)
  table$inputs <- given$X
  table$notes <- c(table$notes, placeholder_notes(given$law$blanks))
  columns <- design_columns(table$inputs)
  question <- new_question(
    names(columns), index, order, total, groups, conf, on_failure, scale = TRUE
  )
  found <- table_runs(table, question, pooled = !isFALSE(replicate))
  question$noise_free <- found$noise_free
  question$response <- table_response(table, found)
  design <- read_design(
    found$X, c(column_caveats(columns, table$rows), found$caveats), given$law,
    replicated = any(found$replicates > 1)
  )
  design$weights <- found$weights
  design <- with_read_ties(design, question$inputs, wary = TRUE)
  inform_finding(table, found, design$layout)
  estimator <- switch(estimator,
    rank = estimator_rank(), emulator = estimator_emulator(),
    auto = auto_estimator(
      estimator_rank(), question, table_obstacle(design, found, question)
    )
  )
  if (estimator$name == "emulator") check_finite_inputs(columns, table$rows)
  fit <- if (isTRUE(estimator$aims)) {
    emulator_trial(estimator, design, question, found$y)
  }
  if (inherits(fit, "wgsa")) {
    raise_caveats(fit$caveats)
    return(fit)
  }
  estimator <- fit %||% estimator
  if (estimator$name == "rank") {
    design$caveats <- c(design$caveats, caveats_of(unused_laws_caveat(inputs)))
  }
  start_fit(plan_fit(estimator, design, question, TRUE), NULL, list(), found$y)
}

# read_formula(), with its arguments and all but its inputs checked.
read_results <- function(formula, data, time, replicate, variable, choice) {
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    stop_argument("formula", "a formula such as y ~ a + b", formula)
  }
  if (length(dim(data)) != 2 || is.null(colnames(data))) {
    stop_argument("data", "a data frame", data, hint = if (is_text(data)) {
      "Read the file first, as with read.csv()."
    })
  }
  if (rlang::is_bool(replicate)) replicate <- NULL
  check_column_name(time)
  check_column_name(replicate)
  check_column_name(variable)
  check_rows(nrow(data), least_rows)
  table <- read_formula(
    formula, as.data.frame(data), time, replicate, variable, choice
  )
  check_rows(length(table$rows), least_rows)
  for (name in names(Filter(is_text, table$values))) {
    where <- paste0("In `data`, ", name_items("column", name))
    check_not_misread(table$values[[name]], where)
  }
  empty <- names(Filter(function(x) all(are_blank(x)), table$values))
  if (length(empty) > 0) {
    stop_with("input", "In {.arg data}, no row has a value for
      {name_items('output', empty)}.")
  }
  check_filled(table$variable, "variable", table$rows)
  check_filled(table$time, "time", table$rows)
  check_filled(table$replicate, "replicate", table$rows)
  if (is_text(table$time)) check_numbers(table$time, "time")
  table
}

check_column_name <- function(x, arg = caller_arg(x)) {
  if (!is.null(x) && !rlang::is_string(x)) {
    stop_argument(arg, "the name of a column", x)
  }
}

check_filled <- function(x, arg, rows) {
  if (any(are_blank(x))) {
    stop_with("input", c(
      "{.arg {arg}} is missing in {name_items('row', rows[are_blank(x)])}.",
      i = "Fill in or remove those rows."
    ))
  }
}

inform_finding <- function(table, found, layout) {
  counts <- paste(unique(range(found$replicates %||% 1)), collapse = " to ")
  times <- length(unique(table$time))
  if (found$by_draw) layout$repeats <- FALSE
  finding <- paste0(
    "Found ", if (is.null(found$replicates)) {
      paste(count_text(nrow(found$X)), "runs")
    } else {
      paste(
        count_text(length(found$replicates)), "distinct runs, with",
        if (counts == "1") "no replicates" else paste(counts, "replicates each")
      )
    },
    if (times > 1) paste(", at", count_text(times), "times"),
    ". They form ", describe_layout(layout), ".",
    if (!is.null(found$weights)) {
      size <- count_text(round(effective_size(found$weights)))
      paste0(" Their weights leave an effective size of ", size, ".")
    }
  )
  notes <- c(table$notes, found$notes, dependence_notes(layout, names(found$X)))
  rlang::inform(
    c(finding, rlang::set_names(notes, "i")),
    class = "wassersens_message_table"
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

# With more runs than this the emulator would take minutes, so it waits to be
# asked for.
most_auto_emulated <- 1e5

# A sentence on why the emulator is not worth a trial on a table's `design`, or
# NULL. `found` is from table_runs().
table_obstacle <- function(design, found, question) {
  layout <- design$layout
  direct <- found$by_draw ||
    (!is_weighted(design) && (is_factorial(layout) || layout$kind == "crossed"))
  if (layout$kind == "one at a time") {
    "An emulator would have no runs to learn interactions from."
  } else if (direct && is.null(law_columns(design$law))) {
    "The design lets its runs be compared directly."
  } else if (design_size(design) < least_emulated) {
    "The runs are too few for an emulator."
  } else if (design_size(design) > most_auto_emulated) {
    "With so many runs, ranks are much the faster."
  } else if (nrow(dependent_pairs(design, question$inputs)) > 0) {
    paste(
      "Some inputs depend on each other, and their joint law cannot be read",
      if (is.null(law_columns(design$law))) {
        "off so few independent rows."
      } else {
        "off the rows where `inputs` says otherwise."
      },
      "Ranks need no law. To state it, see input_law()."
    )
  }
}

# The fit of a `design` with the outputs `y` by the emulator, `estimator`. If
# that cannot serve, gives the estimator by ranks with the reason.
emulator_trial <- function(estimator, design, question, y) {
  # Ranks then meet any fault in the outputs, and say what it is.
  fit <- tryCatch(
    without_caveats(
      start_fit(plan_fit(estimator, design, question, TRUE), NULL, list(), y)
    ),
    wassersens_error = function(condition) {
      if (inherits(condition, "wassersens_error_interrupted")) stop(condition)
      if (inherits(condition, "wassersens_error_failed")) stop(condition)
    }
  )
  reason <- if (is.null(fit)) {
    "An emulator could not be fitted to these runs."
  } else if ("dependence" %in% vapply(fit$caveats, `[[`, "", "kind")) {
    "Failures leave inputs that depend on each other."
  }
  if (is.null(reason)) fit else chosen(estimator_rank(), reason)
}

unused_laws_caveat <- function(inputs) {
  if (!is.null(inputs)) {
    new_caveat("law", "The laws in `inputs` were not used.", c(
      "Ranks cannot use the laws in {.arg inputs}.",
      i = "The indices are for the inputs as they are spread in {.arg data}."
    ))
  }
}
