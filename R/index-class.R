# An index is plain data and a class with a compare_runs() method.
# * label: its name in reports.
# * outputs: the kinds of output that it takes (see output_kind()).
# * slots: how many outputs make one anchor of a test function.
# * custom: whether users' code compares the runs. It then gets the outputs in
#   their own units, and lists as they are.
new_index <- function(name, label, outputs, slots = 0L, custom = FALSE, ...) {
  structure(
    list(
      name = name, label = label, outputs = outputs, slots = slots,
      custom = custom, ...
    ),
    class = c(paste0("windex_", name), "windex")
  )
}

# Measures delta, the mean over anchors of the squared difference of the test
# functions, on each of `pairings`.
#
# `sample` describes the runs: their order `keys`; `anchors`, the run numbers
# that each slot draws from; and `leave_out`, the rows per block if runs on an
# anchor's own row must be left out (U-statistics), or else 0.
#
# Returns new_tallies().
compare_runs <- function(index, y, pairings, sample) UseMethod("compare_runs")

# * mean: delta averaged over each pairing.
# * per_run, per_pair: by pairing, each run's share (see src/pairing.h).
# * per_anchor: by slot and then by pairing, the mean delta given each anchor.
# * sampling: if only some anchors were used, a matrix with a column per
#   pairing, whose cross-product is the covariance that this adds to `mean`.
# * overcount: the same for variance that `per_anchor` counts too many times.
# * left_out: how many rows each anchor's mean was taken without.
# * noise: by run, replicate noise to remove from the denominator.
# * note: a line for print().
new_tallies <- function(found, mean, per_anchor = list(), sampling = NULL,
                        overcount = NULL, left_out = 0, noise = NULL,
                        note = NULL) {
  list(
    mean = mean, per_run = found$per_run, per_pair = found$per_pair, per_anchor = per_anchor,
    sampling = sampling, overcount = overcount, left_out = left_out, noise = noise,
    note = note
  )
}

index_constructors <- function() {
  list(
    sobol = index_sobol, cvm = index_cvm, frechet = index_frechet,
    ball = index_ball
  )
}

as_index <- function(index) {
  if (is.null(index) || inherits(index, "windex")) {
    return(index)
  }
  known <- index_constructors()
  if (!rlang::is_string(index) || !index %in% names(known)) {
    stop_argument(
      "index",
      paste("an index object or one of", toString(dQuote(names(known), FALSE))),
      index,
      hint = if (is.function(index)) "Call the constructor, as in index_ball()."
    )
  }
  known[[index]]()
}

# The index to use on outputs like `y`, which it is checked to take.
index_for <- function(index, y) {
  kind <- output_kind(y)
  index <- index %||%
    if (kind == "distribution") index_frechet() else index_sobol()
  if (!kind %in% index$outputs) {
    stop_with("index", c(
      "The {index$label} index does not take {describe_outputs(y)}.",
      i = kind_advice[[kind]]
    ))
  }
  check_outputs(index, y)
  index
}

kind_advice <- c(
  number = "For numbers, use {.val sobol}, {.val cvm} or {.val ball}. For a
    random simulator, see {.fn stochastic_model}.",
  vector = "If each row stands for a distribution, say how with
    {.fn dists_from_samples} or {.fn dists_from_quantiles}.",
  distribution = "For distributions, use {.val frechet} or {.val ball}.",
  object = "For a list of replicates, use {.fn dists_from_samples}; for vectors,
    a matrix with a run per row; for other objects,
    {.code index_ball(metric = )}."
)

# An index's own demands on the outputs, beyond their kind.
check_outputs <- function(index, y) UseMethod("check_outputs")

#' @export
check_outputs.default <- function(index, y) invisible()

#' @export
print.windex <- function(x, ...) {
  cat("<", x$label, " index>\n", sep = "")
  invisible(x)
}
