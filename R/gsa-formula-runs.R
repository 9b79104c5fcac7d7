# From the rows of a table of results to its runs.

# Finds the runs in a table of results.
# * table: from read_formula(). The functions below get it with two more
#   vectors: each row's `point`, which rows with the same inputs share, and its
#   `draw`, which the rows of one trajectory share.
# * question: what is asked of the runs.
# * pooled: whether rows with the same inputs are replicates of one run.
# Returns what was found, as a list:
# * X, y: the inputs and outputs of the runs.
# * outputs, sources: the names of the outputs, and of the columns that they
#   were computed from.
# * sourced: `y` with those columns as further outputs, if there are any.
# * by_draw: whether `X` has a row for each replicate of a distinct run.
# * replicates: how many each distinct run has, or NULL if rows are the runs.
# * weights: one for each row of `X`, or NULL if they are equal.
# * noise_free: whether replicate noise may be taken out.
# * notes, caveats: what to tell the user.
table_runs <- function(table, question, pooled) {
  table$point <- cell_ids(lapply(table$inputs, input_ranks))
  if (any(vapply(table$values, is.list, NA))) {
    return(listed_runs(table, pooled))
  }
  if (!is.null(table$variable)) table <- wide_table(table, question$on_failure)
  padding <- padding_rows(table$time, ids_by(table$point, table$replicate))
  table <- take_table(table, !padding)
  if (!is.null(table$time)) {
    series <- table_slots(table, timed = FALSE)
    table <- take_table(table, !superseded_rows(table$time, series))
  }
  table$draw <- draw_ids(table)
  if (!pooled) {
    return(c(runs_by(table, table$draw), list(notes = padding_note(padding))))
  }
  first <- first_rows(table$draw)
  turn <- switched_off_turns(
    take_columns(design_columns(table$inputs), first),
    ids_by(table$point, table$replicate)[first]
  )
  table$point <- ids_by(table$point, turn[table$draw])
  alike <- check_replicates_alike(table)
  failed <- failed_draws(table, question$on_failure)
  caveats <- caveats_of(lost_draws_caveat(table, failed))
  table <- take_table(table, !failed)
  copies <- are_copies(table)
  # A sampler that rejects a move repeats its draw, which then counts again.
  if (any(copies) && !is.null(read_chain(design_columns(table$inputs)))) {
    return(c(runs_by(table, table$draw), list(caveats = caveats)))
  }
  found <- pooled_runs(take_table(table, !copies), question)
  found$notes <- c(padding_note(padding), alike, found$notes, if (any(copies)) {
    cli::format_inline("Left out {sum(copies)} repeated row{?s}.")
  })
  found$caveats <- caveats
  found
}

# The runs of a `table` whose output is a list column, such as one of
# distributions. Each row is a whole run. If rows are `pooled`, those with the
# same inputs count as one distinct run.
listed_runs <- function(table, pooled) {
  if (length(table$values) > 1 || !is.null(table$time %||% table$variable)) {
    stop_with("argument", "A list column, such as one of distributions, must be
      alone on the left of {.arg formula}, and cannot have a {.arg time} or a
      {.arg variable}.")
  }
  repeated <- pooled && anyDuplicated(table$point) > 0
  list(
    X = design_rows(table$inputs, seq_along(table$point)),
    y = unname(table$values[[1]]), by_draw = repeated,
    outputs = names(table$values),
    weights = weights_by(table, seq_along(table$point)),
    replicates = if (repeated) tabulate(table$point), noise_free = TRUE
  )
}

# As table_runs(), where `run` numbers the run of each row. `replicate` says
# which rows of a run come from one replication, or is NULL.
runs_by <- function(table, run, replicate = NULL) {
  read <- function(values) outputs_from_long(values, run, table$time, replicate)
  list(
    X = design_rows(table$inputs, first_rows(run)), y = read(table$values),
    sourced = if (length(table$sources) > 0) {
      read(c(table$sources, Filter(is_numbers, table$values)))
    },
    outputs = names(table$values), sources = names(table$sources),
    weights = weights_by(table, run), by_draw = FALSE, noise_free = TRUE
  )
}

# The weight of each `run` of a `table`, with a mean of 1; or NULL.
weights_by <- function(table, run) {
  if (is.null(table$weights) || is_constant(table$weights)) {
    return(NULL)
  }
  weights <- table$weights[first_rows(run)]
  unlike <- abs(table$weights - weights[run]) > 1e-8 * weights[run]
  if (any(unlike)) {
    stop_with("input", c(
      "The rows of one run must share their weight, and
       {name_items('row', table$rows[unlike])} {?does/do} not.",
      i = "To weigh each replicate by itself, use {.code replicate = FALSE}."
    ))
  }
  weights / mean(weights)
}

# As table_runs(), with a run for each distinct point. If the index that is
# asked for does not take distributions, each draw stays a run of its own.
pooled_runs <- function(table, question) {
  counts <- unit_counts(table$point, table$draw)
  found <- runs_by(table, table$point, table$replicate)
  if (max(counts) > 1 && !takes_draws(table, found$y, question)) {
    found <- runs_by(table, table$draw)
    found$by_draw <- TRUE
  } else if (max(counts) > 1) {
    found$noise_free <- !share_seeds(table)
    found$notes <- c(
      if (!found$noise_free) {
        paste(
          "The runs seem to share their seeds, so replicate noise is not taken",
          "out."
        )
      } else if (min(counts) == 1) {
        paste(
          "Some runs have one replicate, so only an emulator of one output can",
          "take replicate noise out."
        )
      },
      binary_note(found$y)
    )
  } else if (asks_for_laws(question$index) && is_plain_numbers(found$y) &&
    is.null(dim(found$y))) {
    found$y <- single_draws(found$y)
  }
  found$replicates <- counts
  found
}

# Whether an `index` makes sense only for the laws of random outputs.
asks_for_laws <- function(index) {
  !is.null(index) && (index$name == "frechet" || isTRUE(index$debias))
}

# The numbers `y` as one draw of each run. A run with none that is finite
# failed.
single_draws <- function(y) {
  worked <- is.finite(y)
  new_dists(y[worked], worked, origin = "replicates")
}

# The number of the draw that each row belongs to. Without times, each row is a
# draw. With times a draw is a trajectory, and the k-th trajectory of a
# replication is made of its k-th row at each time.
draw_ids <- function(table) {
  if (is.null(table$time)) {
    return(seq_along(table$point))
  }
  group <- ids_by(table$point, table$replicate)
  ids_by(group, turns(ids_by(group, table$time)))
}

are_infinite <- function(x) x %in% c(-Inf, Inf) & is.numeric(x)

# The rows of failed draws whose run has others that did not fail. A run with
# none is left to fail as a whole, and to count in reading the design.
failed_draws <- function(table, on_failure) {
  each <- lapply(table$values, function(x) {
    are_blank(x) | (are_infinite(x) & on_failure != "keep")
  })
  bad <- Reduce(`|`, each)
  lost <- table$draw %in% table$draw[bad]
  failed <- lost & table$point %in% table$point[!lost]
  if (any(failed) && on_failure != "drop") {
    stop_with("failed", c(
      "In {.arg data}, a value is missing or infinite in
       {name_items('row', table$rows[bad])}, for
       {name_items('output', names(Filter(any, each)))}.",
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

# For each row, whether it only repeats an earlier one. That is so if the same
# inputs always gave the same output: the model is then not random, or the table
# has a row per agent, and the repeats are no replicates.
are_copies <- function(table) {
  slot <- ids_by(table$point, table$time)
  same <- max(cell_ids(c(list(slot), table$values))) == max(slot)
  same & duplicated(slot)
}

# Whether the index takes runs that are distributions, as `y` has them.
takes_draws <- function(table, y, question) {
  index <- question$index
  infinite <- any(unlist(lapply(table$values, are_infinite)))
  if (question$on_failure == "keep" && infinite) {
    return(FALSE)
  }
  is.null(index) || index$custom ||
    read_outputs(y, max(table$point))$kind %in% index$outputs
}

# Whether the runs seem to share their seeds, so that a replicate that is high
# in one run is high in all. Such common noise cancels between runs, and taking
# it out again would make totals negative. The test is whether the ranks within
# runs correlate by over a half, when most of the noise is common, and by over
# four standard errors.
share_seeds <- function(table) {
  y <- table$values[[1]]
  time <- xtfrm(table$time %||% 0)
  rows <- which(!are_blank(y) & time == max(time))
  point <- table$point[rows]
  seed <- ids_by(table$replicate[rows] %||% turns(point))
  ranks <- stats::ave(column_codes(y[rows]), point, FUN = function(y) {
    rank(y) - (length(y) + 1) / 2
  })
  own <- ids_by(seed, point)
  pairs <- 2 * (tied_pairs(list(seed)) - tied_pairs(list(own)))
  products <- sum(rowsum(ranks, seed)^2) - sum(rowsum(ranks, own)^2)
  correlation <- products / pairs / mean(ranks^2)
  pairs > 0 && isTRUE(correlation > max(0.5, 4 * sqrt(2 / pairs)))
}
