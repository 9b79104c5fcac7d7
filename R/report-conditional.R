# How the output moves with each input.

#' @rdname quantile_profile
#' @param by String: for `conditional_means()`, an input with a few values, such
#'   as a policy. The means are then given for each of its values, in the column
#'   `by`, and `probs` is by default the median alone.
#' @export
conditional_means <- function(fit, inputs = NULL, bins = 8,
                              probs = c(0.05, 0.25, 0.5, 0.75, 0.95),
                              output = NULL, time = NULL, by = NULL) {
  fit <- proxy_fit(check_fit(fit, estimated = TRUE))
  if (!is.null(by) && missing(probs)) probs <- 0.5
  bins <- check_count(bins)
  design <- fit_runs(fit)$design
  places <- design_places(design)
  # A design that is too large to build has runs enough in its first block.
  wanted <- places$block == 1 | !is_large(design)
  weights <- run_weights(design)
  kept <- which(wanted & !is_failed(fit_runs(fit)) & weights > 0)
  averaged <- values_to_average(fit_outputs(fit), probs, output, time)
  values <- averaged$values[kept, , drop = FALSE]
  chosen <- locate(inputs %||% varied_columns(design), design$columns, "inputs")
  columns <- design_columns(design_inputs(design, kept))
  group <- split_groups(columns, by)
  # The parameter of a law says nothing of the runs that had another law.
  active <- lapply(
    rlang::set_names(setdiff(names(columns)[chosen], by)), is_active,
    design = design, columns = columns
  )
  active <- Filter(any, active)
  if (length(active) == 0) stop_with("argument", "No input is left to bin.")
  binned <- Map(function(x, own) {
    bin_input(x[own], bins, weights[kept][own])
  }, columns[names(active)], active)
  rows <- Map(function(input, own, name) {
    means <- input_means(
      input, group[own], values[own, , drop = FALSE], places$row[kept][own],
      weights[kept][own], averaged$probs, fit$question$conf
    )
    data.frame(input = name, means)
  }, binned, active, names(binned))
  table <- do.call(rbind, unname(rows))
  if (is.null(by)) table$by <- NULL
  notes <- column_notes(fit)
  notes$middles <- lapply(binned, `[[`, "middle")
  notes$output <- output_label(output, time)
  notes$by <- by
  notes$tied <- any(names(binned) %in% unlist(design_ties(design)))
  notes$event <- isTRUE(fit_outputs(fit)$event)
  figure_table(table, notes, "wconditional")
}

# The rows of conditional_means() for one `input` from bin_input(), in each
# `group`. The columns of `values` are at the levels `probs`, and the other
# arguments are as for bin_means().
input_means <- function(input, group, values, cluster, weights, probs, conf) {
  cell <- input$bin + length(input$middle) * (as.integer(group) - 1L)
  first <- match(sort(unique(cell)), cell)
  cell <- match(cell, cell[first])
  means <- bin_means(values, cell, cluster, weights, conf)
  middle <- input$middle[input$bin[first]]
  if (is.numeric(middle)) middle <- signif(middle, 3)
  data.frame(
    by = group[first], bin = input$bin[first], value = as.character(middle),
    runs = tabulate(cell), prob = rep(probs, each = length(middle)),
    quantile = means$estimate, means[c("conf.low", "conf.high")]
  )
}

# A factor with each run's value of the one of its `columns` that `by` names, or
# with one level if `by` is NULL. There is a colour for each level.
split_groups <- function(columns, by) {
  if (is.null(by)) {
    return(factor(integer(length(columns[[1]]))))
  }
  if (!rlang::is_string(by)) stop_argument("by", "the name of an input", by)
  x <- columns[[locate(by, names(columns), "by")]]
  values <- unique(x[order(column_codes(x))])
  if (length(values) > length(palette)) {
    stop_with("argument", c(
      "{.arg by} must have at most {length(palette)} values, and {.val {by}} has
       {length(values)}.",
      i = "For two inputs that are numbers, use {.code plot(fit, \"map\")}."
    ))
  }
  factor(match(x, values), labels = as.character(values))
}

# The `values` of each run for one output and time: its quantiles at `probs`, or
# a number, which has no level.
values_to_average <- function(outputs, probs, output, time) {
  part <- asked_part(outputs, output, time)
  if (isTRUE(outputs$infinite)) {
    stop_with("index", "Infinite outputs have no conditional means.")
  }
  if (is_dists(part$values)) {
    # One draw is every quantile of its run, and shows only the mean.
    if (all(draw_counts(part) == 1)) {
      return(list(values = quantile(part$values, 0.5), probs = NA_real_))
    }
    return(list(values = quantile(part$values, probs), probs = probs))
  }
  if (!part$kind %in% point_kinds) {
    stop_with("index", "Conditional means need numbers, classes or
      distributions, not {describe_outputs(outputs)}.")
  }
  # The shares of a class have those of all the others before them.
  columns <- as.matrix(as_columns(part))
  list(values = columns[, ncol(columns), drop = FALSE], probs = NA_real_)
}

# As pick_output(), but that an event needs no choice.
asked_part <- function(outputs, output, time) {
  event <- isTRUE(outputs$event) && is.null(output) && is.null(time)
  if (event) outputs else pick_output(outputs, output, time)
}

# Each run's `bin`, and the `middle` value of each bin. Bins hold about equal
# shares of the runs' `weights`.
bin_input <- function(x, bins, weights = rep(1, length(x))) {
  codes <- column_codes(x)
  sorted <- order(codes)
  if (!is_category(x) && length(unique(codes)) > bins) {
    ranks <- stats::ave(cumsum(weights[sorted])[order(sorted)], codes)
    codes <- ceiling(signif(ranks * bins / sum(weights), input_digits))
  }
  bin <- match(codes, sort(unique(codes)))
  runs <- tabulate(bin)
  list(bin = bin, middle = x[sorted[cumsum(runs) - runs %/% 2]])
}

# The weighted mean of each column of `values` in each bin, with Student's
# interval at the level `conf`, as a data frame that has the bins of the first
# column first. Runs from one row of a design share inputs, so they count as one
# `cluster`.
bin_means <- function(values, bin, cluster, weights, conf) {
  errors <- lapply(split(seq_along(bin), bin), function(own) {
    error <- clustered_error(
      values[own, , drop = FALSE], cluster[own], weights[own]
    )
    count <- length(unique(cluster[own]))
    df <- if (count > 1) count - 1 else NA
    list(error$mean, error$variance * count / df, rep(df, ncol(values)))
  })
  errors <- lapply(do.call(Map, c(list(rbind), unname(errors))), c)
  interval_ends(new_interval(errors[[1]], errors[[2]], df = errors[[3]]), conf)
}

# As figure_notes(), but for the design's columns. Each ranks as its input does.
column_notes <- function(fit) {
  notes <- figure_notes(fit)
  notes$inputs <- fit_runs(fit)$design$columns
  alone_first <- notes$terms[order(lengths(notes$terms))]
  ranked <- unlist(fit$question$inputs[unlist(alone_first)])
  columns <- union(notes$inputs[ranked], notes$inputs)
  notes$terms <- as.list(rlang::set_names(columns))
  notes
}
