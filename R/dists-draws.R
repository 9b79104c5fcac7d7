# The draws of one run: their forms, and taking or pooling them.
#
# Draws are plain data, in one of four forms:
# * a double vector;
# * a character vector or factor, of classes;
# * an array of draw x time x output, with the attribute "times" if it has any;
# * a list of such arrays, while they are on different times.
# The attribute "replications" numbers the independent groups of the draws, if
# they come in groups. The attribute "output" is the name of a vector's output.
# For the attribute "durations", see dists-durations.R.

# Stops for a result that cannot be read, with the message pasted from `...`.
# Callers catch the error and add which run it was.
stop_unreadable <- function(...) {
  rlang::abort(paste0(...), class = "wassersens_unreadable", call = NULL)
}

draw_count <- function(draws) {
  if (is.list(draws)) sum(vapply(draws, nrow, 1L)) else NROW(draws)
}

new_draws <- function(values, count, outputs, times = NULL) {
  dim(values) <- c(count, max(1, length(times)), length(outputs))
  dimnames(values) <- list(NULL, NULL, outputs)
  attr(values, "times") <- times
  values
}

draw_outputs <- function(draws) dimnames(draws)[[3]]

draw_times <- function(draws) attr(draws, "times")

# The draws as arrays, each on its own times.
draw_pieces <- function(draws) if (is.list(draws)) draws else list(draws)

take_draws <- function(draws, kept) {
  if (is.list(draws)) {
    single <- lapply(draws, function(piece) {
      lapply(seq_len(nrow(piece)), take_draws, draws = piece)
    })
    return(pool_draws(unlist(single, recursive = FALSE)[kept]))
  }
  replications <- attr(draws, "replications")[kept]
  structure(
    if (is.array(draws)) draws[kept, , , drop = FALSE] else draws[kept],
    times = draw_times(draws),
    replications = if (length(replications) > 0) {
      match(replications, sort(unique(replications)))
    }
  )
}

are_finite <- function(draws) {
  if (is_text(draws)) {
    return(!anyNA(draws))
  }
  all(is.finite(vapply(draw_pieces(draws), cpp_magnitude, 1)))
}

# The draws that have no NA, or NULL if there are none.
complete_draws <- function(draws) {
  whole <- unlist(lapply(draw_pieces(draws), function(piece) {
    rowSums(is.na(matrix(piece, NROW(piece)))) == 0
  }))
  if (any(whole)) take_draws(draws, which(whole))
}

# Whether what stands for one run says that it failed.
is_failure <- function(x) {
  is.null(x) || inherits(x, c("error", "try-error")) || solver_gave_up(x) ||
    (is.atomic(x) && length(x) == 1 && (is.na(x) || is.infinite(x)))
}

# Whether `x` is the result of a deSolve solver that stopped early. It then has
# the times that were reached, and a negative state; daspk's is 0.
solver_gave_up <- function(x) {
  if (!inherits(x, "deSolve")) {
    return(FALSE)
  }
  state <- attr(x, "istate")[1]
  isTRUE(state < 0) || isTRUE(state == 0) && identical(attr(x, "type"), "daspk")
}

# Joins the draws in `parts`. With `repeats`, each part is a replication, or a
# pool of them.
pool_draws <- function(parts, repeats = FALSE) {
  # The usual case, which a quick simulator would notice: a number for each.
  flat <- if (!repeats && length(parts[[1]]) == 1) unlist(parts, FALSE, FALSE)
  name <- attr(parts[[1]], "output", exact = TRUE)
  bare <- if (is.null(name)) parts else lapply(parts, `attr<-`, "output", NULL)
  if (is.double(flat) && identical(as.list(flat), bare)) {
    return(`attr<-`(flat, "output", name))
  }
  form <- unique(vapply(parts, draw_form, ""))
  if (length(form) > 1) {
    stop_unreadable("The replicates are a mixture of ", enumerate(form), ".")
  }
  pooled <- join_in_one_unit(parts, function(parts) {
    switch(form,
      numbers = unlist(parts, use.names = FALSE),
      classes = do.call(vctrs::vec_c, lapply(unname(parts), `[`, TRUE)),
      bind_pieces(unlist(lapply(parts, draw_pieces), FALSE, FALSE))
    )
  })
  if (repeats) attr(pooled, "replications") <- number_replications(parts)
  with_lone_name(pooled, parts)
}

number_replications <- function(parts) {
  own <- lapply(parts, function(part) {
    attr(part, "replications") %||% rep.int(1L, draw_count(part))
  })
  counts <- vapply(own, max, 1L)
  unlist(Map(`+`, own, cumsum(counts) - counts), use.names = FALSE)
}

# The replication of every draw of `runs`, end to end, or NULL unless every run
# numbers its replications.
all_replications <- function(runs) {
  runs <- runs[lengths(runs) > 0]
  if (length(runs) > 0 && is.null(attr(runs[[1]], "replications"))) {
    return(NULL)
  }
  each <- lapply(runs, attr, "replications")
  if (all(lengths(each) > 0)) unlist(each, use.names = FALSE)
}

draw_form <- function(draws) {
  if (is.array(draws) || is.list(draws)) {
    "several outputs"
  } else if (is.double(draws)) {
    "numbers"
  } else {
    "classes"
  }
}

bind_pieces <- function(pieces) {
  like <- pieces[[which.max(vapply(pieces, ncol, 1L))]]
  pieces <- lapply(pieces, with_outputs_of, like)
  if (!all_identical(lapply(pieces, draw_times))) {
    return(pieces)
  }
  rows <- do.call(rbind, lapply(pieces, function(x) matrix(x, nrow(x))))
  new_draws(rows, nrow(rows), draw_outputs(like), draw_times(like))
}

all_identical <- function(x) length(unique(x)) <= 1

# Where each of the names `wanted` is among `own`, or NULL if they are not the
# same outputs. An NA in `own` is a column to leave out.
match_outputs <- function(own, wanted) {
  if (setequal(own[!is.na(own)], wanted)) match(wanted, own)
}

# The array of draws `piece`, with its outputs in the order of those of the
# array `like`. Stops if they are not the same outputs.
with_outputs_of <- function(piece, like) {
  outputs <- draw_outputs(like)
  own <- draw_outputs(piece)
  times <- draw_times(piece)
  timed <- !is.null(draw_times(like))
  if (identical(own, outputs) && timed != is.null(times)) {
    return(piece)
  }
  # A trajectory that ended at once was read as named numbers.
  if (timed && length(piece) == length(own) && is.null(times)) {
    times <- piece[is_time_name(own)]
    own[is_time_name(own)] <- NA
  }
  places <- match_outputs(own, outputs)
  if (is.null(places) || timed != (length(times) > 0)) {
    stop_unreadable(
      "The outputs are ", describe_draws(piece), " in one place, and ",
      describe_draws(like), " in another."
    )
  }
  structure(
    piece[, , places, drop = FALSE],
    times = times, replications = attr(piece, "replications")
  )
}

describe_draws <- function(piece) {
  paste0(
    enumerate(draw_outputs(piece)),
    if (!is.null(draw_times(piece))) " over time"
  )
}

# The name that the result `x` of a call gives to its only output, or NULL.
# Such names as "95%" come from a calculation, and were not chosen. If `x` has
# the results `of_runs`, the names of its elements are those of the runs.
lone_name <- function(x, of_runs = FALSE) {
  name <- attr(x, "output", exact = TRUE)
  if (is.null(name) && length(dim(x)) == 2) name <- colnames(x)
  single <- !of_runs & length(x) == 1 & !is.object(x)
  if (is.null(name) && single) name <- names(x)
  if (length(name) == 1 && identical(name, make.names(name))) name
}

# `x` with the name that the first of some `results` gives to its only output.
with_lone_name <- function(x, results) {
  name <- lone_name(Find(Negate(is_failure), results))
  if (!is.null(name) && !is.array(x)) attr(x, "output") <- name
  x
}
