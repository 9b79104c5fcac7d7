# The Cramér-von Mises index.

#' @rdname index_sobol
#' @export
index_cvm <- function(size = 2000) {
  new_index(
    "cvm", "Cram\u00e9r-von Mises", c("number", "vector"),
    slots = 1L, indicators = TRUE, ordinal = TRUE,
    size = check_count(size, least = 2)
  )
}

#' @export
compare_runs.windex_cvm <- function(index, outputs, pairings, sample) {
  y <- outputs$values
  if (is.matrix(y)) {
    return(compare_on_outputs(below_anchor(y), pairings, sample, index$size))
  }
  measured <- cpp_compare_cvm(
    pairings, y, sample$anchors[[1]], sample$leave_out, engine()
  )
  new_tallies(
    measured, drop(measured$means), list(measured$per_anchor), left_out = 1
  )
}

below_anchor <- function(y) {
  columns <- lapply(seq_len(ncol(y)), function(k) y[, k])
  function(run) {
    limits <- y[run, ] + 4 * .Machine$double.eps * abs(y[run, ])
    below <- TRUE
    for (k in seq_along(columns)) below <- below & columns[[k]] <= limits[k]
    below
  }
}
