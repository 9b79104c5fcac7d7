# The indices of each output at each time, or at each pixel.

#' Which input matters for which output, when, and where
#'
#' `by_output()` gives the indices of each output at each time, or of each pixel
#' of a map, from the runs of a fit. The model is not called. The tables `S` and
#' `T` of the fit are for all the outputs together.
#'
#' @section What a simulator may return:
#' For one replicate, or for one run of [rowwise_model()]:
#' * a number;
#' * a class, as a string or a factor;
#' * a named vector or list of numbers;
#' * a matrix or data frame with a `time` column and a column per output, as
#'   deSolve gives it;
#' * a long table, with a column of text that names the output in each row, as
#'   epiworldR gives it;
#' * the result of `mrgsolve::mrgsim()`, or an epiworldR model that was run;
#' * for [rowwise_model()] only, a map, or a distribution such as
#'   [dists_from_histogram()] makes.
#'
#' With `form = "sample"` or `"vectorised"` it returns all the draws at once: a
#' vector of numbers or classes; a matrix or data frame with a row per draw and
#' a column per output; a list of replicates; an array of draw by time by
#' output; or a table with a `time` column that holds one trajectory after
#' another.
#'
#' The column of times may also be called `date`. Where a dose repeats a time,
#' the last row counts. A column `ID`, `id`, `replicate`, `rep`, `sim_num`,
#' `node` or `subject` beside the times numbers the trajectories, which are then
#' the run's replicates.
#'
#' `y` and [tell()] take a list with one of these for each run, a matrix with a
#' run per row, an array of run by time by output, or a [wjoint]. That page says
#' how trajectories on different times are aligned.
#'
#' @section Maps:
#' A map is a numeric matrix, of the same shape in every run. `y` and [tell()]
#' take a list of them. They keep their own units, so the pixels that vary most
#' count most in `S` and `T`. A pixel that is `NA` in every run is masked, as
#' the sea is on a map of land. Any other `NA` fails its run.
#'
#' A matrix that has names for its columns and none for its rows is read as a
#' table of draws: use [unname()] to make it a map. Coordinates, and the names
#' `V1`, `V2` and so on of [read.table()], do not count as names.
#'
#' Beyond 96 pixels or other numbers, the emulator of the whole gives the Sobol
#' indices of each, so that a large map takes seconds. Intervals are wider at
#' pixels that it follows poorly, such as those that a sharp front crosses. Any
#' other index is estimated pixel by pixel, which is far slower.
#'
#' @section All the outputs together:
#' The indices in `S` and `T` are those of the outputs' joint law at each time,
#' summed over the times. Each output is first scaled so that its variance over
#' all the draws, summed over the times, is 1. Times are not scaled, so those at
#' which an output varies most count most. Each time weighs as much as the span
#' from halfway to the one before it to halfway to the next, so the indices do
#' not depend on the sampling schedule. The intervals include the error of the
#' scales.
#'
#' A plain matrix or data frame with a run per row is scaled only by [gsa()],
#' and only if its columns have names that are not numbers. Elsewhere its
#' columns are pooled in their own units, with a warning if one holds nearly all
#' the variance. Names that are numbers are taken for times.
#'
#' Classes stand for their indicators, so their indices are those of the class
#' probabilities. `by_output()` then has a row for each class.
#'
#' @param fit A [wgsa] fit.
#' @param object What `by_output()` returns.
#' @param inputs Character or integer vector: the inputs to show. `NULL` means
#'   all.
#' @param top Integer: how many of the most important terms to show. A term
#'   that leads for any one output is always among them.
#' @param outputs Character or integer vector: the outputs to show. `NULL` means
#'   the first few that fit a page.
#' @param type String: `"closed"` or `"total"`, to show one kind of index.
#'   `NULL` means both, but for maps the totals, if there are any.
#' @param ... Not used.
#' @return A data frame with the columns `output`, `time` (`NA` if there are no
#'   times), for maps `row` and `col`, and those of [tidy()][wgsa]. It has
#'   totals if the fit has. The estimates are `NA` where an output does not
#'   vary.
#'
#'   Its `plot()` has curves over time, in a panel per output. Their intervals
#'   are bands, or bars where bands would hide each other. A total that is known
#'   only as a range has no curve. With 500 times or more, or curves that would
#'   be a tangle, it is a heat map of inputs by time. For maps it has a map per
#'   input, with row 1 at the top. Grey marks the times or pixels at which an
#'   output hardly varies, with under 1% of its largest variance: an index there
#'   is a share of very little. Other outputs give a heat map of inputs by
#'   outputs.
#' @seealso [seed_share()], [sliced_wasserstein()], `vignette("outputs")`
#' @examples
#' decay <- function(x) {
#'   time <- 0:20
#'   left <- x$dose * exp(-x$rate * time)
#'   data.frame(time, left, cleared = x$dose - left)
#' }
#' X <- data.frame(dose = runif(300, 1, 2), rate = runif(300, 0.1, 0.3))
#' each <- by_output(gsa_rank(rowwise_model(decay), X))
#' head(each)
#' plot(each)
#'
#' distance <- sqrt(outer((-9:9)^2, (-9:9)^2, `+`))
#' spill <- function(x) x$dose * exp(-x$rate * distance)
#' plot(by_output(gsa_rank(rowwise_model(spill), X)))
#' @export
by_output <- function(fit) {
  fit <- check_fit(fit, estimated = TRUE)
  runs <- runs_for_estimator(fit_runs(fit), fit$estimator)
  each <- single_outputs(runs$outputs)
  spread <- output_spread(each, !is_failed(runs))
  question <- fit$question
  question["index"] <- list(if (!fit$result$index$custom) fit$result$index)
  if (is.null(question$index) && nrow(each$labels) == 1) {
    question$index <- fit$result$index
  }
  # An event's own runs may be too few for an emulator of it alone.
  table <- if (!is.null(fit$result$unseen) && nrow(each$labels) == 1) {
    tidy(fit)
  } else {
    tabulate_singly(
      fit$estimator, runs, question, fit$result, each, spread$varies,
      share_pairings = TRUE
    )
  }
  labels <- vctrs::vec_rep_each(each$labels, nrow(table) / nrow(each$labels))
  notes <- figure_notes(fit)
  # No output is pooled with another here.
  notes$caveats <- Filter(function(x) x$kind != "units", notes$caveats)
  notes$spread <- cbind(each$labels, variance = spread$variance)
  notes$masked <- each$masked
  notes$bracketed <- fit$estimator$name == "emulator"
  figure_table(cbind(labels, table), notes, "wby_output")
}
