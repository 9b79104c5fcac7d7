# Where an event happens, as a few short rules.

#' Find the regions of the inputs in which an event happens
#'
#' Gives up to four rules, such as `R0 > 2.1 & policy == "none"`, under which an
#' event is much more likely than elsewhere. The simulator is not run.
#'
#' The runs are split in two. One half trains an emulator of the event, and
#' regression trees from [rpart::rpart()] search its predictions. Each further
#' rule is sought among the inputs that the earlier ones leave. The other half
#' of the runs, which played no part in that, then scores the rules. So the
#' scores owe nothing to the emulator, and are not flattered by the search.
#'
#' If the event is not clearly more frequent in the scoring runs that meet the
#' rules than in the others, no rule is given, and a message says so. For an
#' event that no input bears on, that happens 99 times in 100.
#'
#' @param fit A [wgsa] fit by any estimator, with at least 32 distinct runs.
#' @param event A one-sided formula that is `TRUE` or `FALSE` for each
#'   replicate, as for `output` in [update()][update.wgsa]. By default it is the
#'   event that the fit is already about.
#' @return A data frame with a row per rule, the strongest first. `plot()` draws
#'   it. Rules may overlap, and each is scored on its own.
#'   * `rule`: an R expression in the inputs, as text.
#'   * `share`: the probability that the inputs meet the rule.
#'   * `probability`: that of the event, where they do.
#'   * `coverage`: the share of all events that happen there.
#'   * `share.low`, `share.high` and so on: the intervals of those three, at the
#'     fit's level.
#' @family questions
#' @examples
#' inputs <- list(rain = c(0, 1), tide = c(0, 1), wind = c(0, 1))
#' fit <- gsa(function(X) pmin(X$rain, X$tide), inputs, runs = 120)
#' find_regions(fit, ~ y > 0.6)
#' @export
find_regions <- function(fit, event) {
  fit <- check_fit(fit, ran = TRUE)
  check_own_law(fit, "`find_regions()`")
  asked <- event_runs(fit, if (!missing(event)) event)
  runs <- asked$runs
  question <- asked$question
  sample <- fit_sample(fit, runs)
  found <- estimate_regions(sample, runs, question)
  caveats <- caveats_of(
    dropped_caveat(runs, runs$failures$id, NULL),
    shared_draws_caveat(sample$outputs)
  )
  raise_caveats(caveats)
  notes <- c(found[c("runs", "events", "chance")], list(
    title = paste("Where", question$output$label), conf = question$conf,
    caveats = caveats
  ))
  if (nrow(found$table) == 0) {
    rlang::inform(no_region_text(notes), class = "wassersens_message_regions")
  }
  figure_table(found$table, notes, "wregions")
}

# Why there is no rule, from the `notes` of find_regions().
no_region_text <- function(notes) {
  runs <- paste("the", count_text(notes$runs), "runs that score the rules")
  paste("No region was found:", if (notes$events < least_unusual) {
    paste0(
      "the event happened in only ", notes$events, " of ", runs, ". Ask about ",
      "a less extreme event, or add runs."
    )
  } else {
    paste0("in ", runs, ", the event is not clearly more frequent under any.")
  })
}

#' @export
print.wregions <- function(x, digits = 2, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  notes <- notes_of(x)
  if (nrow(x) == 0) {
    writeLines(paste0(notes$title, ": no region."))
    return(invisible(x))
  }
  scores <- region_scores(x)
  scores$widened <- FALSE
  cells <- paste0(
    scores$score, " ", decimals(scores$estimate, digits),
    interval_text(scores, digits)
  )
  lines <- rbind(
    paste0(seq_len(nrow(x)), ". ", x$rule),
    paste0("   ", apply(matrix(cells, nrow(x)), 1, paste, collapse = "  "))
  )
  writeLines(c(
    wrap_text(paste0(notes$title, ":")), "", lines, "",
    wrap_text(exdent = 0, paste0(
      scoring_text(notes),
      if (!is.null(notes$conf)) paste0(" Intervals: ", 100 * notes$conf, "%.")
    )),
    caveat_lines(notes$caveats, full = FALSE)
  ))
  invisible(x)
}

scoring_text <- function(notes) {
  paste0(
    "Scored on ", count_text(notes$runs), " runs that played no part in the ",
    "search, where the event's frequency is ", signif(notes$chance, 2), "."
  )
}

region_labels <- c(
  share = "Share of the inputs", probability = "Probability of the event",
  coverage = "Share of all events"
)

# A `table` of find_regions(), with a row for each rule and `score`.
region_scores <- function(table) {
  do.call(rbind, lapply(names(region_labels), function(score) {
    data.frame(
      rule = table$rule, score = score, estimate = table[[score]],
      conf.low = table[[paste0(score, ".low")]],
      conf.high = table[[paste0(score, ".high")]]
    )
  }))
}

#' @rdname plot.wgsa
#' @export
autoplot.wregions <- function(object, ...) {
  check_plot_dots(...)
  if (!is_whole_table(object)) stop_partial_table()
  notes <- notes_of(object)
  if (nrow(object) == 0) stop_with("state", "There is no region to plot.")
  data <- region_scores(object)
  panel <- function(score) factor(region_labels[score], region_labels)
  data$panel <- panel(data$score)
  rules <- rev(unique(data$rule))
  labels <- vapply(strsplit(rules, " & ", fixed = TRUE), function(parts) {
    paste(wrap_label(parts, 32), collapse = "\n")
  }, "")
  overall <- data.frame(panel = panel("probability"), chance = notes$chance)
  ggplot2::ggplot(data, ggplot2::aes(.data$estimate, .data$rule)) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$chance), overall, linetype = "22"
    ) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high),
      colour = palette[[1]], linewidth = 0.6, na.rm = TRUE, orientation = "y"
    ) +
    ggplot2::geom_point(colour = palette[[1]], size = 2, na.rm = TRUE) +
    ggplot2::facet_wrap("panel", nrow = 1) +
    ggplot2::scale_x_continuous(
      limits = 0:1, breaks = 0:4 / 4, labels = as.character
    ) +
    ggplot2::scale_y_discrete(limits = rules, labels = labels) +
    ggplot2::labs(
      title = notes$title, x = NULL, y = NULL,
      caption = figure_caption(notes, "Bars", paste(
        scoring_text(notes), "The dashed line is that frequency."
      ))
    ) +
    plot_theme() +
    ggplot2::theme(axis.text.y = ggplot2::element_text(lineheight = 1))
}
