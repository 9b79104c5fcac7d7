# The entry point for uncertain input laws.

#' Sensitivity to the laws of the inputs
#'
#' Which input's *law* does the output distribution depend on most? `N` sets of
#' laws are drawn. Under each, the model is run on `n` draws of its inputs, and
#' the outputs form one distribution. The indices say how much of the variation
#' among these distributions is due to each law, whatever its number of
#' parameters.
#'
#' `common = FALSE` draws fresh inputs under every set of laws, as the paper
#' does. Their noise pulls the indices toward zero. `common = TRUE` puts the
#' same `n` lattice points through every set of quantile functions, which
#' removes that bias at the same cost. What error those points leave is the part
#' `inner_points` of each interval. It is small for the whole distribution, and
#' large for a quantile or an event that few of the points reach.
#'
#' This takes a model that can be run about a million times. For a slower one,
#' give the same laws to [gsa()]. `update(fit, output = ~ y > limit)` asks which
#' law the probability of that event depends on.
#'
#' The model is called on `n` rows at a time. The calls run as those of
#' [stochastic_model()] do: on the current [future::plan()], each with its own
#' random stream, and with failed runs recorded.
#'
#' @inheritParams gsa_rank
#' @param model A function of a data frame, with a column per law, that returns
#'   one number per row, or a table with a column for each of several outputs.
#'   Or an object with a `predict()` method. Or a fit from
#'   [gsa_emulator()] of one number per run: the laws are then tried on its
#'   emulator, with a warning if they reach outside its runs.
#' @param laws A named list with the law of each input: an [uncertain_law()], an
#'   [uncertain_choice()], or a known law as in the `inputs` of [gsa()]. A known
#'   law has an index of 0.
#' @param N Integer: how many sets of laws to draw.
#' @param n Integer: how many model evaluations under each.
#' @param index An index object for distributions, or `"ball"` or `"frechet"`.
#' @param estimator String: `"pickfreeze"` or `"ustat"`, for `N` sets of laws
#'   per subset and `N` more; or `"rank"`, for `N` in all. With laws of several
#'   parameters, see [gsa_rank()] on its bias.
#' @param common Logical flag: share the inner points among all sets of laws?
#' @param checkpoint String: a directory to keep finished runs in, as for
#'   [stochastic_model()]; or `NULL`. To resume, set the same seed.
#' @return A [wgsa] fit. Its `X` holds the drawn parameters, in columns named
#'   `law.parameter`, and its `y` the output distributions.
#' @inherit wassersens-package references
#' @family estimators
#' @examples
#' bounds <- uncertain_law(qunif,
#'   min = function(N) runif(N, 0, 0.1), max = function(N) runif(N, 0.9, 1)
#' )
#' laws <- list(X1 = bounds, X2 = bounds, X3 = bounds)
#' gsa_second_level(gremaud_model, laws, N = 200, n = 100)
#' @export
gsa_second_level <- function(model, laws, N, n, ..., index = "ball", order = 1,
                             total = FALSE,
                             estimator = c("pickfreeze", "ustat", "rank"),
                             common = TRUE, conf = 0.95,
                             on_failure = c("stop", "drop"),
                             checkpoint = NULL) {
  check_no_clash()
  restore_stream <- resume_stream(check_checkpoint(checkpoint))
  on.exit(restore_stream())
  stream <- current_stream()
  estimator <- check_choice(estimator, c("pickfreeze", "ustat", "rank"))
  laws <- read_laws(laws)
  N <- check_count(N)
  n <- check_count(n)
  check_memory(as.double(n) * length(laws), "One inner sample", "Lower `n`")
  shared <- if (check_flag(common)) lattice_points(n, length(laws))
  outer_model <- second_level_model(
    model, laws, n, shared, checkpoint, list(...)
  )
  check_budget(N, length(laws), outer_model)
  first <- draw_laws(laws, N)
  check_laws_work(laws, first$X)
  options <- list(
    index = index, order = order, total = total, groups = first$groups,
    conf = conf, on_failure = on_failure
  )
  paired <- function(estimator) {
    second <- draw_laws(laws, N)$X
    plan_blocks(estimator, outer_model, first$X, second, NULL, options)
  }
  fit <- switch(estimator,
    pickfreeze = paired(estimator_pickfreeze()),
    ustat = paired(estimator_ustat()),
    rank = plan_fit(
      estimator_rank(), sample_design(first$X),
      question_from(options, names(first$X))
    )
  )
  fit$runs$design$inner <- new_inner(laws, n, shared)
  start_fit(fit, with_note(outer_model, "stream", stream), list(...))
}

# The model of the outer design, whose rows are sets of parameters. It runs the
# user's `model` on `n` rows under each: at the `shared` points of the unit
# cube, or at random ones if that is NULL.
second_level_model <- function(model, laws, n, shared, checkpoint, dots) {
  if (inherits(model, "wgsa")) {
    emulated <- emulated_model(model, laws, dots)
    model <- emulated$f
    caveats <- emulated$caveats
  } else {
    predict <- as_model(model, dots)
    caveats <- caveats_of(scale_caveat(model, dots))
    if (!is.function(model)) model <- with_predictor(predict)
  }
  common <- !is.null(shared)
  new_model(list(
    f = inner_sampler(model, laws, shared), n = n, form = "sample",
    common = common, checkpoint = checkpoint, quiet = TRUE,
    fixed_points = common, constants = law_parts(laws, "constants"),
    caveats = caveats
  ))
}

with_predictor <- function(predict) {
  force(predict)
  function(X, ...) predict(X)
}

inner_sampler <- function(model, laws, shared) {
  force(model)
  force(laws)
  force(shared)
  function(.wassersens_laws, .wassersens_count, ...) {
    inputs <- lapply(seq_along(laws), function(k) {
      probs <- shared[, k] %||% stats::runif(.wassersens_count)
      law_quantiles(laws[[k]], names(laws)[k], .wassersens_laws, probs)
    })
    outputs <- model(list2DF(stats::setNames(inputs, names(laws))), ...)
    inner_draws(outputs, .wassersens_count)
  }
}

# The `outputs` of a model at `count` inner points, as the draws of one run.
inner_draws <- function(outputs, count) {
  if (is.data.frame(outputs)) outputs <- as.matrix(outputs)
  if (is_numbers(outputs) && length(outputs) == count) {
    return(as.double(outputs))
  }
  if (!is_numbers(outputs) || !is.matrix(outputs) || nrow(outputs) != count) {
    stop(
      "`model` must return one number per row, or a column of them for each ",
      "output, not ", describe(outputs), "."
    )
  }
  names <- output_names(colnames(outputs), ncol(outputs))
  new_draws(as.double(outputs), count, names)
}
