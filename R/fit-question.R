# The question: what is asked of the runs.

# Checks the options of an analysis, and returns them as a list.
# * columns: the names of the design's columns.
# * index, order, total, groups, conf, on_failure: as users give them to gsa().
# * noise_free: whether to take replicate noise out of an index that was only
#   named, where that can be done.
# * scale: whether to scale the named columns of a matrix to equal variance.
# * output: what is asked of each replicate (see read_output_formula()), or NULL
#   for the outputs as they are.
# * statistic: what is then asked of each run's replicates, likewise.
# * given, log_likelihood: its condition (see outputs-condition.R), likewise.
# * response: what the left side of a table's formula says (see
#   table_response()), or NULL.
# The list also has:
# * inputs: the columns of each input, which may be a group.
# * subsets: the inputs of each subset.
new_question <- function(columns, index, order, total, groups, conf, on_failure,
                         noise_free = FALSE, scale = FALSE, output = NULL,
                         statistic = NULL, response = NULL, given = NULL,
                         log_likelihood = NULL) {
  # The default of most entry points lists only the two usual choices.
  if (identical(on_failure, c("stop", "drop"))) on_failure <- "stop"
  inputs <- read_inputs(groups, columns)
  list(
    index = as_index(index), order = order, total = check_flag(total),
    groups = groups, conf = if (!is.null(conf)) check_fraction(conf),
    on_failure = check_choice(on_failure, c("stop", "drop", "keep")),
    noise_free = noise_free, scale = scale, output = output,
    statistic = statistic, response = response, given = given,
    log_likelihood = log_likelihood, inputs = inputs,
    subsets = read_subsets(order, names(inputs))
  )
}

# The options that every fit has, and that update() may change.
common_options <- c("index", "order", "total", "groups", "conf", "on_failure")

# The question with the named list of `options`, which may hold other fields.
question_from <- function(options, columns) {
  known <- intersect(names(options), names(formals(new_question)))
  do.call(new_question, c(list(columns), options[known]), quote = TRUE)
}

# The `question` about what a user's `formula` gives, or with NULL about the
# outputs as they are. An index of the user's own was written for those, so it
# is set aside meanwhile. `masked` is as for read_output_formula(). Any
# statistic was of another output, and is dropped.
with_output <- function(question, formula, masked = character(),
                        arg = "output") {
  question <- with_statistic(question, NULL)
  own <- question$output$own_index
  if (is.null(question$output) && isTRUE(question$index$custom)) {
    own <- question$index
    question["index"] <- list(NULL)
  }
  if (is.null(formula)) {
    question[c("index", "output")] <- list(own %||% question$index, NULL)
  } else {
    question$output <- read_output_formula(formula, masked, !is.null(own), arg)
    question$output$own_index <- own
  }
  question
}

# The `question` with another `statistic`, from read_output_formula(), or with
# none. An index that takes only distributions is set aside meanwhile.
with_statistic <- function(question, statistic) {
  index <- question$index %||% question$statistic$own_index
  if (!is.null(statistic)) {
    aside <- !is.null(index) && (index$custom || !"number" %in% index$outputs)
    statistic$own_index <- if (aside) index
    if (aside) index <- NULL
  }
  question[c("index", "statistic")] <- list(index, statistic)
  question
}
