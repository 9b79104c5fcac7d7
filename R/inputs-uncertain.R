# Input laws that are themselves uncertain.

#' Input laws that are themselves uncertain
#'
#' `uncertain_law()` is a family of laws, given by its quantile function, whose
#' parameters are constants or are drawn at random. `uncertain_choice()` is one
#' of several such laws, picked at random.
#'
#' @param .quantile A quantile function such as [stats::qnorm()]. Its first
#'   argument is a vector of probabilities.
#' @param ... For `uncertain_law()`, the named parameters of the quantile
#'   function. Each is a constant, or a `function(N)` that returns `N`
#'   independent draws. One unnamed data frame, matrix or `draws` object of the
#'   posterior package may hold joint draws of several parameters, with a column
#'   for each. It is read as by [input_law()], and its rows are equally likely
#'   unless it has weights. For `uncertain_choice()`, the laws to choose among.
#' @param prob Numeric vector: the probability of each law. `NULL` makes them
#'   equal.
#' @return An uncertain law, for the `inputs` of [gsa()] or the `laws` of
#'   [gsa_second_level()].
#' @inherit wassersens-package references
#' @examples
#' uncertain_law(qnorm, mean = 0, sd = function(N) runif(N, 1, 2))
#' posterior <- data.frame(shape = c(2, 2.4, 3), rate = c(1, 1.3, 1.4))
#' uncertain_law(qgamma, posterior)
#' uncertain_choice(
#'   uncertain_law(qexp, rate = 1), uncertain_law(qlnorm),
#'   prob = c(0.7, 0.3)
#' )
#' @export
uncertain_law <- function(.quantile, ...) {
  label <- caller_arg(.quantile)
  check_function(.quantile)
  parameters <- list(...)
  tables <- !nzchar(rlang::names2(parameters)) &
    vapply(parameters, is_draws, NA)
  draws <- if (sum(tables) == 1) parameter_draws(parameters[[which(tables)]])
  joint <- if (!is.null(draws)) lapply(draws$table, as.vector)
  if (!is.null(joint)) parameters <- parameters[!tables]
  all <- c(joint, parameters)
  if (length(all) > 0 && (!rlang::is_named(all) || anyDuplicated(names(all)))) {
    stop_with("argument", c(
      "Each parameter of a law needs a name of its own.",
      i = "Only one data frame of joint draws may go without."
    ))
  }
  check_dots_fit(.quantile, all, "The quantile function lacks it.")
  drawn <- vapply(parameters, is.function, NA)
  new_law(
    .quantile, label, parameters[drawn], parameters[!drawn], joint,
    draws$weights
  )
}

# A family of laws.
# * quantile, label: its quantile function, and a name for that.
# * samplers, constants: named lists of the parameters that are drawn one by
#   one, and of those that are not drawn.
# * joint: a named list with the columns of joint draws of others, or NULL.
# * weights: those of the joint draws, or NULL if they are equally likely.
new_law <- function(quantile, label, samplers = list(), constants = list(),
                    joint = NULL, weights = NULL) {
  law <- list(
    quantile = quantile, label = label, samplers = samplers,
    constants = constants
  )
  law$joint <- joint
  law$weights <- weights
  structure(law, class = "wlaw")
}

# read_joint_draws() for `draws` of parameters, which must be named numbers.
parameter_draws <- function(draws) {
  if (is.matrix(draws) && is.null(colnames(draws))) {
    stop_argument("...", "a table of draws with named columns", draws)
  }
  draws <- read_joint_draws(draws, "...")
  for (name in names(draws$table)) {
    x <- draws$table[[name]]
    where <- paste0("In the joint draws, ", name_items("column", name))
    if (is_text(x)) stop_misread(x, where, "argument")
    faulty <- if (is_numbers(x)) draws$rows[!is.finite(x)] else draws$rows
    if (length(faulty) > 0) {
      stop_with("argument", "{where} must hold finite numbers, and does not in
        {name_items('row', faulty)}.")
    }
  }
  draws
}

# The names of the parameters of a `law` that are drawn.
drawn_parameters <- function(law) c(names(law$joint), names(law$samplers))

is_wlaw <- function(x) inherits(x, "wlaw")

is_uncertain <- function(law) {
  is_wlaw(law) && (!is.null(law$options) || length(drawn_parameters(law)) > 0)
}

# Whether the user's `inputs` make an analysis one of the second level.
has_uncertain <- function(inputs) {
  rlang::is_bare_list(inputs) && any(vapply(inputs, is_uncertain, NA))
}

# The user's `laws` as a named list of "wlaw" objects. A known input is a family
# with nothing to draw. `arg` is the name of the argument.
read_laws <- function(laws, arg = "laws") {
  if (!rlang::is_bare_list(laws) || length(laws) == 0) {
    stop_argument(arg, "a list of independent laws, with names", laws)
  }
  check_law_names(laws, arg)
  laws <- Map(as_law, laws, paste0(arg, "$", names(laws)))
  if (!has_uncertain(laws)) {
    stop_with("argument", c(
      "None of the {.arg {arg}} is uncertain.",
      i = "Give a parameter as a sampler, such as {.code function(N) runif(N)}."
    ))
  }
  laws
}

# Stops unless each of the `laws` has a name of its own.
check_law_names <- function(laws, arg) {
  given <- rlang::names2(laws)
  if (!all(nzchar(given))) {
    stop_with("argument", "The laws in {.arg {arg}} need names, and element
      {which(!nzchar(given))[1]} has none.")
  }
  if (anyDuplicated(given)) {
    stop_with("argument", "The laws in {.arg {arg}} need distinct names, and
      {.val {given[anyDuplicated(given)]}} is used twice.")
  }
}

# One element `x` of a user's laws, which errors call `arg`.
as_law <- function(x, arg) {
  if (is_wlaw(x)) x else known_law(read_marginal(x, arg))
}

# The family whose only law is a `marginal` from read_marginal().
known_law <- function(marginal) {
  new_law(known_quantile, "known", constants = list(marginal = marginal))
}

# The way back, for any `law` with nothing uncertain.
known_marginal <- function(law) {
  force(law)
  law$constants[["marginal"]] %||%
    list(law = function(p) law_quantiles(law, "", list(), p))
}

known_quantile <- function(p, marginal) marginal_quantile(marginal, p)

#' @rdname uncertain_law
#' @export
uncertain_choice <- function(..., prob = NULL) {
  options <- unname(list(...))
  if (length(options) == 0 || !all(vapply(options, is_wlaw, NA))) {
    stop_with("argument", "Each choice must come from {.fn uncertain_law}.")
  }
  prob <- prob %||% rep(1, length(options))
  if (!is.numeric(prob) || length(prob) != length(options) ||
    !all(is.finite(prob) & prob >= 0) || sum(prob) == 0) {
    stop_argument("prob", paste(length(options), "probabilities"), prob)
  }
  structure(list(options = options, prob = prob / sum(prob)), class = "wlaw")
}

#' @export
format.wlaw <- function(x, ...) {
  if (!is.null(x$options)) {
    options <- vapply(x$options, format, "")
    return(
      paste0(
        options, " with probability ", signif(x$prob, 3), collapse = ", or "
      )
    )
  }
  parameters <- c(
    sprintf("%s = <random>", drawn_parameters(x)),
    sprintf("%s = %s", names(x$constants), vapply(x$constants, describe, ""))
  )
  paste0(x$label, "(", toString(parameters), ")")
}

#' @export
print.wlaw <- function(x, ...) {
  cat("<uncertain law> ", format(x), "\n", sep = "")
  invisible(x)
}

# `count` draws of a law, as a list of columns whose names start with `name`.
# The parameters of a law that was not chosen are 0, so they separate no runs.
draw_law <- function(law, name, count) {
  if (is.null(law$options)) {
    rows <- if (!is.null(law$joint)) {
      sample.int(length(law$joint[[1]]), count, TRUE, law$weights)
    }
    columns <- c(
      lapply(law$joint, `[`, rows),
      Map(draw_parameter, law$samplers, names(law$samplers), name, count)
    )
    return(stats::setNames(columns, sprintf("%s.%s", name, names(columns))))
  }
  options <- seq_along(law$options)
  choice <- sample.int(length(options), count, replace = TRUE, prob = law$prob)
  columns <- lapply(options, function(k) {
    drawn <- draw_law(law$options[[k]], paste0(name, ".", k), count)
    lapply(
      drawn, function(x) replace(x, choice != k, if (is.factor(x)) 1 else 0)
    )
  })
  c(
    stats::setNames(list(factor(choice, options)), paste0(name, ".choice")),
    unlist(columns, recursive = FALSE)
  )
}

draw_parameter <- function(sampler, parameter, name, count) {
  draws <- rlang::try_fetch(sampler(count), error = function(condition) {
    stop_with("argument", parent = condition, "The sampler of {.arg {parameter}}
      in law {.val {name}} failed.")
  })
  if (!is_numbers(draws) || length(draws) != count || anyNA(draws)) {
    stop_with("argument", "The sampler of {.arg {parameter}} in law
      {.val {name}} must return {count} numbers, not {describe(draws)}.")
  }
  as.vector(draws)
}

# A design `X` of `count` sets of the parameters of the `laws`, and the `groups`
# of its columns. A law with nothing uncertain has a constant column, and so an
# index of 0.
draw_laws <- function(laws, count) {
  drawn <- Map(function(law, name) {
    columns <- draw_law(law, name, count)
    if (length(columns) > 0) {
      return(columns)
    }
    stats::setNames(list(double(count)), paste0(name, ".fixed"))
  }, laws, names(laws))
  list(
    X = list2DF(unlist(unname(drawn), recursive = FALSE)),
    groups = lapply(drawn, names)
  )
}

# For each parameter within an uncertain choice, by the name of its column: the
# option that each choice must take for it to act, named by the choice's column.
# `needs` has those of the choices that `law` is itself within.
parameter_needs <- function(law, name, needs = integer()) {
  own <- if (is.null(law$options)) drawn_parameters(law) else "choice"
  columns <- if (length(needs) > 0) sprintf("%s.%s", name, own)
  within <- lapply(seq_along(law$options), function(k) {
    chosen <- stats::setNames(k, paste0(name, ".choice"))
    parameter_needs(law$options[[k]], paste0(name, ".", k), c(needs, chosen))
  })
  c(
    stats::setNames(rep(list(needs), length(columns)), columns),
    unlist(within, recursive = FALSE)
  )
}

# The quantiles at `probs` of the law that one row `x` of the design stands for.
# `input` is the name by which errors call it.
law_quantiles <- function(law, name, x, probs, input = name) {
  if (!is.null(law$options)) {
    k <- as.integer(x[[paste0(name, ".choice")]])
    option <- paste0(name, ".", k)
    return(law_quantiles(law$options[[k]], option, x, probs, input))
  }
  drawn <- x[sprintf("%s.%s", name, drawn_parameters(law))]
  names(drawn) <- drawn_parameters(law)
  fail <- function(problem) {
    at <- if (length(drawn) > 0) {
      paste0(" at ", toString(paste(names(drawn), "=", lapply(drawn, format))))
    }
    stop("The law of `", input, "`", at, " ", problem, call. = FALSE)
  }
  values <- withCallingHandlers(
    call_with(law$quantile, list(probs), c(drawn, law$constants)),
    error = function(e) fail(paste("failed:", conditionMessage(e)))
  )
  if (length(values) != length(probs) || anyNA(values)) {
    fail("gave NA, or not one value per probability.")
  }
  values
}

# So many sets of parameters are tried before any run.
tried_sets <- 5

# Stops if one of the `laws` gives no quantiles under any of a few rows of the
# design `X`. Failures under only some rows are left to `on_failure`.
check_laws_work <- function(laws, X) {
  rows <- ceiling(midpoints(tried_sets) * nrow(X))
  for (name in names(laws)) {
    tried <- with_own_seed(1, lapply(rows, function(row) {
      x <- lapply(X, `[`, row)
      tryCatch(
        suppressWarnings(law_quantiles(laws[[name]], name, x, rep(0.5, 8))),
        error = identity
      )
    }))
    failed <- vapply(tried, inherits, NA, "error")
    if (all(failed)) stop_with("argument", "{conditionMessage(tried[[1]])}")
    constants <- unlist(law_parts(laws[name], "constants"), recursive = FALSE)
    varies <- lengths(lapply(tried[!failed], unique)) > 1
    if (any(varies) && any(lengths(constants) > 1)) {
      stop_with("argument", c(
        "The law of {.arg {name}} gives several values for one probability.",
        i = "A vector is taken as one constant. For draws of parameters, give an
             unnamed data frame, such as {.code data.frame(mean = draws)}."
      ))
    }
  }
}

# One field of every law within `laws`.
law_parts <- function(laws, field) {
  unlist(lapply(unname(laws), function(law) {
    if (is.null(law$options)) law[field] else law_parts(law$options, field)
  }), recursive = FALSE)
}
