# The row plan: cheap rows of inputs, on which only the emulator is run. Every
# question draws its rows, and redraws some of their inputs, through here.

# The law of all the inputs of an `emulator`, for a `question`. What is not
# stated is read off the runs. `joint` is as for complete_law().
emulator_law <- function(emulator, question, joint = FALSE) {
  columns <- take_columns(emulator$columns, law_runs(emulator))
  complete_law(emulator$law, columns, question$inputs, joint)
}

# The runs that an unstated law is read off, and the names of its columns.
law_runs <- function(emulator) emulator[["plain"]] %||% seq_along(emulator$fold)

read_columns <- function(emulator) {
  setdiff(names(emulator$columns), law_columns(emulator$law))
}

# For each of the `columns`, by name, the number of its one of the `inputs`.
column_inputs <- function(columns, inputs) {
  input <- rep(seq_along(inputs), lengths(inputs))[order(unlist(inputs))]
  stats::setNames(input, names(columns))
}

# Whether the blocks of a `law` each lie within one input, so that the inputs of
# two rows can be mixed. `input` is from column_inputs().
mixes_freely <- function(law, input) {
  all(vapply(block_columns(law), function(own) is_constant(input[own]), NA))
}

# Whether a `block` is of rows that hold several inputs. The law of some of them
# given the others is then estimated.
is_read_jointly <- function(block, input) {
  !is.null(block$rows) && !is_constant(input[block$columns])
}

estimated_blocks <- function(law, input) {
  Filter(function(block) is_read_jointly(block, input), law$blocks)
}

# A plan of `count` cheap rows from a `law`, for an `emulator` and a `question`.
# * paired: whether each row needs the points of its own redraws.
# * sequences: how many independent Sobol' sequences give a stretch each.
# * stream: a whole number. Each gives other rows.
# * log_tilt: for rows that are not paired, as for tilted_draws(); or NULL.
# Besides the emulator, the law and the `input` of each column, it has:
# * columns, batch: the inputs of the rows, and the batch of each. The fit that
#   has not seen a fold serves that fold's batch.
# * free: whether the inputs of two rows can be mixed, so that none need be
#   redrawn given the others.
# * points: for paired rows, a matrix of points for each redraw. Under an
#   estimated law there are two (see conditional_mixing()).
# * runs: the real runs that check the emulator.
# * weight, log_tilt: for tilted rows, those of tilted_draws().
plan_rows <- function(emulator, question, count,
                      law = emulator_law(emulator, question), paired = FALSE,
                      sequences = 1, stream = 0, log_tilt = NULL) {
  input <- column_inputs(emulator$columns, question$inputs)
  law$blocks <- lapply(law$blocks, function(block) {
    if (is_read_jointly(block, input)) with_guide(block, emulator) else block
  })
  plan <- list(
    emulator = emulator, law = law, input = input,
    free = mixes_freely(law, input), runs = seq_along(emulator$fold),
    batch = ceiling(seq_len(count) * fold_count / count)
  )
  if (!is.null(log_tilt)) {
    like <- function(x) Map(like_column, x[names(input)], emulator$columns)
    rows <- tilted_draws(
      law, function(x) log_tilt(like(x)), count, emulator$seed + stream
    )
    return(c(plan, replace(rows, "columns", list(like(rows$columns)))))
  }
  parts <- 1 + paired * (1 + (length(estimated_blocks(law, input)) > 0))
  points <- plan_points(plan, count, stream, parts, sequences)
  c(plan, list(columns = draw_rows(plan, points[[1]]), points = points[-1]))
}

# An input goes far beyond the runs if it passes them by this share of their
# range, which a bounded law hardly ever does.
far_beyond <- 0.2

# Whether an input that the emulator uses does so, on the rows of a `plan`.
goes_beyond_runs <- function(plan) {
  runs <- plan$emulator$columns[used_columns(plan$emulator)]
  runs <- Filter(is.numeric, runs)
  any(unlist(Map(function(seen, x) {
    ends <- as.double(range(seen))
    c(-1, 1) * (range(x) - ends) > far_beyond * diff(ends)
  }, runs, plan$columns[names(runs)])))
}

# Sobol' points are slow to make, and in more dimensions than this hardly better
# than random ones. They then go only to the inputs that the emulator uses.
most_even_dimensions <- 128

# So many `parts`, each a matrix of `count` points for the law of a `plan`.
plan_points <- function(plan, count, stream, parts = 1, sequences = 1) {
  size <- law_dimension(plan$law)
  seed <- plan$emulator$seed + stream
  even <- rep(TRUE, size)
  if (parts * size > most_even_dimensions) even <- used_coordinates(plan)
  points <- do.call(rbind, lapply(seq_len(sequences) - 1, function(k) {
    sobol_points(count / sequences, parts * sum(even), seed + k)
  }))
  lapply(seq_len(parts), function(k) {
    own <- points[, seq(k, by = parts, length.out = sum(even)), drop = FALSE]
    if (all(even)) {
      return(own)
    }
    all <- with_own_seed((4 * seed + k) %% 1e9, stats::runif(count * size))
    dim(all) <- c(count, size)
    all[, even] <- own
    all
  })
}

# Whether each coordinate of the law of a `plan` may move its emulator.
used_coordinates <- function(plan) {
  used <- names(plan$input)[used_columns(plan$emulator)]
  moves <- vapply(block_columns(plan$law), function(x) any(x %in% used), NA)
  rep(moves, block_sizes(plan$law))
}

# The rows at some `points`, as columns of the same types as those of the runs.
draw_rows <- function(plan, points) {
  like <- plan$emulator$columns
  Map(like_column, draw_inputs(plan$law, points)[names(like)], like)
}

# The `block` of rows, sorted by a guide: the `emulator`'s leading score there.
# One point then gives like outputs in all the blocks of a mixing, and evenly
# spread points give evenly spread outputs. Both lower the cheap rows' error.
with_guide <- function(block, emulator) {
  columns <- take_columns(emulator$columns, rep(1L, length(block$rows[[1]])))
  columns[block$columns] <- Map(like_column, block$rows, columns[block$columns])
  guide <- emulate_scores(emulator, columns)[, 1]
  sorted <- order(settle_digits(guide))
  block[c("rows", "guide")] <- list(
    take_columns(block$rows, sorted), guide[sorted]
  )
  block
}

# A paired plan of `count` of the rows of a `plan`, drawn in proportion to their
# `aim`. A functional must divide that aim out again.
aim_rows <- function(plan, aim, count) {
  plan[c("columns", "batch", "points", "aimed")] <- list(
    take_columns(plan$columns, resample(aim, count)),
    ceiling(seq_len(count) * fold_count / count), plan_points(plan, count, 2),
    TRUE
  )
  plan[c("weight", "log_tilt")] <- NULL
  plan
}

# The list of `columns` with each row so many times, `each`, and with the
# columns other than `kept` redrawn from the law of a `plan`, given those. Rows
# of one `group`, a number from 1, share the points of their redraws.
redraw_others <- function(plan, columns, kept, each, group = 1, stream = 1) {
  row <- rep(seq_along(columns[[1]]), each = each)
  points <- plan_points(plan, each * max(group), stream)[[1]]
  at <- (rep_len(group, max(row))[row] - 1L) * each + seq_len(each)
  redraw_inputs(
    plan$law, take_columns(columns, row), setdiff(names(columns), kept),
    points[at, , drop = FALSE], strict = FALSE
  )
}

# The work on cheap rows is kept within about so many operations, which take a
# second or two. Drawing and placing one input of a row takes about as long as
# `drawing_cost`, and redrawing it given the others twice that.
row_budget <- 2e10
drawing_cost <- 1000

# How many rows, a power of two within `limits`, an `emulator` can be run on so
# many `times` within that budget. `more` is the further cost of each row.
rows_in_budget <- function(emulator, times, limits,
                           more = drawing_cost * length(emulator$columns)) {
  cost <- prediction_cost(emulator$learner, emulator$whole) + more
  clamp(2^floor(log2(row_budget / (cost * times))), limits[1], limits[2])
}
