# The `subset` and the `weights` of a table's rows. Both are quosures, which are
# evaluated among the columns of the `data`, as in lm().

# Those of the `rows` that the `subset` leaves in. NA leaves a row out.
subset_rows <- function(subset, data, rows) {
  kept <- evaluate_choice(subset, data, "subset")
  if (is.null(kept)) {
    return(rows)
  }
  places <- if (!is.logical(kept) || length(kept) == nrow(data)) {
    all <- rlang::set_names(seq_len(nrow(data)), rownames(data))
    tryCatch(
      vctrs::vec_slice(all, if (is.logical(kept)) which(kept) else kept),
      error = function(condition) NULL
    )
  }
  if (is.null(places) || anyDuplicated(places)) {
    stop_argument(
      "subset", "TRUE or FALSE for each row, or distinct row numbers", kept
    )
  }
  intersect(rows, places)
}

# A weight for each row of the `data`, or NULL. Only those of the `rows` are
# checked. By default they come from the column `.log_weight`, if there is one.
row_weights <- function(weights, data, rows) {
  weights <- if (!is.null(weights)) evaluate_choice(weights, data, "weights")
  if (is.null(weights)) {
    own <- draw_weights(data[[".log_weight"]][rows], "data")
    return(if (!is.null(own)) replace(double(nrow(data)), rows, own))
  }
  if (is_text(weights) && length(weights) > 1) check_numbers(weights, "weights")
  if (!is_numbers(weights) || length(weights) != nrow(data)) {
    stop_argument(
      "weights", "a number for each row of `data`", weights,
      hint = "Name a column without quotes, as in weights = likelihood."
    )
  }
  check_row_weights(weights, rows)
  as.double(weights) / max(weights[rows], 0)
}

check_row_weights <- function(weights, rows) {
  faulty <- rows[!is.finite(weights[rows]) | weights[rows] < 0]
  if (length(faulty) > 0) {
    stop_with("input", c(
      "{.arg weights} is missing, infinite or negative in
       {name_items('row', faulty)}.",
      i = "For logarithms {.code l}, use {.code weights = exp(l - max(l))}."
    ))
  }
  if (length(rows) > 0 && all(weights[rows] == 0)) {
    stop_with("input", "{.arg weights} is 0 in every row.")
  }
}

# The column of the `data` that the `weights` merely name, which is no input.
weight_column <- function(weights, data) {
  if (!is.null(weights) && rlang::quo_is_symbol(weights)) {
    intersect(rlang::as_name(weights), names(data))
  }
}

evaluate_choice <- function(code, data, arg) {
  rlang::try_fetch(
    eval(rlang::quo_squash(code), data, rlang::quo_get_env(code)),
    error = function(condition) {
      stop_with("argument", "Could not evaluate {.arg {arg}} in {.arg data}.",
        parent = condition
      )
    }
  )
}
