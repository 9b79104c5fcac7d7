# A checkpoint: a directory of logs (see runs-log.R), to which files are only
# ever added.
#
# From format 2 on, the header of a log of runs has:
# * format, form, common, n, repeats: how its runs were made.
# * seed: what their streams were derived from.
# * version: names the simulator as it then was. digests: what it needed.
# * accepts: the versions whose runs it has been found to reproduce.
# A log may be a header alone, as a note of the last three.
#
# A finished run has its `value`; the `key` of its inputs; the number of its
# `stream`, and the `state` it left that in; and whether it was `grown` from an
# earlier record. A failed one has an `error`, and is run again.
#
# From format 4 on, logs of the kind "design" hold notes, which are written
# before the runs that they describe. Each is a list with one of:
# * keys, X: the inputs of the runs with these keys.
# * stream: the state of R's generator when the study began.
# * round: a round that gsa() or add_runs() chose; see new_round().

check_checkpoint <- function(checkpoint) {
  path <- rlang::is_string(checkpoint) && nzchar(checkpoint)
  if (!is.null(checkpoint) && !path) {
    stop_argument("checkpoint", "the path of a directory, or NULL", checkpoint)
  }
  checkpoint
}

# Locks the checkpoint in `directory`, and returns a function that unlocks it.
# The system does so if this process dies. Some network file systems have no
# locks, and there the work goes on without one.
lock_checkpoint <- function(directory) {
  dir.create(directory, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(directory) || file.access(directory, 2) != 0) {
    stop_unwritable(directory)
  }
  file <- file.path(directory, ".lock")
  # If filelock made the file, no other user could open it.
  if (!file.exists(file)) file.create(file, showWarnings = FALSE)
  lock <- tryCatch(filelock::lock(file, timeout = 0), error = identity)
  if (is.null(lock)) {
    stop_with("checkpoint", c(
      "Another R process is using the checkpoint in {.val {directory}}.",
      i = "Wait for it to end, and call again: its runs will be used.",
      i = "To spread one study over processes, set a {.fn future::plan}."
    ))
  }
  if (inherits(lock, "error") && !can_open_to_write(file)) {
    stop_with("checkpoint", c(
      "Cannot lock the checkpoint in {.val {directory}}, so another R process
       may be using it.",
      i = "You may not write to {.val {file}}. Ask its owner to allow that, or
           copy the checkpoint's logs to a directory of your own."
    ))
  }
  function() if (!inherits(lock, "error")) filelock::unlock(lock)
}

# file.access() can be wrong on a network disk, so this tries.
can_open_to_write <- function(file) {
  attempt <- try(suppressWarnings(close(file(file, "r+b"))), silent = TRUE)
  !inherits(attempt, "try-error")
}

inform_checkpoint <- function(template, .envir = parent.frame()) {
  rlang::inform(
    fill_template(template, .envir), class = "wassersens_message_checkpoint"
  )
}

stop_unwritable <- function(directory) {
  stop_with("checkpoint", "Cannot write to the checkpoint directory
    {.val {directory}}.")
}

stop_other_design <- function(directory) {
  stop_with("checkpoint", c(
    "The checkpoint in {.val {directory}} belongs to another design.",
    i = "To resume, pass the same inputs and arguments. New rows go after the
         old ones, which {.fn read_checkpoint} gives.",
    i = "A checkpoint from before release 0.4.0 also needs its first
         {.fn set.seed}.",
    i = afresh_hint
  ))
}

afresh_hint <- "To start afresh, name another directory. Nothing was deleted."

# The header of a new log, from the model's `spec`. The top of this file
# explains the other arguments.
new_header <- function(spec, seed, version, digests = NULL, accepts = NULL) {
  list(
    format = format_version, form = spec$form, common = spec$common,
    n = spec$n %||% 1L, repeats = spec$repeats, seed = seed, version = version,
    digests = digests, accepts = accepts
  )
}

# The `header`, the finished `records` and the `failed` ones of each log of
# runs, by the name of its file.
read_logs <- function(directory) {
  files <- log_files(directory)
  logs <- lapply(stats::setNames(files, basename(files)), read_log)
  lapply(logs[lengths(logs) > 0], function(records) {
    check_format(records[[1]]$format, "checkpoint")
    runs <- records[-1]
    failed <- vapply(runs, function(record) !is.null(record$error), NA)
    list(header = records[[1]], records = runs[!failed], failed = runs[failed])
  })
}

# The notes in the checkpoint `directory`, the oldest first. It may be NULL.
read_notes <- function(directory) {
  files <- log_files(as.character(directory), "design")
  logs <- lapply(files[order(file.mtime(files))], read_log)
  unlist(recursive = FALSE, lapply(logs[lengths(logs) > 0], function(records) {
    check_format(records[[1]]$format, "checkpoint")
    records[-1]
  }))
}

# The list of what the `notes` hold under this `name`.
noted <- function(notes, name) {
  Filter(Negate(is.null), lapply(notes, `[[`, name))
}

# Adds to the checkpoint in `directory` what it lacks of the inputs of the runs
# `ids` of a `design`, which have these `keys`, and of the `stream` and the
# `round` in the list `more`.
write_notes <- function(directory, design, ids, keys, more) {
  notes <- read_notes(directory)
  new <- which(!keys %in% unlist(noted(notes, "keys")) & !duplicated(keys))
  held <- vapply(noted(notes, "round"), identical, NA, more$round)
  first <- c(
    if (length(noted(notes, "stream")) == 0) more[names(more) == "stream"],
    if (!any(held)) more[names(more) == "round"]
  )
  if (length(new) + length(first) == 0) {
    return(invisible())
  }
  header <- list(format = format_version)
  log <- open_log(new_log_path(directory, "design"), header)
  on.exit(log$close())
  for (name in names(first)) log$write(first[name])
  for (part in split(new, (seq_along(new) - 1) %/% batch_rows(design))) {
    log$write(list(keys = keys[part], X = design_inputs(design, ids[part])))
  }
}

# The headers of `logs`; with `with_runs`, only of those that hold a run.
headers_of <- function(logs, with_runs = FALSE) {
  if (with_runs) logs <- Filter(function(log) length(log$records) > 0, logs)
  lapply(unname(logs), `[[`, "header")
}

# A row for each finished run, with what its log's header says of it.
stored_table <- function(logs) {
  logs <- unname(logs)
  counts <- vapply(logs, function(log) length(log$records), 1L)
  records <- as.list(unlist(lapply(logs, `[[`, "records"), recursive = FALSE))
  from_header <- function(field, type) {
    rep(vapply(logs, function(log) log$header[[field]], type), counts)
  }
  list2DF(list(
    key = vapply(records, `[[`, "", "key"),
    stream = vapply(records, `[[`, double(1), "stream"),
    grown = vapply(records, `[[`, NA, "grown"),
    format = from_header("format", double(1)), n = from_header("n", double(1)),
    repeats = from_header("repeats", double(1)),
    version = from_header("version", ""), record = records
  ))
}

# For each run of a design with these `keys`, the stream of the `stored` run
# that is to be used for it, or NA. `stored` is from stored_table().
#
# A stored run is at home if the row with the number of its stream still has its
# inputs, and it then stays there. Otherwise it moves to another row with its
# inputs, as happens when each block of a design has grown.
match_streams <- function(keys, stored) {
  streams <- rep(NA_real_, length(keys))
  at_home <- stored$stream[which(keys[stored$stream] == stored$key)]
  streams[at_home] <- at_home
  open <- which(is.na(streams))
  # A run beyond the design's last row stays, as a later round may reach it.
  # Earlier formats kept no rounds, so their runs may come in another order.
  unplanned <- stored$stream[stored$format < 4]
  movable <- setdiff(c(seq_along(keys), unplanned), at_home)
  moved <- stored[stored$stream %in% movable & stored$key %in% keys[open], ]
  moved <- moved[order(moved$stream), ]
  moved <- moved[!duplicated(moved$stream), ]
  places <- match(make.unique(keys[open]), make.unique(moved$key))
  replace(streams, open, moved$stream[places])
}

# Replaces the NA in the `streams` from match_streams(). A new run gets the
# stream with the number of its row. If a run that moved has that one, it gets a
# stream that is unused, so that no two runs share their noise.
fill_streams <- function(streams) {
  new <- which(is.na(streams))
  displaced <- new[new %in% streams]
  free <- setdiff(seq_along(streams), c(streams, new))
  streams[new] <- new
  replace(streams, displaced, free[seq_along(displaced)])
}
