# How the output distribution moves with each input.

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
