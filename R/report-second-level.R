# What the reports of a second-level fit add to those of any other.

# quantile_profile() of a second-level `fit` at the levels `probs`.
second_level_profile <- function(fit, probs) {
  sets <- proxy_fit(fit)
  size <- sets$runs$design$inner$size
  # Two more levels give the size by which rounding is judged.
  levels <- c(check_probabilities(probs), 0.05, 0.95)
  quantiles <- unname(quantile(fit_outputs(sets)$values, levels))
  each <- list(
    labels = output_labels("y", levels), means = quantiles,
    part = function(k) numeric_outputs(quantiles[, k])
  )
  own <- seq_along(probs)
  varies <- output_spread(each, !is.na(quantiles[, 1]))$varies[own]
  question <- sets$question
  question$index <- index_sobol()
  question$output <- NULL
  table <- data.frame(
    term = names(question$subsets),
    type = rep(
      c("closed", if (question$total) "total"), each = length(question$subsets)
    )
  )
  level <- rep(own, each = nrow(table))
  interval <- new_interval(NA_real_)
  if (any(varies)) {
    interval <- levels_interval(fit, question, each, probs, which(varies))
  }
  ends <- assemble_interval(interval, question$conf)[1:4]
  place <- ifelse(varies[level], cumsum(varies[level]), NA_real_)
  table <- data.frame(
    as.list(table), vctrs::vec_slice(ends, place), prob = probs[level],
    variance = apply(quantiles, 2, stats::var, na.rm = TRUE)[level]
  )
  open <- is_beyond_points(table$prob, size) &
    table$conf.low < table$conf.high
  table[which(open), c("conf.low", "conf.high")] <- list(0, 1)
  caveats <- caveats_of(inner_level_caveat(probs, size))
  raise_caveats(caveats)
  notes <- figure_notes(fit)
  notes$caveats <- c(notes$caveats, caveats)
  notes$output <- output_label()
  figure_table(table, notes, "wprofile")
}

# One interval on the terms of the `question` for each of `probs` that is
# `kept`. `each` has those quantiles of the sets of a `fit` as single outputs.
levels_interval <- function(fit, question, each, probs, kept) {
  sets <- proxy_fit(fit)
  interval <- single_estimator(
    sets$estimator, fit_runs(sets), question, sets$result, each, length(kept),
    share_pairings = FALSE
  )$estimate(kept)
  asked <- fit$question
  asked$index <- question$index
  variants <- if (!is.null(asked$conf)) fit_variants(fit$estimator, fit, asked)
  for (name in names(variants$parts)) {
    quantiles <- lapply(variants$parts[[name]], function(outputs) {
      unname(quantile(outputs$values, probs))
    })
    shifts <- lapply(kept, function(k) {
      outputs <- lapply(quantiles, function(x) numeric_outputs(x[, k]))
      estimate_shifts(variants, outputs, question)
    })
    interval <- with_shifts(interval, name, do.call(rbind, shifts))
  }
  interval
}

# The lines that print() adds for a `fit` whose laws are uncertain, or are not
# those of its runs. Each has a heading of eight characters.
second_level_lines <- function(fit) {
  inner <- proxy_fit(fit)$runs$design$inner
  if (is.null(inner)) {
    return(if (length(fit$runs$design$other$columns) > 0) {
      "Note:   The runs were made under other laws, and are weighted for these."
    })
  }
  sets <- proxy_fit(fit)$result$used
  c(
    if (is_law_estimator(fit$estimator)) {
      paste("Sets:  ", count_text(sets), "sets of laws, tried on the emulator")
    } else {
      paste0(
        "Model:  ", count_text(as.double(sets) * inner$size), " rows, ",
        count_text(inner$size), " for each run, which is one set of laws"
      )
    },
    if (isTRUE(fit$runs$outputs$event)) chance_line(fit)
  )
}

# The line on how the probability of the event of a `fit` varies over the laws.
chance_line <- function(fit) {
  chances <- stats::na.omit(event_chances(fit_outputs(proxy_fit(fit))))
  shown <- function(x) format(signif(x, 2), scientific = x > 0 & x < 1e-4)
  spread <- stats::quantile(chances, c(0.05, 0.5, 0.95), names = FALSE)
  paste0(
    "Spread: Over the laws, the chance has a median of ", shown(spread[2]),
    ", and 90% of them give ", shown(spread[1]), " to ", shown(spread[3]), "."
  )
}

# What the verdicts of a second-level `fit` mean, as sentences. `totals` has the
# totals of single laws, from judge_totals().
law_verdict_text <- function(fit, totals) {
  named <- function(terms) {
    paste0(
      if (length(terms) > 1) "laws of " else "law of ",
      enumerate(paste0("`", encodeString(terms), "`"), most = 6)
    )
  }
  known <- known_terms(fit)
  small <- totals[totals$verdict == "negligible" & !totals$term %in% known, ]
  c(
    if (nrow(small) > 0) {
      paste0(
        "The doubt about the ", named(small$term), " can be ignored, however ",
        "much the inputs themselves matter."
      )
    },
    if (length(known) > 0) {
      paste0("Nothing is uncertain in the ", named(known), ".")
    }
  )
}

# The terms of a `fit` that are single laws with nothing uncertain.
known_terms <- function(fit) {
  known <- proxy_fit(fit)$runs$design$inner$known
  intersect(known, names(fit$question$subsets))
}
