# Inputs that are left blank where they do not apply, such as the dose of a drug
# that is not given. The analysis treats "does not apply" as one more value, and
# puts a placeholder in its cells. The user and the model see NA.

# For each row of the column `x`, whether it is NA or empty text. No row of a
# list or matrix column is.
are_blank <- function(x) {
  if (!is.atomic(x) || NCOL(x) != 1) {
    return(logical(NROW(x)))
  }
  if (!is_text(x)) {
    return(c(is.na(x)))
  }
  levels <- unique(x)
  is.na(x) | x %in% levels[trim_text(levels) %in% ""]
}

# A named list for those of the `columns` whose blanks other columns account
# for. Each entry has the `placeholder`, and says whether the column is
# `logical`. Any other blank is a missing value, which check_design() refuses.
# `known` is such a list from a stated law, and is kept.
read_blanks <- function(columns, known = list()) {
  columns <- Filter(function(x) is.atomic(x) && NCOL(x) == 1, columns)
  repeat {
    columns <- fill_blanks(columns, known)
    open <- vapply(columns, function(x) any(are_blank(x)), NA)
    if (!any(open) || all(open)) {
      return(known)
    }
    # An input that has been filled in may say when a further one applies.
    distinct <- vctrs::vec_unique_loc(list2DF(columns))
    found <- Filter(function(x) {
      follows_from(are_blank(x), columns[!open], distinct)
    }, columns[open])
    if (length(found) == 0) {
      return(known)
    }
    known[names(found)] <- lapply(found, function(x) {
      list(placeholder = placeholder(x[!are_blank(x)]), logical = is.logical(x))
    })
  }
}

# Fewer blank or filled rows than this could follow another column by chance, or
# be the totals under a table.
least_blank_rows <- 5

# A numeric input with more values than this is no list of scenarios.
most_scenarios <- 12

# Whether the logical vector `blank` follows from the list of `columns`: from
# their levels, or from a threshold on one that does not merely count the rows.
# Only the `distinct` rows count toward a threshold.
follows_from <- function(blank, columns, distinct) {
  sides <- split(distinct, factor(blank[distinct], c(TRUE, FALSE)))
  by_threshold <- function(x, name) {
    if (is_category(x) || is_counter(x, name)) {
      return(FALSE)
    }
    ends <- vapply(sides, function(rows) range(column_codes(x[rows])), c(1, 1))
    max(ends[1, ]) > min(ends[2, ])
  }
  enough <- function(counts) min(counts) >= least_blank_rows
  by_levels <- enough(c(sum(blank), sum(!blank))) &&
    length(determining_columns(blank, columns, most_scenarios)) > 0
  by_levels || (enough(lengths(sides)) &&
    any(mapply(by_threshold, columns, names(columns))))
}

# Where a switch turns off all the continuous inputs, the rows of a sample come
# out equal, and are no replicates of one point. For each row of `columns`, this
# gives the number of its turn at such a point, and 1 elsewhere. A turn has as
# many rows as the other points have. `point` numbers the equal rows.
switched_off_turns <- function(columns, point) {
  turn <- rep(1, length(point))
  names(columns) <- seq_along(columns)
  off <- if (anyDuplicated(point)) are_discrete_rows(columns)
  if (any(off) && length(unique(point[!off])) > most_choices &&
    length(determining_columns(off, columns, most_scenarios)) > 0) {
    each <- stats::median(vctrs::vec_count(point[!off])$count)
    place <- stats::ave(turn[off], point[off], FUN = seq_along)
    turn[off] <- ceiling(place / each)
  }
  turn
}

# A value that none of `x` has: for numbers, a round one a little below them.
placeholder <- function(x) {
  if (is_category(x)) {
    return("(does not apply)")
  }
  values <- as.double(x)[is.finite(x)]
  steps <- pretty(c(values, if (length(unique(values)) < 2) 0:1), min.n = 2)
  below <- steps[1] - any(values <= steps[1]) * diff(steps[1:2])
  if (is_whole(values)) below <- floor(below)
  vctrs::vec_restore(as.vector(below, typeof(x)), x)
}

# The table or list of columns `X`, with the placeholders of read_blanks().
fill_blanks <- function(X, blanks) {
  revise_columns(X, blanks, function(x, blank) {
    if (is.logical(x) && blank$logical) x <- as.character(x)
    # A column of nothing but NA is logical, whatever it stands for.
    if (is.logical(x) && all(is.na(x))) {
      return(rep(blank$placeholder, length(x)))
    }
    put_values(x, are_blank(x), blank$placeholder)
  })
}

# The way back, to NA.
restore_blanks <- function(X, blanks) {
  revise_columns(X, blanks, function(x, blank) {
    x[x == blank$placeholder] <- NA
    if (is.factor(x)) {
      x <- factor(x, setdiff(levels(x), blank$placeholder))
    }
    if (blank$logical) as.logical(x) else x
  })
}

# `X` with f(column, blank) in place of each column that `blanks` names.
revise_columns <- function(X, blanks, f) {
  if (length(blanks) == 0 || is.null(X)) {
    return(X)
  }
  names <- if (is.null(dim(X))) names(X) else design_names(X)
  for (k in which(names %in% names(blanks))) {
    if (is.matrix(X)) {
      X[, k] <- f(X[, k], blanks[[names[k]]])
    } else {
      X[[k]] <- f(X[[k]], blanks[[names[k]]])
    }
  }
  X
}

# A line for the user on each of the `blanks`.
placeholder_notes <- function(blanks) {
  vapply(names(blanks), USE.NAMES = FALSE, FUN.VALUE = "", function(name) {
    paste0(
      "The ", name_items("input", name), " is blank where it does not apply. ",
      "Rules and plots show that as ", format(blanks[[name]]$placeholder), "."
    )
  })
}
