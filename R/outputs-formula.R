# A formula that says what is asked of each replicate, and its evaluation.

# Checks a user's `formula`, and returns a list of:
# * code, label: its right side, and that as text.
# * env: where the code finds its other variables. Their values are copied now,
#   so the question stays the same when runs are added later.
# * objects: whether each run's output is to be left as one object.
# * arg: the name of the argument that it was given as.
# * masked: the names in it that are among `masked`. Those are known to be
#   outputs or inputs, and are not copied.
read_output_formula <- function(formula, masked = character(), objects = FALSE,
                                arg = "output") {
  if (!rlang::is_formula(formula, lhs = FALSE)) {
    stop_argument(
      arg, "a formula with nothing on its left", formula,
      hint = "For example: ~ peak, ~ max(ill), or ~ y > 200."
    )
  }
  code <- rlang::f_rhs(formula)
  list(
    code = code, label = with_decimal_point(deparse1(code)),
    env = environment(self_contained(formula, masked)), objects = objects,
    arg = arg, masked = intersect(all.vars(code), masked)
  )
}

# Base functions that treat each element apart.
elementwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "%%", "%/%", "<", "<=", ">", ">=", "==", "!=",
  "!", "&", "|", "xor", "abs", "sign", "sqrt", "exp", "expm1", "log", "log1p",
  "log2", "log10", "sin", "cos", "floor", "ceiling", "pmin", "pmax",
  "as.numeric", "as.double", "as.integer", "is.finite", "is.infinite"
)

# The `code` of a formula in a form that can be given all the replicates at
# once, or NULL. Each of the variables that are `masked` has one value for each.
# A part that uses none of them, such as `limits$high`, is evaluated here in the
# `scope`, and must give one value that is not random.
elementwise_code <- function(code, masked, scope) {
  if (!any(all.vars(code) %in% masked)) {
    return(fixed_value(code, scope))
  }
  if (is.name(code)) {
    return(code)
  }
  name <- if (rlang::is_call(code, elementwise_functions, ns = "")) {
    as.character(code[[1]])
  }
  found <- if (!is.null(name)) get(name, scope, mode = "function")
  if (!is.null(found) && identical(found, baseenv()[[name]])) {
    parts <- lapply(as.list(code)[-1], elementwise_code, masked, scope)
    if (all(lengths(parts) > 0)) as.call(c(code[[1]], parts))
  }
}

# The value of some `code` in a `scope`, if it is single and not random.
fixed_value <- function(code, scope) {
  stream <- current_stream()
  value <- eval(code, scope)
  fixed <- identical(stream, current_stream())
  if (fixed && is.atomic(value) && length(value) == 1) unname(value)
}

# The value of a `formula` for each of some replicates.
# * variables: a named list. Each is a vector or list with an element per
#   replicate, or a matrix with a column per replicate.
# * shared: a named list of variables that are the same for all, such as `time`.
# Returns a vector with an element per replicate, or else a list.
formula_values <- function(formula, variables, shared = list()) {
  code <- formula$code
  count <- max(vapply(variables, function(x) {
    if (is.matrix(x)) ncol(x) else length(x)
  }, 1L))
  used <- variables[names(variables) %in% all.vars(code)]
  scope <- list2env(shared, parent = formula$env)
  plain <- vapply(used, function(x) is.atomic(x) && !is.matrix(x), NA)
  at_once <- if (length(used) > 0 && all(plain)) {
    elementwise_code(code, names(used), scope)
  }
  if (!is.null(at_once)) {
    return(eval(at_once, used, scope))
  }
  # As a function, the code is called several times faster than by eval().
  arguments <- rlang::rep_named(names(used), list(rlang::missing_arg()))
  one <- rlang::new_function(arguments, code, scope)
  if (length(used) == 0) {
    return(replicate(count, one(), simplify = FALSE))
  }
  .mapply(one, MoreArgs = NULL, dots = unname(lapply(used, function(x) {
    if (is.matrix(x)) lapply(seq_len(count), function(k) x[, k]) else x
  })))
}

# Functions that a user may take to work across the replicates of a run.
summary_functions <- c(
  "mean", "median", "quantile", "sd", "var", "mad", "IQR", "max", "min", "sum",
  "range", "any", "all"
)

# Stops if the `formula` summarises what is a single value in each of these
# `replicates`. `code` is the part to look at.
check_no_summary <- function(formula, replicates, code = formula$code) {
  parts <- if (is.call(code)) as.list(code)[-1]
  data <- parts[rlang::names2(parts) %in% c("", "x")]
  if (rlang::is_call(code, c("quantile", "mean"))) data <- utils::head(data, 1)
  if (rlang::is_call(code, summary_functions) && length(data) == 1 &&
    is_single_value(replace(formula, "code", data), replicates)) {
    stop_with("argument", c(
      "{.arg {formula$arg}} is evaluated for one replicate at a time, so
       {.code {deparse1(code)}} would summarise a single value.",
      i = "For a summary of each run's replicates, use
           {.code update(fit, statistic = ~ {formula$label})}."
    ))
  }
  for (part in Filter(is.call, parts)) {
    check_no_summary(formula, replicates, part)
  }
}

# Whether a `formula` uses no trajectory, and gives at most one value for each
# of 20 of the `replicates`.
is_single_value <- function(formula, replicates) {
  places <- ceiling(midpoints(20) * length(replicates$run))
  variables <- some_replicates(replicates, places)$variables
  used <- variables[names(variables) %in% all.vars(formula$code)]
  values <- if (length(used) > 0 && !any(vapply(used, is.matrix, NA))) {
    try(formula_values(formula, used, replicates$shared), silent = TRUE)
  }
  length(values) > 1 && all(lengths(values) <= 1)
}
