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
