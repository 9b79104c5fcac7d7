# How many runs to hand out at a time, and for how long.
#
# A batch ends when its slice of time does, and hands back the runs that it has
# not reached. Slow runs are so spread over the workers wherever they lie in the
# design, with no knowledge of their cost beforehand.

# A slice is this many times the cost of handing a batch over, so that 5% is
# lost to that. It is also this fraction of the time so far, which bounds the
# wait for the last batch at 5%, and the number of logs by a logarithm.
slice_ratio <- 20

# The cost of a future on this machine's workers, in seconds, until measured.
first_handover <- 0.02

# A batch is offered this many times the runs that the last one got through, and
# at least `least_offer`. Those that it does not reach cost only their inputs.
offer_growth <- 4
least_offer <- 256

# `most` runs fit in one batch's memory.
new_pace <- function(workers, most) {
  list2env(list(
    workers = workers, most = most, start = now(), handover = NULL,
    offer = least_offer, runs = 0, busy = 0
  ), parent = emptyenv())
}

next_slice <- function(pace) {
  max(
    slice_ratio * (pace$handover %||% first_handover),
    (now() - pace$start) / slice_ratio
  )
}

# Half of a fair share of what is left, as in guided self-scheduling; but not so
# few runs that they take less time than handing them over.
next_size <- function(pace, waiting) {
  share <- if (pace$workers == 1) waiting else waiting / (2 * pace$workers)
  quick <- first_handover * pace$runs / max(pace$busy, .Machine$double.eps)
  min(ceiling(max(share, quick)), waiting, pace$offer, pace$most)
}

# `seconds` is the batch's whole time; NULL if it was not a typical one.
note_pace <- function(pace, result, seconds) {
  pace$offer <- max(least_offer, offer_growth * length(result$records))
  if (is.null(result$busy)) {
    return()
  }
  pace$runs <- pace$runs + length(result$records)
  pace$busy <- pace$busy + result$busy
  if (!is.null(seconds)) {
    handover <- max(first_handover, seconds - result$busy)
    pace$handover <- min(pace$handover, handover)
  }
}

# Any stretch of this order is spread evenly over `runs`.
scatter <- function(runs) {
  runs[order((seq_along(runs) * (sqrt(5) - 1) / 2) %% 1)]
}
