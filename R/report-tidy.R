# A fit as data frames, vectors and matrices.

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

# The `fit` with its level set to `level`, unless that is NULL. One without
# intervals is estimated again. Only its `result` and `question` are current.
at_level <- function(fit, level) {
  fit <- check_fit(fit, estimated = TRUE)
  if (!is.null(level)) {
    level <- check_fraction(level)
    if (is.null(fit$question$conf)) fit <- update(fit, conf = level)
    fit$question$conf <- level
  }
  fit
}

# Its tables `S` and `T`.
tables_at <- function(fit, level) {
  fit <- at_level(fit, level)
  index_tables(fit$result$inference, fit$question)
}

pick_table <- function(tables, type) {
  names(tables) <- c("closed", "total")
  tables[[check_choice(type, names(tables))]] %||%
    stop_with("state", c(
      "This fit has no total indices.",
      i = "Estimate it with {.code total = TRUE}."
    ))
}

#' @rdname wgsa
#' @importFrom stats coef
#' @export
coef.wgsa <- function(object, type = c("closed", "total"), ...) {
  table <- pick_table(tables_at(object, NULL), type)
  stats::setNames(table$original, rownames(table))
}

#' @rdname wgsa
#' @importFrom stats confint
#' @export
confint.wgsa <- function(object, parm, level = NULL,
                         type = c("closed", "total"), ...) {
  object <- check_fit(object)
  level <- level %||% object$question$conf %||% 0.95
  ends <- as.matrix(pick_table(tables_at(object, level), type)[3:4])
  colnames(ends) <- paste(signif(50 + c(-50, 50) * level, 4), "%")
  if (missing(parm)) {
    return(ends)
  }
  ends[vapply(parm, locate, integer(1), rownames(ends), "parm"), , drop = FALSE]
}

#' @rdname wgsa
#' @param parts Logical: whether `tidy()` also gives the width that each part
#'   adds to the interval, in a column of that part's name.
#' @section The parts of an interval:
#' An index has one interval, which is the same in every table and plot.
#' `tidy(fit, parts = TRUE)` shows what it is made of. The columns that it adds
#' sum to `conf.high - conf.low`. A fit has only those that its method can need:
#' * `sampling`: the random error of the runs.
#' * `bracket`: what an emulator leaves unexplained.
#' * `tail`: outputs that an emulator predicts beyond those of all the runs.
#' * `dimension`, `chain`, `neighbours`: by ranks, the bias from neighbours that
#'   are not equal. They are for several inputs, for one, and for a design that
#'   is not a plain sample.
#' * `output_noise`: noise in the outputs, which is part of every total; or, for
#'   a noise-free index, too little variation beyond that noise.
#' * `common_noise`: in a fit with totals, the noise that common random numbers
#'   leave.
#' * `blur`, `gaps`: the flattening of a law by few replicates, and the blurring
#'   of a gap between its modes. An emulator of distributions needs neither.
#' * `skew`, `unseen_jumps`, `rare_rows`, `log_scale`: large effects that are so
#'   rare that the runs may have missed them.
#' * `balance`, `aliasing`, `smoothing`, `rounding`: what evenly spread points
#'   and grids leave in doubt.
#' * `inner_points`, `emulator`: at the second level, the error of the points
#'   that all sets of laws share, and that of the model's emulator.
#' * `outside`: under other laws, the share of them that lies outside the runs.
#' * `law`: the error of a joint law of the inputs that was read off the rows.
#' * `range`: a negative width, cut off because indices lie between 0 and 1, and
#'   a closed index is at most its total.
#' * `confirming`: a negative width, cut off by confirming runs.
#' * `earlier`: all the allowances of a fit that an earlier release stored.
#'   [update()][update.wgsa] makes today's.
#'
#' `vignette("methods")` and `vignette("estimators")` explain each.
#' @export
tidy.wgsa <- function(x, conf.level = NULL, ..., parts = FALSE) {
  x <- at_level(x, conf.level)
  index_rows(x$result$inference, x$question, parts = check_flag(parts))
}

#' @rdname wgsa
#' @export
as.data.frame.wgsa <- function(x, row.names = NULL, optional = FALSE, ...) {
  tidy(x)
}

#' @rdname wgsa
#' @section Which pick-freeze:
#' `glance()` gives the `estimator` as `"pickfreeze"` both for the paper's
#' formula and for the centred products that [gsa()] uses. Its column `variant`
#' is `"centred"` for the latter, and otherwise the same as `estimator`.
#' @section Events:
#' For a fit about an event, `glance()` also gives its [event_probability()] in
#' the columns `probability`, `probability.low` and `probability.high`.
#' @export
glance.wgsa <- function(x, ...) {
  x <- check_fit(x, estimated = TRUE)
  result <- x$result
  row <- data.frame(
    index = result$index$name, estimator = x$estimator$name,
    output = result$output, inputs = length(x$question$inputs), N = result$rows,
    runs = result$used + (result$confirming %||% 0L),
    dropped = length(x$dropped),
    conf.level = x$question$conf %||% NA_real_, noise.share = fit_noise(x),
    unexplained = result[["unexplained"]] %||% NA_real_,
    variant = sub("westimator_", "", class(x$estimator)[1]),
    N.effective = effective_rows(x)
  )
  event <- result[["probability"]]
  if (!is.null(event)) {
    row[paste0("probability", c("", ".low", ".high"))] <-
      probability_ends(event, x$question$conf)
  }
  row
}

# How many equally weighted rows would be as precise as those of a `fit`.
effective_rows <- function(fit) {
  weights <- fit$result$emulator$weight %||% 1
  fit$result$rows * effective_size(weights) / length(weights)
}

#' @rdname wgsa
#' @importFrom stats weights
#' @export
weights.wgsa <- function(object, ...) {
  design <- all_runs(check_fit(object))$design
  weights <- double(design_size(design))
  replace(weights, main_ids(design), run_weights(main_design(design)))
}
