# Runs the tests on the installed package, and ends with a count. With
# WASSERSENS_FULL=true the slow tests run too, and one that lacks a package
# counts as failed.
Sys.setenv(TESTTHAT_PARALLEL = "true")
options(Ncpus = min(4, parallelly::availableCores()))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "wassersens", load_package = "installed", reporter = "check",
  filter = if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE),
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
if (Sys.getenv("WASSERSENS_FULL") == "true") {
  failed <- failed | vapply(results$result, function(expectations) {
    skips <- Filter(function(x) inherits(x, "expectation_skip"), expectations)
    any(grepl("installed|loaded", vapply(skips, conditionMessage, "")))
  }, NA)
}
cat(sum(!failed & !results$skipped), "passed,", sum(failed), "failed\n")
quit(status = any(failed))
