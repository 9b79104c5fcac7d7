# How the C++ core runs: its threads and vector width.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

thread_count <- function() {
  if (is.null(process$cores)) {
    process$cores <- unname(parallelly::availableCores())
    process$forked <- parallelly::isForkedChild()
  }
  threads <- getOption("wassersens.threads") %||% process$cores
  threads <- check_count(threads, arg = "options(wassersens.threads)")
  # OpenMP's threads do not survive a fork, and waiting for them hangs.
  if (process$forked || Sys.getpid() != process$id) {
    return(1L)
  }
  checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
  min(threads, if (checking) 2L else 256L)
}

# How the C++ core is to run. `report` is called with the share of work done.
engine <- function(report = NULL) {
  widths <- c("portable", "avx2", "avx512")
  simd <- getOption("wassersens.simd", "avx512")
  simd <- check_choice(simd, widths, "options(wassersens.simd)")
  list(
    threads = thread_count(), simd = match(simd, widths) - 1L, report = report
  )
}
