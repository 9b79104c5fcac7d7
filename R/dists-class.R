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
  x <- list(
    values = values, sizes = as.integer(sizes),
    ends = if (length(ends) > 0) ends, origin = origin, labels = labels,
    keyed = keyed, format = format_version
  )
  if (length(replications) > 0) x$replications <- replications
  class(x) <- "wdists"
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

# The middles of `count` equal cells of (0, 1).
midpoints <- function(count) (seq_len(count) - 0.5) / count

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
  noun <- switch(x$origin,
    other = "point", dependent = "dependent draw", "replicate"
  )
  paste0(paste(sizes, collapse = " to "), " ", noun, if (max(sizes) > 1) "s")
}
