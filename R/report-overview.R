# What a written report needs of a fit, for summary() to hand on.

# The laws of the inputs of a `fit`, as a list:
# * inputs: a data frame with each `input` and a phrase for its `law`.
# * dependence: sentences on what ties them together, or NULL.
law_overview <- function(fit) {
  design <- fit$runs$design
  stated <- describe_law(design$law)
  laws <- as.character(stated)[match(design$columns, names(stated))]
  laws[is.na(laws)] <- "as in the runs"
  is_found <- function(set) !all(set %in% names(stated))
  found <- Filter(is_found, design_ties(design))
  list(
    inputs = data.frame(input = design$columns, law = laws),
    dependence = c(
      describe_dependence(design$law),
      if (length(found) > 0) describe_ties(found)
    )
  )
}

# Sentences on the inputs of a `fit` that can be fixed, at the default
# threshold; or NULL.
fixing_overview <- function(fit) {
  if (!is.null(fit$T) && !is.null(fit$question$conf)) {
    totals <- single_totals(fit, judge_totals(fit, default_threshold)$table)
    if (is_second_level(fit)) {
      law_verdict_text(fit, totals)
    } else {
      c(fixing_text(fit, totals, default_threshold), masked_text(totals))
    }
  }
}

# The outputs that a `fit` is about, in words.
outputs_text <- function(fit) {
  outputs <- fit_outputs(fit)
  asked <- outputs$label %||% fit$question$output$label
  if (isTRUE(outputs$event) && !is.null(asked)) {
    return(paste("the event", asked))
  }
  labels <- single_outputs(outputs)$labels
  names <- spell_controls(unique(labels$output))
  times <- unique(stats::na.omit(labels$time))
  paste0(
    if (outputs$kind %in% c("class", "shares")) {
      paste("which of the classes", enumerate(names), "occurred")
    } else if (outputs$kind %in% c("map", "object")) {
      paste("outputs that are", describe_outputs(outputs))
    } else if (length(names) > 1) {
      paste("the outputs", enumerate(names, most = 20))
    } else if (is.null(asked) && names == "y") {
      "the model's one numeric output"
    } else {
      paste("the output", asked %||% names)
    },
    if (length(times) > 1) {
      paste(" at", count_text(length(times)), "times from", span_text(times))
    },
    if (!is.null(asked) && length(names) > 1) paste0(", as given by ", asked)
  )
}
