# Settings that all the vignettes share.
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3.2,
  out.width = "98%"
)
options(knitr.kable.NA = "")
ggplot2::theme_set(ggplot2::theme_bw())

# A table that `make bench` or `make study` has stored. Sections are knitted in
# their own directory.
stored_in <- normalizePath("results")
stored <- function(name) read.csv(file.path(stored_in, paste0(name, ".csv")))

# Shows some columns of a `table`. The other arguments are expressions in its
# columns, named by their headings.
show_table <- function(table, ..., digits = 3) {
  columns <- lapply(rlang::enquos(...), rlang::eval_tidy, table)
  knitr::kable(list2DF(columns), digits = digits, row.names = FALSE)
}

percent <- function(x) round(100 * x)
two_digits <- function(x) ifelse(is.na(x), "", formatC(x, 2, format = "fg"))
