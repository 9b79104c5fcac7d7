# A learner turns inputs and scores into something that predicts scores. Inputs
# are a list of columns, and scores a matrix with a row per run.

# The built-in learner, or the user's function `f`, for runs with these
# `columns`. Those of any `typical` rows choose their warps in place of the
# runs. `enough` is as for train_emulator().
new_learner <- function(f, columns, typical = NULL, enough = 0) {
  if (is.null(f)) {
    scales <- lapply(columns, input_scale)
    for (name in names(Filter(is.numeric, typical))) {
      warp <- straightening_warp(typical[[name]])
      ends <- warp_values(warp, scales[[name]]$range)
      scales[[name]][c("warp", "ends")] <- list(warp, ends)
    }
    structure(list(scales = scales, enough = enough), class = "wlearner_ridge")
  } else {
    structure(list(f = f), class = "wlearner_user")
  }
}

# The columns in the form that the other methods take.
encode_inputs <- function(learner, columns) UseMethod("encode_inputs")

# One fit to all the runs.
learn_scores <- function(learner, inputs, scores) UseMethod("learn_scores")

# A list of the `whole` fit, and the `partial` fits that each leave out the runs
# of one `part`, numbered from 1. Each run has a `weight` in held-out errors.
learn_parts <- function(learner, inputs, scores, part, weight) {
  UseMethod("learn_parts")
}

#' @export
learn_parts.default <- function(learner, inputs, scores, part, weight) {
  partial <- lapply(seq_len(max(part)), function(k) {
    seen <- part != k
    learn_scores(
      learner, lapply(inputs, `[`, seen), scores[seen, , drop = FALSE]
    )
  })
  list(partial = partial, whole = learn_scores(learner, inputs, scores))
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
predict_variance <- function(learner, fitted, inputs) {
  UseMethod("predict_variance")
}

#' @export
predict_variance.default <- function(learner, fitted, inputs) NULL

#' @export
encode_inputs.wlearner_ridge <- function(learner, columns) {
  place_inputs(learner$scales, columns)
}

# Every fourth run is held out to weigh the members.
#' @export
learn_scores.wlearner_ridge <- function(learner, inputs, scores) {
  part <- as.integer(seq_len(nrow(scores)) %% 4 == 0)
  learn_parts(learner, inputs, scores, part, rep(1, nrow(scores)))$whole
}

#' @export
learn_parts.wlearner_ridge <- function(learner, inputs, scores, part, weight) {
  fit_ensembles(list(
    positions = unname(inputs), scores = settle_digits(scores),
    category = category_inputs(learner), part = part, weight = weight,
    enough = learner[["enough"]] %||% 0
  ))
}

# Which inputs of the built-in `learner` have levels without an order.
category_inputs <- function(learner) {
  vapply(learner$scales, function(x) !is.null(x$levels), NA, USE.NAMES = FALSE)
}

# Only the kernel knows what to make of a level that no run had.
has_new_level <- function(learner, inputs) {
  Reduce(`|`, lapply(inputs[category_inputs(learner)], `==`, 0), FALSE)
}

#' @export
predict_scores.wlearner_ridge <- function(learner, fitted, inputs) {
  scores <- blend_members(fitted, predict_member, inputs)
  new <- has_new_level(learner, inputs)
  if (any(new)) {
    scores[new, ] <- predict_member(fitted, lapply(inputs, `[`, new))
  }
  scores
}

#' @export
predict_mixtures.wlearner_ridge <- function(learner, fitted, mixtures) {
  samples <- mixtures[c("first", "second")]
  if (any(unlist(lapply(samples, has_new_level, learner = learner)))) {
    return(predict_scores(learner, fitted, mixed_inputs(mixtures)))
  }
  blend_members(fitted, predict_member_mixtures, mixtures)
}

#' @export
prediction_cost.wlearner_ridge <- function(learner, fitted) {
  sum(vapply(members_of(fitted), member_cost, double(1)))
}

#' @export
used_inputs.wlearner_ridge <- function(learner, fitted) {
  sort(unique(unlist(lapply(members_of(fitted), `[[`, "used"))))
}

#' @export
predict_variance.wlearner_ridge <- function(learner, fitted, inputs) {
  ensemble_variance(fitted, inputs)
}

#' @export
encode_inputs.wlearner_user <- function(learner, columns) columns

#' @export
learn_scores.wlearner_user <- function(learner, inputs, scores) {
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
