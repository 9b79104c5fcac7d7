# How the C++ core runs: its threads and vector width.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
  process$system <- Sys.info()[["sysname"]]
}

# The cores that this process may use. On a cluster, counting them can call the
# scheduler, so they are counted again only if the option `mc.cores` changes.
core_count <- function() {
  setting <- list(getOption("mc.cores"))
  if (!identical(setting, process$cores_setting)) {
    process$cores <- unname(with_any_variables(parallelly::availableCores()))
    process$cores_setting <- setting
  }
  process$cores
}

# Evaluates `code` that lists the environment variables. R 4.2 cannot do that if
# one is not valid text in this locale, so text is then taken as bytes.
with_any_variables <- function(code) {
  if (inherits(suppressWarnings(try(Sys.getenv(), TRUE)), "try-error")) {
    locale <- Sys.getlocale("LC_CTYPE")
    on.exit(Sys.setlocale("LC_CTYPE", locale))
    Sys.setlocale("LC_CTYPE", "C")
  }
  code
}

# The limit on threads in OpenMP's environment variables, or Inf. Of a list such
# as "4,2", the first number is for the outermost loops, which ours are.
openmp_limit <- function() {
  limits <- sub(",.*", "", Sys.getenv(c("OMP_NUM_THREADS", "OMP_THREAD_LIMIT")))
  limits <- strtoi(trimws(limits), 10L)
  min(limits[which(limits > 0)], Inf)
}

# More threads than any machine of today has cores, against a slip of the hand.
most_threads <- 256L
# CRAN's limit for a package under check.
most_threads_in_check <- 2L

thread_count <- function() {
  process$forked <- process$forked %||% parallelly::isForkedChild()
  threads <- getOption("wassersens.threads") %||%
    min(core_count(), openmp_limit())
  threads <- check_count(threads, arg = "options(wassersens.threads)")
  # OpenMP's threads do not survive a fork, and waiting for them hangs.
  if (process$forked || Sys.getpid() != process$id) {
    return(1L)
  }
  checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
  min(threads, if (checking) most_threads_in_check else most_threads)
}

# In the order of `Simd` in the core.
simd_widths <- c("portable", "avx2", "avx512")

# How the C++ core is to run. `report` is called with the share of work done.
engine <- function(report = NULL) {
  simd <- getOption("wassersens.simd", "avx512")
  simd <- check_choice(simd, simd_widths, "options(wassersens.simd)")
  list(
    threads = thread_count(), simd = match(simd, simd_widths) - 1L,
    report = report
  )
}
