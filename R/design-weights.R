# The weights of the runs. A weighted mean over the runs estimates a mean under
# the law of the inputs, however the runs were placed.
#
# A sample design may have three fields for this:
# * weights: one for each run, if the runs were aimed or the user weighed them.
# * other: if the runs were drawn under other laws than the design's, the
#   `columns` in which those differ, and the design as it was `before`.
# * condition: if the question has one, see new_condition().

is_weighted <- function(design) {
  !is.null(design$weights %||% design$condition) ||
    length(design$other$columns) > 0
}

# The `design` with the law and the dependence that its condition leaves.
under_condition <- function(design) {
  condition <- design$condition
  if (!is.null(condition$law)) design$law <- condition$law
  if (!is.null(condition$dependent)) {
    design$layout$dependent <- condition$dependent
  }
  design
}

# The weight of each run of a `design` without confirming runs. Their mean is 1,
# unless no run fits its condition. `likelihood` is each run's under that.
run_weights <- function(design, likelihood = design$condition$likelihood) {
  weights <- design$weights %||% rep(1, design_size(design))
  if (length(design$other$columns) > 0) {
    columns <- design_columns(design_inputs(design))
    weights <- weights_under(design$law, columns[design$other$columns], weights)
  }
  weights <- weights * (likelihood %||% 1)
  zero_if_undefined(weights / mean(weights))
}

# A law is stood for by so many rows for each run, within these limits.
matched_rows <- c(each = 16, least = 2^12, most = 2^17)

# The `weights` of some runs, changed so that their `columns` follow a `law`.
weights_under <- function(law, columns, weights) {
  count <- stats::median(matched_rows * c(length(weights), 1, 1))
  rows <- sobol_rows(law, count)
  matching_weights(columns, weights, rows[names(columns)])
}

# A column counts in the distance between rows by how far its law has moved, in
# Kolmogorov's distance, and by at least this.
least_moved <- 0.05

# New weights for runs with the columns `seen` and these `weights`, under which
# they stand for the `rows`. Each row gives its share to the runs that are
# nearest to it. This estimates the ratio of two densities with no need of
# either, so it serves laws that are known only by quantiles or by draws.
matching_weights <- function(seen, weights, rows) {
  point <- replace(row_ranks(seen), weights == 0, NA)
  first <- which(!is.na(point) & !duplicated(point))
  first <- first[order(point[first])]
  point <- match(point, point[first])
  runs <- seq_along(weights)
  places <- mapply(function(x, y) {
    codes <- column_codes(join_columns(list(x, y)))
    if (is_category(x) && !is.ordered(x)) {
      return(match(codes, sort(unique(codes))))
    }
    place <- stats::ecdf(codes[runs])(codes)
    moved <- max(abs(place - stats::ecdf(codes[-runs])(codes)))
    # The second term keeps a row apart from a run that it only ranks with.
    (place + 1e-9 * !codes %in% codes[runs]) * max(moved, least_moved)
  }, seen, rows)
  size <- min(length(first), max(3, ceiling(sqrt(length(first)) / 4)))
  near <- RANN::nn2(
    places[first, , drop = FALSE], places[-runs, , drop = FALSE], size
  )
  mass <- c(sum_by_cell(
    weights[!is.na(point)], point[!is.na(point)], length(first)
  ))
  # A row that equals some runs, as a level of a category may, goes to those.
  shares <- matrix(mass[near$nn.idx], ncol = size) *
    (near$nn.dists[, 1] > 0 | near$nn.dists == 0)
  given <- sum_by_cell(c(prop.table(shares, 1)), near$nn.idx, length(first))
  zero_if_undefined(weights * (given / mass)[point])
}

# As many places among the `weights` as can be drawn with none twice. They are a
# plain sample of the law, for methods that take no weights. The weights must be
# in an order that owes nothing to the inputs.
thin <- function(weights) {
  if (is_constant(weights)) {
    return(seq_along(weights))
  }
  resample(weights, floor(sum(weights) / max(weights)))
}

# The ids of such a sample among the runs of a `design`.
plain_ids <- function(design) {
  if (!is_weighted(design)) {
    return(seq_len(design_size(design)))
  }
  shuffled <- order(row_ranks(design_columns(design_inputs(design))))
  shuffled <- shuffled[cpp_permutation(length(shuffled), 1L)]
  sort(shuffled[thin(run_weights(design)[shuffled])])
}

# The `condition` of a design, or NULL, unless too few runs fit it.
check_fitting <- function(condition) {
  lines <- condition$caveat$message
  if (!is.null(lines)) {
    stop_with("size", c(
      "{lines[[1]]}", i = "That is too little to answer this question.",
      i = "{lines[[3]]}"
    ))
  }
  condition
}
