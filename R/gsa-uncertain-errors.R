# The errors of a second-level analysis through an emulator, as variants (see
# new_variants()): from halves of its inner points, and from other emulators
# that the real runs allow as well. vignette("methods") derives the latter.

# The variants have about so many `sets` of laws, on so many pick-freeze rows.
variant_sets <- c(sets = 256, least = 32, most = 64)

# The variants of a `plan` (see plan_sets()).
emulated_variants <- function(plan) {
  summarise <- plan$summarise
  estimator <- estimator_centred()
  frozen <- frozen_for(estimator, plan$question)
  uncertain <- vapply(plan$laws, is_uncertain, NA)
  rows <- 2^round(log2(variant_sets[["sets"]] / (sum(uncertain) + 2)))
  rows <- stats::median(c(rows, variant_sets[-1]))
  points <- sobol_points(rows, 2 * length(plan$pool), plan$seed + 2)
  design <- block_design(frozen = frozen, list(
    pick_sets(plan, points[, c(TRUE, FALSE), drop = FALSE]),
    pick_sets(plan, points[, c(FALSE, TRUE), drop = FALSE])
  ))
  errors <- error_fields(plan$model, names(which(uncertain)), nrow(plan$points))
  ran <- run_sets(plan, design_inputs(design), errors)
  halves <- lapply(asplit(balanced_halves(plan$points), 2), function(half) {
    kept <- rep(half, each = plan$draws)
    summarise(ran$values[kept, , drop = FALSE], kept)
  })
  whole <- list(summarise(ran$values))
  new_variants(estimator, design, list(
    inner_points = c(whole, halves),
    emulator = c(whole, lapply(ran$more, summarise))
  ))
}

# The errors are averaged in cells. An input is cut into a bin for so many
# `runs`, within these bounds; and the output at these `levels` of the runs.
error_bins <- list(runs = 25, bounds = c(3, 12), levels = c(0.2, 0.8))

# Other emulators than that of the fit `model`, as the function `also` of
# run_sets(). Each adds to it a field of errors: for each of the `uncertain`
# inputs, the mean held-out error in each cell of that input and the output,
# plus a wild bootstrap of that mean (Wu, 1986, Ann. Statist. 14, 1261-1295).
# `points` is the number of inner points.
error_fields <- function(model, uncertain, points) {
  errors <- held_out_errors(model)
  columns <- design_columns(model$X)[uncertain]
  count <- length(errors$centre)
  bins <- stats::median(c(count %/% error_bins$runs, error_bins$bounds))
  levels <- length(error_bins$levels) + 1L
  cells_of <- function(inputs, centre) {
    level <- bin_values(centre, errors$centre, error_bins$levels)
    Map(function(x, seen) {
      level + levels * (bin_values(x, seen, seq_len(bins - 1) / bins) - 1L)
    }, inputs, columns)
  }
  signs <- with_own_seed(1, matrix(
    sample(c(-1, 1), (count + points) * half_count, TRUE), ncol = half_count
  ))
  # A mean holds its own sampling error already, so their sum is scaled.
  factors <- (1 + signs[seq_len(count), , drop = FALSE]) / sqrt(2)
  drawn <- cbind(errors$shift * factors, errors$spread * factors)
  means <- lapply(cells_of(columns, errors$centre), function(cell) {
    binned_means(drawn, cell, tabulate(cell, max(cell) + levels))
  })
  function(inputs, values) {
    centre <- colMeans(values)
    fields <- cpp_add_effects(means, cells_of(inputs[uncertain], centre))
    by_draw <- function(x) repeat_each(x, nrow(values))
    lapply(seq_len(half_count), function(k) {
      spread <- pmax(fields[, half_count + k], -1)
      widened <- if (is.null(errors$unit)) {
        (values - by_draw(centre)) * by_draw(spread)
      } else {
        signs[-seq_len(count), k] * errors$unit * sqrt(1 + spread)
      }
      values + by_draw(fields[, k]) + widened
    })
  }
}

# The errors of the emulator of the fit `model` on runs that it has not seen:
# * centre: the mean that it predicts for each.
# * shift: the run's mean, less that.
# * spread: by what share its draws are farther from the centre than predicted.
#   If the runs are numbers, it is by what share the squared error is above its
#   mean, and the `unit` is then the root of that mean.
held_out_errors <- function(model) {
  real <- fit_outputs(model)$values
  predicted <- held_out_outputs(fit_runs(model), model$result)
  if (!is_dists(real)) {
    shift <- as.double(real) - predicted
    return(list(
      centre = predicted, shift = shift, unit = sqrt(mean(shift^2)),
      spread = zero_if_undefined(shift^2 / mean(shift^2) - 1)
    ))
  }
  centre <- mean_over_law(predicted, 0, identity)
  distances <- lapply(list(real, predicted), mean_over_law, centre, abs)
  list(
    centre = centre, shift = mean_over_law(real, centre, identity),
    spread = zero_if_undefined(
      (distances[[1]] - distances[[2]]) /
        (distances[[2]] + least_spread * mean(distances[[2]]))
    )
  )
}

# This share of the mean spread keeps a law that is nearly a point from giving a
# huge relative error.
least_spread <- 0.1

# For each law of `y`, the mean of f(value - centre).
mean_over_law <- function(y, centre, f) {
  run <- rep.int(seq_along(y), y$sizes)
  weights <- diff(c(0, run - 1 + cell_ends(y)))
  gaps <- y$values - rep_len(centre, length(y))[run]
  as.vector(rowsum(weights * f(gaps), run))
}
