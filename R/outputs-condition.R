# The condition of a question, as the real runs meet it.
#
# A condition multiplies the law of the inputs by a *likelihood*. That of one
# replicate is 0 unless it meets the formula `given`, and is otherwise the
# exponential of the formula `log_likelihood`. That of a run is the mean over
# its replicates.

condition_fields <- c("given", "log_likelihood")

# A named list with those of the two formulas that a `question` has.
condition_formulas <- function(question) {
  Filter(Negate(is.null), question[names(question) %in% condition_fields])
}

has_condition <- function(question) length(condition_formulas(question)) > 0

# The condition of a `question` in the user's words, or NULL.
condition_text <- function(question) {
  words <- c(question$given$label, if (!is.null(question$log_likelihood)) {
    paste("the log likelihood", question$log_likelihood$label)
  })
  if (length(words) > 0) paste(words, collapse = ", and ")
}

# The replicates of the main ones among all the `runs`, as the condition of a
# `question` sees them. They are as from formula_replicates(), and also have:
# * logs: a matrix with a column for each formula, of its term in the log
#   likelihood of each replicate.
condition_replicates <- function(runs, question) {
  formulas <- condition_formulas(question)
  both <- formulas[[1]]
  both$code <- as.call(c(quote(list), unname(lapply(formulas, `[[`, "code"))))
  both$objects <- question$output$objects
  whole <- named_outputs(runs, replace(question, "output", list(both)))
  main <- take_runs(whole, main_ids(runs$design))
  main[c("name", "taken")] <- list(whole$name, whole$taken)
  replicates <- formula_replicates(both, main, main_design(runs$design))
  replicates$logs <- do.call(cbind, lapply(formulas, function(formula) {
    if (replicates$several) check_no_summary(formula, replicates)
    values <- replicate_values(formula, replicates)
    if (formula$arg == "given") {
      given_logs(values, formula)
    } else {
      check_log_likelihood(values, formula, replicates$run)
    }
  }))
  replicates
}

# 0 where the `values` of a `formula` are true, and otherwise -Inf. A model's
# own TRUE and FALSE are stored as 1 and 0 among other outputs.
given_logs <- function(values, formula) {
  if (is.array(values) || !is_numbers(values) || !all(values %in% c(0:1, NA))) {
    stop_with("argument", c(
      "{.arg given}, {.code ~ {formula$label}}, must give one TRUE or FALSE for
       each replicate.",
      i = "For example: {.code ~ nse > 0.6}, or {.code ~ all(level < 2)}."
    ))
  }
  log(values %in% 1)
}

check_log_likelihood <- function(values, formula, run) {
  if (is.array(values) || !is.double(values)) {
    stop_with("argument", c(
      "{.arg log_likelihood}, {.code ~ {formula$label}}, must give one number
       for each replicate.",
      i = "Add up the terms of the observations with {.fn sum}. For TRUE or
           FALSE, use {.arg given}."
    ))
  }
  faulty <- unique(run[is.na(values) | values == Inf])
  if (length(faulty) > 0) {
    stop_with("argument", c(
      "{.arg log_likelihood} is NA or Inf in {name_items('run', faulty)}.",
      i = "Leave out missing observations, and give -Inf where the data are
           impossible."
    ))
  }
  values
}

# For each run of some `replicates`, the logarithm of the mean of exp(logs) over
# its own; or NA if it has none.
run_logs <- function(replicates, logs = rowSums(replicates$logs)) {
  run <- factor(replicates$run, seq_len(replicates$count))
  top <- c(unname(tapply(logs, run, max)))
  shares <- replicate_weights(replicates) * exp(logs - top[replicates$run])
  sums <- sum_by_cell(zero_if_undefined(shares), replicates$run, nlevels(run))
  top + log(c(sums))
}

# The formula `given` that an `output` such as ~ if (fits) y else NA implies, or
# NULL. Both `output` and the result are as from read_output_formula().
implied_given <- function(output) {
  code <- output$code
  if (rlang::is_call(code, c("if", "ifelse"), n = 3) && is.null(names(code))) {
    missing <- vapply(as.list(code)[3:4], rlang::is_na, NA)
    if (sum(missing) == 1) {
      test <- if (missing[2]) code[[2]] else call("!", call("(", code[[2]]))
      replace(output, c("code", "arg"), list(test, "given"))
    }
  }
}
