# What the emulator of format 3 lacks of today's.

# A `fit` of format 3, with weights for its runs. Such a fit could turn from the
# emulator to a `rival`, where it now aims its runs. Under other laws it kept a
# fit of made-up runs, which an emulator of the weighted real ones replaces.
migrate_engine <- function(fit) {
  estimator <- fit$estimator
  if (!is.null(estimator$rival)) {
    fit$estimator[c("rival", "compared", "reason")] <- NULL
    fit$estimator$aims <- TRUE
  }
  if (inherits(estimator, "westimator_other_laws")) {
    return(migrate_other_laws(fit))
  }
  for (field in c("result", "main_result")) {
    fit[field] <- list(migrate_result(fit[[field]], fit))
  }
  fit
}

migrate_result <- function(result, fit) {
  emulator <- result[["emulator"]]
  if (!is.null(emulator)) {
    result$emulator$weight <- rep(1, length(emulator$fold))
  }
  if (is_event_emulator(emulator) && !is.null(fit$runs$outputs)) {
    runs <- fit_runs(fit)
    happened <- runs$outputs$values[!is_failed(runs)][emulator$order]
    result$emulator$happened <- happened == 1
    result$emulator$noiseless <- seems_noiseless(runs)
  }
  result
}

# The stored tables stay as they were. Confirming runs keep what they showed
# there, and serve no later estimate.
migrate_other_laws <- function(fit) {
  design <- fit$runs$design
  first <- fit$estimator$tried
  fit$estimator <- estimator_emulator(fit$estimator$learner)
  moved <- Filter(function(name) {
    !identical(law_block(first, name), law_block(design$law, name))
  }, design$columns)
  before <- list(law = first, size = 0, estimator = fit$estimator)
  fit$runs$design$other <- list(columns = moved, before = before)
  if (!is.null(design$confirming)) fit$runs$design$confirming$trials <- list()
  fit["main_result"] <- list(NULL)
  if (!is.null(fit$result)) {
    kept <- c("inference", "caveats", "dropped", "confirming", "unplaced")
    kept <- fit$result[intersect(kept, names(fit$result))]
    fit$result <- estimate_runs(fit$estimator, fit_runs(fit), fit$question)
    fit$result[names(kept)] <- kept
  }
  fit
}
