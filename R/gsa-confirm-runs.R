# Making the runs of a trial: pairs, repeats of pairs, and probes.
#
# The functions add_*() are what the steps of possible_steps() make. Each takes
# the `trial`, perhaps its `evidence`, its `setup` (see trial_setup()), and
# the `size` of the design so far.

# The partner runs of the pairs at which to seek the cause of a failed trial,
# from its `evidence`: the worst, and the next if it shows a tenth as much.
probed_pairs <- function(evidence) {
  worst <- sort(evidence$values, decreasing = TRUE)[1:2]
  as.integer(names(worst)[worst >= worst[1] / 10])
}

# `count` of the places of `chance`, each as often as its chance says on
# average, and as nearly as can be.
systematic_sample <- function(chance, count) {
  points <- (seq_len(count) - stats::runif(1)) / count
  pmin(findInterval(points, cumsum(prop.table(chance))) + 1L, length(chance))
}

# The inputs of the runs `ids`, as a list of columns.
run_columns <- function(setup, ids) {
  design_columns(design_inputs(setup$runs$design, ids))
}

# `count` more pairs.
add_pairs <- function(trial, setup, count, size) {
  base <- systematic_sample(trial$chance, count)
  points <- matrix(stats::runif(count * law_dimension(setup$law)), count)
  ids <- trial$candidates[base]
  columns <- run_columns(setup, ids)
  redrawn <- names(columns)[unlist(trial$inputs)]
  trial$pairs <- rbind(trial$pairs, data.frame(
    base, run = size + seq_len(count), rate = NA_real_, again = NA_integer_
  ))
  list(
    trial = trial, partner = ids,
    columns = redraw_inputs(setup$law, columns, redrawn, points)
  )
}

# `count` of the pairs again on new random numbers, chosen in proportion to what
# they show.
add_repeats <- function(trial, evidence, setup, count, size) {
  pairs <- trial$pairs
  plain <- which(is.na(pairs$rate))
  values <- zero_if_undefined(evidence$values[as.character(pairs$run[plain])])
  rate <- inclusion_rates(values, count)
  chosen <- plain[systematic_sample(rate, round(sum(rate)))]
  again <- size + 2L * seq_along(chosen) - 1L
  trial$pairs$rate[plain] <- rate
  trial$pairs$again[chosen] <- again
  ids <- rbind(trial$candidates[pairs$base[chosen]], pairs$run[chosen])
  list(
    trial = trial, partner = c(rbind(NA, again)),
    columns = run_columns(setup, c(ids))
  )
}

# Probabilities in proportion to `sizes`, but at most 1, that add up to `count`
# or to as many as are not 0.
inclusion_rates <- function(sizes, count) {
  rates <- double(length(sizes))
  repeat {
    open <- rates < 1 & sizes > 0
    rates[open] <- (count - sum(rates >= 1)) * prop.table(sizes[open])
    if (!any(rates[open] > 1)) {
      return(pmin(rates, 1))
    }
    rates <- pmin(rates, 1)
  }
}

# The worst pairs again, with one suspect at a time taken from the partner.
# Inputs that depend on it go with it, so that the row can occur.
add_probes <- function(trial, evidence, setup, size) {
  pairs <- trial$pairs[match(probed_pairs(evidence), trial$pairs$run), ]
  bases <- trial$candidates[pairs$base]
  count <- length(trial$inputs)
  columns <- run_columns(setup, rep(bases, count))
  moved <- run_columns(setup, pairs$run)
  for (k in seq_len(count)) {
    rows <- (k - 1) * length(bases) + seq_along(bases)
    own <- names(columns)[trial$inputs[[k]]]
    tied <- Filter(function(set) any(own %in% set), law_sets(setup$law))
    for (j in union(own, unlist(tied))) columns[[j]][rows] <- moved[[j]]
  }
  # A constraint may involve an input too rarely for that to have been seen.
  forbidden <- which(!law_meets(setup$law, columns))
  whole <- take_columns(moved, (forbidden - 1) %% length(bases) + 1)
  if (length(forbidden) > 0) {
    columns <- Map(put_values, columns, list(forbidden), whole)
  }
  trial$probes <- matrix(
    size + seq_len(length(bases) * count), ncol = count, dimnames = list(bases)
  )
  list(trial = trial, partner = rep(bases, count), columns = columns)
}

# The names of the suspects that the probes of a `trial` blame for its total:
# those that moved the output most, until little of the total is left.
blamed_inputs <- function(trial, evidence, setup, threshold) {
  if (is.null(trial$probes)) {
    return(NULL)
  }
  failed <- is_failed(setup$runs)
  trial <- surviving_trial(trial, failed)
  ids <- c(trial$probes)
  near <- match(rownames(trial$probes), trial$candidates)[row(trial$probes)]
  made <- !failed[ids] & !is.na(near)
  space <- trial_space(trial, setup$runs, setup$index, ids[made])
  deltas <- replace(double(length(ids)), made, trial_deltas(space, list(
    probes = list(
      first = space$sample[near[made], , drop = FALSE],
      second = space$rows(ids[made]), near = near[made]
    )
  ))$probes)
  moves <- colMeans(matrix(deltas, nrow(trial$probes))) / 2
  # At the worst pairs a rare large effect hides an even one, whose total is
  # about its own move.
  totals <- pmax(evidence$estimate * prop.table(moves), moves)
  worst <- order(totals, decreasing = TRUE)
  left <- rev(cumsum(rev(totals[worst])))
  guilty <- worst[c(TRUE, left[-1] > suspect_share * threshold / 2) %in% TRUE]
  names(trial$inputs)[guilty]
}
