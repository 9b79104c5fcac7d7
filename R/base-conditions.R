# Errors and warnings; and caveats, which are doubts about a result, as data
# that stay with it.

# Messages are cli templates. Users' names and values go in only through
# `{variables}`, whose content is never read as markup.
fill_template <- function(template, envir) {
  vapply(template, function(line) {
    cli::format_inline(gsub("\\s+", " ", line), .envir = envir)
  }, character(1), USE.NAMES = !is.null(names(template)))
}

stop_with <- function(kind, template, ..., .envir = parent.frame()) {
  rlang::abort(
    fill_template(template, .envir),
    class = c(paste0("wassersens_error_", kind), "wassersens_error"),
    ...,
    call = user_call()
  )
}

warn_with <- function(kind, template, ..., .envir = parent.frame()) {
  rlang::warn(fill_template(template, .envir), warning_classes(kind), ...)
}

warning_classes <- function(kind) {
  c(paste0("wassersens_warning_", kind), "wassersens_warning")
}

# The innermost call to an exported function, which errors are reported from.
user_call <- function() {
  public <- c(getNamespaceExports("wassersens"), "update")
  for (call in rev(sys.calls())) {
    if (rlang::is_call(call, public)) {
      return(call)
    }
  }
  NULL
}

# "3, 7 and 12", or the first few and a count of the rest.
enumerate <- function(x, most = 10) {
  if (is.numeric(x)) x <- format(x, scientific = FALSE, trim = TRUE)
  if (length(x) > most) {
    x <- c(x[seq_len(most)], paste(count_text(length(x) - most), "more"))
  }
  if (length(x) < 2) {
    return(paste(x, collapse = ""))
  }
  paste(toString(x[-length(x)]), "and", x[length(x)])
}

# "run 3", or "runs 3 and 7".
name_items <- function(noun, x) {
  if (is.character(x)) x <- encodeString(x, quote = "\"")
  paste0(noun, if (length(x) != 1) "s", " ", enumerate(x))
}

count_text <- function(x) {
  mark <- if (getOption("OutDec") == ",") "." else ","
  format(x, big.mark = mark, scientific = x >= 1e15, trim = TRUE, digits = 3)
}

describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    deparse(as.vector(x), control = NULL)[1]
  } else if (is.matrix(x)) {
    paste("a", nrow(x), "by", ncol(x), mode(x), "matrix")
  } else if (is.function(x)) {
    "a function"
  } else {
    paste0("an object of class ", class(x)[1], " and length ", length(x))
  }
}

# R raises a plain error at a limit set by setTimeLimit().
is_time_limit <- function(condition) {
  limits <- paste0(
    "reached ", c("", "", "session ", "session "), c("elapsed", "CPU"),
    " time limit"
  )
  conditionMessage(condition)[1] %in% gettext(limits, domain = "R")
}

stop_interrupted <- function(condition, kept, ..., .envir = parent.frame()) {
  timed <- !inherits(condition, "interrupt")
  what <- if (timed) conditionMessage(condition) else "interrupted"
  rlang::abort(
    c(paste0("Stopped: ", what, "."), fill_template(c(i = kept), .envir)),
    class = c(
      "wassersens_error_interrupted", "wassersens_error",
      if (!timed) "interrupt"
    ),
    ..., call = user_call()
  )
}

# * kind: names the class of its warning.
# * brief: one short sentence, for a plot's caption.
# * message: the warning's lines.
# * data: the fields of that warning, for scripts that catch it.
# `brief` and `template` are as for stop_with().
new_caveat <- function(kind, brief, template, ..., .envir = parent.frame()) {
  list(
    kind = kind, brief = fill_template(brief, .envir),
    message = fill_template(template, .envir), data = list(...)
  )
}

# A list of caveats from any number of them, NULL among them.
caveats_of <- function(...) Filter(Negate(is.null), list(...))

raise_caveats <- function(caveats) {
  for (caveat in caveats) {
    rlang::exec(
      rlang::warn, caveat$message, warning_classes(caveat$kind),
      caveat = caveat, !!!caveat$data
    )
  }
}
