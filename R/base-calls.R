# Calling users' functions.

# As do.call(), but the model's own call is `model(...)`, so that its errors and
# warnings do not print a whole design. A traceback still may.
call_with <- function(model, first, dots) {
  forward <- function(...) model(...)
  do.call(forward, c(first, dots), quote = TRUE)
}

check_dots_fit <- function(f, dots, reason = "The model does not take it.") {
  takes <- names(formals(args(f)))
  if (!is.null(takes) && !"..." %in% takes) {
    given <- rlang::names2(dots)
    unknown <- nzchar(given) & is.na(pmatch(given, takes))
    check_no_dots(dots[unknown], reason)
  }
}
