# Installs the packages that DESCRIPTION's fields name, where they are missing
# or too old, into the first library.
# Usage: Rscript tools/install-deps.R Field... [+package]... [-package]...
arguments <- commandArgs(TRUE)
marked <- function(sign) substring(arguments[startsWith(arguments, sign)], 2)

description <- read.dcf("DESCRIPTION")[1, ]
fields <- description[intersect(arguments, names(description))]
entries <- c(trimws(unlist(strsplit(fields, ","))), marked("+"))
least <- ifelse(grepl(">=", entries), gsub(".*>= *|[)]", "", entries), "0.0")
names(least) <- sub("[ (].*", "", entries)
least <- least[!names(least) %in% marked("-")]

lacking <- function() {
  names(least)[!vapply(names(least), function(package) {
    nzchar(system.file(package = package)) &&
      packageVersion(package) >= least[[package]]
  }, NA)]
}

wanted <- lacking()
if (length(wanted) > 0) {
  if ("@CRAN@" %in% getOption("repos")) {
    chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  # transport needs a newer RcppEigen than it declares.
  if ("transport" %in% wanted) wanted <- c("RcppEigen", wanted)
  # fs then needs no system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  # Their own missing dependencies are named by install.packages().
  message(
    "Installing into ", .libPaths()[1], ": ", toString(wanted),
    ".\nThey are built from source, which can take a few minutes."
  )
  install.packages(
    wanted, .libPaths()[1],
    Ncpus = parallel::detectCores(), quiet = TRUE
  )
}
if (length(lacking()) > 0) stop("Could not install ", toString(lacking()), ".")
