# The summary of a fit: all that print() leaves out, and advice.

#' @rdname wgsa
#' @export
summary.wgsa <- function(object, ...) {
  object <- check_fit(object)
  noise <- fit_noise(object)
  judged <- object$verdicts && !is.null(object$T) &&
    !is.null(object$question$conf)
  settle <- if (judged) {
    table <- judge_totals(object, default_threshold)$table
    settling_advice(object, single_totals(object, table), default_threshold)
  }
  structure(
    list(
      fit = object, S = object$S, T = object$T, noise_share = noise,
      advice = noise_advice(noise, object$result$index),
      caution = tail_caution(object), replicates = replicate_advice(object),
      failures = failure_counts(all_runs(object)),
      laws = law_overview(object), fixing = fixing_overview(object),
      outputs = if (!is.null(object$result)) outputs_text(object),
      settle = settle, budget = advice_text(settle, spent_runs(object))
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
  told <- "tails" %in% vapply(fit$caveats, `[[`, "", "kind")
  if (told || !isTRUE(fit$result$index$name %in% c("sobol", "frechet"))) {
    return(NULL)
  }
  runs <- plain_runs(fit_runs(fit))
  if (isTRUE(runs$outputs$event)) {
    return(NULL)
  }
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
print.summary.wgsa <- function(x, digits = 3, ...) {
  show_fit(check_fit(x$fit), digits, top = Inf, full = TRUE)
  writeLines(failure_count_lines(x$failures))
  if (!is.na(x$noise_share)) {
    cat(sprintf(
      "\nNoise share: %.1f%% of the Fr\u00e9chet variance.\n",
      100 * x$noise_share
    ))
    writeLines(x$advice %||% "That is small enough to ignore.")
  }
  if (!is.null(x$replicates)) {
    writeLines(c("", wrap_text(replicate_advice_text(x$replicates), 0)))
  }
  if (!is.null(x$budget)) {
    writeLines(c("", "To settle what is undecided:"))
    writeLines(wrap_text(x$budget, 4, indent = 2))
  }
  if (!is.null(x$caution)) writeLines(c("", x$caution))
  invisible(x)
}
