# Opening a fit that a user hands in, whichever release made it.

# Gives the fit in the current format.
check_fit <- function(fit, ran = FALSE, estimated = FALSE,
                      arg = caller_arg(fit)) {
  if (!inherits(fit, "wgsa")) stop_argument(arg, "a `wgsa` fit", fit)
  check_format(fit$format, "fit")
  if (ran || estimated) check_state(fit, estimated)
  if (fit$format == 1) fit <- migrate_format_1(unclass(fit))
  if (fit$format == 2) fit <- migrate_format_2(fit)
  if (fit$format == 3) fit <- migrate_format_3(fit)
  fit
}

check_state <- function(fit, estimated) {
  if (is.null(fit$y)) {
    stop_with("state", c(
      "This design has no outputs yet.",
      i = "Run the model on {.code fit$X}, then call {.code tell(fit, y)}."
    ))
  }
  if (!is.null(fit$pending) && is.null(fit$S)) {
    stop_with("state", c(
      "This fit waits for the outputs of {length(fit$pending)} new run{?s}.",
      i = "Run the model on {.code fit$X[fit$pending, ]}, then call
           {.code tell(fit, y)}."
    ))
  }
  if (is.null(fit$S) && estimated) {
    stop_with("state", c(
      "This fit has its runs, but the estimate did not finish.",
      i = "Call {.fn update} on it."
    ))
  }
}

# From format 3 to format 4. Fits of formats 1 and 2 pass through here too.
migrate_format_3 <- function(fit) {
  fit$format <- 4L
  # A second-level fit holds two more fits.
  for (field in intersect(c("model", "proxy"), names(fit$result))) {
    fit$result[[field]] <- migrate_format_3(fit$result[[field]])
  }
  migrate_engine(fit)
}

# Format 2 kept in its `settings` the question, the law of the inputs, the state
# of gsa()'s rounds and how to print. It read the design's layout when needed.
migrate_format_2 <- function(fit) {
  old <- fit$settings
  sampling <- old$sampling
  runs <- fit_runs(fit)
  design <- runs$design
  design$law <- if (!is.null(old$marginals)) independent_law(old$marginals)
  design$layout <- new_layout()
  if (!is.null(sampling)) {
    random <- fit$estimator$name %in% c("rank", "ustat")
    method <- if (random) "random" else "sobol"
    design$source <- list(method = method, seed = sampling$seed)
  } else if (!is.null(design$sample)) {
    read <- read_design(design$sample, replicated = isTRUE(old$replicated))
    design$layout <- read$layout
  }
  design$sample <- NULL
  fit$runs[c("design", "random")] <- list(design, FALSE)
  fit$estimator$reason <- old$reason
  if (isTRUE(sampling$auto)) fit$estimator$rival <- TRUE
  if (!is.null(fit$result$emulator)) fit$result$emulator$law <- design$law
  fit$question <- question_from(old, design$columns)
  fit$verdicts <- isTRUE(old$door)
  fit$progress <- list(precision = old$precision, history = sampling$history)
  fit$settings <- NULL
  fit["partner"] <- list(if (!is.null(fit$pending)) NA + fit$pending)
  fit$format <- 3L
  migrate_interval(fit)
}

# Format 1 held its options as fields, the estimator by name, and the whole
# table of a pick-freeze design with its `layout`. It kept no caveats.
migrate_format_1 <- function(old) {
  estimator <- switch(old$estimator,
    rank = estimator_rank(old$neighbours),
    pickfreeze = estimator_pickfreeze(),
    ustat = estimator_ustat()
  )
  design <- if (is.null(old$layout)) {
    read_design(old$X)
  } else {
    blocks_of_format_1(old$X, old$layout)
  }
  old["index"] <- list(index_of_format_1(old$index))
  question <- question_from(old, design$columns)
  fit <- new_fit(estimator, design, question)
  fit[c("X", "format")] <- list(old$X, 3L)
  runs <- new_runs(
    design, old$y, failures = failures_of_format_1(old$failures)
  )
  if (is.null(old$S)) {
    return(with_runs(fit, runs))
  }
  fit <- with_runs(fit, read_runs(runs, question))
  fit[c("S", "T", "dropped")] <- old[c("S", "T", "dropped")]
  fit$result <- old$result
  fit$result$index <- index_of_format_1(old$result$index)
  migrate_interval(fit)
}

index_of_format_1 <- function(index) {
  if (!is.null(index)) {
    index$indicators <- index$name %in% c("cvm", "ball")
    index$quadratic <- index$name %in% c("sobol", "frechet")
    index$ordinal <- index$name == "cvm"
  }
  index
}

failures_of_format_1 <- function(lines) {
  lines <- as.character(lines)
  ids <- suppressWarnings(as.integer(sub("^Run ([0-9]+): .*", "\\1", lines)))
  new_failures(ids, sub("^Run [0-9]+: ", "", lines))
}

# Each column of X2 is read from a block that has it. If none has, no run needs
# it either.
blocks_of_format_1 <- function(X, layout) {
  rows <- seq_len(layout$rows)
  anchored <- nrow(X) - sum(layout$anchors) + seq_len(sum(layout$anchors))
  columns <- Map(function(column, k) {
    block <- Position(function(u) !k %in% u, layout$frozen, nomatch = 0)
    column[c(rows, block * layout$rows + rows, anchored)]
  }, design_columns(X), seq_len(ncol(X)))
  new_blocks(as_design(columns, X), layout$rows, layout$frozen, layout$anchors)
}

# The `fit` with its interval as new_interval() gives it. Format 2 merged all
# its allowances into `below` and `above`, and format 1 had none. They become
# the part "earlier", so that every end stays where it was.
migrate_interval <- function(fit) {
  old <- fit$result$inference
  if (!is.null(old)) {
    new <- do.call(new_interval, old[setdiff(names(old), c("below", "above"))])
    new$total <- seq_along(new$estimate) > length(fit$question$subsets)
    fit$result$inference <- with_part(
      new, "earlier", old$below %||% 0, old$above %||% 0
    )
  }
  fit
}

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
    result <- with_field_names(result)
  }
  if (is_event_emulator(emulator) && !is.null(fit$runs$outputs)) {
    runs <- fit_runs(fit)
    happened <- runs$outputs$values[!is_failed(runs)][emulator$order]
    result$emulator$happened <- happened == 1
    result$emulator$noiseless <- seems_noiseless(runs)
  }
  result
}

# The `result` of an emulator, with the fields that format 4 has renamed.
with_field_names <- function(result) {
  renamed <- function(x, ...) {
    new <- c(...)[names(x)]
    if (!is.null(x)) names(x)[!is.na(new)] <- new[!is.na(new)]
    x
  }
  result$index <- renamed(
    result[["index"]], of_laws = "distreg", pooled = "few_draws"
  )
  result$shapley <- renamed(result[["shapley"]], doubt = "law_bias")
  emulator <- renamed(
    result$emulator, laws = "distreg", stand_ins = "pseudo_obs",
    rivals = "jackknife"
  )
  emulator$jackknife <- renamed(emulator$jackknife, rival = "perturbed")
  if (!is.null(emulator$distreg)) {
    emulator$learner <- renamed(emulator$learner, laws = "distreg")
    class(emulator$learner) <- "wlearner_distreg"
  }
  result$emulator <- emulator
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
