# The joint law that a user states: correlations, a constraint, or joint draws.

#' The joint law of inputs that depend on each other
#'
#' A plain list of laws takes the inputs as independent. `input_law()` adds
#' correlations or a constraint to such a list, or takes joint draws such as a
#' posterior's. Pass it wherever `inputs` is asked for. Printing it shows how
#' each law was read.
#'
#' @section What the indices then mean:
#' A closed index is \eqn{Var(E[Y | u]) / Var(Y)}. It includes what the inputs
#' `u` reveal about the others, so an input that the model ignores can have a
#' large one. A total is \eqn{E[Var(Y | all but u)] / Var(Y)}: what only `u`
#' explains. It can be below the closed index, and is 0 for an input that the
#' others determine. [shapley()] effects share out the overlap, and add up to 1.
#' A verdict of [screen_inputs()] still says whether an input can be fixed.
#'
#' The emulator and ranks take dependent inputs. Pick-freeze and U-statistics
#' take them only if those that depend on each other are one of `groups`.
#'
#' @section Joint draws:
#' The runs are rows of the draws. The indices also need the law of some inputs
#' given the others, which is estimated from the draws, and the intervals count
#' that error. There must be at least 30 draws and 8 for each input, and at most
#' 64 inputs; a category counts once for each level beyond its first.
#'
#' A sampler's records, such as `.chain`, `.draw` and `lp__`, are left out. So
#' are blank rows and empty columns. Draws with a `.log_weight`, as from
#' [posterior::weight_draws()], count by their weights, and are worth only their
#' effective sample size.
#'
#' An input may be `NA` where it does not apply, if other inputs say where that
#' is. The model then gets `NA` there too.
#'
#' A confirming run (see [confirm_inputs()]) may be at a new row. That row meets
#' any linear equation that the draws meet, and stays within their range in each
#' input, in each difference of two, and in their sum. State any other limit of
#' the model as `where`.
#'
#' @section Markov chains:
#' Successive draws of a chain tell less than independent ones. If the rows are
#' autocorrelated, printing the law gives their effective size, and the
#' intervals count stretches of the chain in place of rows. They hold from an
#' effective size of about 25; below 10, a warning says so.
#'
#' Pass the draws without their warm-up, and in the sampler's order, one chain
#' after another. With columns `.chain` and `.iteration`, or `chain` and `draw`,
#' any order will do. Without them, a chain that was shuffled or sorted passes
#' for independent draws. Thinning is not needed.
#'
#' @param inputs A named list with the law of each input, as for
#'   [sample_inputs()]. Or a data frame or matrix with a column per input and a
#'   joint draw per row, any `draws` object of the posterior package, or coda's
#'   `mcmc.list`.
#' @param cor A correlation matrix whose rows or columns are named after some or
#'   all of the inputs in the list; or `NULL`. These are the correlations of the
#'   inputs' normal scores, in a Gaussian copula. For continuous inputs they are
#'   within 0.02 of the rank correlations. A factor's scores follow the order of
#'   its levels.
#' @param where A function of a data frame of inputs, which gives `TRUE` for
#'   each row that can occur; or `NULL`. The law is restricted to those rows,
#'   which changes the marginals and correlations, and the model is never run on
#'   any other. It must allow at least one row in a thousand.
#' @return A law, as a list of class `winput_law`.
#' @references
#' Kucherenko, S., Tarantola, S. and Annoni, P. (2012). Estimation of global
#' sensitivity indices for models with dependent variables. *Computer Physics
#' Communications*, 183(4), 937--946. \doi{10.1016/j.cpc.2011.12.020}
#'
#' Owen, A. B. and Prieur, C. (2017). On Shapley value for measuring importance
#' of dependent inputs. *SIAM/ASA Journal on Uncertainty Quantification*, 5(1),
#' 986--1002. \doi{10.1137/16M1097717}
#' @seealso [law_range()] for single inputs, and `vignette("dependent")`.
#' @examples
#' inputs <- list(a = c(0, 1), b = law_triangle(0, 1, 3), c = 1:4)
#' cor <- matrix(c(1, 0.7, 0.7, 1), 2, dimnames = list(c("a", "b"), NULL))
#' law <- input_law(inputs, cor = cor)
#' law
#' gsa(function(X) X$a + X$c / 4, law, runs = 60)
#'
#' budget <- input_law(inputs, where = function(X) X$a + X$b < 2)
#' sample_inputs(budget, 5)
#'
#' input_law(trees[c("Girth", "Height")])
#' @export
input_law <- function(inputs, cor = NULL, where = NULL) {
  if (missing(inputs)) stop_argument("inputs", "a list or a data frame", NULL)
  if (!is.null(where)) where <- self_contained(check_function(where))
  if (inherits(inputs, "winput_law")) {
    if (is.null(cor) && is.null(where)) {
      return(inputs)
    }
    stop_with("argument", "{.arg inputs} is a joint law already. Give
      {.arg cor} and {.arg where} in one call, with the list or the draws.")
  }
  if (is_draws(inputs)) {
    if (!is.null(cor)) {
      stop_with("argument", "Joint draws have their own correlations, so
        {.arg cor} must be NULL.")
    }
    return(law_of_draws(read_joint_draws(inputs, "inputs"), where))
  }
  law <- read_law(inputs)
  if (!is.null(cor)) law <- correlated_law(law, read_cor(cor, law))
  if (!is.null(where)) law <- new_input_law(list(constrained_block(law, where)))
  law
}

# A correlation matrix may be off by this much, as from being stored as text.
cor_rounding <- 1e-8

# The user's `cor`, checked, with the names of inputs of the `law` on both
# sides.
read_cor <- function(cor, law) {
  if (is.data.frame(cor)) cor <- as.matrix(cor)
  square <- is.matrix(cor) && nrow(cor) == ncol(cor)
  if (!square || !is.numeric(cor) || !all(is.finite(cor))) {
    stop_argument("cor", "a square matrix of finite numbers", cor)
  }
  names <- correlated_names(cor)
  locate(names, law_columns(law), "cor")
  if (!is.null(rownames(cor))) cor <- cor[names, , drop = FALSE]
  dimnames(cor) <- list(names, names)
  check_correlation(cor)
  (cor + t(cor)) / 2
}

correlated_names <- function(cor) {
  names <- colnames(cor) %||% rownames(cor)
  if (is.null(names) || anyDuplicated(names) ||
    !setequal(rownames(cor) %||% names, names)) {
    stop_with("argument", c(
      "{.arg cor} must name each of its inputs once, and the same ones on its
       rows as on its columns.",
      i = "For example: {.code dimnames(cor) <- list(c(\"a\", \"b\"), NULL)}."
    ))
  }
  names
}

check_correlation <- function(cor) {
  least <- min(eigen(cor, symmetric = TRUE, only.values = TRUE)$values)
  fault <- if (any(abs(diag(cor) - 1) > cor_rounding)) {
    "Its diagonal must be 1. For a covariance matrix, use {.fn cov2cor}."
  } else if (any(abs(cor - t(cor)) > cor_rounding)) {
    "It must be symmetric: fill in both halves."
  } else if (any(abs(cor) > 1 + cor_rounding)) {
    "Its entries must lie between -1 and 1."
  } else if (least < -cor_rounding) {
    "No inputs can have all these correlations at once: its least eigenvalue is
     {signif(least, 2)}. Weaken some, or see {.fn Matrix::nearPD}."
  }
  if (!is.null(fault)) {
    stop_with("argument", c("{.arg cor} is no correlation matrix.", i = fault))
  }
}

# The `law` of independent inputs, with the correlations `cor` among some.
correlated_law <- function(law, cor) {
  columns <- law_columns(law)
  linked <- lapply(rownames(cor), function(name) names(which(cor[name, ] != 0)))
  blocks <- lapply(merge_sets(columns, linked), function(set) {
    own <- law$blocks[match(set, columns)]
    if (length(set) == 1) {
      return(own[[1]])
    }
    marginals <- stats::setNames(lapply(own, `[[`, "marginal"), set)
    block <- copula_block(marginals, cor[set, set])
    check_score_tables(block$tables)
    block
  })
  new_input_law(blocks, columns)
}

check_score_tables <- function(tables) {
  text <- names(Filter(is.character, tables))
  if (length(text) > 0) {
    stop_with("argument", c(
      "A correlation needs an order, and {name_items('input', text)}
       {?is/are} text.",
      i = "Give a factor, with its levels in order."
    ))
  }
  broken <- names(Filter(function(x) !all(is.finite(x)), tables))
  if (length(broken) > 0) {
    stop_with("argument", "The quantiles of {name_items('input', broken)} must
      be finite at every probability between 0 and 1.")
  }
}

# The law of those of the `draws` that `where` allows. They are as
# read_joint_draws() gives them.
law_of_draws <- function(draws, where) {
  weights <- draws$weights
  blanks <- read_blanks(as.list(draws$table))
  table <- check_design(fill_blanks(draws$table, blanks), "inputs", draws$rows)
  columns <- design_columns(table)
  infinite <- infinite_input(columns, draws$rows)
  if (!is.null(infinite)) stop_with("input", "In {.arg inputs}, {infinite}.")
  if (!is.null(where)) {
    if (length(blanks) > 0) where <- seeing_blanks(where, blanks)
    allowed <- meets_constraint(where, columns)
    if (!is.null(weights)) allowed <- allowed & weights > 0
    columns <- take_columns(columns, allowed)
    weights <- weights[allowed]
  }
  rows <- take_columns(columns, representative_rows(columns, weights))
  if (!is_readable(rows)) {
    has <- if (is.null(weights)) "has" else "has weights that amount to"
    stop_with("size", c(
      "{.arg inputs} {has} {length(rows[[1]])} draw{?s} of {length(columns)}
       input{?s}{if (!is.null(where)) ' that `where` allows' else ''}, from
       which their law cannot be read.",
      i = "That takes {least_joint_rows} draws, {rows_per_term[['within']]} for
           each input or level, and at most {most_joint_terms} of those.",
      i = "A data frame is taken for joint draws. For bounds, give a list such
           as {.code list(rate = c(1, 3))}."
    ))
  }
  chain <- read_chain(columns)
  raise_caveats(c(
    counter_caveats(columns), caveats_of(short_chain_caveat(chain))
  ))
  sets <- ties_of_draws(columns, chain, weights)
  block <- joint_block(rows, sets, where, chain)
  with_blanks(new_input_law(list(block)), blanks)
}

# The user's constraint `where`, for rows with the placeholders of `blanks`.
seeing_blanks <- function(where, blanks) {
  force(where)
  force(blanks)
  function(X) where(restore_blanks(X, blanks))
}
