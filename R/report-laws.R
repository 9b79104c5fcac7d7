# The lines of a printed fit that say how the law of its inputs was read.

# print() gives the laws of single inputs at most so many lines.
most_law_lines <- 2

# Those lines for a `fit`, or NULL. In `full`, no law is left out.
law_lines <- function(fit, full) {
  if (is_second_level(fit)) {
    return(NULL)
  }
  design <- fit$runs$design
  stated <- law_columns(design$law)
  emulated <- fit$estimator$name == "emulator"
  # Ranks on the user's own rows use no law.
  if (!emulated && is.null(design$source)) stated <- NULL
  text <- c(
    if (length(stated) > 0) {
      c(
        listed_laws(describe_law(design$law), full),
        describe_dependence(design$law)
      )
    },
    read_law_text(design, stated, emulated)
  )
  if (length(text) > 0) {
    wrap_field(paste("Laws:  ", paste(text, collapse = " ")))
  }
}

# Sentences on the columns of a `design` other than the `stated` ones. Their law
# was read only if the fit is `emulated`.
read_law_text <- function(design, stated, emulated) {
  found <- Filter(function(set) !all(set %in% stated), design_ties(design))
  if (!emulated || all(design$columns %in% stated)) {
    return(if (length(found) > 0) describe_ties(found))
  }
  c(
    if (length(stated) > 0) "Others are read" else "Read", "off the rows.",
    if (length(found) > 0 || !is.null(design$law$ties)) {
      describe_ties(found)
    } else {
      "They are taken as independent."
    }
  )
}

# One sentence with the named `phrases`. Inputs with the same law share it.
listed_laws <- function(phrases, full) {
  alike <- split(encodeString(names(phrases)), factor(phrases, unique(phrases)))
  items <- paste0(
    vapply(alike, if (full) function(x) enumerate(x, Inf) else few_names, ""),
    ": ", names(alike)
  )
  rest <- "summary() has the other laws."
  room <- most_law_lines * (getOption("width") - 16)
  ends <- cumsum(text_width(items) + 2)
  if (full || max(ends) <= room || length(items) == 1) {
    return(paste0(paste(items, collapse = "; "), "."))
  }
  shown <- items[ends <= room - nchar(rest) | seq_along(items) == 1]
  paste0(paste(shown, collapse = "; "), ". ", rest)
}

# The Shapley effects that a `fit` has stored, as rows like judge_totals()'s
# `table`; or NULL. It has them if its inputs depend on each other.
shapley_rows <- function(fit, table) {
  if (is.null(fit$result[["shapley"]])) {
    return(NULL)
  }
  effects <- effects_table(
    shapley_effects(fit$estimator, fit_runs(fit), fit$question, fit$result),
    fit$question$conf
  )
  rows <- table[rep(NA_integer_, nrow(effects)), ]
  rows[c("estimate", "std.error", "conf.low", "conf.high")] <- effects
  rows[c("term", "type", "widened", "unplaced")] <- list(
    rownames(effects), "shapley", FALSE, FALSE
  )
  rows[rows$term %in% table$term, ]
}

# Why the indices of a `fit` read differently under dependence, or NULL.
overlap_text <- function(fit) {
  tied <- are_tied(fit$runs$design, unname(fit$question$inputs))
  if (any(tied)) {
    paste(
      "A total can be below a closed index, which also counts what an input",
      "reveals about others."
    )
  }
}

# A sentence on the inputs whose small total does not let them be fixed, or
# NULL. `totals` is as in R/report-fixing.R.
masked_text <- function(totals) {
  terms <- totals$term[totals$masked]
  if (length(terms) > 0) {
    paste0(
      "Other inputs largely determine ", quoted_names(terms), ", so a small ",
      "total does not show that the model can do without ",
      if (length(terms) > 1) "them." else "it."
    )
  }
}

# Lines that start with a heading of eight characters, and hang from it.
wrap_field <- function(lines) {
  unlist(lapply(lines, function(line) {
    text <- strwrap(substring(line, 9), getOption("width") - 8)
    paste0(c(substr(line, 1, 8), rep(strrep(" ", 8), length(text) - 1)), text)
  }))
}
