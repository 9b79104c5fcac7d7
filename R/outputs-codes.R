# Numbers such as -999, by which a simulator may mean that a run failed.
#
# A value is suspect only if it looks like a code and stands apart from the
# other values of its output. A floor at zero, a cap at a horizon and the levels
# of a discrete output do not do both.

# The limits of 16-bit integers, which programs write for a missing value.
integer_limits <- c(32767, 32768, 65535)

# From this size on any value may be a code, as 1e20 and the limits of wider
# types are, but only if it is `huge_code_gap` times the range of the others
# away from them.
least_huge_code <- 1e9
huge_code_gap <- 1000

# A value that occurs once, or beside only a few levels, must be this many times
# their range away. Any other need only be as far as that range.
lone_code_gap <- 10

# Zero must be that far away too. In more than this share of the values, it is
# taken for an outcome, such as an outbreak that never starts.
most_zero_codes <- 1 / 3

# The caveat if the least or greatest value of one of the `outputs` seems to be
# a failure code, or NULL.
code_caveat <- function(outputs) {
  if (isTRUE(outputs$infinite)) {
    return(NULL)
  }
  each <- output_values(outputs)
  for (k in seq_len(each$count)) {
    values <- each$of(k)
    # Sorted draws show their ends without a pass over them all.
    ends <- if (outputs$kind == "distribution") cpp_range(outputs$values)
    if (is.null(ends) || any(failed_runs(outputs))) {
      if (!is.finite(cpp_magnitude(values))) values <- values[is.finite(values)]
      ends <- if (length(values) > 0) c(min(values), max(values))
    }
    code <- Find(function(end) is_failure_code(end, values), ends)
    if (!is.null(code)) {
      return(new_code_caveat(code, values, each$names[k]))
    }
  }
}

# `values` are those of the output `name`, which is NULL for the only one.
new_code_caveat <- function(code, values, name) {
  shown <- format(code, digits = 15)
  where <- if (!is.null(name)) name_items("output", name) else "the output"
  new_caveat("code", "{shown} may be a failure code.", value = code, c(
    "{count_text(sum(values == code))} of {count_text(length(values))} values of
     {where} {cli::qty(sum(values == code))}{?is/are} {shown}, which stands
     apart from the others and may be a failure code.",
    i = "It was taken as a value. If it marks a failure, replace it with NA and
         use {.code on_failure = \"drop\"}."
  ))
}

# The `count` of outputs that are numbers, their `names`, and a function `of(k)`
# that gives all the values of one, over runs, draws and times.
output_values <- function(outputs) {
  y <- outputs$values
  each <- function(count, names, of) list(count = count, names = names, of = of)
  switch(outputs$kind,
    number = each(1, outputs[["name"]], function(k) y),
    distribution = each(1, NULL, function(k) y$values),
    vector = each(ncol(y), colnames(y), function(k) y[, k]),
    trajectory = each(dim(y)[3], draw_outputs(y), function(k) {
      varying_columns(matrix(y[, , k], nrow(y)))
    }),
    map = each(1, NULL, function(k) {
      varying_columns(map_columns(outputs, some_pixels(outputs)))
    }),
    joint = each(length(joint_names(y)), joint_names(y), function(k) {
      draws <- lapply(joint_runs(y), function(run) run[, , k])
      as.double(unlist(draws, use.names = FALSE))
    }),
    each(0, NULL, NULL)
  )
}

# The values of about so many pixels of a map are searched.
searched_pixels <- 1000

some_pixels <- function(outputs) {
  count <- length(outputs$pixels)
  places <- ceiling(count * midpoints(min(count, searched_pixels)))
  outputs$pixels[unique(places)]
}

# The `columns`, with a run per row, but for those that are the same in all
# runs. A code there marks what lies outside a map, or a trajectory's start.
varying_columns <- function(columns) {
  columns <- columns[is.finite(rowSums(columns)), , drop = FALSE]
  first <- utils::head(columns, 1)
  columns[, colSums(columns != rep(first, each = nrow(columns))) > 0]
}

# Whether `end`, the least or the greatest of `values`, seems to be a code.
is_failure_code <- function(end, values) {
  if (!looks_like_code(end) && !end %in% -1:0 && abs(end) < least_huge_code) {
    return(FALSE)
  }
  rest <- values[values != end]
  if (end == 0 && length(rest) < (1 - most_zero_codes) * length(values)) {
    return(FALSE)
  }
  repeated <- length(values) - length(rest) > 1
  length(rest) > 0 && !is_constant(rest) && stands_apart(end, rest, repeated)
}

# Whether the value `end`, which is `repeated` or occurs once, is far enough
# from the `rest` for a code of its look.
stands_apart <- function(end, rest, repeated) {
  written <- looks_like_code(end)
  gap <- min(abs(range(rest) - end)) / diff(range(rest))
  if (abs(end) >= least_huge_code) {
    gap > huge_code_gap & (repeated | written)
  } else if (end == 0) {
    gap > lone_code_gap
  } else if (!repeated || is_coarse(rest)) {
    written & gap > lone_code_gap
  } else {
    is_lone_negative(end, rest) | written & gap > 1
  }
}

# One digit again and again, as in -9, 99, -888 or -999.9, or an integer limit.
looks_like_code <- function(x) {
  digits <- sub(".", "", sprintf("%.15g", x), fixed = TRUE)
  grepl("^(-9|-?99+|-([1-8])\\2\\2+)$", digits) && abs(x) >= 9 ||
    abs(x) %in% integer_limits
}

# Whether `end` is the only negative value, with the `rest` no continuation of
# it: whole numbers may well start at -1.
is_lone_negative <- function(end, rest) {
  end < 0 && min(rest) >= 0 && (end != -1 || !is_whole(rest))
}
