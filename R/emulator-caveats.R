# Doubts about an emulator's result, and about the inputs that it is asked for.

# Beyond this share, no index can be told from its neighbours to one digit. The
# bracket of an event's closed index is much narrower than its share.
much_unexplained <- c(output = 0.1, event = 0.2)

# What may help an emulator, as lines of a message.
emulator_advice <- c(
  runs = "More runs may help: see {.fn add_runs}.",
  replicates = "If the model is random, give it replicates: see
    {.fn stochastic_model}."
)

# The caveat if an emulator misses much, or NULL.
# * unexplained: the share of the variation that it misses.
# * advice: names among `emulator_advice`.
# * unplaced: the names of the totals that are poorly identified.
# * event: whether the variation is that of an event.
unexplained_caveat <- function(unexplained, advice, unplaced = character(),
                               event = FALSE) {
  ranged <- if (length(unplaced) > 0) {
    "The runs give only a range for the total of
     {name_items('input', unplaced)}."
  }
  if (unexplained > much_unexplained[[1 + event]]) {
    missed <- paste(
      percent_text(unexplained), "of the", if (event) "event" else "variation"
    )
    brief <- "The emulator misses {missed}: intervals are wide."
    new_caveat("unexplained", brief, unexplained = unexplained, c(
      "The emulator misses {missed} on runs that it has not seen.",
      i = "The intervals allow for that, so go by them and not by the
           estimates.",
      i = ranged, rlang::set_names(emulator_advice[advice], "i")
    ))
  } else if (!is.null(ranged)) {
    brief <- "Some totals are known only as a range."
    new_caveat("unplaced", brief, unplaced = unplaced, c(
      ranged,
      i = "This index magnifies the emulator's errors. Go by the intervals, or
           use {.code estimator = \"pickfreeze\"} in {.fn gsa}."
    ))
  }
}

percent_text <- function(share) {
  if (share < 1e-4) "about 0%" else paste0(signif(100 * share, 2), "%")
}

# A variance rests on a few runs if one holds more than this share of it, and
# more than this many times its due. Normal outputs do so in at most one sample
# of 10,000.
heavy_run <- c(share = 0.15, times = 25)

tail_caveat <- function(view, index) {
  share <- max(prop.table(view$weight * view$spread))
  runs <- effective_size(view$weight)
  least <- max(heavy_run[["share"]], heavy_run[["times"]] / runs)
  if (isTRUE(index$quadratic) && share > least) {
    new_caveat("tails", "The variance rests on a few extreme runs.", c(
      "One run holds {percent_text(share)} of the output's variance.",
      i = "Rarer and larger outputs may exist, and no interval can allow for
           what no run has shown.",
      i = "Take the output's logarithm, or use {.code index = \"ball\"}."
    ))
  }
}

# The chance that a sample of a stated law is taken for another's.
law_false_alarm <- 1e-5

# The real runs can check the emulator only where they follow the stated laws.
# The test is Kolmogorov's, with the bound of Dvoretzky, Kiefer and Wolfowitz.
law_caveat <- function(emulator) {
  runs <- !duplicated(emulator$cluster) &
    seq_along(emulator$cluster) %in% thin(emulator$weight)
  limit <- sqrt(log(2 / law_false_alarm) / (2 * sum(runs)))
  size <- max(1000, ceiling(20 / limit))
  law <- emulator$law
  if (length(law$blocks) == 0) {
    return(NULL)
  }
  # Midpoints give each marginal, but no joint law.
  marginal <- vapply(law$blocks, function(block) !is.null(block$marginal), NA)
  points <- if (all(marginal)) {
    matrix(midpoints(size), size, length(marginal))
  } else {
    sobol_points(max(size, 16 * sum(runs)), law_dimension(law), 1)
  }
  off <- mapply(function(values, x) {
    codes <- column_codes(c(x[runs], like_column(values, x)))
    own <- seq_len(sum(runs))
    gaps <- stats::ecdf(codes[own])(codes) - stats::ecdf(codes[-own])(codes)
    max(abs(gaps)) > limit + 1 / size
  }, draw_inputs(law, points), emulator$columns[law_columns(law)])
  if (any(off)) {
    named <- name_items("column", law_columns(emulator$law)[off])
    new_caveat("law", "The runs do not follow the laws in `inputs`.", c(
      "The runs do not follow the law that {.arg inputs} states for {named}.",
      i = "They cannot then check the emulator, and the intervals may miss.",
      i = "Mend {.arg inputs}, or leave those columns out of it."
    ))
  }
}

# A sample of N leaves about 1 / N of a law beyond each of its ends. Rows reach
# outside the runs if more of them lie there than so many times that, and
# farther than this share of the range.
outside_runs <- c(times = 10, margin = 0.02)

is_outside <- function(x, seen) {
  scale <- input_scale(seen)
  position <- input_positions(scale, x)
  if (!is.null(scale$levels)) {
    return(any(position == 0))
  }
  beyond <- abs(position) > 0.5 + outside_runs[["margin"]] |
    (is_constant(seen) & input_numbers(scale, x) != scale$range[1])
  mean(beyond) > min(0.1, outside_runs[["times"]] / length(seen))
}

# A list of caveats on predictions at these `columns`.
reach_caveats <- function(emulator, columns) {
  seen <- emulator$columns
  outside <- mapply(is_outside, columns[names(seen)], seen)
  caveats_of(if (any(outside)) {
    named <- name_items("input", names(seen)[outside])
    new_caveat("extrapolation", "Some inputs reach outside the runs.", c(
      "The values of {named} reach outside the runs that the emulator was fitted
       to.",
      i = "No run has checked it there. Fit it to runs that cover those values."
    ))
  })
}

# The reach of other laws is judged on so many of their rows.
outside_rows <- 2048

# A row is in a hole of the runs if it is this many times as far from them as
# the loneliest run is from the others, and at least so far in positions.
hole_distance <- c(times = 1.5, least = 0.1)

# For each input, the share of the `rows` that lie outside the runs, whose
# columns are `seen`; 0 if it is no more than chance would leave. Rows in a hole
# among the runs count for all the inputs, if no single one reaches outside.
outside_shares <- function(seen, rows) {
  scales <- lapply(seen, input_scale)
  placed <- lapply(list(runs = seen, rows = rows[names(seen)]), function(x) {
    do.call(cbind, place_inputs(scales, x))
  })
  shares <- vapply(names(seen), function(name) {
    beyond <- if (has_levels(seen[[name]])) {
      placed$rows[, name] == 0
    } else {
      rows[[name]] < min(seen[[name]]) | rows[[name]] > max(seen[[name]])
    }
    mean(beyond) * is_outside(rows[[name]], seen[[name]])
  }, double(1))
  if (any(shares > 0)) {
    return(shares)
  }
  runs <- unique(placed$runs)
  loneliest <- max(RANN::nn2(runs, k = 2)$nn.dists[, 2])
  limit <- max(hole_distance[["times"]] * loneliest, hole_distance[["least"]])
  lost <- mean(RANN::nn2(runs, placed$rows, 1)$nn.dists > limit)
  shares + lost * (lost > min(0.1, outside_runs[["times"]] / nrow(runs)))
}

# The caveat for those shares, `outside`, or NULL.
outside_caveat <- function(outside) {
  if (any(outside > 0)) {
    named <- name_items("input", names(outside)[outside > 0])
    new_caveat("extrapolation", "The laws reach outside the runs.", c(
      "Under these laws, {percent_text(max(outside))} of the values of {named}
       lie where there is no run.",
      i = "The emulator guesses what the model gives there, and the intervals
           may miss. {.fn add_runs} would add runs under these laws."
    ))
  }
}
