#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

# The tables of a fit, with intervals at `level`.
tables_at <- function(fit, level) {
  check_fit(fit, estimated = TRUE)
  if (is.null(level)) {
    return(list(closed = fit$S, total = fit$T))
  }
  level <- check_fraction(level)
  if (is.null(fit$conf)) fit <- update(fit, conf = level)
  stats::setNames(index_tables(fit, level), c("closed", "total"))
}

pick_table <- function(tables, type) {
  tables[[check_choice(type, c("closed", "total"))]] %||%
    stop_with("state", c(
      "This fit has no total indices.",
      i = "Estimate it with {.code total = TRUE}."
    ))
}

#' @rdname wgsa
#' @importFrom stats coef
#' @export
coef.wgsa <- function(object, type = c("closed", "total"), ...) {
  table <- pick_table(tables_at(object, NULL), type)
  stats::setNames(table$original, rownames(table))
}

#' @rdname wgsa
#' @importFrom stats confint
#' @export
confint.wgsa <- function(object, parm, level = NULL,
                         type = c("closed", "total"), ...) {
  level <- level %||% object$conf %||% 0.95
  ends <- as.matrix(pick_table(tables_at(object, level), type)[3:4])
  colnames(ends) <- paste(signif(50 + c(-50, 50) * level, 4), "%")
  if (missing(parm)) {
    return(ends)
  }
  ends[vapply(parm, locate, integer(1), rownames(ends), "parm"), , drop = FALSE]
}

#' @rdname wgsa
#' @export
tidy.wgsa <- function(x, conf.level = NULL, ...) {
  tables <- Filter(Negate(is.null), tables_at(x, conf.level))
  rows <- Map(function(table, type) {
    data.frame(
      term = rownames(table), type = type, estimate = table[[1]],
      std.error = table[[2]], conf.low = table[[3]], conf.high = table[[4]]
    )
  }, tables, names(tables))
  do.call(rbind, unname(rows))
}

#' @rdname wgsa
#' @export
as.data.frame.wgsa <- function(x, row.names = NULL, optional = FALSE, ...) {
  tidy(x)
}

#' @rdname wgsa
#' @export
glance.wgsa <- function(x, ...) {
  result <- check_fit(x, estimated = TRUE)$result
  data.frame(
    index = result$index$name, estimator = x$estimator, output = result$output,
    inputs = length(x$inputs), N = result$rows, runs = result$used,
    dropped = length(x$dropped), conf.level = x$conf %||% NA_real_,
    noise.share = fit_noise(x)
  )
}
