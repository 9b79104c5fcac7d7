# The design that is one sample of the inputs, with a run per row.

# `X` is the table of inputs, and `...` is passed to new_design().
sample_design <- function(X, ...) {
  new_design("sample", design_names(X), ..., sample = X)
}

# The same for a sample that someone else drew, whose layout must be read.
# `replicated` is as for read_layout().
read_design <- function(X, caveats = list(), law = NULL, replicated = FALSE) {
  layout <- read_layout(design_columns(X), replicated)
  caveats <- c(caveats, caveats_of(short_chain_caveat(layout$chain)))
  sample_design(X, caveats, law, c(layout, replicated = replicated))
}

#' @export
design_size.wdesign_sample <- function(design) NROW(design$sample)

#' @export
sample_size.wdesign_sample <- function(design) NROW(design$sample)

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
  X <- design_inputs(design, rows)
  part <- sample_design(X, law = design$law)
  # Part of a random sample is a random sample. Part of a grid is not a grid.
  if (!is_plain(design$layout)) {
    part <- read_design(X, list(), design$law, isTRUE(design$layout$replicated))
  }
  list(design = part, ids = rows)
}

#' @export
is_large.wdesign_sample <- function(design) FALSE
