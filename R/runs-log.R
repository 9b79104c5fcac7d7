# The file in which a process writes down each run as it ends.
#
# A log is a series of records:
#   the payload's length (4 bytes, little-endian), its MD5 (16 bytes), and the
#   payload, a serialised list.
# The first record is a header. Each later one is a run, appended and flushed at
# once. A record counts only if it is whole, so a run is in the log entirely or
# not at all. No two processes write to one log.

# A log's name starts with its `kind`. runs-checkpoint.R has a second kind.
new_log_path <- function(directory, kind = "runs") {
  tempfile(paste0(kind, "-", Sys.getpid(), "-"), directory, ".log")
}

log_files <- function(directory, kind = "runs") {
  sort(list.files(directory, paste0("^", kind, "-.*[.]log$"), FALSE, TRUE))
}

checksum <- function(bytes) {
  digest::digest(bytes, algo = "md5", serialize = FALSE, raw = TRUE)
}

# Starts a log in `file` with its `header`, and returns three functions:
# write(record), close(), and ok(), which says whether all was written. Nothing
# is written if `file` is NULL or cannot be opened, as on a machine that does
# not share its directory.
open_log <- function(file, header) {
  connection <- if (!is.null(file)) {
    tryCatch(suppressWarnings(file(file, "wb")), error = function(e) NULL)
  }
  written <- 0
  write <- function(record) {
    if (is.null(connection)) {
      return(invisible())
    }
    payload <- serialize(record, NULL, version = 2)
    size <- writeBin(length(payload), raw(), endian = "little")
    writeBin(c(size, checksum(payload), payload), connection)
    flush(connection)
    written <<- written + 20 + length(payload)
  }
  write(header)
  list(
    write = write,
    ok = function() written > 0 && isTRUE(file.size(file) == written),
    close = function() if (!is.null(connection)) close(connection)
  )
}

# Whether a new log of `records` could be written.
write_log <- function(directory, header, records = list()) {
  log <- open_log(new_log_path(directory), header)
  on.exit(log$close())
  for (record in records) log$write(record)
  log$ok()
}

# The records after the first `from` bytes, up to the first that is damaged.
# The attribute `end` says where to read on from.
read_log <- function(file, from = 0) {
  size <- max(0, file.size(file), na.rm = TRUE)
  records <- list()
  if (size - from >= 20) {
    connection <- file(file, "rb")
    on.exit(close(connection))
    seek(connection, from)
  }
  while (size - from >= 20) {
    length <- readBin(connection, "integer", endian = "little")
    if (!isTRUE(length > 0 && length <= size - from - 20)) break
    expected <- readBin(connection, "raw", 16)
    payload <- readBin(connection, "raw", length)
    if (!identical(checksum(payload), expected)) break
    records[[length(records) + 1]] <- unserialize(payload)
    from <- from + 20 + length
  }
  structure(records, end = from)
}
