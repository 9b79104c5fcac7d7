# Stores what a release gives for its script in tests/testthat/fixtures, for
# test-released*.R. Run it once, with that release installed. Each release has a
# folder named after its version, but for 0.1.0, whose folder is `released`.
library(wassersens)
directory <- paste0(
  "tests/testthat/fixtures/released-", packageVersion("wassersens")
)
file <- file.path(directory, "results.rds")
stopifnot(!file.exists(file))
checkpoint <- file.path(directory, "checkpoint")
source(file.path(directory, "script.R"))
unlink(file.path(checkpoint, ".lock"))
saveRDS(version = 2, compress = "xz", file = file, list(
  exports = sort(getNamespaceExports("wassersens"), method = "radix"),
  points = points, waiting = waiting,
  fixed = fixed[!names(fixed) %in% bulky],
  chosen = chosen[!names(chosen) %in% bulky],
  tables = lapply(c(fixed = fixed, chosen = chosen), tidy),
  reports = reports(fixed, chosen)
))
