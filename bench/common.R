library(wassersens)

# Prints a table, and stores it for the vignettes. If the environment variable
# TABLES lists some names, with commas between, any other table is left as it
# is, and the code that was passed as `table` is not run.
save_table <- function(table, name) {
  wanted <- strsplit(Sys.getenv("TABLES"), ",")[[1]]
  if (length(wanted) > 0 && !name %in% wanted) {
    return(invisible())
  }
  print(table, digits = 3, row.names = FALSE)
  numeric <- vapply(table, is.double, NA)
  table[numeric] <- lapply(table[numeric], signif, 4)
  path <- file.path("vignettes", "results", paste0(name, ".csv"))
  write.csv(table, path, row.names = FALSE)
}

# Calls f(row) for each row of `cases` on all cores, and stacks the results.
# Each case has its own seed.
over_cases <- function(cases, f) {
  rows <- parallel::mclapply(seq_len(nrow(cases)), function(k) {
    set.seed(k)
    case <- cases[k, , drop = FALSE]
    cbind(case, f(case), row.names = NULL)
  }, mc.cores = parallelly::availableCores(), mc.preschedule = FALSE)
  for (row in rows) if (inherits(row, "try-error")) stop(row)
  do.call(rbind, rows)
}

# The value of `code`. If the environment variable CACHE names a folder, it is
# kept there under a `name`, so that an interrupted study goes on. Empty that
# folder when the code or what it calls has changed.
cached <- function(name, code) {
  folder <- Sys.getenv("CACHE")
  if (!nzchar(folder)) {
    return(code)
  }
  path <- file.path(folder, paste0(paste(name, collapse = "-"), ".rds"))
  if (!file.exists(path)) {
    dir.create(folder, showWarnings = FALSE, recursive = TRUE)
    # An interrupt must not leave half a file under the final name.
    saveRDS(code, paste0(path, ".part"))
    file.rename(paste0(path, ".part"), path)
  }
  readRDS(path)
}

grid_of <- function(...) expand.grid(..., stringsAsFactors = FALSE)
