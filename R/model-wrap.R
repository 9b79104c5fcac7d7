#' Turn a simulator into a model
#'
#' `stochastic_model()` runs a random simulator `n` times at each design point,
#' and returns the distributions of the results. `rowwise_model()` runs a
#' simulator once per row, whatever it returns.
#'
#' @section Random numbers:
#' Each design point has its own L'Ecuyer-CMRG stream, all derived from one draw
#' of your stream. One [set.seed()] so gives the same results on any plan, with
#' any number of workers. Your generator's kind is left as it was. The simulator
#' must not call `set.seed()` itself.
#'
#' With `common = TRUE` every design point replays the same random numbers.
#' Differences between runs are then due to the inputs alone, as far as the
#' simulator uses its numbers in the same way at each point.
#'
#' @section Parallel runs:
#' Design points are run through the future package: in this process unless
#' you have set a [future::plan()]. The globals and packages that `f` refers to
#' are sent to the workers.
#'
#' @section Failures and checkpoints:
#' A run that throws an error or whose worker dies is missing from the result,
#' and the others go on. An interrupt raises an error that holds the finished
#' runs as `$y`, and inside an estimator as `$fit`.
#'
#' With a `checkpoint`, each run is written to that directory as it finishes.
#' The same call again runs only what is missing or failed, on the same random
#' streams. A directory made for another design, `n`, `form`, `common` or other
#' arguments is refused. A change to the code of `f` only gives a message, so
#' that you can mend a crash and go on. A damaged file costs only the runs from
#' the damage onward in that file.
#'
#' @param f A function: the simulator. Further arguments of the model are passed
#'   on to it.
#' @param n Integer: the number of replicates per design point.
#' @param form String: what `f` is.
#'   * `"vectorised"`: `f(X)` returns one draw for each row of a design. It is
#'     called with each design point repeated `n` times.
#'   * `"run"`: `f(x)` returns one draw for one row, given as a named list.
#'   * `"sample"`: `f(x, n)` returns the draws for one row.
#' @param common Logical flag: use common random numbers?
#' @param checkpoint String: a directory to keep finished runs in; or `NULL`.
#' @return A function of a design, for the `model` argument of the estimators.
#'   That of `stochastic_model()` returns a [wdists]. That of `rowwise_model()`
#'   returns a vector, a matrix or a `wdists` if the results stack into one, and
#'   otherwise a list.
#' @inherit wassersens-package references
#' @seealso `vignette("simulators")`
#' @examples
#' X <- data.frame(rate = c(1, 5, 25), size = c(3, 2, 1))
#' wait <- function(x) sum(rexp(x$size, x$rate))
#' stochastic_model(wait, n = 200, form = "run")(X)
#'
#' draws <- function(x, n) rgamma(n, x$size, x$rate)
#' stochastic_model(draws, n = 200, form = "sample", common = TRUE)(X)
#'
#' rowwise_model(function(x) c(mean = x$size / x$rate, rate = x$rate))(X)
#' @export
stochastic_model <- function(f, n, form = c("vectorised", "run", "sample"),
                             common = FALSE, checkpoint = NULL) {
  if (missing(n)) stop_with("argument", "{.arg n} is missing.")
  new_model(list(
    f = check_function(f), n = check_count(n),
    form = check_choice(form, c("vectorised", "run", "sample")),
    common = check_flag(common), checkpoint = check_checkpoint(checkpoint)
  ))
}

#' @rdname stochastic_model
#' @export
rowwise_model <- function(f, checkpoint = NULL) {
  new_model(list(
    f = check_function(f), form = "rowwise", common = FALSE,
    checkpoint = check_checkpoint(checkpoint)
  ))
}

# `simulator` and `prototype` let an estimator check its options beforehand.
new_model <- function(spec) {
  structure(
    function(X, ...) run_model(spec, X, list(...)),
    simulator = spec$f,
    prototype = if (!is.null(spec$n)) {
      new_dists(double(), spec$n, origin = replicate_origin(spec))
    }
  )
}

replicate_origin <- function(spec) if (spec$common) "common" else "replicates"

run_model <- function(spec, X, dots) {
  if (!is.data.frame(X) && !is.matrix(X)) {
    stop_argument("X", "a data frame or matrix with a run per row", X)
  }
  check_dots_fit(spec$f, dots)
  ledger <- run_design(spec, X, dots)
  y <- if (is.null(spec$n)) stack_results(ledger) else stack_draws(ledger, spec)
  if (!is.null(ledger$stopped)) {
    stop_interrupted(
      ledger$stopped, "The {sum(ledger$done)} finished run{?s} {?is/are} kept in
       {.code rlang::last_error()}, as {.code $fit} or {.code $y}.",
      y = y
    )
  }
  warn_failed(ledger)
  if (!is.null(spec$n) && !isTRUE(spec$quiet)) warn_frozen(y, ledger, spec)
  y
}

stack_draws <- function(ledger, spec) {
  draws <- ledger$values
  y <- sort_samples(
    list(values = as.double(unlist(draws)), sizes = lengths(draws))
  )
  y$origin <- replicate_origin(spec)
  y
}

stack_results <- function(ledger) {
  results <- ledger$values
  good <- results[ledger$done]
  sizes <- unique(lengths(good))
  numbers <- all(vapply(good, is_plain_numbers, NA))
  if (numbers && length(sizes) == 1 && sizes > 1) {
    table <- matrix(NA_real_, length(results), sizes)
    table[ledger$done, ] <- do.call(rbind, good)
    colnames(table) <- names(good[[1]])
    table
  } else if (all(vapply(good, is_dists, NA)) && identical(sizes, 1L)) {
    as_dists(results)
  } else if (numbers && all(sizes == 1)) {
    read_listed_outputs(results)
  } else {
    results
  }
}

warn_failed <- function(ledger) {
  runs <- which(!ledger$done)
  if (length(runs) > 0) {
    reasons <- paste0("Run ", runs, ": ", ledger$errors[runs])
    warn_with("failed", runs = runs, reasons = reasons, c(
      "{length(runs)} of {length(ledger$done)} runs failed:
       {name_items('run', runs)}.",
      x = "{reasons[1]}"
    ))
  }
}

warn_frozen <- function(y, ledger, spec) {
  ends <- extreme_values(y)
  if (any(y$sizes > 1) && all(ends[, 1] == ends[, 2])) {
    warn_with("seed", c(
      "At every design point, all the replicates are equal.",
      i = "If the simulator calls {.fn set.seed}, remove that call. If it is not
           random, use {.fn rowwise_model}."
    ))
  } else if (ledger$reseeded && !spec$common) {
    warn_with("seed", c(
      "The simulator seems to call {.fn set.seed}, so runs share their noise.",
      i = "Remove that call. To share it on purpose, use {.code common = TRUE}."
    ))
  }
}
