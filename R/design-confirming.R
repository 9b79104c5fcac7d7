# A design with confirming runs beside its main ones. A confirming run repeats
# an earlier run with some inputs redrawn, so it is no part of the sample that
# the estimators use. Ids count the runs of both kinds, in the order of making.

# The `design` with these `confirming` runs in place of any that it has. They
# are NULL, or a list of:
# * ids, X: their ids, and their inputs.
# * partner: for each, the run whose random numbers it replays, or NA.
# * trials: what they were made for (see new_trial()).
# * repeats: for those that redraw nothing, and show whether the model is
#   random, the ids of each `run` and of its `base`. Absent if there are none.
with_confirming <- function(design, confirming) {
  design$confirming <- confirming
  class(design) <- c(
    if (!is.null(confirming)) "wdesign_confirmed",
    setdiff(class(design), "wdesign_confirmed")
  )
  design
}

main_design <- function(design) with_confirming(design, NULL)

# For each run of main_design(), its id in the whole `design`.
main_ids <- function(design) {
  setdiff(seq_len(design_size(design)), design$confirming$ids)
}

# The `design` with further confirming runs at the rows of `X`, with these
# `partner`s, and with `trials` as its record of all of them.
add_confirming <- function(design, X, partner, trials) {
  old <- design$confirming
  new <- list(
    ids = c(old$ids, design_size(design) + seq_len(nrow(X))),
    X = stack_tables(list(old$X, X)),
    partner = c(old$partner, as.integer(partner)), trials = trials
  )
  new$repeats <- old$repeats
  with_confirming(design, new)
}

# The ids of the confirming runs that belong to a trial.
trial_runs <- function(design) {
  setdiff(design$confirming$ids, design$confirming$repeats$run)
}

# For each of the runs `ids`, the run whose random numbers it replays, or NA.
design_partners <- function(design, ids) {
  as.integer(design$confirming$partner)[match(ids, design$confirming$ids)]
}

#' @export
design_size.wdesign_confirmed <- function(design) {
  design_size(main_design(design)) + length(design$confirming$ids)
}

#' @export
design_inputs.wdesign_confirmed <- function(design, ids = NULL) {
  ids <- ids %||% seq_len(design_size(design))
  own <- match(ids, design$confirming$ids)
  main <- is.na(own)
  both <- stack_tables(list(
    design_inputs(main_design(design), match(ids[main], main_ids(design))),
    design_rows(design$confirming$X, own[!main])
  ))
  design_rows(both, order(order(!main)))
}

# Confirming runs are in block 0, and on no row.
#' @export
design_places.wdesign_confirmed <- function(design) {
  lapply(design_places(main_design(design)), function(place) {
    replace(integer(design_size(design)), main_ids(design), place)
  })
}
