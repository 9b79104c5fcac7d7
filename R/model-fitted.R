# A function or a fitted model, as a function of a table of inputs alone.

as_model <- function(model, dots) {
  if (is.function(model)) {
    check_dots_fit(attr(model, "simulator") %||% model, dots)
    return(function(X) call_with(model, list(X), dots))
  }
  predicts <- vapply(.class2(model), function(class) {
    !is.null(utils::getS3method("predict", class, optional = TRUE))
  }, NA)
  if (isS4(model)) {
    predict <- get("predict", envir = globalenv())
  } else if (any(predicts)) {
    predict <- stats::predict
  } else {
    stop_argument(
      "model", "a function, an object with a predict() method, or NULL", model,
      hint = if (is.data.frame(model) || is.matrix(model)) {
        "The design comes second: name it, or put NULL before it."
      }
    )
  }
  function(X) call_with(predict, list(model, X), dots)
}
