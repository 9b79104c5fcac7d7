# Choosing among policies, as a problem for the value of information.
#
# A `sample` is as fit_sample() gives it. `sign` is 1 if the outputs are losses,
# and -1 if they are benefits. Besides what new_problem() lists, each problem
# here has the `labels` of its options, and offset(losses): what all the options
# share, given the mean of each one's own loss.

# The mean of each numeric output in each run, as a matrix with named columns.
# That of an event is its chance.
output_means <- function(outputs) {
  if (outputs$kind == "shares") {
    return(cbind(y = event_chances(outputs)))
  }
  replicates <- unpack_replicates(outputs)
  values <- do.call(cbind, Filter(Negate(is.matrix), replicates$variables))
  means <- rowsum(values * replicate_weights(replicates), replicates$run)
  `rownames<-`(means, NULL)
}

# So many redraws of the other inputs, in each half, compare the options' means.
choice_redraws <- 32

# The problem in which each output is one option. Only their differences are
# emulated, as what all share has no bearing on the choice.
outputs_problem <- function(sample, sign) {
  contrasts <- function(outputs) {
    means <- sign * output_means(outputs)
    unname(means - rowMeans(means))
  }
  means <- output_means(sample$outputs)
  values <- contrasts(sample$outputs)
  if (max(apply(values, 2, stats::sd)) <= relative_rounding * max(abs(means))) {
    stop_with("constant", "The options differ by the same amounts in every run,
      so no input bears on the choice.")
  }
  # A law that is read off N runs leaves errors of about 1 / sqrt(N). An
  # emulator that misses a tenth of that adds next to nothing to them.
  read <- length(law_columns(sample$design$law)) == 0
  emulator <- sample_emulator(sample, values, read * 0.1 / sqrt(nrow(values)))
  problem <- new_problem(
    emulator, function(columns, fold) emulate(emulator, columns, fold),
    sum_by_cell, held_out_values(emulator),
    function(outputs) contrasts(outputs)[emulator$order, , drop = FALSE],
    calls = 1, inner = choice_redraws, graded = FALSE
  )
  # The options' own losses are control variates, so that an option which is the
  # same in every run keeps its exact value.
  offset <- function(losses) {
    stats::lm.wfit(
      cbind(1, less_row(values, losses)), sign * rowMeans(means), sample$weights
    )$coefficients[[1]]
  }
  c(problem, list(labels = colnames(means), offset = offset))
}

# A choice that is a number with more values than this is tried at so many.
most_options <- 25

# The problem in which the column `name` is the choice. A run shows the loss of
# one option only. Its error there, over the chance of that option, makes the
# emulator's losses unbiased, as in the doubly robust scores of policy learning.
input_problem <- function(sample, sign, name) {
  losses <- function(outputs) sign * output_means(outputs)
  emulator <- sample_emulator(sample, losses(sample$outputs))
  taken <- choice_options(emulator$columns[[name]], emulator$weight > 0)
  options <- taken$options
  each_option <- function(columns, fold) {
    count <- length(columns[[1]])
    matrix(vapply(seq_along(options), function(k) {
      columns[[name]] <- options[rep(k, count)]
      emulate(emulator, columns, fold)
    }, double(count)), count)
  }
  emulated <- each_option(emulator$columns, emulator$fold)
  weights <- outer(taken$by_run, seq_along(options), `==`)
  chances <- weighted_means(weights, emulator$weight)
  weights <- zero_if_undefined(weights / rep(chances, each = nrow(weights)))
  real <- function(outputs) {
    gaps <- losses(outputs)[emulator$order] - drop(held_out_values(emulator))
    emulated + weights * gaps
  }
  problem <- new_problem(
    emulator, each_option, sum_by_cell, emulated, real, length(options),
    choice_redraws, taken$graded, reach = 1 / sqrt(length(options) - 1)
  )
  c(problem, list(labels = options, offset = function(losses) 0))
}

# The `options` of a choice whose value in each run is `x`; the nearest to each
# run, `by_run`; and whether they are a `graded` few of its values. Only runs
# that are `possible` under the law offer an option.
choice_options <- function(x, possible) {
  codes <- column_codes(x)
  values <- sort(unique(codes[possible]))
  graded <- !is_category(x) && length(values) > most_options
  if (graded) {
    values <- values[round(seq(1, length(values), length.out = most_options))]
  }
  middles <- (values[-1] + values[-length(values)]) / 2
  list(
    options = x[match(values, codes)], graded = graded,
    by_run = findInterval(codes, middles) + 1L
  )
}

# A data frame with a row for each option of a weighed `problem`: its `mean`
# output, its `shortfall` from the best with an interval at the level `conf`,
# and the `probability` that it is best once all the inputs are known. `rows`
# are the cheap ones. If the runs show every option and are `noiseless`, they
# correct that probability.
option_table <- function(problem, rows, sign, conf, noiseless) {
  base <- problem$base
  shares <- function(losses, weight = rep(1, nrow(losses))) {
    c(sum_by_cell(weight, least_of(losses), ncol(losses))) / sum(weight)
  }
  shifts <- less_row(problem$by_fold, problem$overall)
  best <- shares(rows$outcomes - shifts[rows$batch, , drop = FALSE])
  if (noiseless) {
    weight <- problem$emulator$weight
    best <- best + shares(problem$emulated + problem$errors, weight) -
      shares(problem$emulated, weight)
  }
  over_base <- function(x) x - x[, base]
  shortfall <- problem$overall - problem$overall[base]
  record <- new_record(
    shortfall, shortfall, shortfall, shortfall, sampling_errors(
      rows, list(over_base(problem$errors)),
      by_batch = over_base(problem$by_fold),
      at_runs = over_base(problem$emulated)
    )
  )
  ends <- interval_ends(record_interval(record, conf), conf)
  data.frame(
    choice = problem$labels,
    mean = sign * (problem$overall + problem$offset(problem$overall)),
    shortfall = shortfall, ends[c("conf.low", "conf.high")],
    probability = prop.table(pmax(best, 0))
  )
}
