# Laws of inputs in words, so that users can see how theirs were read.

#' @export
print.winput_law <- function(x, ...) {
  phrases <- describe_law(x)
  writeLines(c(
    paste0(
      "The law of ", length(phrases), " input", if (length(phrases) > 1) "s",
      ":"
    ),
    paste0("  ", format(encodeString(names(phrases))), "  ", phrases),
    strwrap(describe_dependence(x) %||% "They are independent.")
  ))
  invisible(x)
}

#' @export
print.wmarginal <- function(x, ...) {
  writeLines(paste("The law of an input:", describe_marginal(x)))
  invisible(x)
}

# A phrase for each input of a stated `law`, by name.
describe_law <- function(law) {
  phrases <- lapply(law$blocks, function(block) {
    own <- if (!is.null(block$free)) {
      describe_law(block$free)
    } else if (!is.null(block$rows)) {
      vapply(restore_blanks(block$rows, law$blanks), describe_column, "")
    } else {
      vapply(block$margins %||% list(block$marginal), describe_marginal, "")
    }
    stats::setNames(own, block$columns)
  })
  unlist(phrases)[law_columns(law)]
}

# Sentences on what ties the inputs of a stated `law` together, or NULL.
describe_dependence <- function(law) {
  copulas <- Filter(function(block) !is.null(block$margins), law$blocks)
  correlated <- vapply(copulas, function(block) {
    paste0(
      tied_names(block$columns),
      if (nrow(block$cor) == 2) paste0(" (", signif(block$cor[1, 2], 2), ")")
    )
  }, "")
  others <- lapply(law$blocks, function(block) {
    if (!is.null(block$free)) {
      c(describe_dependence(block$free), paste0(
        "`where` allows ", signif(100 * block$acceptance, 2), "% of rows",
        if (length(block$involved) > 0) {
          paste(", and depends on", tied_names(block$involved))
        }, "."
      ))
    } else if (!is.null(block$sets)) {
      paste0(
        "They are ", count_text(length(block$rows[[1]])), " joint draws",
        if (!is.null(block$chain)) paste(", from", describe_chain(block$chain)),
        ". ", describe_ties(block$sets)
      )
    }
  })
  c(if (length(copulas) > 0) {
    paste0("Correlated: ", paste(correlated, collapse = "; "), ".")
  }, unlist(others))
}

# A sentence on the `sets` of inputs that were found to depend on each other.
describe_ties <- function(sets) {
  named <- vapply(sets[lengths(sets) > 1], tied_names, "")
  if (length(named) == 0) {
    return("No dependence was found.")
  }
  paste0(
    named[1], " depend on each other",
    if (length(named) > 1) ", as do ", paste(named[-1], collapse = "; "), "."
  )
}

tied_names <- function(names) {
  enumerate(paste0("`", encodeString(names), "`"), most = 8)
}

describe_marginal <- function(marginal) {
  if (!is.null(marginal$range)) {
    describe_range(marginal)
  } else if (!is.null(marginal$values)) {
    describe_values(marginal$values, marginal$weights)
  } else if (is.function(marginal$law)) {
    ends <- marginal_quantile(marginal, c(0.05, 0.95))
    paste("90% in", span_text(ends))
  } else {
    loadNamespace("distributional")
    format(marginal$law)
  }
}

describe_range <- function(marginal) {
  shape <- if (is.null(marginal$mode)) "uniform" else "triangle"
  paste0(
    if (isTRUE(marginal$log)) "log-", shape,
    if (isTRUE(marginal$integer)) " integers", " ",
    span_text(marginal$range, digits = 7),
    if (!is.null(marginal$mode)) paste(", mode", input_text(marginal$mode, 7))
  )
}

# More values than this are counted rather than listed.
most_listed_values <- 4

describe_values <- function(values, weights = NULL) {
  if (length(values) > most_listed_values) {
    return(paste(
      count_text(length(values)),
      if (is.null(weights)) "values" else "weighted values",
      "from", span_text(in_reading_order(values))
    ))
  }
  words <- input_text(values, 7)
  if (!is.null(weights)) {
    words <- paste0(words, " (", signif(100 * prop.table(weights), 2), "%)")
  }
  if (length(words) == 1) {
    return(paste("always", words))
  }
  paste(toString(words[-length(words)]), "or", words[length(words)])
}

# The values `x`, sorted. Numbers within text are sorted as numbers.
in_reading_order <- function(x) {
  keys <- x
  if (is.character(x)) {
    keys <- gsub("(\\d+)", paste0(strrep("0", 15), "\\1"), as_utf8(x))
    keys <- gsub("0*(\\d{16})", "\\1", keys, perl = TRUE)
  }
  x[order(column_codes(keys))]
}

describe_column <- function(x) {
  if (anyNA(x)) {
    applies <- signif(100 * mean(!is.na(x)), 2)
    return(paste0(describe_column(x[!is.na(x)]), "; applies to ", applies, "%"))
  }
  x <- in_reading_order(x)
  if (length(unique(x)) <= most_listed_values) {
    describe_values(unique(x), tabulate(match(x, unique(x))))
  } else if (is_category(x)) {
    paste(length(unique(x)), "levels")
  } else {
    paste("90% in", span_text(x[ceiling(c(0.05, 0.95) * length(x))]))
  }
}

# From the first of `x` to the last.
span_text <- function(x, digits = 3) {
  paste(input_text(x[c(1, length(x))], digits), collapse = " to ")
}

input_text <- function(x, digits) {
  if (is_text(x)) {
    return(encodeString(as.character(x)))
  }
  vapply(seq_along(x), function(k) format(x[k], digits = digits), "")
}
