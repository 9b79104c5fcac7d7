# Which way each input moves the output, and by how much.

#' Which way each input acts, and by how much
#'
#' An index says how much an input matters, but not what it does. Its *effect*
#' is the change in the mean output, in the output's own units, as that input
#' goes from a low value to a high one. The simulator is not run.
#'
#' The other inputs follow their law, and the effect is the mean over them. An
#' input that acts only through interactions can so have no effect, and still
#' have a large total index. The effect on an event or a class is the change in
#' its probability.
#'
#' If inputs depend on each other, effects are the *accumulated local effects*
#' of Apley and Zhu (2020). The input moves in small steps, and at each the
#' others are held at values that occur with it. So it is not credited with what
#' they do, as it is in [conditional_means()]. An input that the others
#' determine has no effect of its own, and gets `NA`. One that does not always
#' apply moves only where it does.
#'
#' An emulator of the runs gives each effect, and its errors at runs that it has
#' not seen correct that. The interval is for the change between the two values
#' that the table shows. `vignette("methods")` has the details.
#'
#' @param fit A [wgsa] fit by any estimator, with at least 16 distinct runs.
#' @param range Two rising numbers from 0 to 1: the levels of the quantiles of
#'   each input's law between which it moves. A category ignores them.
#' @param prob Numbers strictly between 0 and 1, for a random output: the effect
#'   is then on the mean of the replicates' quantile at each of these levels.
#'   `NULL` asks for the mean output.
#' @return A data frame with a row for each column of the inputs. A category has
#'   one for each level, against the first. The columns are:
#'   * `term`, `from`, `to`: the input, and its two values. Those are text
#'     unless every input is a number.
#'   * `estimate`, `conf.low`, `conf.high`: the effect, at the fit's level.
#'   * `direction`: `"up"` or `"down"` if the mean clearly moves only that way
#'     between the two values, `"both"` if it clearly rises and falls, and
#'     otherwise `"unclear"`. With `"both"`, a small effect can hide large
#'     changes on the way.
#'   * `prcc`: the partial rank correlation coefficient of the runs, for
#'     comparison. It is near 0 for an input that acts both ways.
#'
#'   Several outputs add `output`, with `time` for trajectories or `row` and
#'   `col` for maps. A `prob` adds that column. `plot()` draws the table as a
#'   tornado, or over time, or as maps. [plot(fit, "effects")][plot.wgsa] draws
#'   the whole curve of each input.
#' @references
#' Apley, D. W. and Zhu, J. (2020). Visualizing the effects of predictor
#' variables in black box supervised learning models. *Journal of the Royal
#' Statistical Society: Series B*, 82(4), 1059--1086.
#' @family questions
#' @examples
#' inputs <- list(dose = c(0, 10), ph = c(5, 9), route = c("oral", "vein"))
#' level <- function(X) X$dose * (1 + (X$route == "vein")) - 2 * (X$ph - 7)^2
#' fit <- gsa(level, inputs, runs = 60)
#' effects <- input_effects(fit)
#' effects
#' plot(effects)
#' plot(fit, "effects")
#' @export
input_effects <- function(fit, range = c(0.05, 0.95), prob = NULL) {
  asked <- ask_effects(fit, range, prob)
  numeric <- all(vapply(sample_columns(asked$sample), is.numeric, NA))
  table <- do.call(rbind, lapply(asked$probs, function(prob) {
    summaries <- run_summaries(asked$sample, prob)
    many <- ncol(summaries$values) > chunk_parts
    effects <- asked$measure(summaries, function(points) {
      at <- seq(1, points, length.out = turning_points[[1 + many]])
      # The two ends come first.
      unique(rbind(c(1, points), t(utils::combn(unique(round(at)), 2))))
    })
    rows <- lapply(effects, effect_rows, asked$notes$conf, numeric)
    rows <- vctrs::vec_rbind(!!!rows)
    rows <- rows[order(rows$column), ]
    prcc <- rank_correlations(asked$sample, summaries$values, effects)
    rows$prcc <- prcc[cbind(seq_len(nrow(prcc)), rows$column)]
    labels <- summaries$labels[rows$column, ]
    labels <- labels[ncol(prcc) > 1 & !vapply(labels, anyNA, NA)]
    labels$prob <- prob
    cbind(labels, rows[names(rows) != "column"])
  }))
  figure_table(table, effect_notes(asked$notes, table), "winput_effects")
}

# The direction is judged by the changes between so many points of a curve, or
# between a few if there are very many outputs.
turning_points <- c(usual = 10, few = 4)

# Checks the arguments of input_effects(), and returns a list of:
# * sample, notes: the fit's runs, and what a figure needs to know of them.
# * probs: a list with each level, or with NULL for the mean.
# * measure(summaries, choose_pairs): see measure_effects().
ask_effects <- function(fit, range, prob) {
  fit <- check_fit(fit, estimated = TRUE)
  check_own_law(fit, "An input's effect")
  range <- check_probabilities(range)
  if (length(range) != 2 || range[1] >= range[2]) {
    stop_argument("range", "two rising numbers from 0 to 1", range)
  }
  if (!is.null(prob) && (!is.numeric(prob) || length(prob) == 0)) {
    stop_argument("prob", "numbers strictly between 0 and 1, or NULL", prob)
  }
  probs <- lapply(unique(prob), check_fraction, arg = "prob")
  sample <- fit_sample(fit)
  outputs <- sample$outputs
  notes <- column_notes(fit)
  notes[c("caveats", "chance", "tied")] <- list(
    sample_caveats(fit, sample),
    isTRUE(outputs$event) || outputs$kind %in% c("class", "shares"),
    length(design_ties(sample$design)) > 0
  )
  # The fit's own emulator serves if it is of the one number that is asked for.
  stored <- fit$result$emulator
  serves <- outputs$kind == "number" || is_event_emulator(stored)
  if (serves && length(stored$order) == length(sample$ids)) {
    stored["law"] <- list(sample$design$law)
  } else {
    stored <- NULL
  }
  list(
    sample = sample, notes = notes,
    probs = if (is.null(prob)) list(NULL) else probs,
    measure = function(summaries, choose_pairs) {
      measure_effects(
        sample, summaries, fit$question, range, choose_pairs, stored
      )
    }
  )
}

# The `notes` of a figure of the effects in a `table`. It raises their caveats.
effect_notes <- function(notes, table) {
  unknown <- unique(table$term[is.na(table$estimate)])
  notes$caveats <- c(notes$caveats, caveats_of(if (length(unknown) > 0) {
    new_caveat("dependence", "The runs cannot show some effects.", c(
      "The runs cannot show an effect of {name_items('input', unknown)}, so it
       is NA.",
      i = "That is so if other inputs determine it, or no run has its level."
    ))
  }))
  raise_caveats(notes$caveats)
  notes
}

# The estimates and intervals of an `effect` from measure_effects() at the level
# `conf`, in the outputs' units, with the `column` of each output.
effect_ends <- function(effect, conf) {
  each <- nrow(effect$pairs)
  ends <- interval_ends(record_interval(effect$record, conf), conf)
  ends[] <- lapply(ends, `*`, rep(effect$unit, each = each))
  cbind(column = rep(effect$columns, each = each), ends)
}

# A turn counts only if it is over this share of the curve's greatest change.
least_turn <- 0.02

# The rows of input_effects() for one `effect`, at the level `conf`. Its values
# are given as text unless every input is `numeric`.
effect_rows <- function(effect, conf, numeric) {
  pairs <- effect$pairs
  level <- conf %||% 0.95
  clear <- function(level) {
    ends <- effect_ends(effect, level)
    change <- ends$estimate * (ends$conf.low > 0 | ends$conf.high < 0)
    matrix(zero_if_undefined(change), nrow(pairs))
  }
  changes <- clear(level)
  shown <- is_category(effect$points) | seq_len(nrow(pairs)) == 1
  if (all(shown)) {
    changes <- matrix(changes, 1)
  } else {
    # The changes on the way share one chance of error, by Bonferroni's rule.
    changes[-1, ] <- clear(1 - (1 - level) / nrow(pairs))[-1, ]
  }
  rise <- apply(changes, 2, max, 0)
  fall <- apply(-changes, 2, max, 0)
  way <- 1 + (rise > least_turn * fall) + 2 * (fall > least_turn * rise)
  points <- effect$points
  if (!numeric) points <- point_text(points, 7)
  ends <- effect_ends(effect, conf)[rep(shown, length(effect$columns)), ]
  data.frame(
    term = effect$term, from = points[pairs[shown, 1]],
    to = points[pairs[shown, 2]], ends,
    direction = c("unclear", "up", "down", "both")[way]
  )
}

# Values of an input as text, with so many `digits` for a number.
point_text <- function(x, digits) {
  if (!is.numeric(x)) {
    return(as.character(x))
  }
  with_decimal_point(vapply(x, format, "", digits = digits, scientific = 2))
}

# The partial rank correlations of the weighted runs of a `sample`: a column for
# each of the `values`, and a row for each number and each level but the first.
# `effects` are from measure_effects(), and give those levels.
rank_correlations <- function(sample, values, effects) {
  weights <- sample$weights
  ranks <- function(x) {
    place <- dense_ranks(x)
    shares <- c(sum_by_cell(weights / sum(weights), place, max(place)))
    (cumsum(shares) - shares / 2)[place]
  }
  columns <- sample_columns(sample)
  inputs <- do.call(cbind, Map(function(x, effect) {
    if (!is_category(x)) {
      return(ranks(column_codes(x)))
    }
    outer(as.character(x), as.character(effect$points[-1]), `==`)
  }, columns, effects[seq_along(columns)]))
  fitted <- stats::lm.wfit(cbind(1, inputs), apply(values, 2, ranks), weights)
  left <- colSums(weights * cbind(fitted$residuals)^2)
  kept <- seq_len(fitted$rank)
  scales <- rep(NA_real_, ncol(inputs) + 1)
  if (fitted$df.residual > 0) {
    scales[fitted$qr$pivot[kept]] <- diag(chol2inv(fitted$qr$qr[kept, kept]))
  }
  # Ranks that are fitted exactly leave only rounding in the other slopes.
  slopes <- settle_digits(cbind(fitted$coefficients))
  correlations <- slopes / sqrt(slopes^2 + outer(scales, left))
  replace(correlations, is.nan(correlations), NA)[-1, , drop = FALSE]
}

# What an effect in a table with these `notes` is a change in. `prob` is its
# column of that name, or NULL.
effect_subject <- function(notes, prob) {
  if (notes$chance) {
    "the probability"
  } else if (is.null(prob)) {
    "the mean output"
  } else if (is_constant(prob)) {
    paste("the mean", prob[1], "quantile")
  } else {
    "the mean of each quantile"
  }
}

local_effects_text <- "Inputs depend on each other, so these are accumulated
  local effects: each input's own, with the others held."

# print() shows at most so many rows.
most_printed_effects <- 60

#' @export
print.winput_effects <- function(x, digits = 3, ...) {
  if (!is_whole_table(x) || nrow(x) == 0) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  writeLines(wrap_text(exdent = 0, paste0(
    "Change in ", effect_subject(notes, x[["prob"]]),
    " as one input goes `from` one value `to` the other",
    level_text(notes$conf), ":"
  )))
  table <- utils::head(as.data.frame(x), most_printed_effects)
  ends <- c("estimate", "conf.low", "conf.high")
  for (rows in split(seq_len(nrow(table)), table[["output"]] %||% 1)) {
    table[rows, ends] <- lapply(x[ends], function(end) {
      rounded_like(end[rows], x$estimate[rows], digits)
    })
  }
  table[c("from", "to")] <- lapply(table[c("from", "to")], short_values)
  table$prcc <- decimals(table$prcc, 2)
  print(table, row.names = FALSE)
  if (nrow(x) > nrow(table)) {
    writeLines(paste(
      "and", count_text(nrow(x) - nrow(table)), "more rows. plot() shows them."
    ))
  }
  if (notes$tied) writeLines(c("", wrap_text(local_effects_text, 0)))
  writeLines(caveat_lines(notes$caveats, full = FALSE))
  invisible(x)
}

# The column `from` or `to` as text, with three digits for each number.
short_values <- function(x) {
  numbers <- suppressWarnings(as.double(x))
  # A level that only looks like a number stays as it is.
  own <- is.numeric(x) | (point_text(numbers, 7) == x & !is.na(numbers))
  replace(as.character(x), own, point_text(numbers[own], 3))
}
