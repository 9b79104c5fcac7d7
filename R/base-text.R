# Text that ought to be numbers, and what to tell the user about it.

has_decimal_comma <- function(x) {
  grepl("^[-+]?[0-9. ]*,[0-9]+([eE][-+]?[0-9]+)?$", x)
}

# The remedy for text that ought to be numbers.
text_hint <- function(x) {
  x <- trimws(as.character(x[!is.na(x)]))
  if (any(has_decimal_comma(x))) {
    return(paste(
      "It has commas in its numbers. For decimal commas, read the file with",
      "read.csv2() or dec = \",\"."
    ))
  }
  odd <- x[is.na(suppressWarnings(as.numeric(x)))]
  if (length(odd) == 0) {
    return("Convert it with as.numeric(as.character()).")
  }
  paste0(
    "It has text such as ", encodeString(odd[1], quote = "\""),
    ". Check the separator and `na.strings` that the file was read with."
  )
}

is_text <- function(x) is.character(x) || is.factor(x)
