# Verdicts: which inputs matter, and which can be fixed.

#' Which inputs matter, and which can be fixed
#'
#' Compares the interval of each input's total index with a threshold. An input
#' `"matters"` if its interval lies above it, is `"negligible"` if its interval
#' lies below, and is otherwise `"undecided"`. For a fit from [gsa()],
#' `summary()` says what would settle each undecided input, and about how much
#' of it. An input that seems idle mostly needs [confirm_inputs()], as more
#' points narrow an emulator's upper limits very slowly.
#'
#' A negligible input causes less than `threshold` of the output's variation, so
#' it can be fixed at a typical value, such as its median. An index is an
#' average over the input's law, and an extreme value may still shift the
#' output. The losses from fixing several inputs may add up: `print()` gives the
#' most that is lost by fixing them all. If that is over the threshold, it also
#' names some that can be fixed together.
#'
#' If inputs depend on each other, a total counts only the part of an input that
#' the others leave free. So its upper end is divided by that share before it is
#' compared with `threshold`. An input that the others all but determine is
#' never negligible, since no run can tell it from them.
#'
#' Where no run can be added, `smooth.high` is the upper limit of the total that
#' an input could have by acting smoothly. It gives no verdict, since it cannot
#' see a fast ripple or an effect in a small corner. It is below `conf.high`
#' only for the undecided inputs of a Sobol or Fréchet fit by the emulator.
#'
#' Totals by ranks are too high when there are many inputs, and noise in the
#' outputs is part of every total unless it has been taken out. The intervals
#' allow for both, here as in every table and plot: see the `parts` of
#' [tidy()][wgsa]. A warning says if an input is undecided only for that reason.
#' Pick-freeze designs and grids cannot measure the noise of a simulator that
#' was run once per point. They allow for it only if they saw the model draw
#' random numbers, so give a random one replicates.
#'
#' With `common = TRUE`, an input that changes how many random numbers the
#' simulator draws also changes which ones it gets. That noise counts toward the
#' input's closed index as well as its total. It is estimated and allowed for in
#' the same way.
#'
#' @param fit A [wgsa] fit with total indices.
#' @param threshold Number between 0 and 1: the least total that matters.
#' @return A data frame with a row per input, in the order of the inputs, and
#'   the columns `term`, `estimate`, `conf.low`, `conf.high`, `verdict` and
#'   `smooth.high`.
#' @inherit wassersens-package references
#' @examples
#' draw <- function() data.frame(a = runif(500), b = runif(500), c = runif(500))
#' model <- function(X) X$a + X$b / 2
#' fit <- gsa_pickfreeze(model, draw(), draw(), total = TRUE)
#' screen_inputs(fit)
#' screen_inputs(fit, threshold = 0.3)
#' @export
screen_inputs <- function(fit, threshold = 0.01) {
  fit <- check_fit(fit, estimated = TRUE)
  threshold <- check_fraction(threshold)
  pick_table(fit[c("S", "T")], "total")
  fit <- at_level(fit, fit$question$conf %||% 0.95)
  judged <- judge_totals(fit, threshold)
  table <- single_totals(fit, judged$table)
  warn_of_bias(table$term[table$overturned], judged$caveats)
  table$smooth.high <- smooth_high(fit, table, threshold)
  columns <- c("term", "estimate", "conf.low", "conf.high", "verdict")
  `row.names<-`(table[c(columns, "smooth.high")], NULL)
}

# The rows of judge_totals()'s `table` that have the totals of single inputs;
# or, if the `fit` has none, of its subsets.
single_totals <- function(fit, table) {
  sizes <- lengths(fit$question$subsets)
  terms <- names(sizes)[sizes == 1 | all(sizes > 1)]
  table[table$type == "total" & table$term %in% terms, ]
}

default_threshold <- formals(screen_inputs)$threshold

# The tidy `table` of a `fit`, and the `caveats` that bear on it. The table
# gains each total's `verdict` against the `threshold`, whether an interval is
# `widened` for bias, whether that `overturned` the verdict, and whether the
# estimate is `unplaced`. It also gains the `loss` and the share `free` of
# fixing_losses(), and whether dependence alone has `masked` a verdict.
judge_totals <- function(fit, threshold) {
  table <- tidy(fit, parts = TRUE)
  total <- table$type == "total"
  bias <- rowSums(table[intersect(bias_parts, names(table))], na.rm = TRUE)
  above <- function(low) (low > threshold) %in% TRUE
  sure <- above(table$conf.low)
  stale <- lacks_bias_parts(fit)
  if (stale) sure <- sure & sure[!total]
  table$verdict <- ifelse(sure, "matters", "undecided")
  table[c("loss", "free")] <- list(NA_real_, 1)
  if (any(total)) {
    losses <- fixing_losses(fit, table$conf.high[total])
    table[total, names(losses)] <- losses
  }
  table$verdict[which(table$loss < threshold)] <- "negligible"
  table$verdict[!total] <- NA
  table$masked <- table$verdict %in% "undecided" &
    (table$free == 0 | table$conf.high < threshold) %in% TRUE
  table$widened <- bias > 0
  table$unplaced <- is_unplaced(fit, table)
  table$overturned <- total & !sure & above(table$conf.low + bias)
  cause <- if (stale) stale_caveat else output_noise_caveat
  caveats <- caveats_of(if (any(table$overturned)) cause(table, fit))
  list(table = table, caveats = c(fit$caveats, caveats))
}

# For each row of the tidy `table` of a `fit`, whether it is a total that the
# runs give only as a range.
is_unplaced <- function(fit, table) {
  wide <- (table$conf.high - table$conf.low > widest_identified) %in% TRUE
  wide & table$type == "total" & table$term %in% fit$result$unplaced
}

# Whether an earlier release stored the intervals of a `fit` that may be biased.
# They keep their ends, so only a closed index can show that an input matters.
lacks_bias_parts <- function(fit) {
  "earlier" %in% names(fit$result$inference$parts) &&
    (fit$estimator$name == "rank" || (!isTRUE(fit$result$index$debias) &&
      has_replicates(fit_outputs(fit), c("replicates", "common"))))
}

stale_caveat <- function(table, fit) {
  brief <- "The intervals of an earlier release do not allow for bias in totals:
    update() the fit."
  new_caveat("verdict", brief, brief, total = table$term[table$overturned])
}

# The caveat if noise has a part in the verdicts that were overturned, or NULL.
output_noise_caveat <- function(table, fit) {
  added <- table[["output_noise"]][table$overturned]
  if (isTRUE(fit$result$index$debias) || !any(added > 0)) {
    return(NULL)
  }
  most <- signif(max(fit$result$inference$parts$output_noise$above), 2)
  new_caveat(
    "noise", "Noise in the outputs may add {most} to every total.",
    total = table$term, c(
      "Noise in the outputs is part of every total, and may add as much as
       {most} to each.",
      i = if (has_replicates(fit_outputs(fit))) {
        "Use more replicates, {.code common = TRUE}, or an index with
         {.code debias = TRUE}."
      } else {
        "If the simulator is random, replicate its runs. If not, add runs."
      }
    )
  )
}

warn_of_bias <- function(terms, caveats) {
  if (length(terms) > 0) {
    causes <- Filter(function(x) any(terms %in% x$data[["total"]]), caveats)
    warn_with("verdict", terms = terms, c(
      "{length(terms)} input{?s} {?is/are} undecided, because bias may account
       for {?its total/their totals}.",
      i = "{paste(c(briefs_of(causes), 'See'), collapse = ' ')}
           {.code tidy(fit, parts = TRUE)}."
    ))
  }
}
