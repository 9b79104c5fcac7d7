# How a sample was laid out. Ranks assume independent draws, and a design can
# depart from those in two ways: runs share draws, or inputs are balanced
# against each other.

# * kind: one of `layout_names`.
# * repeats: whether rows repeat by design.
# * point: each run's design point. Points are numbered in the order of their
#   inputs, and only repeats by design share one. NA for a run that is off a
#   grid; NULL for a large plain sample.
# * draws: see shared_draws(); clusters are by point.
# * even: the columns that are balanced against others.
# * dependent: a row for each pair of columns that depend on each other.
# * curve, fastest: for FAST, the search curve of each point, and the column
#   that has the high frequency on each curve.
# * chain: for that kind, its read_chain(). Its stretches are the clusters of
#   one block of draws.
new_layout <- function(kind = "sample", point = NULL, draws = list(),
                       even = integer(), dependent = matrix(0L, 0, 2),
                       curve = NULL, fastest = integer(), chain = NULL) {
  list(
    kind = kind, repeats = has_repeats(point), point = point,
    draws = draws, even = even, dependent = unname(dependent), curve = curve,
    fastest = fastest, chain = chain
  )
}

has_repeats <- function(point) max(point, 0, na.rm = TRUE) < sum(!is.na(point))

# A sample of more than twice this is first judged by a part of about this size.
screened_rows <- 4096

is_plain <- function(layout) layout$kind == "sample" && !layout$repeats

# Every input takes a few set levels, so nothing was sampled.
is_factorial <- function(layout) layout$kind %in% c("grid", "array")

layout_names <- c(
  sample = "a random sample", chain = "a Markov chain",
  balanced = "a balanced sample",
  grid = "a grid", array = "an orthogonal array",
  shared = "groups that share input values", crossed = "a crossed design",
  `one at a time` = "a one-at-a-time design"
)

# A few words for print().
describe_layout <- function(layout) {
  if (!is.null(layout$chain)) {
    return(describe_chain(layout$chain))
  }
  paste0(layout_names[[layout$kind]], if (layout$repeats) " with repeated rows")
}

one_at_a_time_caveat <- function() {
  new_caveat("design", "One input at a time cannot give global indices.", c(
    "The runs vary one input at a time, so they cannot give global indices.",
    i = "They see each input only with the others at a baseline, and miss every
         interaction.",
    i = "Vary all the inputs together: {.code gsa(model, inputs, runs)} chooses
         such points, and {.fn sample_inputs} draws them."
  ))
}
