# Turning a simulator into a model.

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
#' you have set a [future::plan()]. A worker sees what `f` would see here: the
#' globals and functions that it reaches, your methods, your packages, and the
#' working directory. They are sent once to each worker.
#'
#' @section Failures:
#' A run that throws an error, kills its worker or exceeds the `timeout` is
#' missing from the result, and the others go on. An interrupt stops the
#' workers, and raises an error that holds the finished runs as `$y`, and inside
#' an estimator as `$fit`. An analysis whose first five runs all fail makes no
#' more, unless its `on_failure` says that failures are expected.
#'
#' With a `timeout`, runs are made in a child process on every plan, since
#' nothing else can stop compiled code. A crash then costs one run on the
#' sequential plan too. What `f` assigns outside itself stays in that process.
#'
#' @section Checkpoints:
#' With a `checkpoint`, each run is written to that directory as it finishes.
#' The same call again runs only what is missing or failed, on the same random
#' streams. So does a call with more rows, more blocks, a larger `n` or more
#' `repeats`. A directory made for other inputs, in use by another process, or
#' whose lock file you cannot write to, is refused.
#'
#' A checkpoint also holds the design, so [gsa()] resumes without the first
#' `set.seed()`, and takes up the rounds that it had chosen. For a study on new
#' points, name a new directory. [read_checkpoint()] gives the stored runs.
#'
#' If the code of `f` has changed, or an argument, variable, file or package
#' that it uses, three to five stored runs are made again. If they agree, the
#' work goes on, so you can mend a crash and resume. If not, an error names what
#' changed. Nothing is ever deleted. `vignette("simulators")` gives the limits.
#'
#' @param f A function: the simulator. Further arguments of the model are passed
#'   on to it.
#' @param n Integer: the number of replicates per design point.
#' @param form String: what `f` is.
#'   * `"vectorised"`: `f(X)` returns one draw for each row of a design. It is
#'     called with each design point repeated `n` times.
#'   * `"run"`: `f(x)` returns one draw for one row, given as a named list.
#'   * `"sample"`: `f(x, n)` returns the draws for one row.
#'
#'   A draw is a number, a class, or a named vector or list of numbers; several
#'   draws of several outputs have a row each in a matrix or data frame. With
#'   `"run"`, a matrix or data frame with a `time` column is a trajectory.
#'   [by_output()] lists the other tables that are read, such as long ones.
#'   Outputs are matched by name, and durations are converted to the unit in
#'   which each output first came. `TRUE` and `FALSE` are the numbers 1 and 0:
#'   for the indices of the probability, return a [factor()].
#' @param common Logical flag: use common random numbers?
#' @param checkpoint String: a directory to keep finished runs in; or `NULL`.
#' @param timeout Number: the seconds that one design point may take, with all
#'   its replicates.
#' @param repeats Integer: for a `"sample"` simulator whose draws depend on each
#'   other, such as the waits in one queue, how many independent calls to pool.
#' @return A function of a design, for the `model` argument of the estimators.
#'   That of `stochastic_model()` returns a [wdists] if a draw is one number,
#'   and otherwise the laws of the outputs together, or of the classes. That of
#'   `rowwise_model()` returns a vector, a matrix or a `wdists` if the results
#'   stack into one, and otherwise a list.
#' @inherit wassersens-package references
#' @seealso [external_program()], [failures()], `vignette("simulators")`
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
                             common = FALSE, checkpoint = NULL, timeout = Inf,
                             repeats = 1) {
  if (missing(n)) stop_with("argument", "{.arg n} is missing.")
  form <- check_choice(form, c("vectorised", "run", "sample"))
  if (check_count(repeats) > 1 && form != "sample") {
    stop_with("argument", c(
      "{.arg repeats} is for {.code form = \"sample\"}.",
      i = "In the other forms each draw is independent: raise {.arg n}."
    ))
  }
  new_model(list(
    f = check_function(f), n = check_count(n), form = form,
    common = check_flag(common), checkpoint = check_checkpoint(checkpoint),
    timeout = check_timeout(timeout), repeats = as.integer(repeats)
  ))
}

#' @rdname stochastic_model
#' @export
rowwise_model <- function(f, checkpoint = NULL, timeout = Inf) {
  new_model(list(
    f = check_function(f), form = "rowwise", common = FALSE,
    checkpoint = check_checkpoint(checkpoint), timeout = check_timeout(timeout)
  ))
}

check_timeout <- function(timeout) {
  if (inherits(timeout, "difftime")) timeout <- as.double(timeout, "secs")
  if (!is_number(timeout) || timeout <= 0) {
    stop_argument("timeout", "a positive number of seconds, or Inf", timeout)
  }
  as.double(timeout)
}

# A model from `spec`, the checked arguments of stochastic_model() or
# rowwise_model(). Its attributes let an estimator check its options before any
# run: `simulator` is the user's function, and `prototype` has the size and
# origin of the draws to come.
new_model <- function(spec) {
  origin <- if (spec$common) "common" else "replicates"
  structure(
    function(X, ...) run_model(spec, X, list(...)),
    spec = spec, simulator = spec$f,
    prototype = if (!is.null(spec$n)) {
      size <- min(prod(spec$n, spec$repeats), .Machine$integer.max)
      new_dists(double(), as.integer(size), origin = origin)
    }
  )
}

# What a model does when it is called by itself, with no fit to report to.
# Models that users have saved call this, so its name and arguments must stay.
run_model <- function(spec, X, dots) {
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

# Runs the simulator of `spec` on the rows `ids` of `design`, with the further
# arguments `dots`. `seed` is that of the runs' streams, or NULL to draw one.
# Returns the list that apply_model() describes.
run_simulator <- function(spec, design, ids, dots, seed) {
  spec$timeout <- spec$timeout %||% Inf
  spec$repeats <- spec$repeats %||% 1L
  spec$f <- with_templates_read(spec$f)
  check_program(spec, design$columns)
  given <- !is.null(seed)
  if (!given) seed <- draw_seed()
  ledger <- if (is.null(spec$checkpoint)) {
    work <- list(ids = ids, seed = seed, streams = ids)
    run_design(spec, row_simulator, design, dots, work)
  } else {
    run_with_checkpoint(spec, design, ids, dots, seed, given)
  }
  ledger$stopped <- ledger$stopped %||% trial_error(ledger, ids)
  random <- !is.null(spec$n)
  checked <- random && !isTRUE(spec$quiet) && is.null(ledger$stopped)
  # Runs that replay one stream end in the same state, whatever the simulator.
  if (any(ids %in% design$confirming$ids)) ledger$reseeded <- FALSE
  seeded <- if (checked) seed_caveat(ledger, spec)
  if (ledger$unlogged) {
    warn_with("checkpoint", "Could not write finished runs to
      {.val {spec$checkpoint}}. They are kept in memory only.")
  }
  y <- stack_simulated(ledger$values, spec)
  # Later rounds of a study do not repeat the note.
  note <- if (checked && 1 %in% ids) binary_note(y)
  if (!is.null(note)) rlang::inform(note, class = "wassersens_message_binary")
  list(
    y = y,
    failures = new_failures(ids[!ledger$done], ledger$errors[!ledger$done]),
    caveats = c(spec$caveats, caveats_of(seeded)),
    seed = ledger$seed %||% seed, stopped = ledger$stopped,
    random = random || ledger$random
  )
}

# The `values` of the runs of a model's `spec`, as one output.
stack_simulated <- function(values, spec) {
  if (is.null(spec$n)) {
    return(stack_results(values))
  }
  # The draws of a second-level run remember which shared point gave each.
  if (isTRUE(spec$fixed_points)) {
    values <- lapply(values, function(draws) {
      if (length(draws) > 0) {
        structure(draws, replications = seq_len(draw_count(draws)))
      }
    })
  }
  stack_draws(values, spec$form, spec$common)
}

# The caveat if the runs in the `ledger` show that the simulator sets its own
# seed, or is not random.
seed_caveat <- function(ledger, spec) {
  if (are_frozen(ledger$values)) {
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
