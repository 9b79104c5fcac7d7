#' Where and how an input acts on the output distribution
#'
#' `quantile_profile()` says *where*: it gives the Sobol index of the output's
#' quantile at each level. An input that drives only the upper tail has a large
#' index only near 1. The Fréchet index is the mean of the profile over all
#' levels, weighted by `variance`.
#'
#' `conditional_means()` says *how*: it cuts each input's range into bins with
#' equal numbers of runs, and gives the [frechet_mean()] of the outputs in each.
#'
#' @param fit A [wgsa] fit whose outputs are distributions.
#' @param probs Numeric vector: the levels of the output's quantiles.
#' @param inputs Character or integer vector of columns of the design. `NULL`
#'   means all.
#' @param bins Integer: the most bins. A factor, or an input with no more values
#'   than this, has one bin per value.
#' @return A data frame. That of `quantile_profile()` has the columns of
#'   [tidy()][wgsa], the level `prob`, and the `variance` of that quantile. The
#'   estimates are `NA` at a level where the quantile does not vary. That of
#'   `conditional_means()` has `input`, `bin`, the bin's middle `value` as text,
#'   its number of `runs`, `prob` and `quantile`.
#' @inherit wassersens-package references
#' @seealso [plot.wgsa()], which draws both.
#' @examples
#' simulate <- function(X) {
#'   rnorm(nrow(X), X$shift) + rbinom(nrow(X), 1, 0.2) * 10 * X$tail
#' }
#' X <- data.frame(shift = runif(300), tail = runif(300))
#' fit <- gsa_rank(stochastic_model(simulate, n = 200), X)
#' quantile_profile(fit, probs = c(0.25, 0.95))
#' conditional_means(fit, "tail", bins = 3, probs = c(0.25, 0.95))
#' @export
quantile_profile <- function(fit, probs = (1:25 - 0.5) / 25) {
  quantiles <- quantile(fit_dists(fit), probs)
  blank <- tidy(fit)
  blank[-(1:2)] <- NA_real_
  fit$index <- index_sobol()
  rows <- lapply(seq_along(probs), function(k) {
    fit$y <- unname(quantiles[, k])
    cbind(
      try_estimate(fit) %||% blank,
      prob = probs[k], variance = stats::var(fit$y, na.rm = TRUE)
    )
  })
  do.call(rbind, rows)
}

#' @rdname quantile_profile
#' @export
conditional_means <- function(fit, inputs = NULL, bins = 8,
                              probs = c(0.05, 0.25, 0.5, 0.75, 0.95)) {
  y <- fit_dists(fit)
  bins <- check_count(bins)
  quantiles <- quantile(y, probs)[!is.na(y), , drop = FALSE]
  columns <- lapply(design_columns(fit$X), `[`, !is.na(y))
  inputs <- inputs %||% names(columns)
  columns <- columns[locate(inputs, names(columns), "inputs")]
  rows <- Map(function(x, name) {
    bin <- cut_input(x, bins)
    runs <- tabulate(bin)
    middle <- x[order(column_codes(x))[cumsum(runs) - runs %/% 2]]
    value <- if (is.numeric(x)) signif(middle, 3) else middle
    data.frame(
      input = name, bin = seq_along(runs), value = as.character(value),
      runs = runs, prob = rep(probs, each = length(runs)),
      quantile = as.vector(rowsum(quantiles, bin) / runs)
    )
  }, columns, names(columns))
  do.call(rbind, unname(rows))
}

cut_input <- function(x, bins) {
  codes <- column_codes(x)
  if (!is_category(x) && length(unique(codes)) > bins) {
    codes <- ceiling(rank(codes) * bins / length(codes))
  }
  match(codes, sort(unique(codes)))
}

fit_dists <- function(fit) {
  y <- fit_outputs(check_fit(fit, estimated = TRUE))
  if (!is_dists(y)) {
    stop_with("index", "This needs outputs that are distributions, not
      {describe_outputs(y)}.")
  }
  y
}

# The tidy indices of a variant of a fit, or NULL if it has too little to go on.
# The fit itself has given any warnings that apply.
try_estimate <- function(fit) {
  nothing <- function(condition) NULL
  tryCatch(
    suppressWarnings(tidy(estimate(fit)), classes = "wassersens_warning"),
    wassersens_error_constant = nothing, wassersens_error_size = nothing
  )
}
