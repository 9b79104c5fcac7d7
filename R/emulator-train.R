# An emulator: one fit to all the runs, and for each fold one that has not seen
# it. That fit is also tuned without the fold, or many inputs would flatter it.

# A power of two, as each fold takes its own stretch of a Sobol' sequence.
fold_count <- 8L

# An order of the runs that is shuffled, and owes nothing to that of the rows.
# `keys` settle ties between equal inputs.
canonical_order <- function(columns, keys) {
  keys <- c(unname(lapply(columns, column_codes)), list(keys))
  sorted <- do.call(order, c(keys, method = "radix"))
  sorted[cpp_permutation(length(sorted), 1L)]
}

# A run whose near copy was seen in training would flatter the emulator. Runs
# are near copies if they share a cell this many times the usual spacing wide.
copy_cell <- 0.1

copy_cells <- function(columns) {
  positions <- place_inputs(lapply(columns, input_scale), columns)
  count <- length(positions[[1]])
  many <- lengths(lapply(positions, unique)) > sqrt(count)
  width <- copy_cell * count^(-1 / max(1, sum(many)))
  positions[many] <- lapply(positions[many], function(x) round(x / width))
  vctrs::vec_group_id(list2DF(positions))
}

# Numbers from 1, equal for runs that share inputs, or nearly do.
# `shared` is from run_clusters(), for the runs with these `columns`.
emulator_clusters <- function(columns, shared) {
  first <- function(labels) match(labels, labels)
  runs <- seq_along(columns[[1]])
  # Chance copies would merge the few long stretches of a Markov chain.
  # Equal runs that `shared` keeps apart are equal by chance too.
  alone <- !vctrs::vec_duplicate_detect(shared) &
    !vctrs::vec_duplicate_detect(list2DF(columns))
  links <- c(first(shared), ifelse(alone, first(copy_cells(columns)), runs))
  labels <- components(length(runs), c(runs, runs), links)
  match(labels, unique(labels))
}

# Clusters are dealt out from the largest, so that folds are of like size.
deal_folds <- function(cluster) {
  place <- order(order(tabulate(cluster), decreasing = TRUE))
  (place[cluster] - 1L) %% fold_count + 1L
}

# Two runs in each fold.
least_emulated <- 2L * fold_count

# Trains an emulator on the runs `ids` of a sample `design`, whose coordinates
# are the rows of `values`. Their `weights` have a mean of 1, and weigh the
# held-out errors. The built-in learner stops trying once it misses less than
# the share that is `enough`. It holds those runs in their canonical `order`:
# * law: the design's.
# * columns, cluster, fold, weight: of each run.
# * basis: see principal_basis().
# * seed: that of the cheap rows.
# * whole, partial: the learner's fit to all runs, and those that left some out.
# * gain: for each score, the factor on its predictions.
# * held_out: each run's scores, from the fit that left it out.
train_emulator <- function(design, ids, values, learner = NULL,
                           weights = NULL, enough = 0) {
  columns <- design_columns(design_inputs(design, ids))
  order <- canonical_order(columns, rowSums(values))
  columns <- lapply(columns, `[`, order)
  values <- values[order, , drop = FALSE]
  cluster <- emulator_clusters(columns, run_clusters(design)[ids][order])
  check_clusters(cluster)
  basis <- principal_basis(values)
  scores <- to_scores(basis, values)
  cross_fit(scores = scores, list(
    order = order, columns = columns, cluster = cluster, law = design$law,
    fold = deal_folds(cluster), basis = basis, seed = seed_of(scores),
    weight = weights[order] %||% rep(1, length(order)),
    learner = new_learner(learner, columns, typical_rows(design), enough)
  ))
}

# With one seed for all samples, the cheap rows' error would be a fixed bias for
# each model. This one follows the ranks of the runs, in any units.
seed_of <- function(scores) {
  ranks <- rank(settle_digits(abs(scores[, 1])), ties.method = "first")
  sum(utils::head(as.double(ranks) * seq_along(ranks), 1000)) %% 1e9
}

check_clusters <- function(cluster) {
  if (max(cluster) < least_emulated) {
    stop_with("size", distinct = max(cluster), c(
      "The emulator needs at least {least_emulated} runs that do not share their
       inputs, but has {max(cluster)}.",
      i = "For a small grid or a few scenarios, use {.fn gsa_rank}."
    ))
  }
}

# With more runs than this, half of them teach nearly as much as all, and two
# fits serve the folds.
most_cross_fitted <- 3000

cross_fit <- function(emulator, scores) {
  learner <- emulator$learner
  inputs <- encode_inputs(learner, emulator$columns)
  count <- if (nrow(scores) > most_cross_fitted) 2L else fold_count
  part <- fold_parts(emulator$fold, count)
  weight <- emulator$weight %||% rep(1, length(part))
  fits <- learn_parts(learner, inputs, scores, part, weight)
  held_out <- predict_unseen(learner, fits$partial, part, inputs, scores)
  gain <- score_gains(held_out, scores, weight)
  c(emulator, fits, list(gain = gain, held_out = with_gain(gain, held_out)))
}

# One kernel serves all the scores, and it overfits those that are mostly noise.
# Each is shrunk by its regression on unseen runs, unless the slope is above
# this, where chance would move a good fit more than it gains.
least_full_gain <- 0.9

score_gains <- function(held_out, scores, weight = 1) {
  slope <- colSums(weight * held_out * scores) / colSums(weight * held_out^2)
  ifelse(
    is.finite(slope) & slope > 0, ifelse(slope < least_full_gain, slope, 1), 0
  )
}

# The places of the columns that any fit of an `emulator` may depend on.
used_columns <- function(emulator) {
  fits <- c(list(emulator$whole), emulator$partial)
  used <- unlist(lapply(fits, used_inputs, learner = emulator$learner))
  unique(used) %||% seq_along(emulator$columns)
}

fit_without <- function(emulator, fold) {
  emulator$partial[[fold_parts(fold, length(emulator$partial))]]
}

# The matrix `scores`, with each row replaced by the prediction at its `inputs`
# of that one of the `partial` fits which has not seen its `fold`.
predict_unseen <- function(learner, partial, fold, inputs, scores) {
  for (k in unique(fold)) {
    fitted <- partial[[fold_parts(k, length(partial))]]
    scores[fold == k, ] <- predict_scores(
      learner, fitted, take_columns(inputs, fold == k)
    )
  }
  scores
}

# Which of `count` partial fits has not seen each `fold`.
fold_parts <- function(fold, count) (fold - 1L) %% count + 1L
