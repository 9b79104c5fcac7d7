# A pool of draws of the parameters of uncertain laws, and the law of the inputs
# under all of them together. A fit keeps the pool, and never calls a sampler
# again.

# So many sets are `drawn`, and an even sample of them is `kept`. Their own
# sampling error then moves an index by at most about 0.004.
pool_sizes <- c(drawn = 2^16, kept = 2^14)

# For each of the `laws`, a list with the columns of its parameters.
draw_pool <- function(laws) {
  drawn <- draw_laws(laws, pool_sizes[["drawn"]])
  lapply(drawn$groups, function(names) {
    columns <- as.list(drawn$X[names])
    kept <- ceiling(midpoints(pool_sizes[["kept"]]) * pool_sizes[["drawn"]])
    lapply(columns, `[`, neighbour_order(columns)[kept])
  })
}

# An order of the rows of `columns` in which neighbours are alike, so that
# evenly spaced rows are an even sample. The rows are cut into slabs by each
# column in turn.
neighbour_order <- function(columns) {
  codes <- unname(lapply(columns, column_codes))
  slabs <- ceiling(pool_sizes[["kept"]]^(1 / length(codes)))
  coarse <- lapply(codes, function(x) {
    ceiling(rank(x, ties.method = "min") * slabs / length(x))
  })
  do.call(order, c(coarse[-length(codes)], rev(codes)))
}

# The law of the parameters of those `laws` that are uncertain, from their
# `pool`. That is an even sample of far more draws, so its blocks count as
# exact.
parameter_law <- function(laws, pool) {
  new_input_law(lapply(pool[vapply(laws, is_uncertain, NA)], function(rows) {
    list(columns = names(rows), rows = rows, exact = TRUE)
  }))
}

# The runs reach this many times as far into each tail as a plain sample would,
# in normal scores. Of 300 runs, 9 then lie beyond the 99% quantile and 2 beyond
# the 99.9% one. Further out, many models stop working.
tail_stretch <- 1.25

# The covering law takes so many values from each of so many sets of parameters.
covering_sizes <- c(sets = 1024, values = 4)

# The law that the runs are drawn from. Each input follows the mixture of all
# that its law may be, with heavier tails. `uncertain` is a list of the `laws`
# and their `pool`.
covering_law <- function(uncertain) {
  mixed <- mixed_values(uncertain, covering_sizes, tail_stretch)
  read_law(lapply(mixed, `[[`, "values"))
}

# The mixture itself takes more values, and from further out in the tails.
mixture_grid <- c(sets = 2048, values = 16, stretch = 1.5)

# The law of the inputs, averaged over all that the `uncertain` laws may be.
mixture_law <- function(uncertain) {
  independent_law(
    mixed_values(uncertain, mixture_grid[1:2], mixture_grid[["stretch"]])
  )
}

# For each of the `uncertain` laws, its `values` under some sets of parameters,
# with numbers taken at normal scores times a `stretch`; and the `weights` that
# undo that. `sizes` are as `covering_sizes`.
mixed_values <- function(uncertain, sizes, stretch) {
  laws <- uncertain$laws
  count <- sizes[["sets"]]
  # Each set gets evenly spread levels, and no two sets share one.
  levels <- matrix(midpoints(prod(sizes)), count)
  levels <- levels[cpp_permutation(count, 1L), ]
  scores <- stats::qnorm(levels)
  rows <- ceiling(midpoints(count) * pool_sizes[["kept"]])
  Map(function(law, name, sets) {
    at <- function(k, probs) {
      checked_quantiles(law, name, lapply(sets, `[`, rows[k]), probs)
    }
    numeric <- is.numeric(at(1, 0.5))
    probs <- if (numeric) stats::pnorm(stretch * scores) else levels
    weights <- exp(numeric * (1 - stretch^2) * scores^2 / 2)
    if (!is_uncertain(law)) {
      return(list(values = at(1, sort(probs)), weights = weights[order(probs)]))
    }
    values <- lapply(seq_len(count), function(k) at(k, probs[k, ]))
    list(values = join_columns(values), weights = c(t(weights)))
  }, laws, names(laws), uncertain$pool)
}

# law_quantiles(), where no failure can be passed over.
checked_quantiles <- function(law, name, x, probs) {
  values <- tryCatch(
    law_quantiles(law, name, x, probs),
    error = function(e) stop_with("argument", "{conditionMessage(e)}")
  )
  if (is.numeric(values) && !all(is.finite(values))) {
    stop_with("argument", "The law of {.arg {name}} gave an infinite quantile.")
  }
  unname(values)
}

# The `law` as a fit stores it, with what its functions need and no more. Only
# the names of its samplers are needed from then on.
slim_law <- function(law) {
  if (!is.null(law$options)) {
    law$options <- lapply(law$options, slim_law)
    return(law)
  }
  parts <- c("quantile", "constants")
  law[parts] <- self_contained(law[parts])
  law$samplers <- as.list(rlang::set_names(as.character(drawn_parameters(law))))
  law$joint <- NULL
  law
}
