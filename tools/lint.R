# Lints all R code, and checks that the generated files are current.
lints <- lintr::lint_dir(".")
print(lints)

generated <- function(root) {
  files <- c(
    "NAMESPACE", "R/RcppExports.R",
    file.path("man", dir(file.path(root, "man")))
  )
  files <- files[!dir.exists(file.path(root, files))]
  setNames(tools::md5sum(file.path(root, files)), files)
}

# Other versions of roxygen2 write other text.
current <- TRUE
if (packageVersion("roxygen2") == read.dcf("DESCRIPTION", "RoxygenNote")[1]) {
  copy <- tempfile()
  dir.create(copy)
  file.copy(
    c("DESCRIPTION", "NAMESPACE", "R", "src", "man"), copy, recursive = TRUE
  )
  Rcpp::compileAttributes(copy)
  suppressMessages(roxygen2::roxygenise(copy, load_code = "source"))
  current <- identical(generated(copy), generated("."))
  if (!current) message("Generated files are out of date: run `make docs`.")
}
quit(status = length(lints) > 0 || !current)
