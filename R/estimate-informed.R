# How far a condition moves the law of each input.

# The two laws of the inputs of a `design` with a condition. Each of `before`
# and `after` has the `columns` of some rows, their `weights`, and the `cluster`
# of each. `paired` says whether both are the runs themselves, under two sets of
# weights; otherwise the law before is known exactly.
informed_rows <- function(design) {
  condition <- design$condition
  if (!all(design$columns %in% law_columns(condition$law))) {
    runs <- list(
      columns = design_columns(design_inputs(design)),
      cluster = run_clusters(design)
    )
    return(list(
      before = c(runs, list(weights = run_weights(design, 1))),
      after = c(runs, list(weights = run_weights(design))), paired = TRUE
    ))
  }
  count <- conditioned_rows[["rows"]]
  law <- design$law
  rows <- sobol_rows(law, count)
  before <- list(
    columns = as.list(rows[design$columns]), weights = rep(1, count),
    cluster = seq_len(count)
  )
  # The inputs that the condition does not involve keep their laws exactly.
  after <- before
  if (length(condition$involved) > 0) {
    block <- law_block(condition$law, condition$involved[1])
    after$columns[block$columns] <- sample_block(block, cbind(midpoints(count)))
    after$cluster <- block_units(block, after$columns)
  }
  list(before = before, after = after, paired = FALSE)
}

# A data frame with a row for each input of a `design` with a condition, from
# its informed_rows(). The intervals are at the level `conf`.
informed_table <- function(design, rows, conf) {
  before <- rows$before
  after <- rows$after
  misfit <- design$condition$misfit
  moves <- Map(function(x, y) {
    measure <- if (is_category(x)) category_move else number_move
    measure(x, before$weights, y, after$weights)
  }, before$columns, after$columns)
  field <- function(name) do.call(cbind, lapply(unname(moves), `[[`, name))
  influence <- function(side) {
    x <- field(side)
    weights <- rows[[side]]$weights
    weights * less_row(x, weighted_means(x, weights))
  }
  by_row <- influence("after") + if (rows$paired) influence("before") else 0
  errors <- list(
    rows = clustered_error(by_row, after$cluster),
    misfit = misfit_error(misfit, after$columns, field("after"))
  )
  # Two estimates of one law are some way apart too, which first-order errors do
  # not show. That distance grows with this sum of squared shares.
  shares <- prop.table(after$weights) -
    rows$paired * prop.table(before$weights)
  squares <- sum(rowsum(shares, after$cluster)^2, misfit$share^2)
  noise <- vapply(moves, function(move) move$noise(squares), double(1))
  distance <- c(field("distance"))
  estimate <- pmax(distance - noise, 0)
  record <- new_record(
    estimate, estimate, distance - distance_noise_reach * noise,
    distance + noise, Filter(Negate(is.null), errors)
  )
  table <- interval_ends(record_interval(record, conf), conf)
  most <- ifelse(vapply(before$columns, is_category, NA), 1, Inf)
  table[] <- lapply(table, clamp, 0, most)
  data.frame(
    term = design$columns, table, prior.sd = c(field("prior")),
    posterior.sd = c(field("posterior"))
  )
}

# That noise exceeds so many times its mean about one time in forty.
distance_noise_reach <- 3.5

# The move of a number from the values `x` with the weights `v` to `y` with `w`:
# * distance: their squared Wasserstein distance, over twice the variance of x.
# * before, after: the influence of each value on that.
# * prior, posterior: the two standard deviations.
# * noise(squares): the mean distance that sampling alone would give, if the
#   squared shares of its units have this sum. For a uniform or a normal law,
#   the squared Wasserstein distance is about 2.5 variances times that sum.
number_move <- function(x, v, y, w) {
  x <- column_codes(x)
  y <- column_codes(y)
  deviation <- function(x, w) (x - weighted_means(x, w))^2
  prior <- weighted_means(deviation(x, v), v)
  posterior <- weighted_means(deviation(y, w), w)
  unit <- if (is_constant(x)) Inf else 2 * prior
  quantiles <- function(x, w) {
    sort(x)[resample(w[order(x)], conditioned_rows[["rows"]])]
  }
  from <- quantiles(x, v)
  to <- quantiles(y, w)
  distance <- mean((to - from)^2) / unit
  # Kantorovich's potential is the derivative of the cost of transport.
  potential <- function(own, other, at) {
    gaps <- own - other
    steps <- diff(own) * (gaps[-1] + gaps[-length(gaps)])
    cumsum(c(0, steps))[pmax(findInterval(at, own), 1)] / unit
  }
  list(
    distance = distance, prior = sqrt(prior), posterior = sqrt(posterior),
    before = potential(from, to, x) - 2 * distance * deviation(x, v) / unit,
    after = potential(to, from, y),
    noise = function(squares) 2.5 * posterior * squares / unit
  )
}

# The same for a category, whose distance is that of total variation.
category_move <- function(x, v, y, w) {
  level <- c(vctrs::vec_group_id(join_columns(list(x, y))))
  own <- seq_along(x)
  from <- prop.table(c(sum_by_cell(v, level[own], max(level))))
  to <- prop.table(c(sum_by_cell(w, level[-own], max(level))))
  side <- sign(to - from) / 2
  list(
    distance = sum(abs(to - from)) / 2, prior = NA_real_, posterior = NA_real_,
    before = -side[level[own]], after = side[level[-own]],
    # A level that has not moved seems to, by the mean size of a normal error.
    noise = function(squares) {
      error <- sqrt(to * (1 - to) * squares)
      sum((error * stats::dnorm(0))[abs(to - from) < 2 * error])
    }
  )
}
