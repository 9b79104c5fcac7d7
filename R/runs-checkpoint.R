# A checkpoint is a directory of logs, one for each batch that was started, so
# that no two processes write to one file. A log is a series of records:
#   the payload's length (4 bytes, little-endian), its MD5 (16 bytes), and the
#   payload, a serialised list.
# The first record is the header: format, design, code and seed. Each later one
# is a finished run, appended and flushed at once. A record counts only if it is
# whole, so a run is in the log entirely or not at all.

check_checkpoint <- function(checkpoint) {
  path <- rlang::is_string(checkpoint) && nzchar(checkpoint)
  if (!is.null(checkpoint) && !path) {
    stop_argument("checkpoint", "the path of a directory, or NULL", checkpoint)
  }
  checkpoint
}

# Opens a checkpoint, and enters its finished runs in the ledger.
open_journal <- function(directory, spec, X, dots, seed, ledger) {
  if (is.null(directory)) {
    return(NULL)
  }
  dir.create(directory, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(directory) || file.access(directory, 2) != 0) {
    stop_with("checkpoint", "Cannot write to the checkpoint directory
      {.val {directory}}.")
  }
  header <- list(
    format = format_version, design = design_fingerprint(spec, X, dots),
    code = fingerprint(lapply(c(spec$f, spec$uses), deparse)), seed = seed
  )
  journal <- list(directory = normalizePath(directory), header = header)
  stored <- lapply(log_files(journal), function(file) read_log(file, 1)[1][[1]])
  stored <- Filter(Negate(is.null), stored)
  for (other in stored) check_header(other, header, directory)
  if (length(stored) > 0) {
    journal$header$seed <- stored[[1]]$seed
    read_journal(journal, ledger)
    changed <- !header$code %in% vapply(stored, `[[`, "", "code")
    if (changed && any(ledger$done)) {
      rlang::inform(class = "wassersens_message_checkpoint", paste(
        "The simulator's code has changed since the checkpoint was written.",
        "Its", sum(ledger$done), "finished runs are used as they are."
      ))
    }
  }
  journal
}

check_header <- function(stored, header, directory) {
  check_format(stored$format, "checkpoint")
  if (!identical(stored$design, header$design)) {
    stop_with("checkpoint", c(
      "The checkpoint in {.val {directory}} belongs to another design.",
      i = "To resume, pass the same inputs and arguments: call {.fn set.seed}
           before drawing them, or save them.",
      i = "To start afresh, name another directory."
    ))
  }
}

log_files <- function(journal) {
  sort(list.files(journal$directory, "^runs-.*[.]log$", full.names = TRUE))
}

read_journal <- function(journal, ledger) {
  same <- c("design", "seed")
  ours <- function(header) identical(header[same], journal$header[same])
  for (file in log_files(journal)) {
    records <- read_log(file)
    if (length(records) > 1 && ours(records[[1]])) {
      runs <- vapply(records[-1], `[[`, double(1), "run")
      ledger$values[runs] <- lapply(records[-1], `[[`, "value")
      ledger$done[runs] <- TRUE
    }
  }
}

checksum <- function(bytes) {
  digest::digest(bytes, algo = "md5", serialize = FALSE, raw = TRUE)
}

# The records of a log, up to the first that is damaged.
read_log <- function(file, most = Inf) {
  left <- file.size(file)
  connection <- file(file, "rb")
  on.exit(close(connection))
  records <- list()
  while (length(records) < most && left >= 20) {
    size <- readBin(connection, "integer", endian = "little")
    left <- left - 20 - size
    if (!isTRUE(size > 0 && left >= 0)) break
    expected <- readBin(connection, "raw", 16)
    payload <- readBin(connection, "raw", size)
    if (!identical(checksum(payload), expected)) break
    records[[length(records) + 1]] <- unserialize(payload)
  }
  records
}

# A new log. ok() is false if this process cannot write to the directory, as on
# a machine that does not share it.
open_log <- function(journal) {
  connection <- NULL
  if (!is.null(journal)) {
    file <- tempfile(
      paste0("runs-", Sys.getpid(), "-"), journal$directory, ".log"
    )
    connection <- tryCatch(
      suppressWarnings(file(file, "wb")), error = function(e) NULL
    )
  }
  written <- 0
  append <- function(record) {
    payload <- serialize(record, NULL, version = 2)
    size <- writeBin(length(payload), raw(), endian = "little")
    writeBin(c(size, checksum(payload), payload), connection)
    flush(connection)
    written <<- written + 20 + length(payload)
  }
  if (!is.null(connection)) append(journal$header)
  list(
    write = function(run, value) {
      if (!is.null(connection)) append(list(run = run, value = value))
    },
    ok = function() {
      is.null(journal) || (written > 0 && isTRUE(file.size(file) == written))
    },
    close = function() if (!is.null(connection)) close(connection)
  )
}

log_batch <- function(journal, batch) {
  log <- open_log(journal)
  on.exit(log$close())
  for (i in which(batch$done)) log$write(batch$runs[i], batch$values[[i]])
  if (!log$ok()) {
    warn_with("checkpoint", "Could not write finished runs to
      {.val {journal$directory}}. They are kept in memory only.")
  }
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
