# The figures of an emulator against runs that it has not seen.

# More panels than this are too small.
most_plotted_components <- 3

# A component with less of the variance than this gets no panel.
least_plotted_share <- 0.01

plot_emulator <- function(fit) {
  fit <- check_emulated(fit, "This figure")
  if (!is.null(fit$result$emulator$distreg)) {
    return(plot_calibration(fit))
  }
  view <- stored_view(fit_runs(fit), fit$result)
  data <- held_out_table(view)
  missed <- percent_text(fit$result$unexplained)
  noise <- if (any(view$noise > 0)) {
    share <- percent_text(min(1, sum(view$noise) / sum(view$spread)))
    paste0(" beyond replicate noise,\nwhich is ", share, " of all")
  }
  ggplot2::ggplot(data, ggplot2::aes(.data$predicted, .data$real)) +
    ggplot2::geom_abline(colour = "grey55") +
    ggplot2::geom_point(colour = palette[[1]], alpha = 0.5, size = 1) +
    ggplot2::geom_blank(ggplot2::aes(.data$real, .data$predicted)) +
    ggplot2::facet_wrap("part", scales = "free") +
    ggplot2::scale_x_continuous(breaks = panel_ticks(data$part)) +
    ggplot2::scale_y_continuous(breaks = panel_ticks(data$part)) +
    ggplot2::labs(
      x = "Predicted by a fit that has not seen the run", y = "Real run",
      title = "The emulator against the real runs",
      subtitle = paste0("It misses ", missed, " of the variation", noise, ".")
    ) +
    plot_theme() +
    ggplot2::theme(aspect.ratio = 1)
}

# A single number is shown as it is, and other outputs by principal components.
held_out_table <- function(view) {
  shares <- colSums(view$scores^2) / sum(view$spread)
  shown <- seq_len(min(
    most_plotted_components, max(1, sum(shares > least_plotted_share))
  ))
  runs <- seq_len(min(nrow(view$scores), most_plotted_runs))
  single <- ncol(view$values) == 1
  values <- function(scores) {
    scores <- scores[runs, shown, drop = FALSE]
    if (single) scores <- to_coordinates(view$basis, scores)
    c(scores) * if (single) 1 else view$basis$unit
  }
  labels <- paste0(
    "Component ", shown, " (", vapply(shares[shown], percent_text, ""), ")"
  )
  data.frame(
    part = rep(if (single) "Output" else labels, each = length(runs)),
    predicted = values(view$held_out), real = values(view$scores)
  )
}

# More points than this hide each other.
most_plotted_runs <- 2000

# Runs are split into thirds by their predicted mean. Over all runs together,
# errors in opposite directions would cancel.
calibration_groups <- c("Low", "Middle", "High")
calibration_levels <- 0:20 / 20

plot_calibration <- function(fit) {
  emulator <- fit$result$emulator
  runs <- seq_len(min(length(emulator$order), most_plotted_runs))
  y <- take_dists(emulated_outputs(fit_runs(fit))$values, emulator$order[runs])
  predicted <- held_out_quantiles(emulator, runs = runs)
  predicted <- on_support(predicted, draw_support(y))
  panels <- in_order(c("Mean of a run", "Share of draws below a quantile"))
  means <- data.frame(
    part = panels[1], predicted = rowMeans(predicted), real = drop(run_means(y))
  )
  curves <- cbind(part = panels[2], calibration_table(predicted, y))
  missed <- percent_text(fit$result$unexplained)
  ggplot2::ggplot(means, ggplot2::aes(.data$predicted, .data$real)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$group),
      curves, alpha = 0.15
    ) +
    ggplot2::geom_abline(colour = "grey55") +
    ggplot2::geom_point(colour = "grey25", alpha = 0.4, size = 1) +
    ggplot2::geom_blank(ggplot2::aes(.data$real, .data$predicted)) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$group), curves) +
    ggplot2::facet_wrap("part", scales = "free") +
    ggplot2::scale_colour_manual(
      "Runs whose predicted mean is", values = unname(unlist(palette[1:3])),
      aesthetics = c("colour", "fill")
    ) +
    ggplot2::labs(
      x = "Predicted by a fit that has not seen the run", y = "Real draws",
      title = "The predicted distributions against the real draws",
      subtitle = paste0(
        "They miss ", missed, " of the variation. Calibrated ones follow the ",
        "diagonal,\nwithin the 95% bands."
      )
    ) +
    plot_theme() +
    ggplot2::theme(aspect.ratio = 1, legend.position = "bottom")
}

# For each `group` of runs, the `real` share of their draws `y` that lie below
# each of their `predicted` quantiles, with a band from `low` to
# `high`. A draw that ties with some quantiles is spread evenly over their
# levels, as in Czado, Gneiting and Held (2009).
calibration_table <- function(predicted, y) {
  draws <- split(y$values, rep.int(seq_along(y), y$sizes))
  shares <- t(vapply(seq_along(draws), function(run) {
    from <- findInterval(draws[[run]], predicted[run, ], left.open = TRUE)
    to <- findInterval(draws[[run]], predicted[run, ])
    # With L quantiles, a draw has L + 1 places among them.
    passed <- outer(-from, calibration_levels * (ncol(predicted) + 1), `+`)
    colMeans(clamp(passed / (to - from + 1), 0, 1))
  }, calibration_levels))
  place <- rank(rowMeans(predicted), ties.method = "first") / nrow(predicted)
  group <- ceiling(place * length(calibration_groups))
  do.call(rbind, lapply(seq_along(calibration_groups), function(k) {
    own <- shares[group == k, , drop = FALSE]
    real <- colMeans(own)
    error <- sqrt(colSums(error_of_mean(own)^2))
    reach <- stats::qt(0.975, nrow(own) - 1) * error
    data.frame(
      group = factor(calibration_groups[k], calibration_groups),
      predicted = calibration_levels, real = real,
      low = pmax(real - reach, 0), high = pmin(real + reach, 1)
    )
  }))
}
