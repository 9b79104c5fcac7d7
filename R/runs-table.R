# The run table: what is known of each run of a design, by its id.

# * design: the block, row and inputs of each run.
# * y: their outputs as they were told, in the design's order; or NULL.
# * outputs: the same once read (see new_outputs()), or NULL.
# * failures: the runs that failed, and why (see new_failures()).
# * seed: what the runs' random streams were derived from, or NULL.
# * caveats: doubts that arose while they ran.
# * model: what is remembered of the model (see model_signature()), or NULL.
# * random: whether the model drew random numbers; or, once runs have been
#   repeated, whether they show it to be random (see with_randomness()).
# * round: the ids of the runs whose outputs were last told without ids, if
#   they are not all the runs. A corrected round replaces them.
new_runs <- function(design, y = NULL, outputs = NULL,
                     failures = new_failures(), seed = NULL, caveats = list(),
                     model = NULL, random = FALSE, round = NULL) {
  list(
    design = design, y = y, outputs = outputs, failures = failures, seed = seed,
    caveats = caveats, model = model, random = random, round = round
  )
}

# For each run, whether it failed.
is_failed <- function(runs) {
  failed <- logical(design_size(runs$design))
  failed[runs$failures$id] <- TRUE
  failed
}

# The runs `ids` as failures, with what is `known` of the reasons. A reason from
# within a user's function may number the runs in its own way.
failures_among <- function(ids, known) {
  stray <- known$reason[!known$id %in% ids]
  reason <- c(known$reason, stray[1])
  new_failures(ids, reason[match(ids, known$id, length(reason))])
}
