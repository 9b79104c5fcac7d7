# Going on from a checkpoint: which stored runs to use, and which to add to.

# As run_design(), with the `seed` that was used. `given` says that `seed` is
# that of earlier runs, and not one just drawn.
run_with_checkpoint <- function(spec, design, ids, dots, seed, given) {
  unlock <- lock_checkpoint(spec$checkpoint)
  on.exit(unlock())
  directory <- normalizePath(spec$checkpoint)
  # Workers are sent the rest of `spec`, and have no use for these.
  notes <- spec$design_notes
  spec$design_notes <- NULL
  logs <- open_checkpoint(directory, spec, design, dots)
  seed <- checkpoint_seed(logs, seed, given, directory)
  look <- function() {
    needs <- find_job_needs(job_roots(spec, dots), seed, spec$common)
    new_digests(needs, design)
  }
  header <- current_header(logs, spec, seed, look())
  stored <- stored_table(logs)
  keys <- checkpoint_keys(design, stored$key)
  stored$key <- keys$stored
  keys <- keys$current
  stored <- place_stored(stored, keys, directory)
  streams <- rep(NA_real_, length(keys))
  streams[stored$id] <- stored$stream
  streams <- fill_streams(streams)
  stored <- usable_runs(stored, spec, header, ids, directory)
  study <- list(spec = spec, design = design, dots = dots, streams = streams)
  header <- vouch_for(stored, header, logs, directory, study)
  write_notes(directory, design, ids, keys[ids], notes)
  work <- c(
    list(
      ids = ids, seed = seed, streams = streams[ids], all = streams,
      keys = keys[ids], directory = directory, header = header
    ),
    share_out(stored, ids)
  )
  ledger <- run_design(spec, row_simulator, design, dots, work)
  note_own_changes(header, look, directory)
  ledger$seed <- seed
  ledger$random <- ledger$random || drew_numbers(stored, study, seed)
  ledger
}

# Whether some of the `stored` runs of a `study` drew random numbers: they then
# left their stream in another state than they found it in.
drew_numbers <- function(stored, study, seed) {
  stored <- utils::head(stored, 100)
  numbers <- starting_streams(
    study$design, stored$id, stored$stream, study$streams
  )
  starts <- make_streams(seed, numbers, study$spec$common)
  any(vapply(seq_along(numbers), function(k) {
    any(stored$record[[k]]$state != starts[, k])
  }, NA))
}

# The logs in `directory`, in the current format. Stops if their runs were made
# with another form, or another choice of common random numbers, than `spec`'s.
open_checkpoint <- function(directory, spec, design, dots) {
  logs <- read_logs(directory)
  if (migrate_logs(logs, directory, spec, design, dots)) {
    logs <- read_logs(directory)
  }
  logs <- Filter(function(log) log$header$format > 1, logs)
  for (header in headers_of(logs, with_runs = TRUE)) {
    if (header$form != spec$form || header$common != spec$common) {
      stop_with("checkpoint", c(
        "The checkpoint in {.val {directory}} was made with
         {.code form = \"{header$form}\"} and
         {.code common = {header$common}}.",
        i = "To resume, use these again.", i = afresh_hint
      ))
    }
  }
  logs
}

# The seed from which the runs' streams are derived: that of the `logs` if they
# have one, and otherwise `seed`. A seed that is `given` must be theirs.
checkpoint_seed <- function(logs, seed, given, directory) {
  seeds <- function(...) unlist(lapply(headers_of(logs, ...), `[[`, "seed"))
  used <- seeds(with_runs = TRUE)
  if (given && any(used != seed)) {
    stop_with("checkpoint", c(
      "The checkpoint in {.val {directory}} holds the runs of another fit.",
      i = afresh_hint
    ))
  }
  if (given) seed else c(used, seeds(), seed)[1]
}

# The header for new logs. A simulator that has been seen before has the version
# that it had then.
current_header <- function(logs, spec, seed, digests) {
  headers <- headers_of(logs)
  # Digests are compared by name, as their order depends on the locale.
  is_same <- function(old) {
    !is.null(old$digests) && length(changed_needs(old$digests, digests)) == 0
  }
  seen <- Find(is_same, headers)
  version <- seen$version %||% digest::digest(digests)
  headers <- Filter(function(header) header$version == version, headers)
  accepts <- unique(unlist(lapply(headers, `[[`, "accepts")))
  new_header(spec, seed, version, digests, accepts)
}

# After the runs, notes the simulator's new digests, which `look()` gives, under
# the version in `header`. A simulator that counts its calls, fills a cache or
# adds to a file of its own is then known again without a replay.
note_own_changes <- function(header, look, directory) {
  digests <- look()
  if (!identical(digests, header$digests) &&
    have_only_grown(header$digests$files)) {
    header$digests <- digests
    write_log(directory, header)
  }
}

# The `stored` runs that belong in a design with these `keys`, each with its
# `id` there. Stops if none does, unless they all lie beyond its last row.
place_stored <- function(stored, keys, directory) {
  streams <- match_streams(keys, stored)
  if (all(is.na(streams)) && any(stored$stream <= length(keys))) {
    stop_other_design(directory)
  }
  stored$id <- match(stored$stream, streams)
  stored[which(stored$key == keys[stored$id]), ]
}

# The `stored` runs that have as many replicates as `header` asks for, marked
# `whole`, and those that more can be added to. An infinite value from another
# version is left out, as it may be the very fault that the change has mended.
usable_runs <- function(stored, spec, header, ids, directory) {
  suspect <- stored$version != header$version
  suspect[suspect] <- vapply(stored$record[suspect], function(record) {
    any(rapply(list(record$value), is.infinite, "numeric", FALSE))
  }, NA)
  stored <- stored[!suspect, ]
  stored$whole <- stored$n == header$n & stored$repeats == header$repeats
  usable <- stored$whole
  if (!all(usable)) usable <- usable | can_grow(spec, stored)
  lost <- stored[stored$id %in% setdiff(ids, stored$id[usable]), ]
  check_lost(lost, header, directory)
  stored[usable, ]
}

# `lost` has the stored runs that are wanted but cannot be used. Stops if they
# have more replicates than `header` asks for, and otherwise tells the user that
# they will be made again.
check_lost <- function(lost, header, directory) {
  if (any(lost$n > header$n | lost$repeats > header$repeats)) {
    stop_with("checkpoint", c(
      "The checkpoint in {.val {directory}} holds more replicates than were
       asked for: {.code n = {max(lost$n)}} and
       {.code repeats = {max(lost$repeats)}}.",
      i = "To resume, ask for at least as many.", i = afresh_hint
    ))
  }
  if (nrow(lost) > 0) {
    inform_checkpoint("The draws of a larger {.arg n} cannot be added to the
      stored ones, so {length(unique(lost$id))} run{?s} will be made again.")
  }
}

# For each of `ids`: the value that is `kept`, or the `earlier` record to add
# to. A run may have records of several sizes, and the largest is used.
share_out <- function(stored, ids) {
  stored <- stored[order(-stored$n, -stored$repeats), ]
  rows <- match(ids, stored$id)
  whole <- which(stored$whole[rows])
  part <- which(!stored$whole[rows])
  kept <- earlier <- vector("list", length(ids))
  kept[whole] <- lapply(stored$record[rows[whole]], `[[`, "value")
  earlier[part] <- lapply(rows[part], function(row) {
    c(stored$record[[row]], n = stored$n[row], repeats = stored$repeats[row])
  })
  list(kept = kept, earlier = earlier)
}
