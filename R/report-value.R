# What is worth learning before a decision.

#' What it is worth to learn an input before deciding
#'
#' The input that moves the output most may have no bearing on which option is
#' best. The expected value of perfect information (EVPPI) of an input is how
#' much better you would do, on average, by learning it before you choose. No
#' study of that input can be worth more. The simulator is not run.
#'
#' An emulator of the runs gives a rule for choosing, given each input. The
#' lower end of the interval is that rule's gain, checked on runs that the
#' emulator has not seen. The upper end adds what a better rule could gain from
#' the emulator's errors. `vignette("methods")` derives both, and says what they
#' can miss.
#'
#' Inputs follow the fit's law, stated or read off its runs. If they depend on
#' each other, learning one also tells of the others, and its value counts that.
#' A random model's own noise cannot be learnt, and is averaged over.
#'
#' @param fit A [wgsa] fit by any estimator, with at least 16 distinct runs.
#' @param choice String: the input that is the decision. The output must then be
#'   one number or an event: see [update()][update.wgsa]. A number with many
#'   values is tried at 25 of them. With `NULL`, each output is one option.
#' @param maximise Logical: whether larger outputs are better.
#' @param groups A named list of sets of inputs that would be learnt together,
#'   which may overlap. Inputs in no set are valued one by one. `NULL` uses the
#'   fit's groups.
#' @return A data frame with the columns `term`, `estimate`, `conf.low` and
#'   `conf.high`, in the output's units and at the fit's level. The last term,
#'   `"(all)"`, is the value of knowing every input. `plot()` draws it. It has
#'   two attributes, which `print()` shows:
#'   * `"best"`: the best choice while nothing is known.
#'   * `"choices"`: a data frame with each `choice`, its `mean` output, its
#'     `shortfall` from the best with `conf.low` and `conf.high`, and the
#'     `probability` that it is best once every input is known.
#' @references
#' Howard, R. A. (1966). Information value theory. *IEEE Transactions on Systems
#' Science and Cybernetics*, 2(1), 22--26.
#' @family questions
#' @examples
#' inputs <- list(demand = c(0, 2), rent = c(0, 9), plan = c("small", "large"))
#' profit <- function(X) ifelse(X$plan == "large", 2 * X$demand, 1.8) - X$rent
#' fit <- gsa(profit, inputs, runs = 60)
#' value_of_information(fit, "plan")
#' @export
value_of_information <- function(fit, choice = NULL, maximise = TRUE,
                                 groups = NULL) {
  fit <- check_fit(fit, estimated = TRUE)
  check_own_law(fit, "`value_of_information()`")
  sign <- if (check_flag(maximise)) -1 else 1
  sample <- fit_sample(fit)
  check_choice_of(sample, choice)
  terms <- valued_terms(groups %||% fit$question$groups, sample$design, choice)
  problem <- if (is.null(choice)) {
    outputs_problem(sample, sign)
  } else {
    input_problem(sample, sign, choice)
  }
  rows <- problem_rows(problem, fit$question)
  caveats <- c(
    sample_caveats(fit, sample),
    caveats_of(tied_choice_caveat(rows$law, choice))
  )
  problem <- weigh_options(problem, rows, sample)
  conf <- fit$question$conf
  seen <- is.null(choice) && sample$noiseless
  table <- term_values(
    problem, rows, c(terms, list(`(all)` = NULL)), conf, noiseless = seen
  )
  # Nothing is worth more than everything.
  table$conf.high <- pmin(table$conf.high, table$conf.high[nrow(table)])
  table$estimate <- pmin(table$estimate, table$estimate[nrow(table)])
  table$conf.low <- pmin(table$conf.low, table$estimate)
  raise_caveats(caveats)
  notes <- term_notes(fit, terms, table, "Value of information", caveats)
  structure(
    figure_table(table, notes, "wvalue"), best = problem$labels[problem$base],
    choices = option_table(problem, rows, sign, conf, seen)
  )
}

# Stops unless the outputs of a `sample` suit the user's `choice`.
check_choice_of <- function(sample, choice) {
  outputs <- sample$outputs
  if (is.null(choice)) {
    listed <- outputs$kind %in% c("vector", "joint") &&
      anyNA(single_outputs(outputs)$labels$time)
    if (!listed || nrow(single_outputs(outputs)$labels) < 2) {
      stop_with("argument", c(
        "With no {.arg choice}, each output is an option, but this fit has
         {describe_outputs(outputs)}.",
        i = "Name the input that is the decision, as in
             {.code choice = \"policy\"}.",
        i = "Or make an output for each option, as in
             {.code update(fit, output = ~ c(treat = gain - cost, wait = 0))}."
      ))
    }
    return(invisible())
  }
  if (!rlang::is_string(choice)) {
    stop_argument("choice", "the name of one input, or NULL", choice)
  }
  columns <- sample_columns(sample)
  if (is_constant(columns[[locate(choice, names(columns), "choice")]])) {
    stop_with("argument", "{.arg choice} is {.val {choice}}, which has only one
      value in the runs.")
  }
  check_one_number(outputs, "A choice among an input's values")
  if (is_constant(output_means(outputs))) stop_constant()
}

# A named list with the names of the columns of each of the user's `groups`, and
# then of each other column of a `design` but the `choice`.
valued_terms <- function(groups, design, choice = NULL) {
  names <- design$columns
  if (!is.null(groups) && (!is.list(groups) || !rlang::is_named(groups))) {
    stop_argument("groups", "a named list of columns", groups)
  }
  groups <- lapply(groups, function(own) names[locate(own, names, "groups")])
  if (any(choice %in% unlist(groups))) {
    stop_with("argument", "{.val {choice}} is chosen, not learnt, so it cannot
      be in {.arg groups}.")
  }
  alone <- setdiff(names, c(unlist(groups), choice))
  terms <- c(groups, as.list(rlang::set_names(alone)))
  if (anyDuplicated(names(terms))) {
    stop_with("argument", "The names in {.arg groups} must differ from each
      other, and from those of the other columns.")
  }
  terms
}

# The caveat if the `choice` depends on other inputs under their `law`.
tied_choice_caveat <- function(law, choice) {
  if (!is.null(choice) && is_tied(law, choice)) {
    new_caveat("dependence", "The choice depends on other inputs.", c(
      "In the runs, {.val {choice}} depends on other inputs.",
      i = "The values assume that every option is open at every row. Where an
           option was never run, nothing checks the emulator."
    ))
  }
}

# figure_notes() for a `table` of these `terms`, which ranks them.
term_notes <- function(fit, terms, table, title, caveats) {
  notes <- figure_notes(fit)
  ranked <- intersect(table$term[order(-table$estimate)], names(terms))
  notes[c("title", "caveats", "inputs", "terms")] <- list(
    title, caveats, fit$runs$design$columns, terms[ranked]
  )
  notes
}

#' @export
print.wvalue <- function(x, digits = 3, ...) {
  choices <- attr(x, "choices")
  if (!is_whole_table(x) || is.null(choices)) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  level <- level_text(notes$conf)
  writeLines(paste0("Value of information, in the output's units", level, ":"))
  print_rounded(as.data.frame(x), digits, "estimate")
  rivals <- choices[order(choices$shortfall), ]
  close <- rivals$choice[-1][which(rivals$conf.low[-1] < 0)]
  writeLines(c("", wrap_text(exdent = 0, paste0(
    "With nothing known, the best choice is ", choice_text(rivals$choice[1]),
    if (length(close) > 0) {
      paste0(
        ", though the runs cannot tell it from ",
        enumerate(choice_text(close), most = 4)
      )
    },
    ". `probability` is how often each is best once every input is known."
  ))))
  print_rounded(utils::head(rivals, most_printed_choices), digits, "shortfall")
  writeLines(caveat_lines(notes$caveats, full = FALSE))
  invisible(x)
}

most_printed_choices <- 8

choice_text <- function(x) {
  if (is_text(x)) paste0("\"", x, "\"") else format(x, digits = 3, trim = TRUE)
}

# Prints a `table` whose numbers are in the output's units, with as many
# decimals as give so many `digits` to the largest of its column `by`.
print_rounded <- function(table, digits, by) {
  units <- setdiff(names(table), c("term", "choice", "probability"))
  table[units] <- lapply(table[units], rounded_like, table[[by]], digits)
  print(table, digits = digits, row.names = FALSE)
}

# The numbers `x` as text, with the decimals that give so many `digits` to the
# largest of `like`. Adding zero turns a negative zero into zero.
rounded_like <- function(x, like, digits) {
  largest <- max(abs(like), 0, na.rm = TRUE)
  places <- if (largest > 0) digits - 1 - floor(log10(largest)) else digits
  format(round(x, places) + 0, digits = 15)
}

#' @rdname plot.wgsa
#' @export
autoplot.wvalue <- function(object, ..., inputs = NULL, top = NULL) {
  check_plot_dots(...)
  all <- object$term == "(all)"
  data <- choose_terms(object[!all, ], inputs, top, most_rows)
  data$kind <- "value"
  best <- attr(object, "best")
  dot_plot(data, "kind", logical(nrow(data))) +
    ggplot2::geom_vline(xintercept = object$estimate[all], linetype = "22") +
    ggplot2::labs(
      x = "Expected gain from learning the input first, in the output's units",
      subtitle = paste0(
        "With nothing known, the best choice is ", choice_text(best), ".",
        if (any(all)) " The dashed line is the value of every input."
      )
    ) +
    ggplot2::theme(plot.subtitle = ggplot2::element_text(size = 9))
}
