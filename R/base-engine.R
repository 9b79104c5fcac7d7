# How the C++ core runs: its threads and vector width.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

# Counted once, and only if needed: on a cluster this can call the scheduler.
core_count <- function() {
  process$cores <- process$cores %||% unname(parallelly::availableCores())
  process$cores
}

# More threads than any machine of today has cores, against a slip of the hand.
most_threads <- 256L
# CRAN's limit for a package under check.
most_threads_in_check <- 2L

thread_count <- function() {
  process$forked <- process$forked %||% parallelly::isForkedChild()
  threads <- getOption("wassersens.threads") %||% core_count()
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
