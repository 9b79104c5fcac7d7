# Giving a design its outputs.

#' Give a design its outputs
#'
#' With `model = NULL`, an estimator returns only its design. Run `fit$X`
#' anywhere, then `tell()` the outputs. As in the sensitivity package, `x` is
#' updated where it stands. Either package's `tell()` works on the objects of
#' both, whichever was attached last.
#'
#' @section Which run an output belongs to:
#' A run's id is its row number in `x$X`. Outputs carry ids as their names or
#' row names, or through `dists_from_samples(by = )`. Ids such as `"run_007"`,
#' and the row names of `x$X`, serve too. Such outputs may come in any order, in
#' parts and late. They replace only the runs that they name, and the runs that
#' have no output yet are `x$pending`.
#'
#' The indices are estimated once no run is pending. To go on without runs that
#' will never come, use `on_failure = "drop"`, here or in
#' [update()][update.wgsa]. Those can still be told later. Tell `NA` for a run
#' that failed.
#'
#' Outputs without ids must be in order, and of all the runs or of all those
#' that are pending. Told again, they correct the same runs.
#'
#' If a new round gets as many outputs as it has runs, but their ids are those
#' of finished runs, they are refused. They are most likely the last round's.
#'
#' @section When it fails:
#' A `tell()` that fails leaves `x` as it was, and its error holds what was
#' told: see `rlang::last_error()$fit`, or `$new` if the outputs did not fit the
#' design. There is one exception, which loses nothing. A design that has no
#' outputs yet, or only part of a round's, receives those that fit it, even if
#' some runs failed or the index does not take them. `tell()` or
#' [update()][update.wgsa] can go on from there.
#'
#' @param x A [wgsa] design or fit.
#' @param y One output per run: a numeric vector, a matrix, a [wdists] or a
#'   list, such as one with a map, or a matrix of draws with named columns, for
#'   each run. `NULL` uses `x$y`.
#' @param ... Options to change, as for [update.wgsa()].
#' @return The fit, invisibly.
#' @inherit wassersens-package references
#' @seealso `vignette("simulators")`, for a program outside R.
#' @examples
#' fit <- gsa_pickfreeze(NULL, toy_inputs(200), toy_inputs(200))
#' y <- toy_model(fit$X)
#' tell(fit, y)
#' fit
#'
#' # Results that arrive in two parts, named by their runs.
#' fit <- gsa_rank(NULL, toy_inputs(200))
#' y <- setNames(gremaud_model(fit$X), 1:200)
#' tell(fit, y[151:200])
#' tell(fit, y[1:150])
#' fit
#' @export
tell <- function(x, y = NULL, ...) UseMethod("tell")

#' @export
tell.default <- function(x, y = NULL, ...) {
  known <- requireNamespace("sensitivity", quietly = TRUE) &&
    any(vapply(class(x), function(class) {
      home <- asNamespace("sensitivity")
      !is.null(utils::getS3method("tell", class, TRUE, envir = home))
    }, NA))
  if (!known) stop_argument("x", "a design from wassersens or sensitivity", x)
  # Its methods assign to the caller's variable, so they get the caller's call.
  call <- sys.call()
  call[[1]] <- quote(sensitivity::tell)
  invisible(eval(call, parent.frame()))
}

#' @rdname tell
#' @export
#' @rawNamespace S3method(sensitivity::tell, wgsa)
tell.wgsa <- function(x, y = NULL, ...) {
  target <- substitute(x)
  caller <- parent.frame()
  store <- function(fit) {
    if (is_assignable(target)) eval(call("<-", target, fit), caller)
    fit
  }
  fit <- revise(check_fit(x), list(...))
  told <- !is.null(substitute(y))
  # A fit that still gathers its outputs has no estimate to lose.
  gathering <- is.null(fit$y) ||
    (is.null(fit$S) && any(fit$pending %in% fit$runs$failures$id))
  fit <- store(finish_fit(
    fit, if (told) told_runs(fit, collect_failures(y)) else stored_runs(fit),
    store = if (gathering) store else identity
  ))
  if (!is.null(fit$pending)) {
    rlang::inform(class = "wassersens_message_pending", fill_template(
      "{length(fit$pending)} run{?s} {?is/are} still pending:
       {enumerate(fit$pending)}.", environment()
    ))
  }
  invisible(fit)
}

is_assignable <- function(target) {
  is.name(target) ||
    (rlang::is_call(target, c("$", "[[")) && is_assignable(target[[2]]))
}
