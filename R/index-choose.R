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
  index <- known[[index]]()
  index$by_name <- TRUE
  index
}

# An index that was only named has its options still open.
without_noise <- function(index, outputs) {
  open <- isTRUE(index$by_name) && isFALSE(index$debias)
  if (!open || !has_replicates(outputs)) {
    return(index)
  }
  index_constructors()[[index$name]](debias = TRUE)
}

# The index to use on these outputs, which it is checked to take. With
# `noise_free`, one that any estimator can free of replicate noise is so freed.
index_for <- function(index, outputs, noise_free = FALSE) {
  index <- as_index(index %||% outputs$default_index)
  if (isTRUE(noise_free) && isTRUE(index$quadratic)) {
    index <- without_noise(index, outputs)
  }
  if (!outputs$kind %in% index$outputs && !index$custom) {
    stop_with("index", c(
      "The {index$label} index does not take {describe_outputs(outputs)}.",
      i = outputs$advice
    ))
  }
  if (isTRUE(outputs$infinite) && !isTRUE(index$ordinal)) {
    stop_with("index", c(
      "The {index$label} index cannot take infinite outputs, as it depends on
       more than their order.",
      i = "Use {.code index = \"cvm\"}, or cap them at a horizon."
    ))
  }
  check_outputs(index, outputs)
  index
}
