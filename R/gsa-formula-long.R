# A table's outputs: their names, and the rows that hold different ones.

# What formulas need to know of the outputs of a `table`, whose runs were
# `found` by table_runs():
# * name: that of the output, if there is one and it has no times.
# * taken: "y", if that is a column's name, and so cannot stand for the output.
# * sources, y: the columns that outputs such as `log(y)` were computed from,
#   and the runs with those as further outputs.
table_response <- function(table, found) {
  list(
    name = if (length(found$outputs) == 1 && is.null(table$time)) found$outputs,
    taken = intersect("y", table$columns), sources = found$sources,
    y = found$sourced
  )
}

# The rows of `table` for which `kept` is TRUE, with their points and any draws
# numbered afresh.
take_table <- function(table, kept) {
  if (all(kept)) {
    return(table)
  }
  for (field in setdiff(names(Filter(length, table)), c("columns", "notes"))) {
    table[[field]] <- vctrs::vec_slice(table[[field]], kept)
  }
  table$point <- ids_by(table$point)
  table$draw <- if (!is.null(table$draw)) ids_by(table$draw)
  table
}

# Whether each of the `names` is that of a column that numbers replicates.
is_replicate_name <- function(names) {
  words <- "seed|rep(l.*|et.*)?|run|sim(ulation)?|iter(ation)?|trial|draw|id"
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", as_utf8(names))
  spaced <- gsub("[^a-z]+", " ", tolower(spaced))
  grepl(paste0("\\b(", words, ")s?\\b"), spaced) |
    tolower(spaced) %in% trajectory_id_names
}

# A number for each row of a `table`. Rows share it if they are of one point and
# replication, as far as its columns say, and if `timed` of one time. A column
# that numbers the rows themselves says nothing.
table_slots <- function(table, timed = TRUE) {
  numbering <- Filter(function(x) {
    is.atomic(x) && vctrs::vec_unique_count(x) <= length(x) / 2
  }, table$unused[is_replicate_name(names(table$unused))])
  keys <- list(table$point, if (timed) table$time, table$replicate)
  do.call(ids_by, c(keys, unname(as.list(numbering))))
}

# The `table` with a column for each output that its `variable` names. A row
# that is lacking is a failure, to be treated as `on_failure` says, unless that
# output lacks most of its rows.
wide_table <- function(table, on_failure) {
  slot <- table_slots(table)
  wide <- widen(table$values, table$variable, slot)
  rows <- split(table$rows, ids_by(table$variable))
  rows <- rows[[which.min(lengths(rows))]]
  count <- length(wide$rows)
  if (length(rows) < count * if (on_failure == "drop") 1 / 2 else 1) {
    rarest <- as.character(table$variable[match(rows[1], table$rows)])
    stop_with("input", c(
      "Each output needs a row for every run, replicate and time, but
       {name_items('output', rarest)} has {length(rows)} of {count}:
       {name_items('row', rows)}.",
      i = "Check its spelling in {.arg variable}, and that of the inputs and
           times. Outputs on different times need separate analyses.",
      i = if (length(rows) >= count / 2) {
        "If those runs failed, use {.code on_failure = \"drop\"}."
      }
    ))
  }
  outputs <- names(wide$values)
  if (length(table$sources) > 0) {
    # The plain names are for the values in the data, not for their logarithms.
    if (length(table$values) == 1) {
      outputs <- paste0(outputs, "_", names(table$values))
    }
    sources <- widen(table$sources, table$variable, slot)$values
  }
  kept <- take_table(table, seq_along(slot) %in% wide$rows)
  kept$values <- list2DF(stats::setNames(wide$values, outputs))
  if (length(table$sources) > 0) kept$sources <- list2DF(sources)
  kept
}

# Stops if a column that the formula leaves out splits the replicates of a
# `table` into unlike groups, such as outputs or times. Otherwise gives a note
# that names any column which might have.
check_replicates_alike <- function(table) {
  slot <- table_slots(table)
  columns <- table$unused[!is_replicate_name(names(table$unused))]
  if (!anyDuplicated(slot)) columns <- NULL
  crossed <- Filter(function(x) is.atomic(x) && is_crossed(x, slot), columns)
  unlike <- names(Filter(function(x) groups_differ(table, x, slot), crossed))
  if (length(unlike) > 0) {
    name <- encodeString(unlike[1], quote = "\"")
    stop_with("input", c(
      "Rows with the same inputs differ by {name_items('column', unlike)}, so
       they cannot be pooled as replicates.",
      i = "If {name} says which output a row holds, use
           {.code variable = {name}}; and if it is a time,
           {.code time = {name}}.",
      i = "If it is an input, add it to the formula. If it numbers the
           replicates, use {.code replicate = {name}}.",
      i = "To pool the rows all the same, remove it from {.arg data}."
    ))
  }
  fill_template(as.character(if (length(crossed) > 0) {
    "Rows that differ in {name_items('column', names(crossed))} seem alike, and
     were taken for replicates."
  }), environment())
}

# Whether the column `x` goes through its values in nearly every `slot`, and
# mostly as often through each. That marks a column that was laid out before the
# runs, unlike a further output. Missing rows and doses leave it a little short.
is_crossed <- function(x, slot) {
  cell <- ids_by(slot, x)
  first <- first_rows(cell)
  owner <- slot[first]
  copies <- tabulate(cell)
  mean(tabulate(owner) > 1) >= 0.9 &&
    max(tabulate(ids_by(x[first]))) >= 0.9 * max(slot) &&
    mean(copies == stats::ave(copies, owner, FUN = min)) >= 0.75
}

# The chance that replicates which are alike are refused.
false_split_rate <- 1e-3

# Whether the outputs of a `table` depend on the column `x` within each `slot`.
# If its groups were alike, a group's rank would have a mean of 0 whatever the
# inputs. So those ranks are scored against a constant and against each input,
# with the points as independent units.
groups_differ <- function(table, x, slot) {
  level <- ids_by(x)
  count <- max(level)
  cell <- ids_by(table$point, level)
  first <- first_rows(cell)
  centred <- function(x) rank(x, "keep") - (sum(!is.na(x)) + 1) / 2
  inputs <- lapply(table$inputs, function(x) centred(input_ranks(x)[first]))
  tests <- unlist(lapply(table$values, function(y) {
    ranks <- stats::ave(as.double(column_codes(y)), slot, FUN = centred)
    ranks <- rowsum(ranks, cell, na.rm = TRUE)
    vapply(c(list(1), inputs), function(weights) {
      scores <- cbind(ranks * weights, (ranks * weights)^2)
      sums <- rowsum(scores, level[first])
      sum(sums[, 1]^2 / sums[, 2], na.rm = TRUE) * (count - 1) / count
    }, 1)
  }))
  least <- stats::pchisq(max(tests), count - 1, lower.tail = FALSE)
  least * length(tests) < false_split_rate
}
