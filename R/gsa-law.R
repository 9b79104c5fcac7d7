# What the law of the inputs asks of the entry points.

# The estimator for gsa() to start with under a `law`. `estimator` is the one
# for independent inputs.
estimator_under <- function(law, estimator, question) {
  input <- column_inputs(rlang::set_names(law_columns(law)), question$inputs)
  if (mixes_freely(law, input)) {
    return(estimator)
  }
  if (isTRUE(estimator$aims) && distinct_rows(law) < least_emulated) {
    reason <- "The inputs have too few distinct points for the emulator."
    return(chosen(estimator_rank(), reason))
  }
  if (!inherits(estimator, "westimator_blocks")) {
    return(estimator)
  }
  if (is.null(estimator$reason)) {
    stop_with("argument", c(
      "Under this law the inputs cannot be drawn apart, as {estimator$label}
       would draw them.",
      i = "Use {.code estimator = \"emulator\"} or {.code \"rank\"}, or keep the
           inputs that depend on each other in one of {.arg groups}."
    ))
  }
  chosen(estimator_rank(), estimator$reason)
}

# How many different rows there are among a thousand from the `law`.
distinct_rows <- function(law) {
  rows <- sobol_rows(law, 1024)
  vctrs::vec_unique_count(rows)
}

# For a data frame that was given to gsa() as `inputs`.
stop_table_inputs <- function(inputs) {
  bounds <- "{.code Map(law_range, setNames(d$min, d$name), d$max)}"
  if (nrow(inputs) == 2 && all(vapply(inputs, is.numeric, NA))) {
    bounds <- "{.code lapply(d, function(x) law_range(x[1], x[2]))}"
  }
  stop_with("argument", c(
    "{.arg inputs} must be a list of the inputs' laws, and is a data frame.",
    i = paste0("If {.code d} holds bounds, make the list with ", bounds, "."),
    i = "If it holds joint draws, pass {.code input_law(d)}.",
    i = "For results that exist, use {.code gsa(y ~ a + b, data)}; and to run a
         sample of your own, {.fn gsa_emulator} or {.fn gsa_rank}."
  ))
}

# The user's sample `X`, checked and with placeholders where inputs do not
# apply, and the `law` that `inputs` states for it. `arg` and `rows` are as for
# check_design().
read_sample <- function(X, inputs = NULL, arg = "X", rows = seq_len(NROW(X))) {
  law <- if (!is.null(inputs)) read_law(inputs)
  blanks <- if (is.data.frame(X) || is.matrix(X)) {
    read_blanks(design_columns(X), as.list(law$blanks))
  }
  X <- check_design(fill_blanks(X, blanks), arg, rows)
  list(X = X, law = with_blanks(law_of_columns(law, design_columns(X)), blanks))
}

# The law that the user's `inputs` state for some of the `columns` of a sample,
# or NULL if there are no `inputs`.
law_of_columns <- function(inputs, columns) {
  if (is.null(inputs)) {
    return(NULL)
  }
  law <- read_law(inputs)
  names <- law_columns(law)
  locate(names, names(columns), "inputs")
  drawn <- draw_inputs(law, matrix(midpoints(100), 100, law_dimension(law)))
  fits <- mapply(function(values, x) {
    is_like(values, x) && (!is.ordered(x) || all(values %in% levels(x)))
  }, drawn, columns[names])
  if (!all(fits)) {
    stop_with("argument", "The law in {.arg inputs} is of another type than the
      values in {name_items('column', names[!fits])}.")
  }
  forbidden <- which(!law_meets(law, columns))
  if (length(forbidden) > 0) {
    stop_with("input", c(
      "{.arg where} forbids {name_items('row', forbidden)} of the sample.",
      i = "Remove those rows, or mend the law in {.arg inputs}."
    ))
  }
  law
}
