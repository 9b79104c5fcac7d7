# The columns that a formula names in a table of results.

# `choice` has quosures of the user's `weights` and `subset`. Gives, for the
# `rows` of `data` that are not blank and that those leave in:
# * inputs, values: data frames of the two sides of the formula.
# * time, replicate, variable: the columns of those names, or NULL.
# * weights: those of the rows, or NULL.
# * sources: the numeric columns that only go into the computing of `values`.
# * unused: the columns that play no part.
# * columns, notes: the names of all the columns, and what was left out.
read_formula <- function(formula, data, time, replicate, variable = NULL,
                         choice = list()) {
  names(data) <- design_names(data)
  special <- c(time, replicate, variable)
  check_found(c(setdiff(all.vars(formula), "."), special), data, formula)
  blanks <- lapply(data, are_blank)
  empty <- names(data)[vapply(blanks, all, NA)]
  offered <- setdiff(names(data), c(
    special, empty, sampler_records(data), weight_column(choice$weights, data)
  ))
  terms <- stats::terms(formula, data = data[0, offered, drop = FALSE])
  variables <- as.list(attr(terms, "variables"))[-1]
  used <- rowSums(as.matrix(attr(terms, "factors"))) > 0
  if (!any(used[-1])) {
    stop_with("argument", "{.arg formula} has no input on its right side.")
  }
  read <- function(parts) formula_columns(parts, data, environment(formula))
  named <- intersect(names(data), c(all.vars(terms), special))
  rows <- which(!Reduce(`&`, blanks[named], rep(length(named) > 0, nrow(data))))
  blank <- nrow(data) - length(rows)
  if (!is.null(choice$subset)) rows <- subset_rows(choice$subset, data, rows)
  weights <- row_weights(choice$weights, data, rows)
  if (!is.null(weights)) rows <- rows[weights[rows] > 0]
  rows <- in_chain_order(rows, as.list(data))
  inputs <- read(variables[-1][used[-1]])
  values <- read(response_parts(variables[[1]]))
  sources <- intersect(all.vars(variables[[1]]), names(data))
  sources <- setdiff(sources, c(names(inputs), names(values), special))
  spent <- unlist(lapply(c(variables[1], variables[used]), all.vars))
  column <- function(name) {
    if (!is.null(name)) read(list(as.name(name)))[[1]][rows]
  }
  list(
    inputs = inputs[rows, , drop = FALSE], rows = rows,
    values = values[rows, , drop = FALSE], time = column(time),
    replicate = column(replicate), variable = column(variable),
    sources = Filter(is_plain_numbers, data[rows, sources, drop = FALSE]),
    unused = data[rows, setdiff(offered, spent), drop = FALSE],
    weights = weights[rows], columns = names(data),
    notes = blank_notes(blank, if ("." %in% all.vars(formula)) empty)
  )
}

blank_notes <- function(rows, empty) {
  fill_template(as.character(c(
    if (rows > 0) "Left out {rows} blank row{?s}.",
    if (length(empty) > 0) "Left out the empty {name_items('column', empty)}."
  )), environment())
}

# The expressions of the outputs on the left of a formula. Those inside cbind()
# are evaluated one by one, since cbind() itself would turn classes into numbers
# and lose the name of `log(y)`.
response_parts <- function(response) {
  several <- rlang::is_call(response, "cbind")
  if (several) as.list(response)[-1] else list(response)
}

# A data frame with the value of each of the expressions `parts`.
formula_columns <- function(parts, data, env) {
  labels <- vapply(parts, function(part) {
    if (is.name(part)) as.character(part) else deparse1(part)
  }, "")
  labels <- ifelse(nzchar(rlang::names2(parts)), names(parts), labels)
  columns <- Map(function(part, label) {
    x <- evaluate_column(part, label, data, env)
    if (!is.matrix(x)) {
      return(stats::setNames(list(x), label))
    }
    numbered <- paste0(label, if (ncol(x) > 1) seq_len(ncol(x)))
    colnames(x) <- colnames(x) %||% numbered
    design_columns(x)
  }, parts, labels)
  list2DF(do.call(c, unname(columns)), nrow(data))
}

# The value of the expression `part` in `data`, and then in the environment
# `env`. Errors call it `label`.
evaluate_column <- function(part, label, data, env) {
  x <- rlang::try_fetch(eval(part, data, env), error = function(condition) {
    for (name in intersect(all.vars(part), names(data))) {
      if (is_text(data[[name]])) check_numbers(data[[name]], name)
    }
    stop_with("argument", "{.code {label}} failed.", parent = condition)
  })
  if (is_distribution(x) && !is.function(x)) x <- as_dists(x)
  if (NROW(x) != nrow(data)) {
    stop_with("argument", "In {.arg formula}, {.code {label}} has {NROW(x)}
      value{?s}, but {.arg data} has {nrow(data)} rows.")
  }
  if (inherits(x, "AsIs")) class(x) <- setdiff(oldClass(x), "AsIs")
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.character(x) && !is.matrix(x)) {
    levels <- unique(x)
    x <- trim_text(levels)[match(x, levels)]
  }
  x
}

# Stops unless each of the names `wanted` is exactly one column of `data` or, as
# in lm(), an object where the `formula` was written.
check_found <- function(wanted, data, formula) {
  outside <- vapply(wanted, function(name) {
    value <- get0(name, environment(formula))
    name %in% all.vars(formula) && !is.null(value) && !is.function(value)
  }, NA)
  absent <- wanted[!wanted %in% names(data) & !outside]
  if (length(absent) > 0) {
    stop_with("input", c(
      "{.arg data} has no {name_items('column', absent)}.",
      i = "{absence_hint(absent, data)}",
      i = "It has {name_items('column', strtrim(names(data), 40))}."
    ))
  }
  twice <- unique(names(data)[duplicated(names(data))])
  if (!"." %in% all.vars(formula)) twice <- intersect(twice, wanted)
  if (length(twice) > 0) {
    stop_with("input", "{.arg data} has more than one
      {name_items('column', twice[1])}.")
  }
}

# Why a file that was read may lack the columns `absent`.
absence_hint <- function(absent, data) {
  top <- utils::head(data, 30)
  cells <- as_utf8(unlist(lapply(top, as.character)))
  is_absent <- function(x) bare_name(x) %in% bare_name(absent)
  row <- rep_len(seq_len(nrow(top)), length(cells))[is_absent(cells)]
  alike <- names(data)[is_absent(names(data))]
  joined <- c(cells, as_utf8(rownames(top)))
  joined <- joined[grepl("[;\t|]|\\d\\h+[-0-9]", joined, perl = TRUE)]
  if (length(alike) > 0) {
    paste0("Is it the ", name_items("column", alike), "?")
  } else if (length(joined) > nrow(top) / 2) {
    misreading_hint("fields", joined[length(joined)])
  } else if (length(row) > 0) {
    paste0(
      "The names are in row ", row[1], ", below a title. Read the file with ",
      "`skip =`; a BehaviorSpace table needs `skip = 6`."
    )
  } else {
    "Check the spelling, and the file's separator, header and `fileEncoding`."
  }
}
