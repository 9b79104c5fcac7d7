# A learner turns inputs and scores into something that predicts scores. Inputs
# are a list of columns, and scores a matrix with a row per run.

# The built-in learner, or the user's function `f`.
new_learner <- function(f, columns) {
  if (is.null(f)) {
    scales <- lapply(columns, input_scale)
    structure(list(scales = scales), class = "wlearner_ridge")
  } else {
    structure(list(f = f), class = "wlearner_user")
  }
}

# The columns in the form that the other methods take.
encode_inputs <- function(learner, columns) UseMethod("encode_inputs")

# `earlier` are fits to parts of these runs, which may give a start.
learn_scores <- function(learner, inputs, scores, earlier = NULL) {
  UseMethod("learn_scores")
}

predict_scores <- function(learner, fitted, inputs) UseMethod("predict_scores")

# The scores of blocks of rows, block after block. `mixtures` has two sets of
# inputs, `first` and `second`, and a mixing's `turns` and `limits` by column.
predict_mixtures <- function(learner, fitted, mixtures) {
  UseMethod("predict_mixtures")
}

mixed_inputs <- function(mixtures) {
  size <- nrow(mixtures$turns)
  Map(function(first, second, j) {
    kept <- mixtures$turns[, j] <= rep(mixtures$limits[j, ], each = size)
    c(first, second)[seq_len(size) + size * !kept]
  }, mixtures$first, mixtures$second, seq_along(mixtures$first))
}

# About how many operations the prediction of one row takes.
prediction_cost <- function(learner, fitted) UseMethod("prediction_cost")

# The positions of the inputs that a fit depends on, or NULL if not known.
used_inputs <- function(learner, fitted) UseMethod("used_inputs")

#' @export
used_inputs.default <- function(learner, fitted) NULL

# How unsure a fit is at each row of `inputs`: a variance, summed over the
# scores, or NULL if not known. It shows where the errors are large. Only
# held-out errors show how large they are.
predict_doubt <- function(learner, fitted, inputs) {
  UseMethod("predict_doubt")
}

#' @export
predict_doubt.default <- function(learner, fitted, inputs) NULL

#' @export
encode_inputs.wlearner_ridge <- function(learner, columns) {
  place_inputs(learner$scales, columns)
}

#' @export
learn_scores.wlearner_ridge <- function(learner, inputs, scores,
                                        earlier = NULL) {
  fit_ridge(
    do.call(cbind, unname(inputs)), settle_digits(scores),
    category_inputs(learner),
    if (!is.null(earlier)) lapply(earlier, `[[`, "parameters")
  )
}

# Which inputs of the built-in `learner` have levels without an order.
category_inputs <- function(learner) {
  vapply(learner$scales, function(x) !is.null(x$levels), NA, USE.NAMES = FALSE)
}

#' @export
predict_scores.wlearner_ridge <- function(learner, fitted, inputs) {
  predict_ridge(fitted, inputs)
}

#' @export
predict_mixtures.wlearner_ridge <- function(learner, fitted, mixtures) {
  predict_ridge_mixtures(fitted, mixtures)
}

#' @export
prediction_cost.wlearner_ridge <- function(learner, fitted) {
  length(fitted$centres)
}

#' @export
used_inputs.wlearner_ridge <- function(learner, fitted) fitted[["used"]]

#' @export
predict_doubt.wlearner_ridge <- function(learner, fitted, inputs) {
  ridge_variance(fitted, inputs)
}

#' @export
encode_inputs.wlearner_user <- function(learner, columns) columns

#' @export
learn_scores.wlearner_user <- function(learner, inputs, scores,
                                       earlier = NULL) {
  lapply(seq_len(ncol(scores)), function(k) {
    # A random learner must give the same result each time.
    predictor <- with_own_seed(1, learner$f(list2DF(inputs), scores[, k]))
    if (!is.function(predictor)) {
      stop_with("argument", c(
        "{.arg learner} must return a function, not {describe(predictor)}.",
        i = "For example: {.code function(X, y) {{ fit <- lm(y ~ ., X);
             function(X) predict(fit, X) }}}."
      ))
    }
    predictor
  })
}

#' @export
predict_scores.wlearner_user <- function(learner, fitted, inputs) {
  X <- list2DF(inputs)
  do.call(cbind, lapply(fitted, function(predictor) {
    scores <- with_own_seed(1, predictor(X))
    if (is.list(scores)) scores <- scores[["predictions"]] %||% scores
    if (!is.numeric(scores) || length(scores) != nrow(X) ||
      !all(is.finite(scores))) {
      stop_with("argument", "The function that {.arg learner} returns must give
        one finite number per row, not {describe(scores)}.")
    }
    as.double(scores)
  }))
}

#' @export
predict_mixtures.wlearner_user <- function(learner, fitted, mixtures) {
  predict_scores(learner, fitted, mixed_inputs(mixtures))
}

# A forest of 500 trees takes about as long as this many factors of the kernel.
user_prediction_cost <- 5e5

#' @export
prediction_cost.wlearner_user <- function(learner, fitted) {
  user_prediction_cost * length(fitted)
}
