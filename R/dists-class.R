# Vectors of distributions on the real line.
#
# A `wdists` stores step quantile functions end to end.
# * values: the sorted values of every run.
# * sizes: how many each run has; 0 for a missing run.
# * ends: the cumulative probability at each value, or NULL for equal weights.
# * origin: "replicates" (independent draws), "common" (draws from common
#   random numbers), "dependent" (draws that depend on each other) or "other".
# * labels: the names of the runs, or NULL.
# * keyed: whether the labels are run ids, to be matched to rows of a design.
# * replications: if a run's draws come in independent groups, the number of
#   each value's group. Absent otherwise.
new_dists <- function(values, sizes, ends = NULL, origin = "other",
                      labels = NULL, keyed = FALSE, replications = NULL) {
  x <- structure(
    list(
      values = values, sizes = as.integer(sizes),
      ends = if (length(ends) > 0) ends, origin = origin, labels = labels,
      keyed = keyed, format = format_version
    ),
    class = "wdists"
  )
  if (length(replications) > 0) x$replications <- replications
  x
}

is_dists <- function(x) inherits(x, "wdists")

missing_dists <- function(count) new_dists(double(), integer(count))

even_ends <- function(sizes) sequence(sizes) / rep.int(sizes, sizes)

cell_ends <- function(x) x$ends %||% even_ends(x$sizes)

shared_origin <- function(origins) {
  if (setequal(origins, c("replicates", "dependent"))) {
    return("dependent")
  }
  if (length(unique(origins)) == 1) origins[1] else "other"
}

# The least value of each run, then the greatest.
extreme_values <- function(x) {
  sizes <- x$sizes[x$sizes > 0]
  last <- cumsum(as.double(sizes))
  cbind(x$values[last - sizes + 1], x$values[last])
}

# The middles of `count` equal cells of (0, 1).
midpoints <- function(count) (seq_len(count) - 0.5) / count

#' Vectors of distributions
#'
#' A `wdists` is a vector of distributions on the real line. Make one with
#' [dists_from_samples()], [dists_from_quantiles()] or [as_dists()]. It has
#' `length()`, `names()`, `[`, `[[`, `[<-`, `c()`, `rep()`, `as.list()` and
#' `is.na()`, which is true for a run that failed.
#'
#' It is a vctrs vector, so it can be a column of a data frame or a tibble, and
#' goes through dplyr's verbs. There it shows as its median and quartiles, and
#' sorts by them.
#'
#' Each distribution is stored as a step quantile function, so distances and
#' means are exact for samples of any sizes and weights.
#'
#' @param x A `wdists`.
#' @param probs Numeric vector of probabilities.
#' @param na.rm Logical flag: leave out missing distributions?
#' @param ... Not used.
#' @return `quantile()` gives a matrix with a row per distribution and a column
#'   per probability. Like `stats::quantile(type = 1)`, it inverts the c.d.f.
#'   `mean()` and `median()` give [frechet_mean()] and [frechet_median()].
#' @inherit wassersens-package references
#' @seealso [plot.wdists()], [wasserstein()]
#' @examples
#' x <- dists_from_samples(list(a = 1:4, b = c(2, 8), c = c(0, 5, 10)))
#' x
#' quantile(x[c("a", "c")], c(0.25, 0.75))
#' mean(x)
#' data.frame(dose = 1:3, response = x)
#' @name wdists
NULL

#' @export
length.wdists <- function(x) length(x$sizes)

#' @export
names.wdists <- function(x) x$labels

#' @export
`names<-.wdists` <- function(x, value) {
  if (!is.null(value)) value <- as.character(value)[seq_along(x)]
  new_dists(
    x$values, x$sizes, x$ends, x$origin, value,
    replications = x$replications
  )
}

#' @export
is.na.wdists <- function(x) x$sizes == 0L

# The runs at valid positions `i`. NA gives a missing run.
take_dists <- function(x, i) {
  sizes <- x$sizes[i]
  before <- (cumsum(as.double(x$sizes)) - x$sizes)[i]
  sizes[is.na(i)] <- 0L
  cells <- rep.int(before, sizes) + sequence(sizes)
  new_dists(
    x$values[cells], sizes, x$ends[cells], x$origin, x$labels[i],
    replications = x$replications[cells]
  )
}

#' @export
`[.wdists` <- function(x, i) {
  positions <- stats::setNames(seq_along(x), names(x))[i]
  if (anyNA(positions) && sum(is.na(positions)) > sum(is.na(i))) {
    stop_with("argument", "The subscript is out of bounds:
      there {?is/are} {length(x)} distribution{?s}.")
  }
  take_dists(x, unname(positions))
}

#' @export
`[[.wdists` <- function(x, i) {
  if (length(i) != 1) stop_argument("i", "one position or name", i)
  x[i]
}

#' @export
`[<-.wdists` <- function(x, i, value) {
  value <- as_dists(value)
  positions <- stats::setNames(seq_along(x), names(x))
  positions[i] <- length(x) + seq_along(value)
  stats::setNames(take_dists(c(x, value), positions), names(positions))
}

#' @export
`[[<-.wdists` <- `[<-.wdists`

#' @export
rep.wdists <- function(x, ...) take_dists(x, rep(seq_along(x), ...))

#' @export
as.list.wdists <- function(x, ...) {
  before <- cumsum(as.double(x$sizes)) - x$sizes
  each <- lapply(seq_along(x), function(i) {
    cells <- before[i] + seq_len(x$sizes[i])
    new_dists(x$values[cells], x$sizes[i], x$ends[cells], x$origin)
  })
  stats::setNames(each, names(x))
}

#' @export
c.wdists <- function(...) bind_dists(lapply(list(...), as_dists))

bind_dists <- function(parts) {
  field <- function(get) unlist(lapply(parts, get), use.names = FALSE)
  weighted <- any(field(function(x) !is.null(x$ends)))
  values <- as.double(field(function(x) x$values))
  replications <- field(function(x) x$replications)
  origins <- field(function(x) if (length(x$values) > 0) x$origin)
  labels <- unlist(Map(function(x, name) {
    x$labels %||% rep(if (length(x) == 1) name else "", length(x))
  }, parts, rlang::names2(parts)), use.names = FALSE)
  new_dists(
    values, field(function(x) x$sizes),
    ends = if (weighted) field(cell_ends),
    origin = shared_origin(origins),
    labels = if (any(nzchar(labels))) labels,
    keyed = length(parts) > 0 && all(field(function(x) x$keyed)),
    replications = if (length(replications) == length(values)) replications
  )
}

#' @rdname wdists
#' @importFrom stats quantile
#' @export
quantile.wdists <- function(x, probs = seq(0, 1, 0.25), ...) {
  probs <- check_probabilities(probs)
  matrix(
    cpp_quantiles(x, probs), length(x), length(probs),
    dimnames = list(names(x), sprintf("%.7g%%", 100 * probs))
  )
}

#' @rdname wdists
#' @export
mean.wdists <- function(x, na.rm = FALSE, ...) {
  frechet_mean(if (check_flag(na.rm)) x[!is.na(x)] else x, ...)
}

#' @rdname wdists
#' @importFrom stats median
#' @export
median.wdists <- function(x, na.rm = FALSE, ...) {
  frechet_median(if (check_flag(na.rm)) x[!is.na(x)] else x)
}

#' @export
format.wdists <- function(x, ...) {
  q <- signif(quantile(x, c(0.5, 0.25, 0.75)), 3)
  ifelse(is.na(x), "NA", sprintf("%s [%s, %s]", q[, 1], q[, 2], q[, 3]))
}

#' @export
print.wdists <- function(x, ...) {
  cat("<wdists> ", describe_dists(x), "\n", sep = "")
  shown <- seq_len(min(length(x), 10))
  if (length(shown) > 0) {
    table <- quantile(x[shown], c(0.05, 0.25, 0.5, 0.75, 0.95))
    print(table, digits = 4)
  }
  if (length(x) > 10) cat("and", count_text(length(x) - 10), "more\n")
  invisible(x)
}

#' @importFrom utils str
#' @export
str.wdists <- function(object, ...) {
  cat(" <wdists> ", describe_dists(object), "\n", sep = "")
}

describe_dists <- function(x) {
  paste0(
    count_text(length(x)), " distribution", if (length(x) != 1) "s",
    if (!all(is.na(x))) paste(" of", describe_cells(x)),
    if (any(is.na(x))) paste0(", ", sum(is.na(x)), " missing")
  )
}

describe_cells <- function(x) {
  sizes <- if (min(x$sizes) > 0) x$sizes else x$sizes[x$sizes > 0]
  sizes <- unique(c(min(sizes), max(sizes)))
  noun <- if (x$origin == "other") "point" else "replicate"
  paste0(paste(sizes, collapse = " to "), " ", noun, if (max(sizes) > 1) "s")
}
