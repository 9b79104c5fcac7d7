# The entry points for a design of paired runs.

#' Sensitivity indices from paired runs
#'
#' Each row of `X1` is run, and run again with one subset of inputs frozen and
#' the others taken from `X2`. The closer the two outputs, the more the subset
#' matters. Any subset is estimated without bias from its dimension, for one
#' more block of `N` runs. The inputs, or their groups, must be independent.
#'
#' `gsa_pickfreeze()` is the paper's pick-freeze estimator. `gsa_ustat()` is its
#' estimator by U-statistics, in which no run is ever compared with an anchor
#' from its own row. They use the same design, and differ by terms of order
#' `1 / N` and in the runs that give the variance.
#'
#' `fit$X` holds blocks of `N` rows: `X1`; one block per subset; `X2`, if
#' `total = TRUE`; then the anchor samples. First-order and total indices of
#' `p` inputs so take `N * (p + 2)` runs.
#'
#' A design of more than about 17 million numbers is not stored. `model` is then
#' called on one block at a time, so memory is needed only for `X1`, `X2` and
#' the outputs, and each row's output must not depend on the other rows. A plain
#' function that draws random numbers is still given all the rows at once, if
#' they fit in `options(wassersens.memory)`.
#'
#' @inheritParams gsa_rank
#' @param X1,X2 Data frames or matrices: two independent samples of the inputs,
#'   with `N` rows each. Columns are matched by name.
#' @param anchors `NULL`, to use the outputs of `X1` as the anchors of the test
#'   functions at no extra runs. Or a list of further input samples, one for
#'   each output in an anchor: for the ball index, centres and then radii.
#' @param on_failure String: what to do about runs that threw an error or gave
#'   `NA`, `NaN` or `Inf`. `"stop"` raises an error that holds the fit as
#'   `$fit`. `"drop"` leaves out their rows in every block, with a warning.
#' @return A [wgsa] fit.
#' @inherit wassersens-package references
#' @family estimators
#' @examples
#' X1 <- toy_inputs(500)
#' X2 <- toy_inputs(500)
#' gsa_pickfreeze(toy_model, X1, X2, index = "frechet", total = TRUE)
#' gsa_ustat(toy_model, X1, X2, index = "ball", order = list(1, c(1, 3)))
#' @export
gsa_pickfreeze <- function(model = NULL, X1, X2, ..., index = NULL, order = 1,
                           total = FALSE, groups = NULL, anchors = NULL,
                           conf = 0.95, on_failure = c("stop", "drop")) {
  check_no_clash()
  fit <- plan_blocks(estimator_pickfreeze(), model, X1, X2, anchors, list(
    index = index, order = order, total = total, groups = groups, conf = conf,
    on_failure = on_failure
  ))
  start_fit(fit, model, list(...))
}

#' @rdname gsa_pickfreeze
#' @export
gsa_ustat <- function(model = NULL, X1, X2, ..., index = NULL, order = 1,
                      total = FALSE, groups = NULL, conf = 0.95,
                      on_failure = c("stop", "drop")) {
  check_no_clash()
  fit <- plan_blocks(estimator_ustat(), model, X1, X2, NULL, list(
    index = index, order = order, total = total, groups = groups, conf = conf,
    on_failure = on_failure
  ))
  start_fit(fit, model, list(...))
}

plan_blocks <- function(estimator, model, X1, X2, anchors, options) {
  if (missing(X1)) stop_no_design("X1")
  if (missing(X2)) stop_no_design("X2")
  X1 <- check_design(X1)
  question <- question_from(options, design_names(X1))
  samples <- read_samples(X1, X2, anchors)
  frozen <- needed_blocks(block_formula(estimator, question$index), question)
  rows <- as.double(vapply(samples, nrow, integer(1)))
  runs <- sum(rows) + rows[1] * (length(frozen) - 1)
  # Each run also has its place in the design.
  check_budget(runs, sum(rows) * ncol(X1) + runs, model)
  design <- block_design(samples, frozen)
  check_plan(estimator, design, question)
  first <- design_columns(X1)
  design$layout <- read_layout(thinned_rows(first))
  design$caveats <- c(
    check_independence(first, design_columns(samples[[2]])),
    layout_caveats(design, question$inputs), column_caveats(first),
    caveats_of(paired_chain_caveat(design$layout$chain))
  )
  plan_fit(estimator, design, question)
}

# The caveat if the rows of a pick-freeze design are a `chain`; or NULL.
paired_chain_caveat <- function(chain) {
  if (!is.null(chain)) {
    new_caveat("chain", "The rows are a chain: intervals are too narrow.", c(
      "The rows of {.arg X1} form {describe_chain(chain)}.",
      i = "Pick-freeze takes them as independent, so its intervals are too
           narrow.",
      i = "Pass the draws to {.fn gsa} with {.fn input_law}, which allows for a
           chain."
    ))
  }
}
