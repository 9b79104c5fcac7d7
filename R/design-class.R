# A design says which inputs each run has. A run's id is its number, from 1, and
# a design that grows gives its new runs the next ids.

# * columns: the names of the inputs.
# * caveats: doubts that were found before any run.
# * law: the law that the user stated for some or all of the inputs (see
#   new_input_law()), or NULL.
# * layout: how its sample is laid out (see new_layout()). Whoever draws the
#   points declares it. For the user's own points it is read once.
# * source: if the design can draw more points, their `method` and `seed`.
new_design <- function(kind, columns, caveats = list(), law = NULL,
                       layout = new_layout(), source = NULL, ...) {
  structure(
    list(
      columns = columns, caveats = caveats, law = law, layout = layout,
      source = source, ...
    ),
    class = c(paste0("wdesign_", kind), "wdesign")
  )
}

# How many runs it has.
design_size <- function(design) UseMethod("design_size")

# How many independent rows of inputs its runs are made from: the paper's N.
sample_size <- function(design) UseMethod("sample_size")

# The inputs of the runs `ids`, or of all, in the user's kind of table.
design_inputs <- function(design, ids = NULL) UseMethod("design_inputs")

# The same as the user and the model see them, with NA where one does not apply.
given_inputs <- function(design, ids = NULL) {
  restore_blanks(design_inputs(design, ids), design$law$blanks)
}

# The `block` and the `row` of each run.
design_places <- function(design) UseMethod("design_places")

# For each column, whether it has one value in all the runs.
constant_columns <- function(design) UseMethod("constant_columns")

# The `design` of only these rows of the sample, and the `ids` that its runs
# had.
design_part <- function(design, rows) UseMethod("design_part")

# Whether the table of all its runs is too large to be built unless asked for.
is_large <- function(design) UseMethod("is_large")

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
