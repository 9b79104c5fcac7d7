# Where a job's external programs work, and what is left when one is stopped.
#
# A *site* is a list:
# * root: the directory in which each call of a program gets a folder.
# * markers: names of environment variables that its programs are given. Their
#   descendants inherit them, and so can be found even if their parent has gone.
# * owner: the process that asked for the runs, from this_process().
# * note: in a child that may be killed, a file that names the folder in use.

# A site within that of the batch that this process is running, if there is one.
# Its last marker is its own.
new_site <- function(note = process$site$note) {
  # ps reads the end of a marker as a time before which no process can have it.
  marker <- sprintf(
    "%s_%.0f", toupper(basename(tempfile("WASSERSENS"))),
    as.double(Sys.time()) - 60
  )
  list(
    root = process$site$root %||% folder_option(),
    markers = c(process$site$markers, marker), note = note,
    owner = process$site$owner %||% this_process()
  )
}

this_process <- function() {
  list(machine = Sys.info()[["nodename"]], pid = Sys.getpid())
}

folder_option <- function() {
  root <- getOption("wassersens.folder")
  if (is.null(root)) {
    return(tempdir(check = TRUE))
  }
  if (!rlang::is_string(root) || !make_directory(root)) {
    stop_argument(
      "options(wassersens.folder)", "a directory that can be written to", root
    )
  }
  normalizePath(root, "/")
}

# Whether `path` is now a directory that can be written to.
make_directory <- function(path) {
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  dir.exists(path) && file.access(path, 2) == 0
}

# Evaluates `code` with `site` as that of this process.
with_site <- function(site, code) {
  before <- process$site
  on.exit(process$site <- before)
  process$site <- site
  code
}

# Makes an empty folder at a `site`. A worker on another machine may lack the
# root, and then uses its own temporary directory.
new_run_folder <- function(site) {
  root <- if (dir.exists(site$root)) site$root else tempdir(check = TRUE)
  folder <- tempfile("run-", root)
  if (!dir.create(folder, showWarnings = FALSE)) {
    stop_unreadable("No folder could be made for the program in ", root, ".")
  }
  normalizePath(folder, "/")
}

# Kills every process on this machine that has the `site`'s own marker. This
# finds those that left the program's process group. macOS hides the variables
# of many processes, so there most of the work falls to start_watchdog().
end_programs <- function(site) {
  if (ps::ps_is_supported()) ps::ps_kill_tree(utils::tail(site$markers, 1))
}

# The files in a run's folder that receive what its program prints.
program_streams <- c(stdout = "stdout.txt", stderr = "stderr.txt")

# Why a run failed: a first line that says `what` happened, then the ends of the
# streams in its `folder`, then the folder's path. Many programs print their
# complaints as ordinary output.
folder_reason <- function(what, folder) {
  ending <- function(stream, heading) {
    said <- last_lines(file.path(folder, program_streams[[stream]]))
    frames <- grepl(stack_frame_pattern, said, perl = TRUE)
    if (!all(frames)) said <- said[!frames]
    said <- substr(utils::tail(said, kept_stream[[stream]]), 1, 400)
    if (length(said) > 0) c(heading, paste(" ", said))
  }
  paste(collapse = "\n", c(
    what, ending("stderr", "Its error stream ends:"),
    ending("stdout", "Its output ends:"), paste("Its folder is kept:", folder)
  ))
}

# A crash prints its message and then a long list of addresses, which would push
# that message out of sight. These are the lines of such a list from GCC, Java,
# Intel's compilers and glibc.
stack_frame_pattern <- paste(sep = "|",
  "^\\s*#\\d+\\s", "^\\s+at\\s", "\\s[0-9A-F]{16}\\s", "\\[0x[0-9a-f]+\\]$"
)

# The `reason` why a child was lost, with what is known of any program that it
# was waiting for at this `site`.
lost_child_reason <- function(reason, site) {
  folder <- last_lines(site$note)
  if (length(folder) == 1) folder_reason(reason, folder) else reason
}

# The lines that a reason shows of each stream, and the bytes that are read to
# find them.
kept_stream <- c(stderr = 5, stdout = 3, bytes = 1e5)

# The last lines of the file at `path` that are not blank, whatever its size and
# encoding. There are none if it does not exist.
last_lines <- function(path) {
  size <- file.size(path)
  if (!isTRUE(size > 0)) {
    return(character())
  }
  connection <- file(path, "rb")
  on.exit(close(connection))
  seek(connection, max(0, size - kept_stream[["bytes"]]))
  bytes <- readBin(connection, "raw", kept_stream[["bytes"]])
  lines <- strsplit(rawToChar(bytes[bytes != 0]), "[\r\n]+", useBytes = TRUE)
  lines <- as_utf8(lines[[1]])
  lines[nzchar(trimws(lines))]
}
