# From the rows of a table of results to its runs.

# Finds the runs in a table of results.
# * table: from read_formula(). The functions below get it with two more
#   vectors: each row's `point`, which rows with the same inputs share, and its
#   `draw`, which the rows of one trajectory share.
# * question: what is asked of the runs.
# * pooled: whether rows with the same inputs are replicates of one run.
# Returns what was found, as a list:
# * X, y: the inputs and outputs of the runs.
# * by_draw: whether `X` has a row for each replicate of a distinct run.
# * replicates: how many each distinct run has, or NULL if rows are the runs.
# * noise_free: whether replicate noise may be taken out.
# * notes, caveats: what to tell the user.
table_runs <- function(table, question, pooled) {
  table$point <- cell_ids(lapply(table$inputs, input_ranks))
  table$draw <- draw_ids(table)
  if (any(vapply(table$values, is.list, NA))) {
    return(listed_runs(table, pooled))
  }
  padding <- padding_rows(table$time, ids_by(table$point, table$replicate))
  table <- take_table(table, !padding)
  if (!pooled) {
    return(c(runs_by(table, table$draw), list(notes = padding_note(padding))))
  }
  failed <- failed_draws(table, question$on_failure)
  caveats <- caveats_of(time_caveat(table), lost_draws_caveat(table, failed))
  table <- take_table(table, !failed)
  copies <- are_copies(table)
  # A sampler that rejects a move repeats its draw, which then counts again.
  if (any(copies) && !is.null(read_chain(design_columns(table$inputs)))) {
    return(c(runs_by(table, table$draw), list(caveats = caveats)))
  }
  found <- pooled_runs(take_table(table, !copies), question)
  found$notes <- c(padding_note(padding), found$notes, if (any(copies)) {
    cli::format_inline("Left out {sum(copies)} repeated row{?s}.")
  })
  found$caveats <- caveats
  found
}

# The runs of a `table` whose output is a list column, such as one of
# distributions. Each row is a whole run. If rows are `pooled`, those with the
# same inputs count as one distinct run.
listed_runs <- function(table, pooled) {
  if (length(table$values) > 1 || !is.null(table$time)) {
    stop_with("argument", "A list column, such as one of distributions, must be
      alone on the left of {.arg formula}, and cannot have a {.arg time}.")
  }
  repeated <- pooled && anyDuplicated(table$point) > 0
  list(
    X = design_rows(table$inputs, seq_along(table$point)),
    y = unname(table$values[[1]]), by_draw = repeated,
    replicates = if (repeated) tabulate(table$point), noise_free = TRUE
  )
}

# As table_runs(), where `run` numbers the run of each row. `replicate` says
# which rows of a run come from one replication, or is NULL.
runs_by <- function(table, run, replicate = NULL) {
  list(
    X = design_rows(table$inputs, first_rows(run)),
    y = outputs_from_long(table$values, run, table$time, replicate),
    by_draw = FALSE, noise_free = TRUE
  )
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

# The rows of `table` for which `kept` is TRUE, with their points and draws
# numbered afresh.
take_table <- function(table, kept) {
  fields <- c("inputs", "values", "time", "replicate", "rows", "point", "draw")
  if (!all(kept)) {
    table[fields] <- lapply(table[fields], function(x) {
      if (!is.null(x)) vctrs::vec_slice(x, kept)
    })
    table$point <- cell_ids(table["point"])
    table$draw <- cell_ids(table["draw"])
  }
  table
}

# cell_ids() of those of the vectors that are not NULL.
ids_by <- function(...) cell_ids(Filter(Negate(is.null), list(...)))

# For each row, its place among the rows of the same `group`: 1, 2 and so on.
turns <- function(group) {
  turn <- integer(length(group))
  turn[order(group)] <- sequence(tabulate(group))
  turn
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
  bad <- Reduce(`|`, lapply(table$values, function(x) {
    are_blank(x) | (are_infinite(x) & on_failure != "keep")
  }))
  lost <- table$draw %in% table$draw[bad]
  failed <- lost & table$point %in% table$point[!lost]
  if (any(failed) && on_failure != "drop") {
    stop_with("failed", c(
      "In {.arg data}, the output is missing or infinite in
       {name_items('row', table$rows[bad])}.",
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

# The caveat if the user seems to have forgotten `time`: an unused column is
# named like a time, and every run has a row at its first value.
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
      i = "For trajectories, use {.code time = {name}}. Or keep the rows of one
           time."
    ))
  }
}
