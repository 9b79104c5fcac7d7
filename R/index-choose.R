# Choosing the index for an analysis.

index_constructors <- function() {
  list(
    sobol = index_sobol, cvm = index_cvm, frechet = index_frechet,
    ball = index_ball, energy = index_energy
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

# The `index`, freed of replicate noise if that `can` be done and it was only
# named, which leaves its options open.
without_noise <- function(index, can) {
  open <- isTRUE(index$by_name) && isFALSE(index$debias)
  if (!open || !can || index$name == "energy") {
    return(index)
  }
  index_constructors()[[index$name]](debias = TRUE)
}

# The index to use on these outputs, which it is checked to take. With
# `noise_free`, one that any estimator can free of replicate noise is so freed.
index_for <- function(index, outputs, noise_free = FALSE) {
  index <- as_index(index %||% outputs$default_index)
  if (isTRUE(noise_free) && isTRUE(index$quadratic)) {
    index <- without_noise(index, has_replicates(outputs))
  }
  if (index$name == "energy") index$debias <- has_replicates(outputs)
  if (index$name == "sobol") index$debias <- if (!is.null(outputs$errors)) TRUE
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
