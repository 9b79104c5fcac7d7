# Vectors of joint distributions: of several outputs, perhaps over time.
#
# A `wjoint` is a list with an array of draw x time x output for each run, or
# NULL for a missing one (see dists-draws.R). These are the arrays that the runs
# gave, so nothing is copied to make one, or to take some of its runs.

#' Vectors of joint distributions
#'
#' A `wjoint` holds, for each run, the draws of several outputs or of whole
#' trajectories. [dists_from_samples()] makes one from a list of matrices, and
#' [stochastic_model()] from a simulator with such results. It is a vctrs vector
#' with `length()`, `names()`, `[`, `c()` and `is.na()`, and can be a column of
#' a tibble. `x[[i]]` is the array of draw by time by output of run `i`.
#'
#' Indices and distances see the joint law of the outputs at each time, and sum
#' over the times. How one time depends on another is not seen. In an index,
#' each time weighs as much as the span that it stands for.
#'
#' @section Trajectories on different times:
#' If they share a grid of times and each adds a few of its own, as a solver
#' does for events, only the shared times are kept. Otherwise they are put on
#' all the times that any of them has, from the latest start.
#' If those are over twice as many as the longest has, 101 evenly spaced times
#' are used. Between two of its own times, a count keeps its value and any other
#' output moves in a straight line. After its end, a trajectory keeps its last
#' value. The fit warns of this, and names the runs. For another rule, return
#' the same times from every run.
#'
#' @param x A `wjoint`.
#' @param probs Numeric vector of probabilities.
#' @param ... Not used.
#' @return `quantile()` gives the quantiles of each output on its own, as it
#'   does for a [wdists]. They are an array of distribution by probability by
#'   output or, for trajectories, of distribution by probability by time by
#'   output.
#' @seealso [plot.wjoint()], [sliced_wasserstein()], [by_output()],
#'   `vignette("outputs")`
#' @examples
#' draws <- function(rate) {
#'   arrival <- rexp(50, rate)
#'   cbind(arrival, departure = arrival + rexp(50))
#' }
#' x <- dists_from_samples(lapply(c(slow = 1, fast = 5), draws))
#' x
#' cor(x[["fast"]][, 1, ])
#' quantile(x, c(0.1, 0.9))[, , "departure"]
#' @name wjoint
NULL

new_joint <- function(runs, outputs, times = NULL, origin = "other") {
  vctrs::new_vctr(
    runs,
    outputs = outputs, times = times, origin = origin,
    format = format_version, class = "wjoint"
  )
}

is_joint <- function(x) inherits(x, "wjoint")

# From the draws of each run, of which at least one is there.
# With no `origin`, they are checked for dependence.
joint_from_draws <- function(runs, origin = NULL) {
  runs <- conform_runs(runs)
  origin <- origin %||% draws_origin(runs)
  first <- runs[[which.max(lengths(runs))]]
  new_joint(runs, draw_outputs(first), draw_times(first), origin)
}

joint_runs <- function(x) {
  check_format(attr(x, "format"), "vector of distributions")
  vctrs::vec_data(x)
}

joint_names <- function(x) attr(x, "outputs")

joint_times <- function(x) attr(x, "times")

time_count <- function(x) max(1L, length(joint_times(x)))

joint_sizes <- function(x) {
  cells <- time_count(x) * length(joint_names(x))
  lengths(joint_runs(x), use.names = FALSE) %/% cells
}

like_joint <- function(x, runs) {
  new_joint(runs, joint_names(x), joint_times(x), attr(x, "origin"))
}

#' @importFrom vctrs vec_ptype2
#' @method vec_ptype2 wjoint.wjoint
#' @export
vec_ptype2.wjoint.wjoint <- function(x, y, ...) {
  check_same_space(x, y)
  origin <- shared_origin(c(attr(x, "origin"), attr(y, "origin")))
  new_joint(list(), joint_names(x), joint_times(x), origin)
}

#' @importFrom vctrs vec_cast
#' @method vec_cast wjoint.wjoint
#' @export
vec_cast.wjoint.wjoint <- function(x, to, ...) {
  like_joint(vec_ptype2(x, to), joint_runs(x))
}

check_same_space <- function(x, y) {
  same <- identical(joint_names(x), joint_names(y)) &&
    identical(joint_times(x), joint_times(y))
  if (!same) {
    stop_with("argument", c(
      "The distributions must be of the same outputs, at the same times.",
      x = "Some are of {describe_space(x)}, and others of {describe_space(y)}."
    ))
  }
}

#' @export
format.wjoint <- function(x, ...) {
  shape <- setdiff(length(joint_times(x)), 0)
  shape <- c(shape, length(joint_names(x)))
  text <- sprintf("<%d x %s>", joint_sizes(x), paste(shape, collapse = " x "))
  stats::setNames(replace(text, is.na(x), "NA"), names(x))
}

#' @export
print.wjoint <- function(x, ...) {
  cat("<wjoint> ", describe_joint(x), "\n", sep = "")
  invisible(x)
}

describe_joint <- function(x) {
  paste0(
    count_text(length(x)), " distribution", if (length(x) != 1) "s", " of ",
    describe_space(x),
    if (!all(is.na(x))) paste0(", from ", describe_joint_cells(x)),
    if (any(is.na(x))) paste0(", ", sum(is.na(x)), " missing")
  )
}

describe_joint_cells <- function(x) {
  describe_cells(list(sizes = joint_sizes(x), origin = attr(x, "origin")))
}

describe_space <- function(x) name_outputs(joint_names(x), joint_times(x))

# "S, I and R at 100 times".
name_outputs <- function(outputs, times) {
  paste0(
    enumerate(outputs, most = 5),
    if (!is.null(times)) paste(" at", count_text(length(times)), "time"),
    if (length(times) > 1) "s"
  )
}
