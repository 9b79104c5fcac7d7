# The sets of laws of a second-level fit, for its reports.

# Whether the indices of a `fit` are those of the inputs' laws.
is_second_level <- function(fit) {
  !is.null(fit$runs$design$inner) || is_law_estimator(fit$estimator)
}

# The fit whose runs are the sets of laws that `fit` is about: its proxy, or
# itself.
proxy_fit <- function(fit) {
  proxy <- fit$result[["proxy"]] %||% fit
  proxy$caveats <- fit$caveats
  proxy
}

# Stops if the laws of a `fit` are uncertain, as `what` needs one law.
check_own_law <- function(fit, what) {
  if (is_law_estimator(fit$estimator)) {
    stop_with("state", c(
      "{what} needs one law for each input, and this fit is about uncertain
       laws.",
      i = "Choose those laws with {.code update(fit, inputs = )}."
    ))
  }
  invisible(fit)
}

# The variants (see new_variants()) of a second-level `fit` by this `estimator`,
# for a `question`; or NULL if its sets share no points.
fit_variants <- function(estimator, fit, question) UseMethod("fit_variants")

#' @export
fit_variants.westimator <- function(estimator, fit, question) {
  runs <- fit_runs(fit)
  if (has_inner_points(runs)) inner_variants(estimator, runs, question)
}
