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

replicate_origin <- function(spec) if (spec$common) "common" else "replicates"

# `simulator` and `prototype` let an estimator check its options beforehand.
new_model <- function(spec) {
  structure(
    function(X, ...) call_model(spec, X, list(...)),
    spec = spec, simulator = spec$f,
    prototype = if (!is.null(spec$n)) {
      new_dists(double(), spec$n, origin = replicate_origin(spec))
    }
  )
}

# What a model does when it is called by itself, with no fit to report to.
call_model <- function(spec, X, dots) {
  if (!is.data.frame(X) && !is.matrix(X)) {
    stop_argument("X", "a data frame or matrix with a run per row", X)
  }
  check_dots_fit(spec$f, dots)
  ran <- run_simulator(spec, sample_design(X), seq_len(nrow(X)), dots, NULL)
  runs <- ran$failures$id
  if (!is.null(ran$stopped)) {
    stop_interrupted(
      ran$stopped, "The {nrow(X) - length(runs)} finished run{?s} {?is/are}
       kept in {.code rlang::last_error()}, as {.code $fit} or {.code $y}.",
      y = ran$y
    )
  }
  if (length(runs) > 0) {
    reasons <- failure_lines(ran$failures)
    warn_with("failed", runs = runs, reasons = reasons, c(
      "{length(runs)} of {nrow(X)} runs failed: {name_items('run', runs)}.",
      x = "{reasons[1]}"
    ))
  }
  raise_caveats(ran$caveats)
  ran$y
}

# As run_model().
run_simulator <- function(spec, design, ids, dots, seed) {
  ledger <- run_design(spec, row_simulator, design, ids, dots, seed)
  done <- ledger$done[ids]
  random <- !is.null(spec$n)
  y <- if (random) {
    stack_draws(ledger$values[ids], replicate_origin(spec))
  } else {
    stack_results(ledger$values[ids], done)
  }
  checked <- random && !isTRUE(spec$quiet) && is.null(ledger$stopped)
  list(
    y = y, failures = new_failures(ids[!done], ledger$errors[ids[!done]]),
    caveats = caveats_of(if (checked) seed_caveat(y, ledger, spec)),
    seed = ledger$seed, stopped = ledger$stopped
  )
}

# A function that runs row `i` of the design. The names of its own arguments
# must not match those that users pass on to the simulator.
row_simulator <- function(.wassersens_spec, .wassersens_design, ...) {
  f <- .wassersens_spec$f
  n <- .wassersens_spec$n
  common <- .wassersens_spec$common
  X <- .wassersens_design
  columns <- design_columns(X)
  row <- function(i) lapply(columns, `[[`, i)
  switch(.wassersens_spec$form,
    rowwise = function(i) check_result(f(row(i), ...)),
    sample = function(i) check_draws(f(row(i), n, ...)),
    vectorised = function(i) {
      rows <- rep.int(i, n)
      check_draws(f(as_design(lapply(columns, `[`, rows), X), ...), n)
    },
    run = function(i) {
      x <- row(i)
      stream <- current_stream()
      draws <- vapply(seq_len(n), function(k) {
        # Replicates stay in step even if they use unequal counts of numbers.
        if (common) set_stream(stream <<- parallel::nextRNGSubStream(stream))
        draw <- f(x, ...)
        if (is.double(draw) && length(draw) == 1) draw else check_draws(draw, 1)
      }, double(1))
      check_draws(draws)
    }
  )
}

seed_caveat <- function(y, ledger, spec) {
  ends <- extreme_values(y)
  if (any(y$sizes > 1) && all(ends[, 1] == ends[, 2])) {
    new_caveat("seed", "All the replicates of a run are equal.", c(
      "At every design point, all the replicates are equal.",
      i = "If the simulator calls {.fn set.seed}, remove that call. If it is not
           random, use {.fn rowwise_model}."
    ))
  } else if (ledger$reseeded && !spec$common) {
    new_caveat("seed", "The runs seem to share their noise.", c(
      "The simulator seems to call {.fn set.seed}, so runs share their noise.",
      i = "Remove that call. To share it on purpose, use {.code common = TRUE}."
    ))
  }
}
