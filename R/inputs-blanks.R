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
    distinct <- as.list(vctrs::vec_unique(list2DF(columns)))
    found <- Filter(function(x) {
      follows_from(are_blank(x), distinct[!open])
    }, distinct[open])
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

# Whether the logical vector `blank` follows from the list of `columns`: from the
# levels of one that has few, from those of all such, or from a threshold on any
# other that does not merely count the rows.
follows_from <- function(blank, columns) {
  if (min(sum(blank), sum(!blank)) < least_blank_rows) {
    return(FALSE)
  }
  codes <- lapply(columns, dense_ranks)
  few <- vapply(codes, max, 1) <= length(blank) / least_blank_rows
  levels <- c(codes[few], if (sum(few) > 1) list(dense_ranks(codes[few])))
  by_level <- vapply(levels, function(level) {
    max(level) <= length(blank) / 2 && !any(level[blank] %in% level[!blank])
  }, NA)
  by_threshold <- vapply(names(columns)[!few], function(name) {
    code <- codes[[name]]
    !is_category(columns[[name]]) && !is_counter(columns[[name]], name) &&
      (max(code[blank]) < min(code[!blank]) ||
        min(code[blank]) > max(code[!blank]))
  }, NA)
  any(by_level, by_threshold)
}

# A value that none of `x` has: for numbers, a round one a little below them.
placeholder <- function(x) {
  if (is_category(x)) {
    return("(does not apply)")
  }
  values <- as.double(x)[is.finite(x)]
  steps <- pretty(c(values, if (is_constant(values)) 0), min.n = 2)
  below <- steps[1] - (steps[1] >= min(values)) * diff(steps[1:2])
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
