# The error from scaling several outputs by variances that the runs estimate.
# Each output in turn is given more weight, to see how that moves the indices.

# Small enough for a slope, and large enough for the ball's steps to show one.
scale_nudge <- 1.25

# The `view` of these `outputs`. If they are scaled, it gains their `scaling`:
# * influence: as in new_scales().
# * turns: by output, the matrix that takes scores to where they lie once that
#   output is nudged.
with_scaling <- function(view, emulator, outputs) {
  scales <- several_scales(outputs)
  if (is.null(scales)) {
    return(view)
  }
  runs <- utils::head(seq_along(emulator$order), basis_runs)
  scores <- view$scores[runs, , drop = FALSE]
  scores <- qr(less_row(scores, colMeans(scores)))
  basis <- qr.Q(scores)
  slopes <- product(zero_if_undefined(qr.coef(scores, basis)), t(basis))
  nudge <- outputs$nudge %||% rep(1, length(scales$weights))
  turns <- lapply(seq_along(scales$weights), function(k) {
    outputs$nudge <- replace(nudge, k, nudge[k] * scale_nudge)
    values <- coordinate_values(outputs)[emulator$order[runs], , drop = FALSE]
    map <- product(slopes, less_row(values, colMeans(values)))
    parts <- eigen(cpp_tcrossprod(map, map, engine()), symmetric = TRUE)
    with_gain(sqrt(pmax(parts$values, 0)), parts$vectors)
  })
  influence <- scales$influence[emulator$order, , drop = FALSE] *
    rep(nudge^2, each = length(emulator$order))
  c(view, list(scaling = list(turns = turns, influence = influence)))
}

# The error that the scales give to each term of a `batch` of a `plan`, or NULL.
# An index of the outputs' order alone has none.
scale_error <- function(batch, plan, view, index) {
  if (is.null(view$scaling) || isTRUE(index$ordinal)) {
    return(NULL)
  }
  shares <- function(project) {
    term_shares(emulated_means(list(batch), project, plain_space(index)))
  }
  moves <- lapply(view$scaling$turns, function(turn) {
    shares(function(scores) product(scores, turn))
  })
  moves <- less_row(do.call(rbind, moves), shares(identity))
  # A weight is the inverse root of a variance.
  influence <- view$scaling$influence %*% moves / (-2 * log(scale_nudge))
  clustered_error(influence, plan$emulator$cluster, plan$emulator$weight)
}
