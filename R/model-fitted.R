# A function or a fitted model, as a function of a table of inputs alone.

as_model <- function(model, dots) {
  if (is.function(model)) {
    check_dots_fit(attr(model, "simulator") %||% model, dots)
    return(function(X) call_with(model, list(X), dots))
  }
  package <- known_package(model)
  if (!is.null(package)) {
    rlang::check_installed(package, "to predict from `model`.")
  }
  if (!isS4(model) && !has_predict(model)) {
    stop_argument(
      "model", "a function, an object with a predict() method, or NULL", model,
      hint = if (is.data.frame(model) || is.matrix(model)) {
        "The design comes second: name it, or put NULL before it."
      }
    )
  }
  force(dots)
  function(X) predictions(model, X, dots)
}

# A model that was read from a file finds its methods only once its package is
# loaded. A "gam" would otherwise be taken for the "glm" that it also is.
known_package <- function(model) {
  packages <- c(
    ranger = "ranger", km = "DiceKriging", gam = "mgcv", hetGP = "hetGP",
    homGP = "hetGP", hetTP = "hetGP", homTP = "hetGP"
  )
  Find(Negate(is.na), packages[class(model)])
}

has_predict <- function(model) {
  any(vapply(.class2(model), function(class) {
    !is.null(utils::getS3method("predict", class, TRUE, envir = globalenv()))
  }, NA))
}

# What a fitted model predicts at `X`. The user's `dots` go to its predict().
predictions <- function(model, X, dots) UseMethod("predictions")

#' @export
predictions.default <- function(model, X, dots) {
  # Dispatch starts from the caller, and must reach the user's own methods.
  predict <- function(...) predict(...)
  environment(predict) <- globalenv()
  if (!isS4(model)) body(predict) <- quote(stats::predict(...))
  call_with(predict, list(model, X), dots)
}

#' @export
predictions.lm <- function(model, X, dots) {
  y <- predictions.default(model, as.data.frame(X), dots)
  if (is.list(y)) y$fit else y
}

#' @export
predictions.ranger <- function(model, X, dots) {
  NextMethod()$predictions
}

# DiceKriging has no default `type`, and both give the same mean.
#' @export
predictions.km <- function(model, X, dots) {
  defaults <- list(
    type = "UK", se.compute = FALSE, light.return = TRUE, checkNames = FALSE
  )
  X <- training_columns(X, model@X)
  dots <- utils::modifyList(defaults, dots)
  call_with(DiceKriging::predict.km, list(model, X), dots)$mean
}

# hetGP's predict() holds a few matrices of the new rows by the training rows.
gp_rows_at_once <- 1e4

#' @export
predictions.hetGP <- function(model, X, dots) {
  X <- training_columns(X, model$X0)
  rows <- seq_len(nrow(X))
  means <- lapply(split(rows, (rows - 1) %/% gp_rows_at_once), function(rows) {
    predictions.default(model, X[rows, , drop = FALSE], dots)$mean
  })
  unlist(means, use.names = FALSE)
}

#' @export
predictions.homGP <- predictions.hetGP

#' @export
predictions.hetTP <- predictions.hetGP

#' @export
predictions.homTP <- predictions.hetGP

# These models take a matrix by position, so its columns are put in the order of
# the `training` ones. Names that have nothing in common are taken as arbitrary.
training_columns <- function(X, training) {
  columns <- design_columns(X)
  wanted <- colnames(training)
  if (any(wanted %in% names(columns))) {
    absent <- setdiff(wanted, names(columns))
    if (length(absent) > 0) {
      stop_with("input", "The model was fitted to
        {name_items('input', absent)}, which the design lacks.")
    }
    columns <- columns[wanted]
  } else if (length(columns) != ncol(training)) {
    stop_with("input", "The model was fitted to {ncol(training)} input{?s}, but
      the design has {length(columns)}.")
  }
  X <- do.call(cbind, columns)
  colnames(X) <- wanted
  X
}

# predict() gives a generalised linear or additive model on the scale of its
# link, unless told otherwise. Indices differ between the scales.
scale_caveat <- function(model, dots) {
  link <- if (inherits(model, "glm")) model$family$link
  if (any(link != "identity") && is.null(dots$type)) {
    new_caveat("scale", "The predictions are on the {link} scale.", c(
      "The indices are of the model's predictions on the link scale ({link}).",
      i = "For the scale of the response, add {.code type = \"response\"}. To
           keep this one, add {.code type = \"link\"}."
    ))
  }
}
