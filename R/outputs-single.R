# Each output at each time on its own.

# * labels: a data frame with the columns `output` and `time`, and for maps
#   `row` and `col`.
# * part(k): the outputs of its row k.
# * means, sds: if there are several, the mean and any standard deviation of
#   each run's draws, with a run per row and the rest in the order of `labels`.
#   For maps, `means` is a function of the columns that are wanted.
# * masked: for maps, the rows of `labels` that lie outside them.
single_outputs <- function(outputs) UseMethod("single_outputs")

#' @export
single_outputs.woutputs <- function(outputs) {
  list(labels = output_labels(output_name(outputs)), part = function(k) outputs)
}

# The times of the first output, then those of the next.
output_labels <- function(outputs, times = NULL) {
  times <- times %||% NA_real_
  data.frame(
    output = rep(outputs, each = length(times)),
    time = rep(times, length(outputs))
  )
}

# The outputs of the marginal that users name by its `output` and `time`. Either
# may be NULL where there is no choice.
pick_output <- function(outputs, output = NULL, time = NULL) {
  if (outputs$kind == "map") {
    stop_with("output", c(
      "This needs one output, and the runs are maps.",
      i = "Ask for one first, as in {.code update(fit, output = ~ y[3, 4])} or
           {.code update(fit, output = ~ mean(y))}."
    ))
  }
  each <- single_outputs(outputs)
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

# The columns `k` of the `means` of some single_outputs(), for the runs that are
# `used`, a logical vector.
single_means <- function(each, used, k) {
  means <- each$means
  if (is.function(means)) {
    means <- means(k)
  } else {
    means <- matrix(means, length(used))
    if (length(k) < ncol(means)) means <- means[, k, drop = FALSE]
  }
  if (all(used)) means else means[used, , drop = FALSE]
}

# For each of single_outputs(), over the runs that are `used`: whether it
# `varies` by more than rounding, and about its `variance`, in a unit for each
# output.
output_spread <- function(each, used) {
  if (is.null(each$means)) {
    return(list(varies = TRUE, variance = 1))
  }
  moments <- function(x) {
    if (!all(used)) x <- matrix(x, length(used))[used, , drop = FALSE]
    matrix(cpp_column_moments(x), ncol = 2)
  }
  means <- if (is.function(each$means)) {
    chunks <- in_chunks(seq_len(nrow(each$labels)))
    do.call(rbind, lapply(chunks, function(k) moments(each$means(k))))
  } else {
    moments(each$means)
  }
  # A masked pixel does not vary.
  means[is.na(means)] <- 0
  sds <- if (is.null(each$sds)) 0 * means else moments(each$sds)
  # A value near 0 may be the difference of larger ones, so rounding is judged
  # by the output's largest size.
  size <- stats::ave(
    abs(means[, 1]) + means[, 2] + sds[, 1], each$labels$output, FUN = max
  )
  size[size == 0] <- 1
  list(
    varies = means[, 2] + sds[, 1] > relative_rounding * size,
    variance = (means[, 2] / size)^2 + (sds[, 2] / size)^2
  )
}
