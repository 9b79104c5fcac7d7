# The front door, for a simulator and the laws of its inputs.

#' Sensitivity analysis in one call
#'
#' @param ... Passed to methods.
#' @export
gsa <- function(...) UseMethod("gsa", leading_formula(...))

# The formula of a call in that form, and otherwise NULL. A model may have an
# argument of its own that is called `formula`.
leading_formula <- function(...) {
  given <- ...names() %||% character(...length())
  given[is.na(given)] <- ""
  at <- c(which(given == "model"), which(given == ""))[1]
  first <- if (!is.na(at)) ...elt(at)
  if (inherits(first, "formula")) {
    first
  } else if ("formula" %in% given && (is.na(at) || is.data.frame(first))) {
    ~1
  }
}
