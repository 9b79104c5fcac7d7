# The figures of distributions themselves, of one output or of several.

#' Plot distributions
#'
#' A fan of quantile curves or c.d.f.s, with their Fréchet mean.
#'
#' @param x,object A [wdists]. Missing distributions are left out.
#' @param type String: `"quantile"` or `"cdf"`.
#' @param curves Integer: the most curves to draw. They are spread evenly over
#'   the distributions, and the mean is that of all.
#' @param ... For `plot()`, passed to `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @inherit wassersens-package references
#' @seealso [plot.wjoint()] for several outputs.
#' @examples
#' x <- dists_from_samples(matrix(rgamma(6000, shape = 1:30), nrow = 30))
#' plot(x)
#' plot(x, type = "cdf")
#' @export
plot.wdists <- function(x, ...) draw(autoplot(x, ...))

#' @rdname plot.wdists
#' @export
autoplot.wdists <- function(object, type = c("quantile", "cdf"), curves = 100,
                            ...) {
  type <- check_choice(type, c("quantile", "cdf"))
  x <- complete_dists(object[!is.na(object)], "x")
  fan_plot(list(Output = x), type, check_count(curves))
}

#' Plot joint distributions
#'
#' Each output has a panel, which shows its distributions as [plot.wdists()]
#' does. For trajectories, the panel has each run's median over time, the mean
#' of those, and a band that holds 90% of all the draws at each time. How the
#' outputs depend on each other is not shown.
#'
#' @param x,object A [wjoint]. Missing distributions are left out.
#' @inheritParams plot.wdists
#' @param outputs Character or integer vector: the names or positions of the
#'   outputs to draw. `NULL` means the first 25.
#' @param time One of the times of trajectories, to draw the distributions at
#'   that time; or `NULL`. Without it, trajectories take no `type`.
#' @return A ggplot; from `plot()`, invisibly.
#' @examples
#' draws <- function(rate) {
#'   arrival <- rexp(50, rate)
#'   cbind(arrival, departure = arrival + rexp(50))
#' }
#' x <- dists_from_samples(lapply(1:10, draws))
#' plot(x)
#' plot(x, type = "cdf", outputs = "arrival")
#' @export
plot.wjoint <- function(x, ...) draw(autoplot(x, ...))

#' @rdname plot.wjoint
#' @export
autoplot.wjoint <- function(object, type = c("quantile", "cdf"), curves = 100,
                            ..., outputs = NULL, time = NULL) {
  check_plot_dots(...)
  over_time <- missing(type) && is.null(time) && time_count(object) > 1
  type <- check_choice(type, c("quantile", "cdf"))
  curves <- check_count(curves)
  x <- check_complete(object[!is.na(object)], "x")
  all <- joint_names(x)
  shown <- utils::head(seq_along(all), most_panels)
  if (!is.null(outputs)) shown <- locate(outputs, all, "outputs", "output")
  plot <- if (over_time) {
    trajectory_plot(x, shown, curves)
  } else {
    fan_plot(outputs_at(x, locate_time(time, x))[shown], type, curves)
  }
  notes <- c(
    if (over_time) "Lines: medians. Band: 90% of all the draws at each time.",
    if (is.null(outputs) && length(shown) < length(all)) {
      sprintf("Showing %d of %d outputs.", length(shown), length(all))
    }
  )
  plot + panel_per(plot$data, "output", scales = "free") + ggplot2::labs(
    title = if (!is.null(time)) paste("At time", time),
    caption = if (length(notes) > 0) paste(notes, collapse = " ")
  )
}

# The position of a user's `time` among those of the `wjoint` `x`. It may be
# NULL where there is no choice.
locate_time <- function(time, x) {
  times <- as.character(joint_times(x))
  if (is.null(time) && length(times) <= 1) {
    return(1L)
  }
  if (length(times) == 0) {
    stop_argument("time", "NULL, as these outputs have no times", time)
  }
  if (!isTRUE(as.character(time) %in% times)) {
    stop_argument("time", paste("one of", enumerate(times)), time)
  }
  match(as.character(time), times)
}

# A fan has this many points on each curve, about one per pixel of a panel.
fan_points <- 400

# Quantile curves or c.d.f.s, and their Fréchet mean.
# * dists: a named list with a complete `wdists` for each output.
# * type, curves: as for plot.wdists().
fan_plot <- function(dists, type, curves) {
  probs <- midpoints(fan_points)
  trace <- function(pick) {
    vctrs::vec_rbind(!!!unname(Map(function(x, output) {
      data.frame(
        output = output, run = seq_along(x),
        prob = rep(probs, each = length(x)),
        value = as.vector(quantile(x, probs))
      )
    }, lapply(dists, pick), names(dists))))
  }
  runs <- trace(function(x) {
    keys <- order_keys(distribution_outputs(x))
    x[spread_anchors(seq_along(x), keys, curves)$runs]
  })
  axes <- c(prob = "Probability", value = "Output")
  if (type == "cdf") axes <- rev(axes)
  curves_and_mean(runs, trace(frechet_mean), axes, length(dists[[1]]))
}

# Each run's median over time, that of their Fréchet mean, and a band for the
# draws of all the runs together.
# * x: a complete `wjoint` of trajectories.
# * outputs: the positions of the outputs to draw.
# * curves: the most runs to draw.
trajectory_plot <- function(x, outputs, curves) {
  times <- joint_times(x)
  quantiles <- quantile(x, 0.5)
  axes <- diag(length(joint_names(x)))[, outputs, drop = FALSE]
  bands <- vapply(seq_along(times), function(time) {
    vapply(slices_at(x, time, axes), pooled_quantiles, c(0, 0), c(0.05, 0.95))
  }, matrix(0, 2, length(outputs)))
  panels <- lapply(outputs, function(k) {
    medians <- matrix(quantiles[, 1, , k], length(x))
    band <- bands[, match(k, outputs), ]
    output <- joint_names(x)[k]
    shown <- spread_anchors(seq_along(x), rowMeans(medians), curves)$runs
    list(
      runs = data.frame(
        output = output, run = shown, time = rep(times, each = length(shown)),
        value = as.vector(medians[shown, ])
      ),
      mean = data.frame(
        output = output, run = 1L, time = times, value = colMeans(medians),
        low = band[1, ], high = band[2, ]
      )
    )
  })
  stack <- function(part) do.call(rbind, lapply(panels, `[[`, part))
  axes <- c(time = "Time", value = "Output")
  curves_and_mean(stack("runs"), stack("mean"), axes, length(x)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high), stack("mean"),
      fill = palette[2], colour = NA, alpha = 0.2
    )
}

# A thin line for each run, and a thick one for their Fréchet mean.
# * runs, mean: data frames with `output`, `run` and the columns of `axes`.
# * axes: the titles of the x and y axes, named by their columns.
# * count: how many runs there are, drawn or not.
curves_and_mean <- function(runs, mean, axes, count) {
  drawn <- length(unique(runs$run[runs$output == runs$output[1]]))
  labels <- c(
    anchor_note("runs", drawn, count) %||% "Runs", "Fr\u00e9chet mean"
  )
  runs$label <- labels[1]
  mean$label <- labels[2]
  ggplot2::ggplot(runs, ggplot2::aes(
    x = .data[[names(axes)[1]]], y = .data[[names(axes)[2]]],
    group = .data$run, colour = .data$label
  )) +
    ggplot2::geom_path(alpha = max(0.3, 1 / sqrt(drawn)), linewidth = 0.3) +
    ggplot2::geom_path(data = mean, linewidth = 1.1) +
    ggplot2::scale_colour_manual(
      values = stats::setNames(palette[1:2], labels), name = NULL
    ) +
    ggplot2::labs(x = axes[[1]], y = axes[[2]]) +
    plot_theme()
}
