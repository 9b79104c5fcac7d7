# A fit's emulator, as a model in its own right.

#' Predict outputs with a fit's emulator
#'
#' The predictions are valid outputs of the runs' own kind: quantiles rise, and
#' class probabilities add up to 1. They have no replicate noise. Their typical
#' squared error, as a share of the output's variation, is
#' `glance(fit)$unexplained`. A warning says when `newdata` reaches outside the
#' runs, where nothing has checked the emulator.
#'
#' For a random simulator of one number, the built-in emulator learns the law of
#' that number from all the draws, even if each run has only one. A predicted
#' law is 200 equally likely values. They lie within the range of the draws,
#' keep the values that recur and the gaps between modes, and are whole numbers
#' if the draws are. [simulate()][simulate.wgsa] draws from it, and `plot(fit,
#' "emulator")` checks it against draws that it has not seen.
#'
#' @param object A [wgsa] fit from [gsa_emulator()], or any other by the
#'   emulator.
#' @param newdata A data frame or matrix with the columns of `object$X`, in any
#'   order and among others. `NULL` means `object$X`.
#' @param se.fit `TRUE` or `FALSE`: whether to give standard errors too, for an
#'   output that is one number. A standard error is the root mean square error
#'   to expect against a run at that row, so it includes any noise of the model.
#'   It is larger where the emulator's members disagree, and its size is
#'   calibrated on held-out runs. Errors near a jump are far from normal.
#' @param ... Must be empty.
#' @return One output per row, of the same kind as `object$y`. For classes that
#'   is the likeliest one, and for replicates of classes a matrix of their
#'   probabilities. With `se.fit = TRUE`, a list of `fit` and `se.fit`.
#' @examples
#' X <- data.frame(mean = runif(100), sd = runif(100, 1, 2))
#' simulate <- function(X) rnorm(nrow(X), X$mean, X$sd)
#' fit <- gsa_emulator(stochastic_model(simulate, n = 200), X)
#' laws <- predict(fit, data.frame(mean = 0.5, sd = c(1.1, 1.9)))
#' quantile(laws, c(0.1, 0.5, 0.9))
#' @importFrom stats predict
#' @export
predict.wgsa <- function(object, newdata = NULL,
                         se.fit = FALSE, ...) { # nolint: object_name_linter.
  check_no_dots(list(...), "It takes only `newdata` and `se.fit`.")
  check_flag(se.fit)
  fit <- check_emulated(object, "`predict()`")
  emulator <- fit$result$emulator
  columns <- newdata_columns(emulator, newdata %||% fit$X)
  raise_caveats(reach_caveats(emulator, columns))
  predicted <- fit_predictor(fit)(list2DF(columns))
  if (!se.fit) {
    return(predicted)
  }
  values <- as_coordinates(emulated_outputs(fit_runs(fit)))$values
  plain <- is.null(emulator$distreg) && !is_event_emulator(emulator)
  if (!all(plain, is.numeric(predicted), ncol(values) == 1)) {
    stop_with("argument", c(
      "{.arg se.fit} needs an output that is one number.",
      i = "Choose one with {.code update(fit, output = )}."
    ))
  }
  list(fit = predicted, se.fit = prediction_errors(emulator, values, columns))
}

# The root mean square error to expect at the rows of some `columns`, for an
# `emulator` of the one column of `values`. The squared error is taken as a
# constant plus a multiple of the learner's predictive variance. Both are fitted
# to the held-out errors, by normal likelihood.
prediction_errors <- function(emulator, values, columns) {
  learner <- emulator$learner
  variance_at <- function(fitted, columns) {
    predict_variance(learner, fitted, encode_inputs(learner, columns)) %||%
      rep(1, length(columns[[1]]))
  }
  part <- fold_parts(emulator$fold, length(emulator$partial))
  variance <- unsplit(lapply(seq_along(emulator$partial), function(k) {
    variance_at(emulator$partial[[k]], lapply(emulator$columns, `[`, part == k))
  }), part)
  errors <- values[emulator$order] - c(held_out_values(emulator))
  squares <- (errors / emulator$basis$unit)^2
  average <- function(x) mean((emulator$weight %||% 1) * x)
  shape <- function(share, x) 1 - share + share * x / average(variance)
  level <- function(share) average(squares / shape(share, variance))
  shares <- c(0, stats::plogis(seq(-3, 8, by = 0.5)))
  share <- shares[which.min(vapply(shares, function(share) {
    log(level(share)) + average(log(shape(share, variance)))
  }, double(1)))]
  emulator$basis$unit *
    sqrt(level(share) * shape(share, variance_at(emulator$whole, columns)))
}

check_emulated <- function(fit, what) {
  fit <- check_fit(fit, estimated = TRUE)
  # A fit under other laws of the inputs keeps the fit of its model.
  fit <- fit$result[["model"]] %||% fit
  if (is.null(fit$result$emulator)) {
    stop_with("state", c(
      "{what} needs a fit by the emulator, and this one is by
       {fit$estimator$label}.",
      i = "Use {.fn gsa_emulator}, which takes runs that exist as {.arg y}."
    ))
  }
  fit
}

# A function from a table of inputs to outputs. It holds no more of the fit than
# it needs, as it may be sent to workers. Distributions that were learned from
# draws have so many `levels`.
fit_predictor <- function(fit, levels = quantile_counts[["predicted"]]) {
  emulator <- fit$result$emulator
  outputs <- emulated_outputs(fit_runs(fit))
  if (is.null(emulator$distreg)) {
    return(new_predictor(
      emulator[c("learner", "whole", "gain", "basis", "columns")],
      as_coordinates(outputs)$restore
    ))
  }
  emulator$distreg$held_out <- NULL
  new_dists_predictor(
    emulator[c("distreg", "whole", "columns")], draw_support(outputs$values),
    levels
  )
}

new_predictor <- function(emulator, restore) {
  force(emulator)
  force(restore)
  function(X, ...) restore(emulate(emulator, design_columns(X)))
}

new_dists_predictor <- function(emulator, support, levels) {
  force(emulator)
  force(support)
  force(levels)
  function(X, ...) {
    quantiles <- predicted_quantiles(emulator, X, levels = levels)
    dists_from_rows(on_support(quantiles, support))
  }
}

# The outputs that the emulator of a `result` predicts for those of its `runs`
# that did not fail, each by the fit that has not seen it.
held_out_outputs <- function(runs, result) {
  emulator <- result$emulator
  outputs <- emulated_outputs(runs)
  rows <- order(emulator$order)
  if (is.null(emulator$distreg)) {
    scores <- emulator$held_out[rows, , drop = FALSE]
    return(as_coordinates(outputs)$restore(
      to_coordinates(emulator$basis, scores)
    ))
  }
  dists_from_rows(on_support(
    held_out_quantiles(emulator, runs = rows), draw_support(outputs$values)
  ))
}

newdata_columns <- function(emulator, newdata, arg = "newdata") {
  seen <- emulator$columns
  if (length(dim(newdata)) != 2 || nrow(newdata) == 0) {
    stop_argument(arg, "a data frame or matrix with some rows", newdata)
  }
  columns <- design_columns(newdata)
  if (is.null(colnames(newdata)) && length(columns) == length(seen)) {
    names(columns) <- names(seen)
  }
  refuse <- function(bad, problem) {
    if (any(bad)) {
      stop_with("input", "{.arg {arg}} {problem}
        {name_items('column', names(seen)[bad])}.")
    }
  }
  refuse(!names(seen) %in% names(columns), "lacks")
  columns <- fill_blanks(columns[names(seen)], emulator$law$blanks)
  refuse(!mapply(is_like, columns, seen), "has another type than the runs in")
  unusable <- function(x, like) {
    anyNA(x) || any(is.infinite(x)) || (is.ordered(like) && !all(
      x %in% levels(like)
    ))
  }
  refuse(
    mapply(unusable, columns, seen),
    "has missing, infinite or unknown values in"
  )
  Map(like_column, columns, seen)
}

is_like <- function(x, seen) {
  is.atomic(x) && (is_category(seen) ||
    (!is_text(x) && identical(oldClass(x), oldClass(seen))))
}
