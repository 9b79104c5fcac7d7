# The joint law of the inputs: how to draw rows of them, and to redraw some
# inputs given the others. Designs, confirming runs and the emulator's Monte
# Carlo samples are all drawn from it.

# A law is made of `blocks` of inputs that are independent of each other. Each
# block has the names of its `columns`, and is of one of these kinds:
# * With a `marginal`: the law of its one column, as from read_marginal().
# * With `rows`: a list of columns, whose rows are equally likely. It may have
#   the further fields that joint_block() lists, and say that they are `exact`:
#   that the law has no error from being known through them.
# * A copula_block() or a constrained_block(), which have their own methods for
#   the generics below.
# `columns` gives the order of the inputs, if it is not that of the blocks.
# `ties` is NULL, unless the law of other columns is to be read off a sample: it
# then lists the sets of those that depend on each other, and may be empty.
# If that sample is a Markov chain, the law also gains its read_chain() as
# `chain`.
new_input_law <- function(blocks = list(), columns = NULL, ties = NULL) {
  law <- structure(list(blocks = unname(blocks)), class = "winput_law")
  law$columns <- columns
  law$ties <- ties
  law
}

# The `law`, which may be NULL, with these `blanks` from read_blanks().
with_blanks <- function(law, blanks) {
  if (length(blanks) > 0) {
    law <- law %||% new_input_law()
    law$blanks <- blanks
  }
  law
}

# The law of independent inputs with this named list of `marginals`.
independent_law <- function(marginals) {
  new_input_law(Map(
    function(name, marginal) list(columns = name, marginal = marginal),
    names(marginals), marginals
  ))
}

# The law that the user's `inputs` state.
read_law <- function(inputs, arg = "inputs") {
  if (inherits(inputs, "winput_law")) {
    return(inputs)
  }
  listed <- is.list(inputs) && !inherits(inputs, c("distribution", "wmarginal"))
  if (!listed || length(inputs) == 0 || !rlang::is_named(inputs) ||
    anyDuplicated(names(inputs))) {
    stop_argument(
      arg, "a list with a name of its own for each input", inputs,
      hint = "For example: list(rate = c(1, 3), size = 1:5)."
    )
  }
  independent_law(Map(read_marginal, inputs, paste0(arg, "$", names(inputs))))
}

block_columns <- function(law) lapply(law$blocks, `[[`, "columns")

law_columns <- function(law) law$columns %||% unlist(block_columns(law))

# The block of the `law` that holds the column `name`, or NULL.
law_block <- function(law, name) {
  Find(function(block) name %in% block$columns, law$blocks)
}

# The `old` law, which may be NULL, with the `new` one for the columns that it
# states. Those must not depend on others.
replace_law <- function(old, new) {
  names <- law_columns(new)
  sets <- c(block_columns(old), old$ties)
  touched <- vapply(sets, function(set) any(set %in% names), NA)
  lacking <- setdiff(unlist(sets[touched]), names)
  if (length(lacking) > 0) {
    stop_with("argument", "{.arg inputs} must also give the law of
      {name_items('input', lacking)}, as the fit has one joint law for
      {name_items('input', unique(unlist(sets[touched])))}.")
  }
  apart <- function(set) !any(set %in% names)
  kept <- Filter(function(block) apart(block$columns), old$blocks)
  ties <- if (!is.null(old$ties)) Filter(apart, old$ties)
  law <- new_input_law(c(kept, new$blocks), ties = ties)
  law$chain <- old$chain
  # The emulator knows an input's blanks by the placeholder that it has seen.
  with_blanks(law, utils::modifyList(as.list(new$blanks), as.list(old$blanks)))
}

# The marginal of the input `name` if it depends on no other, or else NULL.
law_marginal <- function(law, name) {
  law_block(law, name)$marginal
}

# For each block of a stated `law`, how many equally likely values it has; Inf
# if it is not a list of distinct values.
law_levels <- function(law) {
  vapply(law$blocks, function(block) marginal_levels(block$marginal), double(1))
}

# A list of the sets of columns that depend on each other.
law_sets <- function(law) {
  sets <- c(do.call(c, lapply(law$blocks, function(x) block_sets(x))), law$ties)
  as.list(sets[lengths(sets) > 1])
}

# Whether one of the `sets` of names lies partly within `names`.
cuts_set <- function(names, sets) {
  any(vapply(sets, function(set) length(unique(set %in% names)) > 1, NA))
}

# Whether the columns `names` depend on any other.
is_tied <- function(law, names) cuts_set(names, law_sets(law))

# A law of all the `columns` of a sample, of which `law` may state only some.
# The others follow the sample itself. Those that are tied, or that belong to
# one of the `inputs` of a question, form one block and so keep their
# dependence. If `joint`, all of them do.
complete_law <- function(law, columns, inputs, joint = FALSE) {
  stated <- block_columns(law)
  names <- names(columns)[unlist(inputs)]
  unstated <- function(set) setdiff(set, unlist(stated))
  sets <- merge_sets(unstated(names), c(
    lapply(inputs, function(own) unstated(names(columns)[own])), law$ties
  ))
  read <- if (joint && length(sets) > 0) {
    list(joint_block(columns[unlist(sets)], sets, chain = law$chain))
  } else {
    lapply(sets, function(set) {
      # In sorted order, evenly spread points give evenly spread values.
      sorted <- do.call(order, unname(lapply(columns[set], column_codes)))
      rows <- take_columns(columns[set], sorted)
      list(columns = set, rows = rows, chain = law$chain)
    })
  }
  # Blocks follow the inputs, and within an input the stated ones come first.
  blocks <- c(law$blocks, read)
  input <- rep(seq_along(inputs), lengths(inputs))
  first <- vapply(blocks, function(block) min(match(block$columns, names)), 1L)
  is_read <- seq_along(blocks) > length(stated)
  new_input_law(blocks[order(input[first], is_read, first)])
}

# How many coordinates a point needs for a draw from the `law`.
law_dimension <- function(law) sum(block_sizes(law))

block_sizes <- function(law) {
  vapply(law$blocks, function(block) block_dimension(block), 1L)
}

# For each block of the `law`, which of those coordinates are its own.
block_coordinates <- function(law) {
  sizes <- block_sizes(law)
  unname(split(seq_len(sum(sizes)), rep(seq_along(sizes), sizes)))
}

# A data frame of inputs, with a row for each row of `points`. Those lie in the
# unit cube, with law_dimension() coordinates.
draw_inputs <- function(law, points) {
  columns <- Map(function(block, own) {
    sample_block(block, points[, own, drop = FALSE])
  }, law$blocks, block_coordinates(law))
  columns <- stats::setNames(do.call(c, columns), unlist(block_columns(law)))
  list2DF(columns[law_columns(law)])
}

# For each row of the list of `columns` that were drawn from a `block` of rows,
# the number of the independent unit of that block which it came from. A unit is
# one of its rows, or a stretch of them if they are a chain. The error from
# knowing the law only through those rows is a sum over these units.
block_units <- function(block, columns) {
  columns <- columns[block$columns]
  if (!is.null(block$chain)) {
    return(c(vctrs::vec_group_id(chain_stretches(block$chain, columns))))
  }
  # Rows that are equal by chance are each a unit, and take the draws in turn.
  rows <- list2DF(block$rows)
  copies <- tabulate(vctrs::vec_duplicate_id(rows), nrow(rows))
  copies[!are_discrete_rows(block$rows)] <- 1L
  drawn <- list2DF(columns)
  value <- c(vctrs::vec_group_id(drawn))
  copy <- turns(value) %% copies[vctrs::vec_match(drawn, rows)]
  c(vctrs::vec_group_id(data.frame(value, copy)))
}

# The list of `columns` of some rows, with some drawn anew from their `law`
# given the others. A block that is redrawn whole is as draw_inputs() gives it.
# * redrawn: the names of those columns; or a logical matrix that has them for
#   each row, with a named column for each of `columns`.
# * points: as for draw_inputs().
# * strict, half: see redraw_rows().
# The attribute "law_bias" has, for each row, the share of its move that an
# error in an estimated law may account for.
redraw_inputs <- function(law, columns, redrawn, points, strict = TRUE,
                          half = NULL) {
  if (!is.matrix(redrawn)) {
    redrawn <- matrix(
      names(columns) %in% redrawn, nrow(points), length(columns), byrow = TRUE,
      dimnames = list(NULL, names(columns))
    )
  }
  law_bias <- NULL
  coordinates <- block_coordinates(law)
  for (k in seq_along(law$blocks)) {
    own <- law$blocks[[k]]$columns
    count <- Reduce(`+`, lapply(own, function(name) redrawn[, name]))
    whole <- which(count == length(own))
    at <- function(rows) points[rows, coordinates[[k]], drop = FALSE]
    if (length(whole) > 0) {
      fresh <- sample_block(law$blocks[[k]], at(whole))
      columns[own] <- Map(put_values, columns[own], list(whole), fresh)
    }
    part <- if (length(own) > 1) which(count > 0 & count < length(own))
    if (length(part) > 0) {
      fresh <- redraw_block(
        law$blocks[[k]], take_columns(columns[own], part),
        redrawn[part, own, drop = FALSE], at(part), strict, half[part]
      )
      columns[own] <- Map(put_values, columns[own], list(part), fresh)
      if (!is.null(attr(fresh, "law_bias"))) {
        law_bias <- law_bias %||% double(nrow(points))
        law_bias[part] <- pmax(law_bias[part], attr(fresh, "law_bias"))
      }
    }
  }
  structure(columns, law_bias = law_bias)
}

# Whether each row of the list of `columns` can occur under the `law`.
law_allows <- function(law, columns) {
  allowed <- lapply(law$blocks, function(block) {
    block_allows(block, columns[block$columns])
  })
  Reduce(`&`, allowed, rep(TRUE, length(columns[[1]])))
}

# The same, but only by the constraints that the user stated as `where`.
law_meets <- function(law, columns) {
  constrained <- Filter(function(block) !is.null(block$where), law$blocks)
  met <- lapply(constrained, function(block) {
    meets_constraint(block$where, columns[block$columns])
  })
  Reduce(`&`, met, rep(TRUE, length(columns[[1]])))
}

# What each kind of block provides. The default methods serve the first two.
# `columns`, `redrawn` and `points` are only the block's own, and every row of
# `redrawn` keeps some columns and redraws some.
block_dimension <- function(block) UseMethod("block_dimension")
block_sets <- function(block) UseMethod("block_sets")
block_allows <- function(block, columns) UseMethod("block_allows")
sample_block <- function(block, points) UseMethod("sample_block")
redraw_block <- function(block, columns, redrawn, points, strict, half) {
  UseMethod("redraw_block")
}

#' @export
block_dimension.default <- function(block) max(1L, set_coordinates(block$sets))

#' @export
block_sets.default <- function(block) block$sets %||% list(block$columns)

#' @export
block_allows.default <- function(block, columns) {
  if (is.null(block$rows)) {
    return(marginal_allows(block$marginal, columns[[1]]))
  }
  rows_allow(block, columns)
}

#' @export
sample_block.default <- function(block, points) {
  if (is.null(block$rows)) {
    values <- marginal_quantile(block$marginal, points[, 1])
    check_no_gaps(values, points[, 1], block$columns)
    return(list(values))
  }
  take_columns(block$rows, ceiling(points[, 1] * length(block$rows[[1]])))
}

#' @export
redraw_block.default <- function(block, columns, redrawn, points, strict,
                                 half) {
  redraw_rows(block, columns, redrawn, points, strict, half)
}
