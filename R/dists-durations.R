# Putting durations in one unit before they become plain numbers.
#
# R chooses the unit of each `difftime` by its size, so one run may give minutes
# and the next hours. Each output takes the unit in which it is first met.
# Whatever is made from durations keeps their units in the attribute
# "durations", so that later replicates and rounds can be converted too.
#
# Units are a character vector, named by output.

unit_seconds <- c(
  secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800
)

# The name of a unit that holds for every output, as that of a lone `difftime`.
every_output <- "."

# The names by which a column of times is known. It may be a duration too.
is_time_name <- function(names) {
  names %in% c("time", "Time", "TIME", "date", "Date")
}

# The value of join(parts), once the durations in the list `parts` are in one
# unit for each output. A part is a replicate, a run or a round of runs.
join_in_one_unit <- function(parts, join) {
  units <- first_units(if (has_difftime(parts)) {
    lapply(parts, duration_units)
  } else {
    lapply(parts, attr, "durations")
  })
  if (is.null(units)) {
    return(join(parts))
  }
  parts[] <- lapply(parts, convert_durations, units)
  mark_durations(join(parts), units)
}

# The value of read(x), for one `x` that may hold durations.
read_in_one_unit <- function(x, read) {
  join_in_one_unit(list(x), function(parts) read(parts[[1]]))
}

mark_durations <- function(x, units) {
  if (!is.null(x) && !is.null(units)) attr(x, "durations") <- units
  x
}

has_difftime <- function(parts) {
  length(rapply(parts, length, "difftime", how = "unlist")) > 0
}

# The units of the durations in `x`, or NULL. `output` is the name of `x` in the
# list or data frame that holds it.
duration_units <- function(x, output = every_output) {
  if (inherits(x, "difftime")) {
    return(stats::setNames(units(x), output))
  }
  attr(x, "durations") %||%
    if (holds_outputs(x)) first_units(Map(duration_units, x, output_keys(x)))
}

holds_outputs <- function(x) rlang::is_bare_list(x) || is.data.frame(x)

output_keys <- function(x) sub("^$", every_output, rlang::names2(x))

# From a list of units, the first for each output.
first_units <- function(each) {
  units <- unlist(unname(each))
  if (every_output %in% names(units)) units[] <- units[[every_output]]
  units[!duplicated(names(units))]
}

# `x` with its durations in these `units`. `output` is as for duration_units().
convert_durations <- function(x, units, output = every_output) {
  own <- attr(x, "durations")
  if (inherits(x, "difftime")) {
    units(x) <- units[[output]]
  } else if (!is.null(own)) {
    wanted <- units[names(own)]
    factors <- unit_seconds[own] / unit_seconds[wanted]
    names(factors) <- names(own)
    x <- mark_durations(multiply_outputs(x, factors), wanted)
  } else if (holds_outputs(x)) {
    x[] <- Map(convert_durations, x, list(units), output_keys(x))
  }
  x
}

# `x` with each output multiplied by its one of the named `factors`, if it has
# one. `x` is draws, distributions, or numbers whose last dimension is named by
# output.
multiply_outputs <- function(x, factors) {
  if (length(x) == 0 || all(factors == 1)) {
    return(x)
  }
  if (is_dists(x)) {
    x$values <- x$values * factors[[1]]
    return(x)
  }
  clock <- factors[is_time_name(names(factors))]
  if (length(clock) > 0 && !is.null(attr(x, "times"))) {
    attr(x, "times") <- attr(x, "times") * clock[[1]]
  }
  if (is.list(x)) {
    runs <- lapply(unclass(x), multiply_outputs, factors)
    return(`attributes<-`(runs, attributes(x)))
  }
  multiply_numbers(x, factors)
}

multiply_numbers <- function(x, factors) {
  outputs <- if (is.array(x)) dimnames(x)[[length(dim(x))]] else names(x)
  if (is.null(outputs) || every_output %in% names(factors)) {
    return(x * factors[[1]])
  }
  factors <- ifelse(outputs %in% names(factors), factors[outputs], 1)
  x * rep(factors, each = length(x) / length(outputs))
}
