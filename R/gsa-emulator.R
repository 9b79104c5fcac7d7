# The entry point for one sample, through an emulator.

#' Closed and total indices from a few hundred runs, through an emulator
#'
#' Fits an emulator to the runs, takes the indices from many cheap runs of it,
#' and corrects them by its errors at real runs that it has not seen. Every run
#' serves every index, so this is the cheapest way to totals and to [shapley()]
#' effects.
#'
#' The intervals do not assume that the emulator is right. That of a total, a
#' joint index or a Shapley effect holds a bracket as wide as the share of the
#' variation that the emulator misses, `glance(fit)$unexplained`, and is widened
#' by the standard errors of its ends. A first-order index estimates its part of
#' that share instead. A poor emulator gives wide intervals and a warning, and a
#' total that the runs cannot place is printed as `?`. `plot(fit, "emulator")`
#' shows the predictions against the runs. `vignette("methods")` derives the
#' bracket, and says what it cannot promise.
#'
#' The built-in emulator learns the principal components of the outputs. It
#' weighs kernel ridge regression, a sparse polynomial and small neural networks
#' by their held-out errors, and takes logarithms where they help. Beyond 3000
#' runs its time is linear in the runs. It draws nothing from your random
#' stream, and its results do not depend on the units or the number of threads.
#' The order of the rows counts only if it shows a Markov chain: see
#' [input_law()].
#'
#' @section Inputs:
#' The runs must be a sample of the inputs: random, Latin hypercube and Sobol'
#' points all do. If some inputs depend on each other, state that with
#' [input_law()], or leave them out of `inputs`: their joint law is then read
#' off the rows, as [gsa.formula()] describes. Inputs in which no dependence is
#' found are taken as independent.
#'
#' @section Replicates:
#' `index_frechet(debias = TRUE)` and `index_ball(debias = TRUE)` give the
#' *noise-free* indices: those of the distributions that the replicates come
#' from. Without `debias`, replicate noise counts as variation that no input
#' explains, and is part of every total.
#'
#' For one random number, the built-in emulator learns its law from the draws of
#' all the runs. A run may then have any number of replicates, even one, and
#' [simulate()][simulate.wgsa] draws from the predicted distributions. A random
#' model that is not wrapped in [stochastic_model()] gives numbers, and its
#' noise is part of every total.
#'
#' @inheritParams gsa_rank
#' @param inputs The laws that some or all of the columns of `X` were drawn
#'   from, as for [sample_inputs()]; or `NULL`. The law of any other input is
#'   read off the rows, and the intervals count that error.
#' @param learner A `function(X, y)` to use in place of the built-in emulator,
#'   or `NULL`. It gets a data frame and a numeric vector, once for each fold
#'   and principal component, and returns a function that predicts `y` for the
#'   rows of such a data frame.
#' @return A [wgsa] fit, which has a [predict()][predict.wgsa] method.
#' @references
#' Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global sensitivity analysis
#' and Wasserstein spaces. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 9(2), 880--921. \doi{10.1137/20M1354957}
#'
#' Aufiero, M. and Janson, L. (2022). Surrogate-based global sensitivity
#' analysis with statistical guarantees via floodgate. arXiv:2208.05885.
#' @family estimators
#' @examples
#' X <- data.frame(X1 = runif(100), X2 = runif(100), X3 = runif(100))
#' unit <- list(X1 = c(0, 1), X2 = c(0, 1), X3 = c(0, 1))
#' fit <- gsa_emulator(gremaud_model, X, inputs = unit)
#' fit
#' shapley(fit)
#' @export
gsa_emulator <- function(model = NULL, X, ..., y = NULL, inputs = NULL,
                         index = NULL, order = 1, total = TRUE, groups = NULL,
                         learner = NULL, conf = 0.95,
                         on_failure = c("stop", "drop")) {
  check_no_clash()
  if (missing(X)) stop_no_design("X")
  given <- read_sample(X, inputs)
  X <- given$X
  question <- new_question(
    design_names(X), index, order, total, groups, conf, on_failure
  )
  design <- read_design(X, law = given$law)
  design <- with_read_ties(design, question$inputs)
  fit <- plan_fit(estimator_emulator(learner), design, question, TRUE)
  if (!is.null(model)) check_budget(nrow(X), 0, model)
  start_fit(fit, model, list(...), y)
}
