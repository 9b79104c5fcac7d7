# Tables that can be plotted: what they remember of their fit, which of their
# terms a figure shows, and its caption.

fit_title <- function(fit) {
  label <- fit$result$index$label
  paste0(
    toupper(substr(label, 1, 1)), substring(label, 2), " indices by ",
    fit$estimator$label
  )
}

# The end of a heading, for intervals at the level `conf`; or NULL.
level_text <- function(conf) {
  if (!is.null(conf)) paste0(", with ", 100 * conf, "% intervals")
}

# "output", or the one that a user chose.
output_label <- function(output = NULL, time = NULL) {
  paste0(output %||% "output", if (!is.null(time)) paste(" at time", time))
}

# All that a figure needs of a fit.
# * inputs: the names that users choose among, in the design's order.
# * terms: the inputs in each term, with the most important term first.
# * asked: what was asked of the runs, as text, or NULL.
figure_notes <- function(fit) {
  inputs <- names(fit$question$inputs)
  terms <- lapply(fit$question$subsets, function(u) inputs[u])
  list(
    title = fit_title(fit), conf = fit$question$conf, caveats = fit$caveats,
    inputs = inputs, terms = terms[ranked_terms(fit)],
    asked = fit$runs$outputs$label %||% fit$question$output$label
  )
}

# A fit's terms, the most important first: by total index, and by closed index
# where there is none or distant neighbours may account for all of it. Inputs
# that depend on each other go by their Shapley effects, if the fit has those.
ranked_terms <- function(fit) {
  total <- fit$T$original %||% double(nrow(fit$S))
  interval <- fit$result$inference
  bias <- max(0, interval$parts$dimension$above[interval$total])
  total[abs(total) <= bias] <- 0
  terms <- rownames(fit$S)[order(-total, -fit$S$original)]
  shares <- fit$result[["shapley"]]$estimate %||% double()
  union(intersect(names(fit$question$inputs)[order(-shares)], terms), terms)
}

# A data frame whose plot() draws the autoplot() method of `class`.
figure_table <- function(data, notes, class = NULL) {
  notes$columns <- names(data)
  structure(
    data, notes = notes, row.names = seq_len(nrow(data)),
    class = c(class, "wgsa_table", "data.frame")
  )
}

notes_of <- function(table) attr(table, "notes", exact = TRUE)

is_whole_table <- function(table) {
  notes <- notes_of(table)
  !is.null(notes) && all(notes$columns %in% names(table))
}

# A table that has lost columns is a plain data frame again.
#' @export
plot.wgsa_table <- function(x, ...) {
  if (is_whole_table(x)) draw(autoplot(x, ...)) else NextMethod()
}

#' @export
as.data.frame.wgsa_table <- function(x, ...) {
  attr(x, "notes") <- NULL
  NextMethod()
}

# What stays legible on a page of 8 by 6 inches.
most_rows <- 30
most_panels <- 25

# The rows of a figure_table() for the terms made of `inputs`, and of those the
# `top` most important, or else at `most` so many. Its `column` of terms becomes
# a factor in that order.
choose_terms <- function(table, inputs, top, most, column = "term") {
  if (!is_whole_table(table)) stop_partial_table()
  notes <- notes_of(table)
  terms <- union(names(notes$terms), table[[column]])
  if (!is.null(inputs)) {
    wanted <- notes$inputs[locate(inputs, notes$inputs, "inputs")]
    terms <- names(Filter(function(u) all(u %in% wanted), notes$terms))
  }
  terms <- intersect(terms, table[[column]])
  if (length(terms) == 0) stop_with("argument", "No input is left to plot.")
  shown <- utils::head(terms, check_top(top %||% most))
  if (length(shown) < length(terms)) {
    notes$omitted <- sprintf(
      "Showing the top %d of %s.", length(shown), count_text(length(terms))
    )
  }
  table <- table[table[[column]] %in% shown, , drop = FALSE]
  table[[column]] <- factor(table[[column]], shown)
  structure(table, notes = notes)
}

stop_partial_table <- function() {
  stop_with("argument", "This table lacks columns that its figure needs.")
}

check_top <- function(top) if (identical(top, Inf)) top else check_count(top)

# Characters of the caption's type across a page 6.5 inches wide.
caption_width <- 115

# What the `marks` are, what was left out, anything `more`, then the caveats.
figure_caption <- function(notes, marks = NULL, more = NULL) {
  intervals <- if (!is.null(marks) && !is.null(notes$conf)) {
    paste0(marks, ": ", paste0(100 * notes$conf, "%", collapse = " or "),
      " intervals."
    )
  }
  asked <- if (!is.null(notes$asked)) paste0("Output: ", notes$asked, ".")
  key <- paste(c(asked, intervals, notes$omitted, more), collapse = " ")
  lines <- strwrap(c(key[nzchar(key)], caution(notes$caveats)), caption_width)
  if (length(lines) > 0) paste(lines, collapse = "\n")
}

briefs_of <- function(caveats) {
  cli::ansi_strip(unique(vapply(caveats, `[[`, "", "brief")))
}

# The caveats in brief, as one paragraph; or NULL.
caution <- function(caveats) {
  briefs <- briefs_of(caveats)
  if (length(briefs) > 0) paste("Caution:", paste(briefs, collapse = " "))
}
