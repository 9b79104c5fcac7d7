# The *factors* whose product is the likelihood of a condition (see
# outputs-condition.R) at inputs that have not been run.
#
# Each has an `emulator`, from which it makes one smooth *score* for a row of
# inputs, and a link from that score to its value:
# * For `given`, the score is the margin by which the row meets it.
# * For `log_likelihood`, it is the gap to the best run's.
# * For a random model there is one factor, and its score is the root of the
#   mean likelihood.
# A factor also has the `held_out` scores of the runs, and their typical `error`
# where it matters.

# The weight of each run in judging a score, by the rank of its `distance` from
# fitting. About an eighth of the runs count.
near_fitting <- function(distance) {
  exp(-rank(distance) / max(length(distance) / 8, 4))
}

# Margins are drawn in by asinh() beyond this quantile of their size under the
# law, as a model that fits badly may do so by any amount. On GR4J that halved
# the rows that were misjudged.
linear_share <- 0.2

# How the `formula` of a condition is made a score, on the `replicates`:
# * sides, join: the code of each margin, and of their combination. A formula
#   that is no comparison of numbers has its indicator as its margin.
# * scales: the margin_scale() of each.
# * hard: whether the score says only by its sign whether a row fits.
margin_form <- function(formula, replicates) {
  form <- function(sides, join = quote(margins[, 1])) {
    form <- list(formula = formula, sides = sides, join = join)
    raw <- side_values(form, replicates)
    scales <- Map(margin_scale, asplit(raw, 2), sides, list(replicates$shares))
    if (all(lengths(scales) > 0)) {
      c(form, list(scales = scales, hard = formula$arg == "given"))
    }
  }
  if (formula$arg != "given") {
    return(form(list(list(code = formula$code))))
  }
  parsed <- split_comparisons(formula$code)
  compared <- if (!is.null(parsed)) form(parsed$sides, parsed$join)
  indicator <- list(code = call("+", formula$code, 0), strict = TRUE)
  compared %||% form(list(indicator))
}

# A matrix of the sides of a `form`, for some `replicates`. It has NA where one
# is no number, as an emulator's outputs may be impossible ones.
side_values <- function(form, replicates) {
  do.call(cbind, lapply(form$sides, function(side) {
    values <- tryCatch(
      suppressWarnings(replicate_values(
        replace(form$formula, "code", list(side$code)), replicates
      )),
      wassersens_error = function(condition) NULL
    )
    usable <- is.double(values) && !is.array(values)
    if (usable) values else rep(NA_real_, length(replicates$run))
  }))
}

# The `offset`, the `unit` and the finite `reach` of the values `x` of a `side`,
# which have these `weights`; or NULL if no smooth function could pass through 0
# as they do. Counts change between whole numbers, and a log likelihood has no
# threshold.
margin_scale <- function(x, side, weights) {
  weights <- weights[is.finite(x)] + 1e-9
  x <- x[is.finite(x)]
  if (length(x) == 0) {
    return(NULL)
  }
  soft <- is.null(side$strict)
  offset <- if (soft) -max(x) else is_whole(x) * (0.5 - side$strict)
  gaps <- abs(x + offset)
  if (soft || all(gaps > 0)) {
    below <- cumsum(prop.table(weights[order(gaps)]))
    unit <- max(sort(gaps)[which.max(below >= linear_share)], soft)
    reach <- 2 * max(gaps) + 20 * soft
    list(offset = offset, unit = unit, reach = reach)
  }
}

# The margins of a `form` at some `replicates`, drawn in.
drawn_margins <- function(form, replicates) {
  do.call(cbind, Map(function(x, scale) {
    x <- clamp(c(x) + scale$offset, -scale$reach, scale$reach)
    asinh(replace(x, is.na(x), -scale$reach) / scale$unit)
  }, asplit(side_values(form, replicates), 2), form$scales))
}

# A factor is `settled` if its error is below this share of the scores of the
# runs that are nearest to fitting. There is then little to gain.
settled_error <- 0.01

# The factor of one `formula`, for a model without noise; or NULL if it is the
# same in all the runs. The outputs that it uses are often smoother than it is,
# as under a sum of squares. But they may be many, or have long tails. So they
# are emulated first, and then its margins, and the better serves.
margin_factor <- function(formula, replicates, design, train) {
  form <- margin_form(formula, replicates)
  margins <- if (!is.null(form)) drawn_margins(form, replicates)
  real <- if (!is.null(form)) join_margins(form$join, margins)
  if (is.null(form) || is_constant(real)) {
    return(NULL)
  }
  emphasis <- near_fitting(abs(real))
  judged <- function(factor) {
    columns <- design_columns(design_inputs(design, replicates$run))
    score <- factor_scores(factor, columns, factor$held_out)
    near <- near_fitting(pmin(abs(score), abs(real)) * (score * real > 0))
    error <- sqrt(weighted_means((score - real)^2, near))
    settled <- error < settled_error * sqrt(weighted_means(real^2, near)) &&
      error * soft_unit(form) < 0.1
    factor[c("held_out", "error", "settled")] <- list(score, error, settled)
    factor
  }
  best <- outputs_factor(form, replicates, design, train, emphasis)
  if (!is.null(best)) best <- judged(best)
  if (!isTRUE(best$settled)) {
    other <- judged(c(form, train(margins, emphasis)))
    if (!isTRUE(best$error < other$error)) best <- other
  }
  best
}

# The unit of the score of a `form` in log likelihood; 0 if it is hard.
soft_unit <- function(form) if (form$hard) 0 else form$scales[[1]]$unit

# The factor that evaluates a `form` on emulated outputs, or NULL if those are
# not all finite numbers. Its field `variables` has, for each output, the
# `places` of its coordinates, their `unit`, and whether it is a `series`.
outputs_factor <- function(form, replicates, design, train, emphasis) {
  used <- intersect(all.vars(form$formula$code), names(replicates$variables))
  inputs <- setdiff(intersect(used, design$columns), replicates$known)
  outputs <- replicates$variables[setdiff(used, inputs)]
  finite <- vapply(outputs, function(x) is.numeric(x) && all(is.finite(x)), NA)
  if (!all(finite)) {
    return(NULL)
  }
  values <- lapply(outputs, function(x) if (is.matrix(x)) t(x) else cbind(x))
  units <- zero_if_undefined(vapply(values, spread_unit, double(1)))
  if (any(units == 0)) {
    return(NULL)
  }
  owner <- rep(seq_along(values), vapply(values, ncol, 1L))
  form$variables <- Map(function(x, k) {
    list(places = which(owner == k), unit = units[[k]], series = is.matrix(x))
  }, outputs, seq_along(outputs))
  form[c("inputs", "shared", "blanks")] <- list(
    inputs, replicates$shared, design$law$blanks
  )
  # A formula of the inputs alone needs no emulator.
  if (length(values) == 0) {
    return(form)
  }
  c(form, train(do.call(cbind, Map(`/`, values, units)), emphasis))
}

# A level's margin counts as met over about this much of its scale, so that the
# chance has no steps.
level_blur <- 0.02

# The scores of a `factor` at a list of `columns`, where its emulator gives this
# matrix of `values`.
factor_scores <- function(factor, columns, values) {
  if (!is.null(factor$shared)) {
    variables <- lapply(factor$variables, function(variable) {
      own <- values[, variable$places, drop = FALSE] * variable$unit
      if (variable$series) t(own) else c(own)
    })
    inputs <- restore_blanks(list2DF(columns), factor$blanks)[factor$inputs]
    values <- drawn_margins(factor, list(
      variables = c(variables, inputs), shared = factor$shared,
      run = seq_along(columns[[1]])
    ))
  }
  if (is.null(factor$levels)) {
    return(join_margins(factor$join, values))
  }
  count <- nrow(values)
  margins <- join_margins(factor$join, matrix(values, count * factor$levels))
  sqrt(rowMeans(matrix(stats::plogis(margins / level_blur), count)))
}

# The edge of a hard condition is blurred over this share of its score's error:
# hardly at all for the `law`, and for an `aim` as far as the edge may be off.
edge_blur <- c(law = 0.15, aim = 0.6)

# An aim takes at most this power of a likelihood, so that its runs are spread a
# little more widely than the law that they must check.
aim_power <- 0.7

# The logarithm of a `factor` at these `scores`, for the `use` "law" or "aim".
# An aim is tempered until the errors of its logarithm are about 1.
factor_logs <- function(factor, scores, use) {
  if (isTRUE(factor$hard)) {
    blur <- edge_blur[[use]] * max(factor$error, 1e-6)
    return(stats::plogis(scores / blur, log.p = TRUE))
  }
  link <- factor$link
  if (is.null(link)) {
    unit <- soft_unit(factor)
    power <- if (use == "aim") min(aim_power, 1 / (unit * factor$error)) else 1
    return(power * (unit * sinh(scores) - factor$scales[[1]]$offset))
  }
  chances <- if (nrow(link) > 1) {
    stats::approx(link[, "x"], link[, "y"], scores, rule = 2, ties = mean)$y
  } else {
    rep(link[, "y"], length(scores))
  }
  (log(pmax(chances, 1e-12)) + factor$offset) *
    if (use == "aim") aim_power else 1
}

# Outputs are predicted for so many rows at once, as a series may be long.
likelihood_chunk <- 4096

# The log likelihood that some `factors` give to a list of `columns`.
emulated_logs <- function(factors, columns, use = "law") {
  chunks <- in_chunks(seq_along(columns[[1]]), likelihood_chunk)
  unlist(lapply(chunks, function(rows) {
    part <- take_columns(columns, rows)
    Reduce(`+`, init = double(length(rows)), lapply(factors, function(factor) {
      emulator <- factor$emulator
      values <- if (!is.null(emulator)) {
        like <- emulator$columns
        emulate(emulator, Map(like_column, part[names(like)], like))
      }
      factor_logs(factor, factor_scores(factor, part, values), use)
    }))
  }), use.names = FALSE)
}

# The same for their own runs, each from the fits that have not seen it.
held_out_logs <- function(factors) {
  Reduce(`+`, lapply(factors, function(factor) {
    factor_logs(factor, factor$held_out, "law")
  }))
}
