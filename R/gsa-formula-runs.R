# From the rows of a table of results to its runs.

# `table` is from read_formula(). If `pooled`, rows with the same inputs are the
# draws of one run.
# * X, y: the inputs and outputs of the runs.
# * replicated: whether `X` has a row for each replicate, for an index that
#   takes no distributions.
# * noise_free: whether their noise may be taken out, and `notes` if it is not.
# * replicates, times, noun: how many each distinct run has, and what to call it.
table_runs <- function(table, settings, pooled) {
  table$point <- cell_ids(lapply(table$inputs, input_ranks))
  table$draw <- draw_ids(table)
  caveats <- caveats_of(if (pooled) time_caveat(table))
  if (pooled) {
    failed <- failed_draws(table, settings$on_failure)
    caveats <- c(caveats, caveats_of(lost_draws_caveat(table, failed)))
    table <- take_table(table, !failed)
    copies <- are_copies(table)
    table <- take_table(table, !copies)
  }
  counts <- unit_counts(table$point, table$draw)
  run <- if (pooled) table$point else table$draw
  y <- if (pooled) {
    outputs_from_long(table$values, run, table$time, table$replicate)
  }
  replicated <- pooled && max(counts) > 1 && !takes_draws(table, y, settings)
  if (replicated || !pooled) {
    run <- table$draw
    y <- outputs_from_long(table$values, run, table$time)
  }
  laws <- pooled && !replicated && max(counts) > 1
  common <- laws && share_seeds(table)
  list(
    noise_free = !common, notes = c(
      if (laws) noise_note(common, counts), if (pooled) copies_note(sum(copies))
    ),
    X = design_rows(table$inputs, first_rows(run)), y = y, caveats = caveats,
    replicated = replicated, times = length(unique(table$time)),
    replicates = if (pooled) counts else rep(1L, max(run)),
    noun = if (pooled) "distinct runs" else "runs"
  )
}

take_table <- function(table, kept) {
  if (all(kept)) {
    return(table)
  }
  fields <- c("inputs", "values", "time", "replicate", "rows", "point", "draw")
  for (field in intersect(fields, names(Filter(Negate(is.null), table)))) {
    table[[field]] <- vctrs::vec_slice(table[[field]], kept)
  }
  for (field in c("point", "draw")) {
    table[[field]] <- cell_ids(table[field])
  }
  table
}

# Each row is a draw. With times, a draw is a trajectory: the k-th rows of a
# replication at each of its times.
draw_ids <- function(table) {
  if (is.null(table$time)) {
    return(seq_along(table$point))
  }
  group <- cell_ids(c(list(table$point), if (!is.null(table$replicate)) list(table$replicate)))
  cell_ids(list(group, turns(cell_ids(list(group, table$time)))))
}

# The rows of failed draws whose run has others that did not fail. A run with
# none is left to fail as a whole, and to count in reading the design.
failed_draws <- function(table, on_failure) {
  bad <- Reduce(`|`, lapply(table$values, function(x) {
    are_blank(x) | (is.numeric(x) & on_failure != "keep" & x %in% c(-Inf, Inf))
  }))
  lost <- table$draw %in% table$draw[bad]
  failed <- lost & table$point %in% table$point[!lost]
  if (any(failed) && on_failure != "drop") {
    rows <- table$rows[bad]
    stop_with("failed", c(
      "In {.arg data}, the output is missing or infinite in
       {name_items('row', rows)}.",
      i = "To go on without them, use {.code on_failure = \"drop\"}."
    ))
  }
  failed
}

lost_draws_caveat <- function(table, failed) {
  if (any(failed)) {
    count <- length(unique(table$draw[failed]))
    new_caveat("dropped", "Failed replicates were left out.", c(
      "Dropped {count} failed replicate{?s}, in
       {name_items('row', table$rows[failed])}.",
      i = "Their runs keep their other replicates."
    ))
  }
}

# If the same inputs always gave the same output, the model is not random, and
# repeats of a row say nothing new.
are_copies <- function(table) {
  slot <- cell_ids(c(list(table$point), if (!is.null(table$time)) list(table$time)))
  same <- max(cell_ids(c(list(slot), table$values))) == max(slot)
  same & duplicated(slot)
}

# Whether the index takes runs that are distributions, as `y` has them.
takes_draws <- function(table, y, settings) {
  index <- settings$index
  infinite <- vapply(table$values, function(x) any(x %in% c(-Inf, Inf)), NA)
  if (settings$on_failure == "keep" && any(infinite)) {
    return(FALSE)
  }
  is.null(index) || index$custom ||
    read_outputs(y, max(table$point))$kind %in% index$outputs
}

# An unused column that is named like a time, and that every run goes through.
time_caveat <- function(table) {
  timed <- grepl(
    "^(x\\W*)?(time|step|ticks?|day|week|year|t)\\W*$", names(table$unused),
    ignore.case = TRUE
  )
  passed <- Filter(function(x) {
    is.numeric(x) && !anyNA(x) && !is_constant(x) &&
      all(tabulate(table$point[x == min(x)], max(table$point)) > 0)
  }, table$unused[timed])
  if (is.null(table$time) && length(passed) > 0) {
    name <- encodeString(names(passed)[1], quote = "\"")
    new_caveat("time", "Rows at different times were taken for replicates.", c(
      "Each run has rows at several values of {name}, and they were taken for
       replicates.",
      i = "For trajectories, use {.code time = {name}}. Or keep one time's rows."
    ))
  }
}

copies_note <- function(count) {
  if (count > 0) {
    cli::format_inline("Left out {count} row{?s} with the inputs and outputs of another.")
  }
}

noise_note <- function(common, counts) {
  if (common) {
    "The runs seem to share their seeds, so replicate noise is not taken out."
  } else if (min(counts) == 1) {
    "Some runs have one replicate, so replicate noise is not taken out."
  }
}

# Whether a replicate that is high in one run is high in all. Such common noise
# cancels between runs, and taking it out again would make totals negative. It
# is the larger part once the ranks within runs correlate by a half.
share_seeds <- function(table) {
  y <- table$values[[1]]
  last <- if (is.null(table$time)) TRUE else table$time == table$time[which.max(xtfrm(table$time))]
  rows <- which(!are_blank(y) & last)
  point <- table$point[rows]
  seed <- table$replicate[rows] %||% turns(point)
  y <- column_codes(y[rows])
  ranks <- stats::ave(y, point, FUN = function(y) rank(y) - (length(y) + 1) / 2)
  seed <- cell_ids(list(seed))
  pairs <- sum(tabulate(seed) * (tabulate(seed) - 1))
  correlation <- (sum(rowsum(ranks, seed)^2) - sum(ranks^2)) / pairs / mean(ranks^2)
  isTRUE(correlation > max(0.5, 4 * sqrt(2 / pairs)))
}

# For each row, how many of the same `group` have come so far.
turns <- function(group) {
  turn <- integer(length(group))
  turn[order(group)] <- sequence(tabulate(group))
  turn
}
