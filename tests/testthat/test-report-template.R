# The Markdown of the report that RStudio's "From Template" would start.
knit_report <- function(...) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available())
  withr::local_preserve_seed()
  withr::local_options(knitr.kable.NA = NULL)
  file <- file.path(withr::local_tempdir(), "report.Rmd")
  rmarkdown::draft(file, "report", "wassersens", edit = FALSE)
  page <- rmarkdown::render(
    file, rmarkdown::md_document("gfm", pandoc_args = "--wrap=none"),
    params = list(...), envir = new.env(), quiet = TRUE
  )
  readLines(page, encoding = "UTF-8")
}

headings <- function(page) sub("## ", "", grep("^## ", page, value = TRUE))

test_that("the template knits as it is", {
  skip_unless_full()
  page <- knit_report()
  expect_match(page, "This is an example", all = FALSE)
  expect_match(page, "most important first: X1, X2, X3", all = FALSE)
  expect_identical(headings(page), c(
    "Findings", "Which inputs matter", "How they act",
    "Where in the distribution", "Checks", "Method"
  ))
  expect_length(grep("<img|!\\[", page), 5)
})

test_that("the template reports what a saved fit can give", {
  withr::local_seed(1)
  X <- uniform_inputs(60, c("*a*", "b"))
  y <- cbind(peak = X[[1]], day = replace(X[[2]], 1, NA))
  fit <- suppressWarnings(gsa_rank(X = X, y = y, on_failure = "drop"))
  file <- withr::local_tempfile(fileext = ".rds")
  saveRDS(fit, file)
  page <- knit_report(fit = file)
  expect_identical(headings(page), c(
    "Findings", "Cautions", "Which inputs matter", "For which output, and when",
    "How they act", "Checks", "Method"
  ))
  expect_match(page, "no total indices", all = FALSE)
  expect_match(page, "^- +Dropped 1 run", all = FALSE)
  expect_match(page, "| \\*a\\* ", fixed = TRUE, all = FALSE)
})
