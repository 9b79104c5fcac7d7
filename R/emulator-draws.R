# Cheap rows: inputs drawn from their laws, for the emulator alone to run.

# The parts of a row that are drawn independently. Each has its `columns`, and a
# `marginal` or else the `rows` of the runs to draw from, in rising order. The
# columns of a group are drawn together, and so keep their dependence.
input_parts <- function(columns, inputs, marginals) {
  stated <- names(columns) %in% names(marginals)
  parts <- lapply(unname(inputs), function(own) {
    read <- own[!stated[own]]
    codes <- unname(lapply(columns[read], column_codes))
    c(
      lapply(own[stated[own]], function(k) {
        list(columns = k, marginal = marginals[[names(columns)[k]]])
      }),
      if (length(read) > 0) {
        list(list(columns = read, rows = do.call(order, codes)))
      }
    )
  })
  unlist(parts, recursive = FALSE)
}

# `points` are in the unit cube, with a column per part.
draw_parts <- function(parts, columns, points) {
  drawn <- columns
  for (k in seq_along(parts)) {
    part <- parts[[k]]
    drawn[part$columns] <- if (is.null(part$marginal)) {
      rows <- part$rows[ceiling(points[, k] * length(part$rows))]
      lapply(columns[part$columns], `[`, rows)
    } else {
      list(like_column(
        marginal_quantile(part$marginal, points[, k]), columns[[part$columns]]
      ))
    }
  }
  drawn
}

like_column <- function(x, like) {
  if (is.factor(like)) {
    levels <- union(levels(like), as.character(x))
    factor(as.character(x), levels, ordered = is.ordered(like))
  } else if (is.character(like)) {
    as.character(x)
  } else {
    x
  }
}

# `count` pairs of independent rows: the columns of the `first` and `second`.
draw_pairs <- function(parts, columns, count, seed) {
  points <- sobol_points(count, 2 * length(parts), seed)
  side <- function(first) {
    draw_parts(parts, columns, points[, c(first, !first), drop = FALSE])
  }
  list(first = side(TRUE), second = side(FALSE))
}
