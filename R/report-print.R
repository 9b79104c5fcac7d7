fit_title <- function(fit) {
  label <- fit$result$index$label
  paste0(
    toupper(substr(label, 1, 1)), substring(label, 2), " indices by ",
    fit$estimator$label
  )
}

#' @rdname wgsa
#' @export
print.wgsa <- function(x, digits = 3, ...) {
  given <- x
  x <- check_fit(x)
  if (is.null(x$S)) {
    design <- fit_runs(x)$design
    cat(
      "Design for ", x$estimator$label, ": ",
      count_text(design_size(design)), " runs of ", length(design$columns),
      " columns.\n",
      if (is.null(x$y)) {
        "Run the model on $X, then tell() the outputs.\n"
      } else {
        "It has outputs but no estimate: see $y, then update() or tell().\n"
      },
      sep = ""
    )
    print_caveats(x$caveats)
    return(invisible(given))
  }
  result <- x$result
  cat(
    fit_title(x),
    if (length(result$notes) > 0) paste0(" (", toString(result$notes), ")"),
    "\nOutput: ", result$output,
    "\nRuns:   ", count_text(result$used), " used",
    if (result$rows != result$used) {
      paste0(" (N = ", count_text(result$rows), ")")
    },
    ", ", count_text(length(x$dropped)), " dropped\n",
    sep = ""
  )
  print_table(x$S, "Closed indices", x$settings$conf, digits)
  if (!is.null(x$T)) print_table(x$T, "Total indices", x$settings$conf, digits)
  print_caveats(x$caveats)
  invisible(given)
}

print_caveats <- function(caveats) {
  for (caveat in caveats) {
    text <- paste("Caution:", paste(caveat$message, collapse = " "))
    writeLines(c("", strwrap(text, exdent = 2)))
  }
}

print_table <- function(table, title, conf, digits) {
  level <- if (!is.null(conf)) paste0(", with ", 100 * conf, "% intervals")
  cat("\n", title, level, ":\n", sep = "")
  if (is.null(conf)) table <- table[1]
  print(format(round(table, digits), nsmall = digits, scientific = FALSE))
}

#' @rdname wgsa
#' @export
summary.wgsa <- function(object, ...) {
  object <- check_fit(object)
  noise <- fit_noise(object)
  structure(
    list(
      fit = object, S = object$S, T = object$T, noise_share = noise,
      advice = noise_advice(noise, object$result$index),
      caution = tail_caution(object)
    ),
    class = "summary.wgsa"
  )
}

noise_advice <- function(noise, index) {
  if (!isTRUE(noise > 0.05)) {
    return(NULL)
  }
  if (isTRUE(index$debias)) {
    return("It has been taken out of these indices.")
  }
  c(
    "It pulls the closed indices toward zero.",
    "Use more replicates, or common random numbers (common = TRUE).",
    if (index$name == "frechet") {
      "To take it out: update(fit, index = index_frechet(debias = TRUE))"
    } else {
      "To see its effect: convergence(fit, by = \"replicates\")"
    }
  )
}

# The intervals of a variance are only as good as the runs that carry it.
tail_caution <- function(fit) {
  if (!isTRUE(fit$result$index$name %in% c("sobol", "frechet"))) {
    return(NULL)
  }
  runs <- fit_runs(fit)
  outputs <- in_safe_units(take_runs(runs$outputs, which(!is_failed(runs))))
  tails <- kurtosis(cpp_frechet_spread(as_cells(outputs)))
  if (tails > max(10, fit$result$rows / 100)) {
    c(
      sprintf("The output is heavy-tailed (kurtosis %.0f).", tails),
      "A few runs carry its variance, so these intervals may be too narrow.",
      "The ball index has no such fault: update(fit, index = \"ball\")"
    )
  }
}

#' @export
print.summary.wgsa <- function(x, ...) {
  print(x$fit, ...)
  if (!is.na(x$noise_share)) {
    cat(sprintf(
      "\nNoise share: %.1f%% of the Fr\u00e9chet variance.\n",
      100 * x$noise_share
    ))
    writeLines(x$advice %||% "That is small enough to ignore.")
  }
  if (!is.null(x$caution)) writeLines(c("", x$caution))
  invisible(x)
}
