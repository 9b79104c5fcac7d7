# The entry point for one sample, by ranks.

#' Sensitivity indices from one sample, by ranks
#'
#' Compares each run with those whose inputs are nearest. Any sample of the
#' inputs will do, runs that already exist included, and the same runs serve
#' every input.
#'
#' For one input, a run is compared with the `neighbours` that follow and
#' precede it in the order of that input. Runs that share a value are compared
#' with all the others that share it, so factors and discrete inputs need no
#' tie-breaking. Ties that come from rounding are broken by a fixed shuffle.
#'
#' For several inputs (subsets, groups and totals), neighbours are the nearest
#' in the ranks of the numeric inputs, among runs whose factors, text and
#' logicals match exactly. At least two are used, and two by default. They grow
#' distant in more than two dimensions, which biases closed indices down and
#' totals up. A warning says when; `vignette("estimators")` says by how much.
#'
#' @section Other designs:
#' Repeated rows, grids, orthogonal arrays, crossed scenarios, low-discrepancy
#' points and the rows of Saltelli, Morris and FAST designs are recognised, and
#' `print()` names them. Runs are then compared in cells, and `neighbours` is
#' not used. A grid gives its exact analysis of variance, and repeated rows
#' count once. An index that the design cannot tell is `NA`, with a warning.
#' See `vignette("results")`, and [gsa.formula()] for a table of results. The
#' draws of a Markov chain, and inputs that are blank where they do not apply,
#' are read as that page describes.
#'
#' @section Dependent inputs:
#' The sample may have dependent inputs. A closed index is then the share that
#' the inputs explain together with whatever they reveal about the others, so
#' an input that the model ignores can have a large one. A total is the share
#' that only those inputs explain. [shapley()] shares out the overlap.
#'
#' @param model A function that takes the design, as it was given, and returns
#'   one output per row: a numeric vector, a matrix, a [wdists] or a list. Or an
#'   object with a `predict()` method. Or `NULL`, to run `fit$X` elsewhere and
#'   [tell()] the outputs. See also [stochastic_model()].
#' @param X A data frame or matrix: a sample of the inputs, with a run per row.
#'   Columns may be numbers, dates, logicals, factors or text.
#' @param ... Passed to `model`.
#' @param y Outputs that already exist, one per row of `X`, in any form that
#'   `model` could return. Named outputs are matched to the row names or row
#'   numbers of `X`; if they fit neither, a warning says so.
#' @param index An index object such as [index_ball()], or one of the strings
#'   `"sobol"`, `"cvm"`, `"frechet"` and `"ball"`. `NULL` means `"frechet"` for
#'   distributions and `"sobol"` otherwise.
#' @param order Integer, for all subsets of inputs up to that size; or a list of
#'   subsets, each a vector of names or positions. At most 4096 subsets.
#' @param total Logical flag: also estimate total indices?
#' @param groups A named list of vectors of columns, or `NULL`. Each group
#'   counts as one input. The other columns follow, each on its own.
#' @param neighbours Integer: how many neighbours each run is compared with.
#'   `1` is the paper's estimator. `NULL` takes `0.7 * N^(1/3)`, at most 8.
#' @param conf Number between 0 and 1: the level of the intervals. `NULL` skips
#'   them.
#' @param on_failure String: what to do about runs that threw an error or gave
#'   `NA`, `NaN` or `Inf`. `"stop"` raises an error that holds the fit as
#'   `$fit`. `"drop"` leaves them out, with a warning.
#' @return A [wgsa] fit.
#' @references
#' Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global sensitivity analysis
#' and Wasserstein spaces. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 9(2), 880--921. \doi{10.1137/20M1354957}
#'
#' Chatterjee, S. (2021). A new coefficient of correlation. *Journal of the
#' American Statistical Association*, 116(536), 2009--2022.
#' \doi{10.1080/01621459.2020.1758115}
#' @family estimators
#' @examples
#' simulate <- function(X) rnorm(nrow(X), X$mean, X$sd)
#' X <- data.frame(mean = runif(300), sd = runif(300, 1, 3), idle = runif(300))
#' fit <- gsa_rank(stochastic_model(simulate, n = 100), X, index = "ball")
#' fit
#' update(fit, index = "frechet", total = TRUE)
#' @export
gsa_rank <- function(model = NULL, X, ..., y = NULL, index = NULL, order = 1,
                     total = FALSE, groups = NULL, neighbours = NULL,
                     conf = 0.95, on_failure = c("stop", "drop")) {
  check_no_clash()
  if (missing(X)) stop_no_design("X")
  given <- read_sample(X)
  X <- given$X
  question <- new_question(
    design_names(X), index, order, total, groups, conf, on_failure
  )
  design <- read_design(X, column_caveats(design_columns(X)), given$law)
  fit <- plan_fit(estimator_rank(neighbours), design, question)
  if (!is.null(model)) check_budget(nrow(X), 0, model)
  start_fit(fit, model, list(...), y)
}
