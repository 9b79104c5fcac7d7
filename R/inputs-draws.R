# The one reader of joint draws, such as a posterior's.

# Reads a data frame or matrix of `draws`, an object of the posterior package or
# coda's list of chains. Errors call it `arg`. Returns a list of:
# * table: a data frame of the variables, chain after chain. It has none of the
#   sampler's records, and no blank row or empty column. Nor is it checked.
# * rows: the number that each of its rows had in `draws`.
# * weights: one for each row, with a mean of 1; or NULL if they are all equal.
read_joint_draws <- function(draws, arg) {
  if (inherits(draws, c("draws", "mcmc", "mcmc.list"))) {
    rlang::check_installed("posterior", "to read these draws.")
    draws <- as.data.frame(posterior::as_draws_df(draws))
  }
  if (length(dim(draws)) != 2 || isS4(draws)) {
    stop_argument(arg, "a data frame or matrix with a draw in each row", draws)
  }
  columns <- Filter(function(x) !all(are_blank(x)), design_columns(draws))
  variables <- columns[!names(columns) %in% sampler_records(columns)]
  if (length(variables) == 0) {
    stop_with("argument", c(
      "{.arg {arg}} must be draws of some inputs, and holds none.",
      i = if (ncol(draws) > 0) {
        "Nothing but blanks or a sampler's records is in
         {name_items('column', design_names(draws))}."
      }
    ))
  }
  blank <- Reduce(`&`, lapply(variables, are_blank))
  rows <- in_chain_order(which(!blank), columns)
  variables <- lapply(variables, function(x) {
    vctrs::vec_slice(if (is.character(x)) trim_text(x) else x, rows)
  })
  list(
    table = vctrs::new_data_frame(variables, length(rows)), rows = rows,
    weights = draw_weights(columns[[".log_weight"]][rows], arg)
  )
}

# Whether `x` is of a kind that read_joint_draws() reads.
is_draws <- function(x) {
  inherits(x, c("draws", "mcmc.list")) || length(dim(x)) > 1
}

# The names of those `columns` that say which chain a draw is from, and then
# when it was made; or none. ArviZ and others write them with no leading dot.
draw_numbers <- function(columns) {
  named <- function(pattern) {
    grep(pattern, names(columns), ignore.case = TRUE, value = TRUE)
  }
  chain <- named("^\\.?chain$")
  time <- named("^\\.?(iteration|draw)$")
  if (length(chain) > 0 && length(time) > 0) c(chain, time) else character()
}

# The names of those `columns` that a sampler keeps for its own records. Stan's
# end in two underscores.
sampler_records <- function(columns) {
  reserved <- "^\\.(chain|iteration|draw|log_weight)$|.__$"
  union(draw_numbers(columns), grep(reserved, names(columns), value = TRUE))
}

# These `rows` of the `columns`, chain after chain if those are numbered.
in_chain_order <- function(rows, columns) {
  numbers <- take_columns(columns[draw_numbers(columns)], rows)
  if (length(numbers) == 0) {
    return(rows)
  }
  rows[do.call(order, unname(lapply(numbers, column_codes)))]
}

draw_weights <- function(logs, arg) {
  if (is.null(logs)) {
    return(NULL)
  }
  if (!is.numeric(logs) || !is.finite(max(logs))) {
    stop_with("input", "In {.arg {arg}}, {.field .log_weight} must hold the
      logarithm of a finite weight for each draw, and not all can be zero.")
  }
  weights <- exp(logs - max(logs))
  if (!is_constant(weights)) weights / mean(weights)
}
