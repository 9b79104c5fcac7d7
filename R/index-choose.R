# Choosing the index for an analysis.

index_constructors <- function() {
  list(
    sobol = index_sobol, cvm = index_cvm, frechet = index_frechet,
    ball = index_ball
  )
}

as_index <- function(index) {
  if (is.null(index) || inherits(index, "windex")) {
    return(index)
  }
  known <- index_constructors()
  if (!rlang::is_string(index) || !index %in% names(known)) {
    stop_argument(
      "index",
      paste("an index object or one of", toString(dQuote(names(known), FALSE))),
      index,
      hint = if (is.function(index)) "Call the constructor, as in index_ball()."
    )
  }
  known[[index]]()
}

# The index to use on these outputs, which it is checked to take.
index_for <- function(index, outputs) {
  index <- as_index(index %||% outputs$default_index)
  if (!outputs$kind %in% index$outputs) {
    stop_with("index", c(
      "The {index$label} index does not take {describe_outputs(outputs)}.",
      i = outputs$advice
    ))
  }
  check_outputs(index, outputs)
  index
}
