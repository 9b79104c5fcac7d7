# The lines of the report that RStudio's "From Template" would start, as
# Markdown or in another `format`. `...` are its parameters.
knit_report <- function(..., format = NULL) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available())
  withr::local_preserve_seed()
  withr::local_options(knitr.kable.NA = NULL)
  file <- file.path(withr::local_tempdir(), "report.Rmd")
  rmarkdown::draft(file, "report", "wassersens", edit = FALSE)
  page <- rmarkdown::render(
    file,
    format %||% rmarkdown::md_document("gfm", pandoc_args = "--wrap=none"),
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
    "Findings", "The inputs", "The outputs", "Which inputs matter",
    "What can be fixed", "Interactions", "Which way, and by how much",
    "Where in the distribution", "Beyond the mean", "Checks", "Method",
    "References"
  ))
  expect_length(grep("<img|!\\[", page), 10)
})

test_that("the template gives the laws, maps, and what can be fixed", {
  skip_unless_full()
  withr::local_seed(1)
  tied <- matrix(c(1, 0.5, 0.5, 1), 2, dimnames = rep(list(c("a", "b")), 2))
  law <- input_law(list(a = c(0, 1), b = c(0, 1), c = c(2, 3)), cor = tied)
  fit <- gsa(linear_maps, law, runs = 60)
  page <- knit_report(fit = fit)
  expect_identical(headings(page), c(
    "Findings", "The inputs", "The outputs", "Which inputs matter",
    "What can be fixed", "Where on the map", "Which way, and by how much",
    "Checks", "Method", "References"
  ))
  shown <- c("uniform 2 to 3", "Correlated", "Shapley effect", "c. can be fix")
  for (text in shown) expect_match(page, text, all = FALSE)
})

test_that("under dependence the template ranks by Shapley effects", {
  skip_unless_full()
  withr::local_seed(1)
  # The twins have Shapley effects of 0.39 and totals of 0.04. `c` has 0.21.
  twins <- c("a", "b")
  tied <- matrix(c(1, 0.9, 0.9, 1), 2, dimnames = list(twins, twins))
  law <- input_law(list(c = qnorm, a = qnorm, b = qnorm), cor = tied)
  fit <- gsa(function(X) X$a + X$b + X$c, law, runs = 40)
  expect_identical(levels(autoplot(fit)$data$term)[3], "c")
  page <- knit_report(fit = fit)
  expect_match(page, "most important first: [ab], [ab], c", all = FALSE)
  expect_match(page, "accumulated local effects", all = FALSE)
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
    "Findings", "Cautions", "The inputs", "The outputs", "Which inputs matter",
    "For which output, and when", "Which way, and by how much", "Checks",
    "Method", "References"
  ))
  expect_match(page, "about the outputs peak and day", all = FALSE)
  expect_identical(grep("^### ", page, value = TRUE), c("### peak", "### day"))
  expect_match(page, "\\*\\*day\\*\\*: b from .* changes it by 0", all = FALSE)
  expect_match(page, "missing or not finite. +\\| +1 ", all = FALSE)
  expect_match(page, "no total indices", all = FALSE)
  expect_match(page, "^- +Dropped 1 run", all = FALSE)
  expect_match(page, "| \\*a\\* ", fixed = TRUE, all = FALSE)
})

# A fit whose inputs, outputs, levels and caveat are all full of markup.
marked_names <- c(
  "`<b>x</b>`", "a|b", "a\nb", "a b", "$p$ _u_ \\(v\\) @doe", "\u03b2",
  "\n```\n<!--html_preserve--><b>y</b><!--/html_preserve-->\\end{verbatim}"
)
marked_fit <- function() {
  testthat::skip_if_not(l10n_info()[["UTF-8"]])
  withr::local_seed(1)
  X <- uniform_inputs(80, marked_names)
  sum <- drop(as.matrix(X) %*% rev(seq_along(X)))
  X[[1]] <- ifelse(X[[1]] < 0.5, "<b>low</b>", "$high|")
  y <- dists_from_samples(lapply(sum, function(centre) {
    cbind(`<b>one</b>` = centre + rnorm(5), `$two$\n` = centre * rexp(5))
  }))
  fit <- suppressWarnings(gsa_rank(X = X, y = y))
  failure <- "`<b>no</b>` \\input{file} [@roe]"
  fit$caveats <- list(new_caveat("failure", "It failed.", "Said: {failure}"))
  fit
}

test_that("users' text stays text in HTML, beside its own index", {
  fit <- marked_fit()
  page <- knit_report(
    fit = fit, outputs = 0, format = rmarkdown::html_fragment(
      self_contained = FALSE, pandoc_args = "--wrap=none"
    )
  )
  expect_no_match(page, "<b>|class=\"(math|citation)")
  as_html <- function(x) gsub(">", "&gt;", gsub("<", "&lt;", x))
  shows <- function(text) {
    expect_match(page, as_html(text), fixed = TRUE, all = FALSE)
  }
  shows("the outputs <b>one</b> and $two$\\n")
  shows("Said: `<b>no</b>` \\input{file} [@roe]")
  cells <- sub("<td[^>]*>(.*)</td>", "\\1", grep("^<td", page, value = TRUE))
  # The first table has the laws, and the second the indices.
  cells <- matrix(cells, nrow = 2)[, -seq_along(marked_names)]
  shown <- as_html(gsub("\n", "\\n", marked_names, fixed = TRUE))
  expect_setequal(cells[1, ], shown)
  indices <- as.numeric(sub(" .*", "", cells[2, match(shown, cells[1, ])]))
  expect_equal(indices, round(unname(coef(fit)), 3))
})

test_that("users' text stays text in LaTeX", {
  skip_unless_full()
  page <- knit_report(fit = marked_fit(), format = rmarkdown::latex_fragment(
    pandoc_args = "--wrap=none"
  ))
  expect_length(grep("\\end{verbatim}", page, fixed = TRUE), 1)
  prose <- page[seq_len(grep("\\begin{verbatim}", page, fixed = TRUE))]
  expect_no_match(prose, "\\\\input|\\\\\\(|\\\\emph\\{u|`")
  expect_match(prose, "^\\\\\\$p\\\\\\$ \\\\_u\\\\_ .* @doe &", all = FALSE)
  expect_match(prose, "U+03B2", fixed = TRUE, all = FALSE)
  expect_no_match(page, "\u03b2")
})
