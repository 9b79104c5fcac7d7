# What is known of each input: its law, read from the `inputs` of gsa().

# The marginal law that `x` states, as a list with one of:
# * range: the ends of a uniform law, which may be of the `log` of the input,
#   and on `integer`s only; or of a triangular law with this `mode`.
# * values: a vector of values, which are equally likely or have `weights`.
# * law: a quantile function, or one of distributional's distributions.
read_marginal <- function(x, arg) {
  if (inherits(x, "wmarginal")) {
    unclass(x)
  } else if (is.function(x) || inherits(x, "distribution")) {
    check_quantiles(list(law = x), arg)
    list(law = self_contained(x))
  } else if (rlang::is_bare_double(x, 2) && !anyNA(x)) {
    read_range(unname(x), arg)
  } else if (inherits(x, "wlaw")) {
    stop_with("argument", c(
      "{.arg {arg}} is from {.fn uncertain_law}, but one known law is needed.",
      i = "A parameter is uncertain only if it is a function that draws it, as
           in {.code sd = function(N) runif(N, 1, 2)}.",
      i = "For a known law, give its quantile function."
    ))
  } else {
    warn_of_integer_bounds(x, arg)
    read_values(unname(x), arg)
  }
}

# Two integers that differ by this much are more likely bounds than levels.
# read.csv() gives integers for any column of whole numbers.
least_bounds_gap <- 10

warn_of_integer_bounds <- function(x, arg) {
  if (rlang::is_bare_integer(x, 2) &&
    isTRUE(diff(as.double(x)) >= least_bounds_gap)) {
    warn_with("levels", c(
      "{.arg {arg}} is two integers, so it takes only the values {x[1]} and
       {x[2]}.",
      i = "For all that lies between, write {.code law_range({x[1]}, {x[2]})}.
           For just those two, write {.code law_choice(c({x[1]}, {x[2]}))}."
    ))
  }
}

read_range <- function(x, arg) {
  if (!all(is.finite(x)) || x[1] > x[2]) {
    stop_with("argument", c(
      "{.arg {arg}} is a range from {x[1]} to {x[2]}, but a range must be finite
       and rising.",
      i = "For an unbounded law, give its quantile function."
    ))
  }
  list(range = x)
}

is_value_list <- function(x) {
  is.atomic(x) && length(x) > 0 && is.null(dim(x)) && !anyNA(x)
}

read_values <- function(x, arg) {
  if (!is_value_list(x)) {
    stop_argument(
      arg, "a range, values without NA, a distribution or a quantile function",
      x
    )
  }
  list(values = x)
}

are_quantiles <- function(values) {
  !anyNA(values) &&
    (!is.numeric(values) || (!is.unsorted(values) && all(is.finite(values))))
}

check_quantiles <- function(marginal, arg) {
  if (length(marginal$law) != 1) {
    stop_argument(arg, "one distribution", marginal$law)
  }
  # Points reach this far into the tails.
  tails <- 2^-(25:11)
  probs <- c(tails, midpoints(550), 1 - rev(tails))
  values <- rlang::try_fetch(
    marginal_quantile(marginal, probs),
    error = function(condition) {
      stop_with("argument", "Could not get the quantiles of {.arg {arg}}.",
        parent = condition
      )
    }
  )
  # Numerical inversion may not keep the order of quantiles that are very close.
  spaced <- length(tails) + seq(6, 550, by = 11)
  if (!is.atomic(values) || length(values) != length(probs) ||
    !are_quantiles(values[spaced])) {
    stop_with("argument", c(
      "{.arg {arg}} must give one finite quantile per probability, in rising
       order.",
      i = "A quantile function is like {.code function(p) qgamma(p, 2)}, and not
           like {.fn rgamma} or {.fn dgamma}."
    ))
  }
  check_no_gaps(values, probs, arg)
}

# Stops unless the law that errors call `arg` has `values` at all the `probs`.
check_no_gaps <- function(values, probs, arg) {
  gap <- which(is.na(values) | is.infinite(values))[1]
  if (!is.na(gap)) {
    stop_with("argument", c(
      "The law of {.arg {arg}} gives {format(values[gap])} at the probability
       {format(probs[gap], digits = 9)}.",
      i = "It needs a finite quantile at every probability between 0 and 1. If
           it interpolates a table, use {.code approxfun(..., rule = 2)}."
    ))
  }
}

marginal_quantile <- function(marginal, probs) {
  if (!is.null(marginal$mode)) {
    triangle_quantile(marginal$range, marginal$mode, probs)
  } else if (!is.null(marginal$range)) {
    range_quantile(marginal, probs)
  } else if (!is.null(marginal$values)) {
    sorted <- order(column_codes(marginal$values))
    values <- marginal$values[sorted]
    if (is.null(marginal$weights)) {
      return(values[pmax(1, ceiling(probs * length(values)))])
    }
    step_quantiles(values, marginal$weights[sorted], probs)
  } else if (is.function(marginal$law)) {
    unname(marginal$law(probs))
  } else {
    distribution_quantiles(marginal$law, probs)
  }
}

# A whole number k has the chance of the stretch from k to k + 1.
range_quantile <- function(marginal, probs) {
  range <- marginal$range
  ends <- range + c(0, isTRUE(marginal$integer))
  x <- if (isTRUE(marginal$log)) {
    pmin(ends[1] * exp(diff(log(ends)) * probs), ends[2])
  } else {
    ends[1] + diff(ends) * probs
  }
  if (isTRUE(marginal$integer)) as.integer(pmin(floor(x), range[2])) else x
}

triangle_quantile <- function(range, mode, probs) {
  width <- diff(range)
  left <- (mode - range[1]) / width
  ifelse(
    probs < left, range[1] + width * sqrt(probs * left),
    range[2] - width * sqrt((1 - probs) * (1 - left))
  )
}

# How many equally likely values a `marginal` has; Inf if it is not a list of
# distinct values, or is NULL.
marginal_levels <- function(marginal) {
  values <- marginal$values
  if (isTRUE(marginal$integer) && !marginal$log) {
    diff(marginal$range) + 1
  } else if (is.null(values) || anyDuplicated(values) ||
    !is.null(marginal$weights)) {
    Inf
  } else {
    length(values)
  }
}

# Whether each of `x` is one of the values that a `marginal` lists, or else lies
# between its ends.
marginal_allows <- function(marginal, x) {
  ends <- marginal$range %||% if (is.null(marginal$values)) {
    # A quantile function need not be defined at 0 and 1.
    marginal_quantile(marginal, c(2^-52, 1 - 2^-52))
  }
  if (is.null(ends) || is_text(ends)) {
    values <- marginal$values %||% marginal_quantile(marginal, midpoints(1e4))
    return(if (is_text(x)) as_utf8(x) %in% as_utf8(values) else x %in% values)
  }
  inside <- !(x < ends[1] | x > ends[2]) %in% TRUE
  if (isTRUE(marginal$integer)) inside & x == round(x) else inside
}
