# The sets of laws of a second-level fit, for its reports.

# Whether the indices of a `fit` are those of the inputs' laws.
is_second_level <- function(fit) {
  !is.null(fit$runs$design$inner) || is_law_estimator(fit$estimator)
}

# The fit whose runs are the sets of laws that `fit` is about: its proxy, or
# itself.
proxy_fit <- function(fit) {
  proxy <- stored_proxy(fit$result, fit$estimator) %||% fit
  proxy$caveats <- fit$caveats
  proxy
}

# The proxy in the `result` of an `estimator`, or NULL. It is stored without the
# law of its parameters, which is that estimator's pool.
stored_proxy <- function(result, estimator) {
  if (!is.null(result[["proxy"]])) {
    with_proxy_law(result$proxy, parameter_law(estimator$laws, estimator$pool))
  }
}

with_proxy_law <- function(proxy, law) {
  proxy$runs$design["law"] <- list(law)
  if (!is.null(proxy$result$emulator)) proxy$result$emulator["law"] <- list(law)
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
