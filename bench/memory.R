# This process's memory in MB, from /proc, and so on Linux only. "VmRSS" is what
# it holds now, and "VmHWM" its peak.
megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
}

forget_peak <- function() {
  gc()
  writeLines("5", "/proc/self/clear_refs")
}
