# Putting trajectories that are on different times on the same ones.

# Where each trajectory has times of its own, so many evenly spaced ones are
# used: the hundredths of the span, finer than a plot can show bands.
even_time_count <- 101

# From the latest start to the latest end. `times` has those of each trajectory.
common_times <- function(times) {
  times <- unique(times)
  grid <- sort(unique(do.call(c, times)))
  grid <- grid[grid >= max(vapply(times, function(x) as.double(x[1]), 1))]
  # Times that differ only by rounding are one time.
  steps <- diff(as.double(grid))
  grid <- grid[c(TRUE, steps > 1e-9 * sum(steps))]
  if (length(grid) <= 2 * max(lengths(times))) {
    return(grid)
  }
  seq(grid[1], grid[length(grid)], length.out = even_time_count)
}

# Between two of its times a count keeps its value, and any other output moves
# in a straight line. After its end a trajectory keeps its last value.
on_times <- function(piece, times) {
  if (identical(draw_times(piece), times)) {
    return(piece)
  }
  own <- as.double(draw_times(piece))
  wanted <- as.double(times)
  rounding <- 1e-9 * (wanted[length(wanted)] - wanted[1])
  before <- pmax(findInterval(wanted + rounding, own), 1L)
  after <- pmin(before + 1L, length(own))
  share <- (wanted - own[before]) / (own[after] - own[before])
  share[before == after | wanted <= own[before] + rounding] <- 0
  moves <- apply(piece != trunc(piece), 3, any, na.rm = TRUE)
  share <- rep(outer(share, moves), each = nrow(piece))
  values <- piece[, before, , drop = FALSE]
  gaps <- piece[, after, , drop = FALSE] - values
  values[share > 0] <- (values + share * gaps)[share > 0]
  same <- length(own) == length(wanted) && all(abs(own - wanted) <= rounding)
  structure(values, times = times, aligned = if (!same) TRUE)
}

# The draws of `runs`, NULL for a missing one, as arrays with the same outputs
# and times. A run whose times were changed gets the attribute "aligned".
conform_runs <- function(runs) {
  present <- which(lengths(runs) > 0)
  pieces <- lapply(runs[present], draw_pieces)
  like <- commonest_piece(pieces)
  pieces <- over_runs(pieces, present, function(run) {
    if (!is.array(run[[1]])) {
      stop_unreadable("It is one output, but others are ", describe_draws(like))
    }
    lapply(run, with_outputs_of, like)
  })
  times <- unique(lapply(unlist(pieces, recursive = FALSE), draw_times))
  times <- if (length(times) > 1) common_times(times) else times[[1]]
  runs[present] <- Map(function(run, given) {
    run <- lapply(run, on_times, times)
    joined <- if (length(run) > 1) bind_pieces(run) else run[[1]]
    if (any(vapply(run, was_aligned, NA))) attr(joined, "aligned") <- TRUE
    if (!identical(attr(joined, "replications"), attr(given, "replications"))) {
      attr(joined, "replications") <- attr(given, "replications")
    }
    joined
  }, pieces, runs[present])
  runs
}

was_aligned <- function(draws) isTRUE(attr(draws, "aligned"))

commonest_piece <- function(pieces) {
  longest <- lapply(pieces, function(run) run[[which.max(lengths(run))]])
  longest <- Filter(is.array, longest)
  if (length(longest) == 0) {
    stop_with("output", "No run has a table or names for its several outputs.")
  }
  shape <- vctrs::vec_group_id(lapply(longest, function(piece) {
    outputs <- sort(enc2utf8(draw_outputs(piece)), method = "radix")
    list(outputs, is.null(draw_times(piece)))
  }))
  longest[[match(which.max(tabulate(shape)), shape)]]
}

# lapply(), with one error that names all the `runs` that cannot be read.
over_runs <- function(x, runs, f) {
  results <- lapply(x, function(one) {
    tryCatch(f(one), wassersens_unreadable = identity)
  })
  bad <- vapply(results, inherits, NA, "wassersens_unreadable")
  if (any(bad)) {
    stop_with("output", runs = runs[bad], c(
      "Cannot read the output of {name_items('run', runs[bad])}.",
      x = "{conditionMessage(results[bad][[1]])}"
    ))
  }
  results
}

alignment_caveat <- function(runs) {
  runs <- unname(which(vapply(runs, was_aligned, NA)))
  if (length(runs) > 0) {
    brief <- "Trajectories were put on common times."
    new_caveat("aligned", brief, runs = runs, c(
      "The trajectories of {name_items('run', runs)} were on other times than
       the rest, and were put on common ones.",
      i = "Between its own times a count keeps its value, and any other output
           moves in a straight line. After its end a run keeps its last value.",
      i = "If that is wrong for this model, return the same times in every run."
    ))
  }
}
