# Text with `{{name}}` or `{{name:format}}` in it, and a run's values in place.
#
# A *template* is text that has been cut up: a list of its `parts`, which are
# raw vectors, and of the `names` that stand between them, each with any format
# that it has. As bytes, a file keeps its encoding and its line endings. A file
# that can be run is also marked as `runnable`.

# The template of some `bytes`. Those of a binary file stand for themselves.
as_template <- function(bytes) {
  found <- if (!any(bytes == 0)) {
    gregexpr("\\{\\{[^{}\r\n]+\\}\\}", rawToChar(bytes), useBytes = TRUE)[[1]]
  }
  starts <- found[found > 0]
  ends <- starts + attr(found, "match.length")[found > 0] - 1
  between <- function(from, to) bytes[from - 1 + seq_len(to - from + 1)]
  names <- vapply(Map(between, starts + 2, ends - 2), rawToChar, "")
  list(
    parts = Map(between, c(1, ends + 1), c(starts - 1, length(bytes))),
    names = trim_text(names)
  )
}

read_template <- function(path) {
  if (!file.exists(path) || dir.exists(path) || file.access(path, 4) != 0) {
    stop_with("program", "The template {.val {path}} is no file that can be
      read.")
  }
  bytes <- readBin(path, "raw", file.size(path))
  wide <- grepRaw(as.raw(c(0x7b, 0, 0x7b, 0)), bytes, fixed = TRUE)
  marked <- setequal(utils::head(bytes, 2), as.raw(c(0xff, 0xfe)))
  if (marked && length(wide) > 0) {
    stop_with("program", c(
      "The template {.val {path}} is in UTF-16, in which no value can be put.",
      i = "Save it as UTF-8."
    ))
  }
  template <- as_template(bytes)
  script <- identical(utils::head(bytes, 2), charToRaw("#!"))
  if (script || is_runnable(path)) template$runnable <- TRUE
  template
}

is_runnable <- function(path) {
  file.exists(path) && !dir.exists(path) && file.access(path, 1) == 0
}

# A format at the end of a name. Its groups are the flags, the width, the
# precision, the letter of the conversion, and any text after that.
format_pattern <- paste0(
  "\\s*:\\s*%([-+ #0]*)([0-9]*)(\\.[0-9]*)?([dioxXfeEgGs])((?:[^%]|%%)*)$"
)

without_format <- function(names) sub(format_pattern, "", names, perl = TRUE)

# The names of the inputs that a list of `templates` asks for.
template_names <- function(templates) {
  unique(without_format(unlist(lapply(templates, `[[`, "names"))))
}

# The bytes of a `template`, with the named list of `values` in place. A value
# is never searched for further names.
fill_in <- function(template, values) {
  filled <- lapply(template$names, function(mark) {
    name <- without_format(mark)
    text <- value_text(values[[name]], name)
    if (name != mark) text <- field_text(values[[name]], text, mark)
    charToRaw(text)
  })
  unlist(Map(c, template$parts, c(filled, list(raw()))))
}

# The `value` of the input `name`, as a program is given it without a format.
value_text <- function(value, name) {
  if (!is.atomic(value) || length(value) != 1 || is.na(value)) {
    stop_with("program", "The input {.val {name}} must be one number or string
      for a program, not {describe(value)}.")
  }
  if (is.numeric(value) || inherits(value, "difftime")) {
    texts <- c_format(c("%.15g", "%.17g"), as.double(value))
    text <- texts[[if (as.double(texts[1]) == as.double(value)) 1 else 2]]
    # Without a point, YAML takes 1e-05 for text, and Fortran's F format divides
    # it by a power of ten.
    sub("^(-?[0-9])e", "\\1.0e", text)
  } else if (inherits(value, "POSIXt")) {
    chartr(",", ".", format(value, "%Y-%m-%dT%H:%M:%OS6"))
  } else {
    as_utf8(value)
  }
}

# As sprintf() for the number `x`, with a decimal point whatever the locale.
c_format <- function(format, x) {
  point <- Sys.localeconv()[["decimal_point"]]
  sub(point, ".", sprintf(format, x), fixed = TRUE)
}

# A `value`, whose plain form is `text`, in the format that ends the `mark`. A
# value that overflowed its field would shift all those after it, and the
# program would read other numbers in silence. So that is an error.
field_text <- function(value, text, mark) {
  parts <- regmatches(mark, regexec(format_pattern, mark, perl = TRUE))[[1]][-1]
  names(parts) <- c("flags", "width", "precision", "letter", "after")
  refuse <- function(fault) {
    shown <- paste0("{{", mark, "}}")
    stop_with("program", "The value {text} {fault} {shown}.")
  }
  width <- max(0, as.integer(parts[["width"]]), na.rm = TRUE)
  if (parts[["letter"]] == "s") {
    field <- sprintf(paste0("%", parts[["precision"]], "s"), text)
    # Fortran and C count the width of a field in bytes.
    blanks <- strrep(" ", max(0, width - nchar(field, "bytes")))
    to_left <- grepl("-", parts[["flags"]], fixed = TRUE)
    field <- if (to_left) paste0(field, blanks) else paste0(blanks, field)
  } else {
    if (!is_numbers(value)) refuse("is not a number, as is needed for")
    value <- as.double(value)
    whole <- value == round(value) && abs(value) <= .Machine$integer.max
    if (grepl("[dioxX]", parts[["letter"]]) && !whole) {
      refuse("is not an integer, as is needed for")
    }
    field <- c_format(paste(c("%", parts[1:4]), collapse = ""), value)
  }
  if (width > 0 && nchar(field, "bytes") > width) {
    refuse("is too wide for the field")
  }
  paste0(field, gsub("%%", "%", parts[["after"]], fixed = TRUE))
}
