# Each output at each time on its own.

# A data frame of `labels`, with the
# columns `output` and `time`; and part(k), the outputs of its row k. If
# there are several, also the `means` of each run's draws and their standard
# deviations `sds`, if it has draws, with a run per row and the rest as
# `labels`.
marginals <- function(outputs) UseMethod("marginals")

#' @export
marginals.woutputs <- function(outputs) {
  list(labels = marginal_labels("y"), part = function(k) outputs)
}

# The times of the first output, then those of the next.
marginal_labels <- function(outputs, times = NULL) {
  times <- times %||% NA_real_
  data.frame(
    output = rep(outputs, each = length(times)),
    time = rep(times, length(outputs))
  )
}

# The outputs of the marginal that users name by its `output` and `time`. Either
# may be NULL where there is no choice.
pick_marginal <- function(outputs, output = NULL, time = NULL) {
  each <- marginals(outputs)
  labels <- each$labels
  rows <- seq_len(nrow(labels))
  for (arg in c("output", "time")) {
    wanted <- list(output = output, time = time)[[arg]]
    choices <- as.character(labels[[arg]])
    if (is.null(wanted) && all_identical(choices)) next
    if (!isTRUE(as.character(wanted) %in% choices)) {
      stop_argument(arg, paste("one of", enumerate(unique(choices))), wanted)
    }
    rows <- intersect(rows, which(choices == as.character(wanted)))
  }
  each$part(rows[1])
}

# For each of marginals(), over the runs that are `used`: whether it `varies` by
# more than rounding, and about its `variance`, as a share of some unit.
marginal_spread <- function(each, used) {
  if (is.null(each$means)) {
    return(list(varies = TRUE, variance = 1))
  }
  columns <- function(x) {
    if (!is.null(x)) matrix(x, length(used))[used, , drop = FALSE]
  }
  means <- columns(each$means)
  sds <- columns(each$sds)
  output <- match(each$labels$output, each$labels$output)
  found <- lapply(split(seq_along(output), output), function(k) {
    column_spread(means[, k, drop = FALSE], sds[, k, drop = FALSE])
  })
  field <- function(name) unlist(lapply(found, `[[`, name), use.names = FALSE)
  list(varies = field("varies"), variance = field("variance"))
}

# The same for the columns of one output. A value near 0 may be the difference
# of larger ones, so rounding is judged by the size of a typical run.
column_spread <- function(means, sds = NULL) {
  count <- nrow(means)
  sizes <- abs(means)
  largest <- sizes[cbind(seq_len(count), max.col(sizes, "first"))]
  unit <- max(largest, sds, .Machine$double.xmin)
  variance <- function(x) {
    colMeans(((x - rep(colMeans(x), each = count)) / unit)^2)
  }
  between <- variance(means)
  within <- if (is.null(sds)) 0 else colMeans((sds / unit)^2)
  rounding <- relative_rounding * pmax(stats::median(largest), colMeans(sizes))
  list(
    varies = between + within > (rounding / unit)^2,
    variance = between + if (is.null(sds)) 0 else variance(sds)
  )
}
