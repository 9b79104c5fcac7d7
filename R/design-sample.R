# The design that is one sample of the inputs, with a run per row.

sample_design <- function(X, caveats = list()) {
  new_design("sample", design_names(X), caveats, sample = X)
}

#' @export
design_size.wdesign_sample <- function(design) nrow(design$sample)

#' @export
sample_size.wdesign_sample <- function(design) nrow(design$sample)

#' @export
design_inputs.wdesign_sample <- function(design, ids = NULL) {
  if (is.null(ids)) design$sample else design_rows(design$sample, ids)
}

#' @export
design_places.wdesign_sample <- function(design) {
  rows <- seq_len(design_size(design))
  list(block = rep(1L, length(rows)), row = rows)
}

#' @export
constant_columns.wdesign_sample <- function(design) {
  vapply(design_columns(design$sample), is_constant, NA)
}

#' @export
design_part.wdesign_sample <- function(design, rows) {
  design$sample <- design_inputs(design, rows)
  list(design = design, ids = rows)
}

#' @export
is_large.wdesign_sample <- function(design) FALSE
