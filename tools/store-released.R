# Stores what tests/testthat/fixtures/released/script.R gives, and its fits and
# distributions, for test-released.R. Run it with the release installed, and
# never with a later version.
library(wassersens)
stopifnot(packageVersion("wassersens") == "0.1.0")
directory <- "tests/testthat/fixtures/released"
source(file.path(directory, "script.R"))
saveRDS(
  list(
    exports = sort(getNamespaceExports("wassersens"), method = "radix"),
    results = results, fits = fits, dists = dists
  ),
  file.path(directory, "results.rds"), version = 2, compress = "xz"
)
