# Printing a fit.

#' @rdname wgsa
#' @export
print.wgsa <- function(x, digits = 3, ..., top = NULL) {
  if (!is.null(top)) top <- check_top(top)
  show_fit(check_fit(x), digits, top, full = FALSE)
  invisible(x)
}

# In `full`, names and caveats are given whole.
show_fit <- function(fit, digits, top, full) {
  if (is.null(fit$S)) {
    writeLines(c(
      design_lines(fit), if (fit$verdicts) law_lines(fit, full),
      caveat_lines(fit$caveats, full = TRUE)
    ))
  } else if (fit$verdicts) {
    writeLines(verdict_page(fit, digits, top, full))
  } else {
    lines <- run_lines(fit)
    writeLines(c(title_line(fit), lines[1:2], wrap_field(lines[-(1:2)])))
    rows <- utils::head(ranked_terms(fit), top %||% Inf)
    print_table(fit$S, rows, "Closed indices", fit$question$conf, digits)
    print_table(fit$T, rows, "Total indices", fit$question$conf, digits)
    if (!is.null(fit$result$confirming) && !is.null(fit$question$conf)) {
      totals <- single_totals(fit, judge_totals(fit, default_threshold)$table)
      fixing <- fixing_text(fit, totals, default_threshold)
      writeLines(wrap_text(fixing, 0, initial = "\n"))
    }
    writeLines(caveat_lines(fit$caveats, full))
  }
}

design_lines <- function(fit) {
  design <- all_runs(fit)$design
  c(
    paste0(
      "Design for ", fit$estimator$label, ": ",
      count_text(design_size(design)), " runs of ", length(design$columns),
      " columns."
    ),
    if (is.null(fit$y)) {
      "Run the model on $X, then tell() the outputs."
    } else if (length(fit$pending) > 0) {
      wrap_text(exdent = 0, paste(
        "It waits for", count_text(length(fit$pending)), "new runs. Run the",
        "model on fit$X[fit$pending, ], then tell() their outputs."
      ))
    } else {
      "It has outputs but no estimate: see $y, then update() or tell()."
    }
  )
}

title_line <- function(fit) {
  notes <- fit$result$notes
  paste0(
    fit_title(fit), if (length(notes) > 0) paste0(" (", toString(notes), ")")
  )
}

# `made` is the number of runs, if that is to be told when some went unused.
run_lines <- function(fit, made = 0) {
  result <- fit$result
  unused <- made > result$used + length(fit$dropped)
  c(
    paste("Output:", result$output),
    paste0(
      "Runs:   ", count_text(result$used),
      if (unused) paste(" of", count_text(made)), " used",
      if (result$rows != result$used) {
        paste0(" (N = ", count_text(result$rows), ")")
      },
      if (!is.null(result$confirming)) {
        paste(",", count_text(result$confirming), "confirming")
      },
      ", ", count_text(length(fit$dropped)), " dropped"
    ),
    if (isTRUE(result[["random"]])) {
      "Model:  Random, as repeated runs show. Each run counts as one draw."
    },
    if (!is.null(result[["probability"]])) {
      conf <- fit$question$conf
      ends <- probability_ends(result$probability, conf)
      paste("Chance:", probability_text(ends, conf))
    },
    condition_line(fit), second_level_lines(fit)
  )
}

# The line on the condition of a `fit`, or NULL.
condition_line <- function(fit) {
  condition <- fit$runs$design$condition
  if (!has_condition(fit$question)) {
    return(NULL)
  }
  met <- if (is.null(fit$question$log_likelihood %||% condition$caveat)) {
    paste0(", as for ", signif(100 * condition$share, 2), "% of the inputs")
  }
  paste0(
    "Given:  ", condition_text(fit$question), met, ". The runs that fit count ",
    "as ", count_text(round(condition$count)), "."
  )
}

caveat_lines <- function(caveats, full) {
  if (length(caveats) == 0) {
    return(character())
  }
  if (!full) {
    return(c("", wrap_text(paste(caution(caveats), "See summary()."))))
  }
  unlist(lapply(caveats, function(caveat) {
    c("", wrap_text(paste("Caution:", caveat_text(caveat))))
  }))
}

caveat_text <- function(caveat) {
  cli::ansi_strip(paste(caveat$message, collapse = " "))
}

print_table <- function(table, rows, title, conf, digits) {
  if (is.null(table)) {
    return(invisible())
  }
  level <- if (!is.null(conf)) paste0(", with ", 100 * conf, "% intervals")
  cat("\n", title, level, ":\n", sep = "")
  if (is.null(conf)) table <- table[1]
  shown <- round(table[rownames(table) %in% rows, , drop = FALSE], digits)
  print(format(shown, nsmall = digits, scientific = FALSE))
  if (nrow(shown) < nrow(table)) cat("and", nrow(table) - nrow(shown), "more\n")
}

# What the verdicts in `totals` mean, as paragraphs.
verdict_text <- function(fit, totals) {
  if (is_second_level(fit)) {
    return(law_verdict_text(fit, totals))
  }
  c(
    fixing_text(fit, totals, default_threshold),
    unseen_text(fit, totals, default_threshold),
    masked_text(totals)
  )
}

# The lines of a classic terminal, less one for the prompt. However much else
# there is to say, the table keeps a few rows.
screen_lines <- 23
least_shown <- 5

# The page for a fit from gsa(): on one screen, unless `top` says otherwise.
verdict_page <- function(fit, digits, top, full) {
  judged <- judge_totals(fit, default_threshold)
  if (is.null(fit$question$conf)) judged$table$verdict <- NA
  reason <- fit$estimator$reason
  header <- c(
    wrap_text(title_line(fit)),
    wrap_field(run_lines(fit, design_size(fit_runs(fit)$design))),
    wrap_field(if (!is.null(reason)) paste("Why:   ", reason)),
    law_lines(fit, full), ""
  )
  totals <- single_totals(fit, judged$table)
  effects <- shapley_rows(fit, judged$table)
  judged$table <- rbind(effects, judged$table)
  key <- verdict_key(judged$table, fit$question$conf, overlap_text(fit))
  footer <- c(
    "", wrap_text(key, 0),
    if (!is.null(fit$question$conf)) wrap_text(verdict_text(fit, totals), 0),
    caveat_lines(judged$caveats, full)
  )
  terms <- setdiff(ranked_terms(fit), known_terms(fit))
  room <- screen_lines - length(header) - length(footer) - 1
  if (is.null(top)) {
    top <- if (length(terms) <= room) room else max(least_shown, room - 1)
  }
  shown <- utils::head(terms, top)
  c(
    header, verdict_table(judged$table, shown, digits, full),
    rest_line(judged$table, setdiff(terms, shown)), footer
  )
}

# The `ends` of a probability at the level `conf`, with three digits of it or of
# its complement.
probability_text <- function(ends, conf) {
  shown <- vapply(ends, function(x) {
    x <- if (isTRUE(x > 0.5)) 1 - signif(1 - x, 3) else signif(x, 3)
    format(x, digits = 12, scientific = isTRUE(x > 0 && x < 1e-4))
  }, "")
  paste0(shown[[1]], if (!is.null(conf)) {
    paste0(" (", 100 * conf, "% interval ", shown[[2]], " to ", shown[[3]], ")")
  })
}
