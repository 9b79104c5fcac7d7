# The environment variables that an external program is started with.

# The changes to this process's variables that leave what the user's shell would
# give a program: a named character vector, with NA for a variable to remove.
# Whatever the user has set, also from within R, is left alone.
#
# R puts its own directories first on the library path. A program that is given
# that path loads the system's libraries in place of those that it came with.
shell_variables <- function() {
  if (.Platform$OS.type != "unix") {
    return(character())
  }
  process$r_variables <- process$r_variables %||% r_variables()
  own <- process$r_variables
  is_path <- endsWith(names(own), "LIBRARY_PATH")
  present <- vapply(names(own), Sys.getenv, "")
  paths <- vapply(names(own)[is_path], function(name) {
    without_directories(present[[name]], own[[name]])
  }, "")
  removed <- c(front_end_variables, names(own)[!is_path & present == own])
  c(paths, rlang::rep_named(removed, NA_character_))
}

# These tell R where it is installed, and would mislead any other version of R.
front_end_variables <- c(
  "R_HOME", "R_ARCH", "R_SHARE_DIR", "R_INCLUDE_DIR", "R_DOC_DIR",
  "R_SESSION_TMPDIR"
)

# The variables that R's start-up files set in a shell that has none, by name.
r_variables <- function() {
  script <- paste(
    "R_HOME=$1; JAVA_HOME=$3; [ -n \"$3\" ] || unset JAVA_HOME",
    ". \"$2/ldpaths\"; set -a; . \"$2/Renviron\"; env",
    sep = "\n"
  )
  files <- paste0(R.home("etc"), Sys.getenv("R_ARCH"))
  words <- c("-c", script, "sh", R.home(), files, Sys.getenv("JAVA_HOME"))
  lines <- suppressWarnings(system2(
    "/usr/bin/env", c("-i", "/bin/sh", shQuote(words)),
    stdout = TRUE, stderr = FALSE
  ))
  wanted <- "^(R_\\w+|\\w+LIBRARY_PATH|EDITOR|PAGER|LN_S|MAKE|SED|TAR)="
  lines <- grep(wanted, lines, value = TRUE, useBytes = TRUE)
  stats::setNames(sub("^\\w+=", "", lines), sub("=.*", "", lines))
}

# The search `path` without the directories of the path `added`, or NA if no
# others are left. They were put in front once for each R that led to this one,
# and the user may have listed some of them as well.
without_directories <- function(path, added) {
  parts <- strsplit(c(path, added), ":", fixed = TRUE, useBytes = TRUE)
  kept <- parts[[1]]
  added <- parts[[2]][parts[[2]] %in% kept]
  while (length(added) > 0 && all(added %in% kept)) {
    kept <- kept[-match(added, kept)]
  }
  if (length(kept) > 0) paste(kept, collapse = ":") else NA_character_
}
