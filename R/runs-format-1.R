# Brings the logs of a format 1 checkpoint to the current format.
#
# Their header had one hash for the whole design and the model's settings, and a
# run had its number and its value. What the simulator needed was not kept.

unknown_version <- "format 1"

# Copies the runs of any such `logs` to a new one, and notes in another that it
# has done so. The old files stay. Returns whether there were any.
migrate_logs <- function(logs, directory, spec, design, dots) {
  headers <- headers_of(logs)
  old <- vapply(headers, function(header) header$format == 1, NA) &
    !names(logs) %in% unlist(lapply(headers, `[[`, "migrated"))
  if (!any(old)) {
    return(FALSE)
  }
  first <- headers[old][[1]]
  same <- vapply(headers, function(header) {
    identical(header[c("design", "seed")], first[c("design", "seed")])
  }, NA)
  records <- unlist(lapply(unname(logs[same]), `[[`, "records"), FALSE)
  runs <- vapply(records, `[[`, double(1), "run")
  # A design that has grown since had, if it was finished, as many runs as this.
  sizes <- pmin(design_size(design), c(Inf, max(runs, 1)))
  matches <- function(size) {
    X <- design_inputs(design, seq_len(size))
    identical(first$design, design_fingerprint(spec, X, dots))
  }
  if (is.null(Find(matches, unique(sizes)))) stop_other_design(directory)
  spec$repeats <- 1L
  header <- new_header(spec, first$seed, unknown_version)
  records <- Map(
    list, value = lapply(records, `[[`, "value"), stream = runs,
    key = run_keys(design, runs), grown = FALSE
  )
  note <- c(header, list(migrated = names(logs)[old]))
  if (!write_log(directory, header, records) || !write_log(directory, note)) {
    stop_unwritable(directory)
  }
  TRUE
}

design_fingerprint <- function(spec, X, dots) {
  fingerprint(list(
    design_columns(X), spec$form, spec$n, spec$common, spec$constants, dots
  ))
}

# A hash of the plain data in `x` that is the same in any version of R, whatever
# the storage types. Functions and environments do not count.
fingerprint <- function(x) {
  bytes <- function(x) {
    if (is.list(x)) {
      parts <- c(list(rlang::names2(unclass(x))), unclass(x))
      unlist(lapply(parts, function(part) checksum(bytes(part))))
    } else if (is_text(x)) {
      charToRaw(paste0(enc2utf8(as.character(x)), "\n", collapse = ""))
    } else if (is.atomic(x) && !is.complex(x)) {
      writeBin(as.double(x), raw(), endian = "little")
    } else {
      raw()
    }
  }
  paste(checksum(bytes(x)), collapse = "")
}
