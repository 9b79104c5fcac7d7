# Outputs that are one class per run, such as "extinct" or "endemic".
#
# A class stands for its indicators, so that its variance is Gini's impurity.

class_outputs <- function(values) {
  new_outputs(
    "class", as_classes(values), "sobol",
    "For classes, use {.val sobol} or {.val ball}."
  )
}

# A factor. Text is ordered by its bytes, so that the locale changes nothing.
as_classes <- function(x) {
  if (is.factor(x)) {
    return(unname(x))
  }
  x <- as.vector(x)
  x[!nzchar(trimws(x))] <- NA
  classes <- unique(x[!is.na(x)])
  factor(x, classes[order(enc2utf8(classes), method = "radix")])
}

# However few the runs, so many different values may still be classes.
few_classes <- 10

# Each class is a column of indicators, and more than these are not worth it.
most_classes <- 1000

# Stops for text that is misread numbers, or that names each run.
check_classes <- function(x, arg) {
  check_not_misread(x, paste0("`", arg, "`"))
  distinct <- unique(x[!is.na(x)])
  # Classes that are coded by numbers come as a factor.
  numbers <- is.character(x) && all(reads_as_number(distinct))
  if (numbers && length(distinct) > 0) check_numbers(x, arg)
  if (length(distinct) > min(max(few_classes, length(x) / 2), most_classes)) {
    stop_with("text", c(
      "{.arg {arg}} is text with {length(distinct)} different values in
       {length(x)}, too many to be classes.",
      i = "To compare texts, use {.code index_ball(metric = )}."
    ))
  }
  x
}

# A column per class, with 1 in that of each value.
indicators <- function(x) diag(nlevels(x))[as.integer(x), , drop = FALSE]

name_classes <- function(classes) {
  paste("classes", enumerate(encodeString(classes, quote = "\""), most = 5))
}

#' @export
failed_runs.woutputs_class <- function(outputs) is.na(outputs$values)

#' @export
describe_outputs.woutputs_class <- function(outputs) {
  name_classes(levels(outputs$values))
}

#' @export
as_columns.woutputs_class <- function(outputs) indicators(outputs$values)

#' @export
as_coordinates.woutputs_class <- function(outputs) {
  classes <- levels(outputs$values)
  list(
    values = as_columns(outputs),
    restore = function(values) {
      factor(classes[max.col(values, "first")], classes)
    }
  )
}

#' @export
single_outputs.woutputs_class <- function(outputs) {
  y <- outputs$values
  list(
    labels = output_labels(levels(y)), means = indicators(y),
    part = function(k) numeric_outputs(as.double(as.integer(y) == k))
  )
}
