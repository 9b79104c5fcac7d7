#' The universal index, for any family of test functions
#'
#' The share of the variance of `test(a, Z)` that a set of inputs explains,
#' with both variances averaged over anchors `a`. Every other index is a case
#' of this one, and is faster through its own constructor.
#'
#' Anchors are `m` outputs, which gives the paper's index for general metric
#' spaces; or they are drawn from any law by `sampler`. [gsa_ustat()] works only
#' with the first kind. If there are more than `size` anchors, a fixed and
#' balanced choice of them is used, and the intervals count the extra error.
#'
#' @param test A `function(a, y)` that returns one number for each output in
#'   `y`: a numeric vector, a matrix with a run per row, a [wdists] or a list.
#'   `a` is a list of `m` outputs, or what one call of `sampler()` returns.
#' @param m Integer: how many outputs make an anchor.
#' @param sampler A function of no arguments that draws one anchor, or `NULL`.
#'   It draws from your random stream.
#' @param size Integer: the most anchors to use.
#' @inherit index_sobol return
#' @inherit wassersens-package references
#' @family indices
#' @examples
#' # Which input drives the upper tenth of the output distribution?
#' upper_tail <- index_universal(
#'   test = function(a, y) quantile(y, a),
#'   sampler = function() runif(1, 0.9, 1), size = 50
#' )
#' gsa_rank(toy_model, toy_inputs(300), index = upper_tail)
#'
#' # A Gaussian kernel around each output.
#' kernel <- index_universal(function(a, y) exp(-(y - a[[1]])^2))
#' X <- data.frame(X1 = runif(300), X2 = runif(300), X3 = runif(300))
#' gsa_rank(gremaud_model, X, index = kernel)
#' @export
index_universal <- function(test, m = 1, sampler = NULL, size = 1000) {
  m <- check_count(m, least = 0)
  if (!is.null(sampler)) {
    check_function(sampler)
    m <- 0L
  }
  held <- self_contained(list(test = check_function(test), sampler = sampler))
  new_index(
    "universal", "universal",
    c("number", "vector", "map", "distribution", "object"),
    slots = m, custom = TRUE, test = held$test, sampler = held$sampler,
    size = check_count(size, least = 2)
  )
}

#' @export
compare_runs.windex_universal <- function(index, outputs, pairings, sample) {
  y <- outputs$values
  if (index$slots > 0) {
    anchor <- anchor_outputs(outputs, index$size * index$slots)
    at <- function(runs) index$test(unname(anchor(runs)), y)
    return(compare_on_outputs(at, pairings, sample, index$size))
  }
  drawn <- !is.null(index$sampler)
  draw <- function(k) {
    anchor <- if (drawn) index$sampler() else list()
    index$test(anchor, y)
  }
  count <- if (drawn) index$size else 1
  measured <- compare_tests(draw, count, pairings, sample)
  new_tallies(
    measured, colMeans(measured$means),
    sampling = error_of_mean(measured$means),
    note = if (drawn) paste(count_text(index$size), "anchors drawn")
  )
}

# A function that gives the outputs of some runs as a list. All are split at
# once only if they are fewer than will be `asked` for.
anchor_outputs <- function(outputs, asked) {
  if (asked < run_count(outputs)) {
    return(function(runs) split_runs(take_runs(outputs, runs)))
  }
  each <- split_runs(outputs)
  function(runs) each[runs]
}
