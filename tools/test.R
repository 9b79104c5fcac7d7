# Runs the tests on the installed package, and ends with a count.
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "wassersens", load_package = "installed", reporter = "check",
  filter = if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE),
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sum(!failed & !results$skipped), "passed,", sum(failed), "failed\n")
quit(status = any(failed))
