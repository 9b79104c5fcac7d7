# Checks of single arguments.

stop_argument <- function(arg, wanted, x, hint = NULL) {
  stop_with("argument", c(
    "{.arg {arg}} must be {wanted}, not {describe(x)}.",
    i = if (!is.null(hint)) "{hint}"
  ))
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

is_whole <- function(x) is.numeric(x) && all(is.finite(x) & x == trunc(x))

check_count <- function(x, least = 1, arg = caller_arg(x)) {
  if (!is_number(x) || !is_whole(x) || x < least) {
    stop_argument(arg, paste("a whole number of at least", least), x)
  }
  if (x > .Machine$integer.max) {
    stop_argument(arg, paste("at most", count_text(.Machine$integer.max)), x)
  }
  as.integer(x)
}

check_flag <- function(x, arg = caller_arg(x)) {
  if (!rlang::is_bool(x)) stop_argument(arg, "TRUE or FALSE", x)
  x
}

check_fraction <- function(x, arg = caller_arg(x)) {
  if (!is_number(x) || x <= 0 || x >= 1) {
    percent <- is_number(x) && x > 1 && x < 100
    stop_argument(arg, "a number strictly between 0 and 1", x,
      hint = if (percent) paste0("For ", x, "%, write ", x / 100, ".")
    )
  }
  as.double(x)
}

check_probabilities <- function(x, arg = caller_arg(x)) {
  if (!is.numeric(x) || anyNA(x) || any(x < 0 | x > 1)) {
    stop_argument(arg, "numbers between 0 and 1", x)
  }
  as.double(x)
}

check_exponent <- function(q) {
  if (!is_number(q) || q < 1) {
    stop_argument("q", "a number of at least 1, or Inf", q)
  }
  as.double(q)
}

check_function <- function(x, arg = caller_arg(x)) {
  if (!is.function(x)) stop_argument(arg, "a function", x)
  x
}

# As match.arg(): the whole vector of choices means the first.
check_choice <- function(x, choices, arg = caller_arg(x)) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    stop_argument(arg, paste("one of", toString(dQuote(choices, FALSE))), x)
  }
  x
}

check_no_dots <- function(dots, reason = NULL) {
  if (length(dots) > 0) {
    given <- rlang::names2(dots)
    given[given == ""] <- "(unnamed)"
    stop_with("argument", c(
      "Unused {name_items('argument', given)}.",
      i = if (!is.null(reason)) "{reason}"
    ))
  }
}

memory_limit <- function() {
  limit <- getOption("wassersens.memory", 8e9)
  if (!is_number(limit)) stop_argument("wassersens.memory", "a number", limit)
  limit
}

fits_memory <- function(numbers) 8 * numbers <= memory_limit()

# Refuses work that needs more `numbers` than the limit allows.
check_memory <- function(numbers, what, remedy) {
  if (!fits_memory(numbers)) {
    stop_with("size", c(
      "{what} would need {signif(8 * numbers / 1e9, 3)} GB of memory, and the
       limit is {signif(memory_limit() / 1e9, 3)} GB.",
      i = "{remedy}, or raise {.code options(wassersens.memory = )}, in bytes."
    ))
  }
}
