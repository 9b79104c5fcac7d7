#' The result of a sensitivity analysis
#'
#' [gsa_rank()], [gsa_pickfreeze()], [gsa_ustat()] and [gsa_second_level()]
#' return a list of class `wgsa`. It holds the runs but not the model, and can
#' be saved with [saveRDS()] before or after the runs.
#'
#' @section Fields:
#' * `X`: the design to run, in the class of the inputs given.
#' * `y`: its outputs, or `NULL` until they are told.
#' * `S`: the closed indices, as a data frame with a row per subset of inputs
#'   and the columns `original`, `std. error`, `min. c.i.` and `max. c.i.`.
#'   Estimates are never clipped to the range from 0 to 1.
#' * `T`: the total indices of the same subsets, or `NULL`.
#' * `dropped`: the runs left out because they, or runs on their row, failed.
#' * `format`: the version of this layout. Later releases open earlier ones.
#'
#' Other fields are internal.
#'
#' @section Reading the indices:
#' The *closed* index of a set of inputs is the share of the output's
#' variability that knowing them would remove. It includes their interactions
#' with each other. The *total* index is the share that would remain if all the
#' other inputs were known. An input whose total is near zero can be fixed. Any
#' noise in the outputs is part of every total.
#'
#' @param x,object A `wgsa` fit.
#' @param type String: `"closed"` or `"total"`.
#' @param parm Character or integer vector: the rows wanted. All by default.
#' @param level,conf.level Number between 0 and 1: the level of the intervals.
#'   By default, that of the fit.
#' @param digits Integer: decimal places to show.
#' @param row.names,optional,... Not used.
#' @return `coef()` gives a named vector, and `confint()` a matrix. `tidy()`
#'   and `as.data.frame()` give a data frame with the columns `term`, `type`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`. `glance()` gives one
#'   row that describes the analysis. `summary()` adds the [noise_share()], and
#'   advice where that is large or the output is heavy-tailed.
#' @inherit wassersens-package references
#' @seealso [update.wgsa()], [plot.wgsa()], [interactions()]
#' @examples
#' model <- stochastic_model(toy_simulator, n = 20)
#' fit <- gsa_pickfreeze(model, toy_inputs(300), toy_inputs(300), total = TRUE)
#' summary(fit)
#' coef(fit)
#' confint(fit, level = 0.9, type = "total")
#' tidy(fit)
#' glance(fit)
#' @name wgsa
NULL

new_fit <- function(estimator, X, settings) {
  fit <- list(
    X = X, y = NULL, S = NULL, T = NULL, dropped = NULL,
    format = format_version, estimator = estimator, layout = NULL,
    failures = NULL, result = NULL
  )
  with_settings(structure(fit, class = "wgsa"), settings)
}

# Checks the `settings` that are given, and keeps the others.
with_settings <- function(fit, settings) {
  checks <- list(
    index = as_index,
    total = function(total) check_flag(total),
    conf = function(conf) if (!is.null(conf)) check_fraction(conf),
    neighbours = function(neighbours) {
      if (!is.null(neighbours)) check_count(neighbours)
    },
    on_failure = function(on_failure) {
      check_choice(on_failure, c("stop", "drop"))
    },
    order = identity, groups = identity
  )
  for (name in names(settings)) {
    fit[name] <- list(checks[[name]](settings[[name]]))
  }
  fit$inputs <- read_inputs(fit$groups, design_names(fit$X))
  fit$subsets <- read_subsets(fit$order, names(fit$inputs))
  fit
}

check_fit <- function(fit, ran = FALSE, estimated = FALSE,
                      arg = caller_arg(fit)) {
  if (!inherits(fit, "wgsa")) stop_argument(arg, "a `wgsa` fit", fit)
  check_format(fit$format, "fit")
  if (is.null(fit$y) && (ran || estimated)) {
    stop_with("state", c(
      "This design has no outputs yet.",
      i = "Run the model on {.code fit$X}, then call {.code tell(fit, y)}."
    ))
  }
  if (is.null(fit$S) && estimated) {
    stop_with("state", c(
      "This fit has its runs, but the estimate did not finish.",
      i = "Call {.fn update} on it."
    ))
  }
  fit
}

fit_outputs <- function(fit) {
  read_outputs(fit$y, nrow(fit$X), as_objects = isTRUE(fit$index$custom))
}

fit_rows <- function(fit) fit$layout$rows %||% nrow(fit$X)

least_rows <- function(fit, index = fit$index) {
  slots <- if (fit$estimator == "ustat") index$slots
  max(3, slots + 2, fit$neighbours + 1)
}

# Everything that can be found wrong before the model runs.
check_plan <- function(fit) {
  index <- fit$index
  check_rows(fit_rows(fit), least_rows(fit))
  if (fit$estimator == "ustat" && !is.null(index$sampler)) {
    stop_with("index", c(
      "U-statistics cannot use anchors from a {.arg sampler}.",
      i = "They reuse the runs as anchors, which must so follow the output's
           own law. Use {.fn gsa_pickfreeze} or {.fn gsa_rank}."
    ))
  }
  samples <- if (fit$estimator == "pickfreeze") fit$layout$anchors
  if (length(samples) > 0 && length(samples) < (index$slots %||% 0)) {
    stop_with("index", "The {index$label} index needs {index$slots} samples in
      {.arg anchors}, but there {?is/are} {length(samples)}.")
  }
  if (any(samples < 2)) {
    stop_with("size", "Each sample in {.arg anchors} needs at least 2 rows.")
  }
  if (fit$estimator == "rank") {
    terms <- length(fit$subsets) * (1 + fit$total)
    check_memory(
      6 * terms * nrow(fit$X), paste(terms, "indices on this many runs"),
      "Ask for fewer subsets"
    )
  } else {
    find_blocks(fit)
  }
  invisible(fit)
}

check_budget <- function(runs, columns, model) {
  outputs <- attr(model, "prototype")$sizes %||% 1
  check_memory(
    as.double(runs) * (columns + outputs),
    paste("A design of", count_text(runs), "runs"),
    "Use fewer rows, subsets or replicates"
  )
}
